"""The filter Geology Raster Reader."""

from typing import Any

from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield import Messages
from lithofield.host import Units
from lithofield.io import Raster, read_raster

from ...conversion.datasets import add_arrays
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
        announce_image(outputs[0], _layout(self._raster(Messages())))

    def compute(self, messages: Messages) -> list[Any]:
        raster = self._raster(messages)
        image = _layout(raster)
        add_arrays(image.GetPointData(), {"Elevation": raster.values.ravel()}, active="Elevation")
        self.mark(image, Units(raster.unit, raster.unit), raster.code if self.projection else 0)
        return [image]

    def _raster(self, messages: Messages) -> Raster:
        def read(own: Messages) -> Raster:
            path, band = self.settings["FileName"], self.settings["Band"]
            return read_raster(path, band, projection=self.projection, messages=own)

        return self.cache.get("raster", (self.file_version(), dict(self.settings)), messages, read)


def _layout(raster: Raster) -> vtkImageData:
    image = vtkImageData()
    image.SetDimensions(*raster.values.shape[::-1], 1)
    image.SetOrigin(*raster.origin, 0.0)
    image.SetSpacing(*raster.steps.diagonal(), 1.0)
    return image
