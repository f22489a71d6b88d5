"""The filter Geology Raster Reader."""

from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield.io.columns.projection import Projection
from lithofield.io.formats.rasters import Raster, north_up, read_raster
from lithofield.io.text.lengths import Units
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages

from ...conversion.datasets import add_arrays
from ...conversion.inputs.tables import SOURCE
from ...framework.declaration import RENDER_VIEW, Group, Output, Property
from .file_reader import PROJECTION_PROPERTIES, FileReader, announce_image

_EXTENSIONS = "tif tiff asc"


class GeologyRasterReader(FileReader):
    """Reads an elevation grid from a GeoTIFF or an ESRI ASCII file, for Topography or Locations."""

    outputs = (
        Output(
            "Output",
            "A flat grid with a point at the middle of each pixel. Its `Elevation` is NaN where there are no data.",
            "vtkImageData",
            view=RENDER_VIEW,
        ),
    )
    groups = (
        Group(
            "File",
            (
                Property("FileName", "", "The grid to read.", file_extensions=_EXTENSIONS),
                Property("Band", 1, "The band that holds the elevations, counted from 1.", advanced=True),
                *PROJECTION_PROPERTIES,
            ),
        ),
    )
    hints = f'<ReaderFactory extensions="{_EXTENSIONS}" file_description="Geology Raster"/>'

    def describe_outputs(self, outputs: list[Any]) -> None:
        outputs[0].Set(Pipeline.WHOLE_EXTENT(), (0, -1) * 3, 6)
        announce_image(outputs[0], _layout(self._raster(Messages())[0]))

    def compute(self, messages: Messages) -> list[Any]:
        raster, projection = self._raster(messages)
        image = _layout(raster)
        add_arrays(image.GetPointData(), {"Elevation": raster.values.ravel()}, active="Elevation")
        add_arrays(image.GetFieldData(), {SOURCE: [Path(self.settings["FileName"]).name]})
        self.mark(image, Units(raster.unit, raster.unit), projection)
        return [image]

    def _raster(self, messages: Messages) -> tuple[Raster, Projection | None]:
        return self.cache.get("raster", (self.file_version(), dict(self.settings)), messages, self._read)

    def _read(self, messages: Messages) -> tuple[Raster, Projection | None]:
        path = Path(self.settings["FileName"])
        raster = read_raster(path, self.settings["Band"], messages)
        if raster.code and self.projects:
            raise InputError(
                f"{path.name} is already projected, to EPSG {raster.code}. Set Projection to None, and EPSG Code to 0."
            )
        if raster.code:
            messages.note(f"The file's system is EPSG {raster.code}.")
        projection = self.projection(raster.outline, path.name, messages)
        if raster.in_degrees and projection is None:
            messages.warn(
                f"{path.name} is in longitude and latitude, so distances and angles will be wrong. Set Projection."
            )
        return north_up(raster, projection, messages), projection


def _layout(raster: Raster) -> vtkImageData:
    image = vtkImageData()
    image.SetDimensions(*raster.values.shape[::-1], 1)
    image.SetOrigin(*raster.origin, 0.0)
    image.SetSpacing(*raster.steps.diagonal(), 1.0)
    return image
