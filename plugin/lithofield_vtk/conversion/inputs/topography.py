"""The ground, from whatever dataset holds it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield import Messages, RegularGrid, Topography
from lithofield.host import AUTOMATIC, Ints, Meanings, Units, ground_points

from ..datasets import add_arrays
from .tables import as_triangles, column_values, corners_of, leaves, read_regular_grid, units_of


def read_topography(
    data: Any, tables: Callable[[str], list[Meanings]], array: str, units: Units | None, messages: Messages
) -> Topography:
    if data.IsA("vtkImageData") and data.GetDimensions()[2] == 1:
        raster = _cell_raster(data, array) or read_regular_grid(data, "Topography", array, (1,))
        messages.note(f"Elevations come from {raster.name}.")
        extent = np.reshape(data.GetBounds(), (3, 2)).T
        ground = replace(Topography.from_grid(raster, messages=messages), extent=extent, units=units_of(data))
        return ground.in_units(units or Units(), messages, "the raster")
    return Topography.from_points(ground_points(tables("Topography"), array, messages), _triangles(data))


def _triangles(data: Any) -> Ints:
    """The faces of a mesh, as indices into the points of all its parts. Contours and spot heights have none."""
    found, first = [np.empty((0, 3), dtype=np.int64)], 0
    for part in leaves(data):
        if part.IsA("vtkTable"):
            first += part.GetNumberOfRows()
        elif part.GetNumberOfPoints():
            # Taking the faces may renumber the points.
            numbered = part.NewInstance()
            numbered.CopyStructure(part)
            add_arrays(numbered.GetPointData(), {"Number": first + np.arange(part.GetNumberOfPoints())})
            faces = as_triangles(numbered)
            if faces.GetNumberOfPolys():
                numbers = vtk_to_numpy(faces.GetPointData().GetArray("Number")).astype(np.int64)
                found.append(numbers[corners_of(faces.GetPolys(), 3)])
            first += part.GetNumberOfPoints()
    return np.vstack(found)


def _cell_raster(image: Any, array: str) -> RegularGrid | None:
    """ParaView's GDAL reader gives a raster's pixels as cells."""
    cells = image.GetCellData()
    names = [cells.GetArrayName(index) for index in range(cells.GetNumberOfArrays())]
    names = [name for name in names if name == array or (array == AUTOMATIC and not name.startswith("vtk"))]
    if not names or (array == AUTOMATIC and image.GetPointData().GetScalars() is not None):
        return None
    nx, ny, _ = image.GetDimensions()
    heights = column_values(cells.GetAbstractArray(names[0])).reshape(1, ny - 1, nx - 1, -1).copy()
    if image.GetCellGhostArray() is not None:
        heights[vtk_to_numpy(image.GetCellGhostArray()).reshape(heights.shape[:3]) & 32 > 0] = np.nan
    steps = np.diag(image.GetSpacing())
    return RegularGrid(f"'{names[0]}' of Topography", image.GetPoint(0) + steps[:2].sum(axis=0) / 2, steps, heights)
