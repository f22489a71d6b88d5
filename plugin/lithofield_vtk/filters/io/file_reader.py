"""What the readers share."""

from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield.io.columns.meanings import AUTOMATIC
from lithofield.io.columns.projection import Projection
from lithofield.io.text.lengths import Units
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages

from ...conversion.datasets import add_arrays
from ...conversion.provenance import PROJECTION, pass_on
from ...framework.declaration import Property
from ...framework.filter import Filter

PROJECTION_PROPERTIES = (
    Property(
        "Projection",
        "None",
        "For longitude and latitude on WGS 84: UTM projects them to the zone of their middle.",
        choices=("None", "UTM"),
    ),
    Property("EPSGCode", 0, "Project them to this system instead, such as 28350. 0 is none."),
)
KEEP_PROPERTIES = (
    Property(
        "KeepArray",
        AUTOMATIC,
        "The attribute that Keep Values is about. Automatic takes the one that has those values.",
        arrays_of="",
        advanced=True,
    ),
    Property(
        "KeepValues",
        (),
        "Only rows with one of these values are read, such as bedding. They are compared as text. Empty keeps all.",
        list_of=str,
        advanced=True,
    ),
)


def announce_image(output: Any, image: Any) -> None:
    output.Set(Pipeline.WHOLE_EXTENT(), image.GetExtent(), 6)
    output.Set(image.ORIGIN(), image.GetOrigin(), 3)
    output.Set(image.SPACING(), image.GetSpacing(), 3)


class FileReader(Filter):
    """Its panel has `FileName` and, if it projects, the PROJECTION_PROPERTIES."""

    def CanReadFile(self, name: str) -> int:
        return 1

    def file_version(self) -> tuple[Any, ...]:
        """It changes when the file does."""
        if not self.settings["FileName"]:
            raise InputError("File Name is empty. Choose a file.")
        return self.version_of(Path(self.settings["FileName"]))

    @staticmethod
    def version_of(path: Path) -> tuple[Any, ...]:
        return (path, path.stat().st_mtime_ns, path.stat().st_size) if path.exists() else (path,)

    @property
    def projects(self) -> bool:
        return bool(self.settings["EPSGCode"]) or self.choice("Projection") == "utm"

    def projection(self, degrees: Floats, source: str, messages: Messages) -> Projection | None:
        return Projection.chosen(self.settings["EPSGCode"], degrees, source, messages) if self.projects else None

    @staticmethod
    def mark(output: Any, units: Units, projection: Projection | None) -> None:
        pass_on(output, (), units)
        if projection:
            add_arrays(output.GetFieldData(), {PROJECTION: [f"EPSG {projection.code}"]})
