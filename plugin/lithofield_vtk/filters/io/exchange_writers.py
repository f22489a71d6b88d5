"""The formats of CAD, mining and mapping packages that File > Save Data gains."""

from pathlib import Path
from typing import Any

import numpy as np

from lithofield import InputError, Mesh, Messages
from lithofield.host import listing, name_key, write_omf
from lithofield.io import write_mesh, write_raster

from ...conversion.inputs.grids import volume_of
from ...conversion.inputs.parts import legend_of, parts_of
from ...conversion.inputs.tables import units_of
from ...framework.declaration import Group, Input, Property
from .writers import Writer

_MESHES = ("vtkPolyData", "vtkUnstructuredGrid")


def _file_name(extensions: str) -> Property:
    return Property("FileName", "", "The file to write.", file_extensions=extensions)


def _some_parts(data: Any, path: str, messages: Messages, whole_holes: bool = False) -> list[Mesh]:
    parts = parts_of(data, Path(path).stem, messages, whole_holes)
    if not parts:
        raise InputError("there is nothing to write. Select an output that has surfaces, solids, lines or points.")
    if not all(np.isfinite(part.points).all() for part in parts):
        raise InputError("some points have no coordinates. Remove them first.")
    return parts


class DxfWriter(Writer):
    """Saves Surfaces, Solids, a map, a section or holes as DXF, with a coloured layer for each name."""

    extensions, description = "dxf", "DXF"
    inputs = (Input("Input", "Faces, lines or points.", types=_MESHES),)
    groups = (Group("File", (_file_name(extensions),)),)

    def write(self, data: Any, path: str, messages: Messages) -> None:
        write_mesh(path, _some_parts(data, path, messages), file_format="dxf")


class OmfWriter(Writer):
    """Saves Surfaces, Solids, holes, a grid or a block model in the Open Mining Format, with names and colours."""

    extensions, description = "omf", "Open Mining Format"
    inputs = (Input("Input", "Faces, lines, points, a grid or a block model.", types=("vtkDataSet",)),)
    groups = (Group("File", (_file_name(extensions),)),)

    def write(self, data: Any, path: str, messages: Messages) -> None:
        volume = volume_of(data, Path(path).stem, messages)
        elements = [volume] if volume else _some_parts(data, path, messages, whole_holes=True)
        write_omf(path, elements, legend_of(data), units_of(data).plan)


class ElevationGridWriter(Writer):
    """Saves one surface, or the top of one solid, as an ESRI ASCII grid or a GeoTIFF."""

    extensions, description = "asc tif tiff", "Elevation Grid"
    inputs = (Input("Input", "Surfaces, Solids or any faces.", types=_MESHES),)
    groups = (
        Group(
            "File",
            (
                _file_name(extensions),
                Property(
                    "Surface", "", "The name of the surface or unit. Empty takes the only one, or the file's own name."
                ),
                Property("CellSize", 0.0, "The side of a pixel. 0 is a round length that gives at least 200 across."),
            ),
        ),
    )

    def write(self, data: Any, path: str, messages: Messages) -> None:
        parts = [part for part in _some_parts(data, path, messages) if part.cells.shape[1] == 3]
        if not parts:
            raise InputError("there are no faces to write. Select Surfaces or Solids of a 3D model.")
        given = self.settings["Surface"]
        wanted = name_key(given or (parts[0].name if len(parts) == 1 else Path(path).stem))
        chosen = next((part for part in parts if name_key(part.name) == wanted), None)
        if chosen is None:
            problem = f"there is no surface '{given}'" if given else "a grid holds one surface"
            raise InputError(f"{problem}. Set Surface to one of {listing([part.name for part in parts], 20)}.")
        is_solid = "Unit" in chosen.on_cells
        write_raster(path, chosen, self.settings["CellSize"], messages=Messages() if is_solid else messages)
