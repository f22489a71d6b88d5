"""What the readers share."""

from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield import InputError
from lithofield.host import AUTOMATIC, Units

from ...conversion.datasets import add_arrays
from ...conversion.inputs.tables import SOURCE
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
    def projection(self) -> int | str | None:
        """As the engine's readers take it."""
        return self.settings["EPSGCode"] or ("utm" if self.choice("Projection") == "utm" else None)

    def mark(self, output: Any, units: Units, epsg: int) -> None:
        """Say which file it is from, its units, and the system that it was projected to, if any."""
        add_arrays(output.GetFieldData(), {SOURCE: [Path(self.settings["FileName"]).name]})
        pass_on(output, (), units)
        if epsg:
            add_arrays(output.GetFieldData(), {PROJECTION: [f"EPSG {epsg}"]})
