"""Making VTK datasets and arrays from numpy ones."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkInformationVector, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData, vtkTable

from lithofield import Mesh
from lithofield.host import Columns, Floats, Ints

Arrays = Mapping[str, NDArray | Sequence[str]]

_LONG_ARRAY = 10_000


def make_array(name: str, values: NDArray | Sequence[str]) -> Any:
    """Numbers share their memory with the numpy array."""
    if isinstance(values, np.ndarray) and values.dtype.kind != "U":
        array = _sharing(values)
    else:
        array = vtkStringArray()
        array.SetNumberOfValues(len(values))
        deque(map(array.SetValue, range(len(values)), values.tolist() if isinstance(values, np.ndarray) else values), 0)
    array.SetName(name)
    if isinstance(values, np.ndarray) and values.dtype.kind in "fi" and values.ndim == 1 and len(values) > _LONG_ARRAY:
        _record_range(array, values)
    return array


def _sharing(values: NDArray) -> Any:
    """A view of another VTK array is copied. ParaView 5.13 can crash on freeing an array that holds another."""
    owner = values
    while isinstance(owner.base, np.ndarray):
        owner = owner.base
    return numpy_to_vtk(np.ascontiguousarray(values), deep=owner.base is not None)


def _record_range(array: Any, values: NDArray) -> None:
    """Put it where VTK keeps it until the array is modified. ParaView asks at once, and finds it 50 times slower."""
    ends = float(values.min()), float(values.max())
    if np.isfinite(ends).all():
        for key in (array.PER_COMPONENT(), array.PER_FINITE_COMPONENT()):
            components = vtkInformationVector()
            components.SetNumberOfInformationObjects(1)
            components.GetInformationObject(0).Set(array.COMPONENT_RANGE(), ends, 2)
            array.GetInformation().Set(key, components)


def add_arrays(attributes: Any, arrays: Arrays, active: str | None = None) -> None:
    """`active` names the array that ParaView colours by at first."""
    for name, values in arrays.items():
        attributes.AddArray(make_array(name, values))
    if active:
        attributes.SetActiveScalars(active)


def make_points(coordinates: Floats) -> vtkPoints:
    points = vtkPoints()
    points.SetData(_sharing(np.asarray(coordinates, dtype=np.float64)))
    return points


def make_mesh(points: Floats, cells: Ints) -> vtkPolyData:
    """Vertices, line segments or triangles, by the number of columns in `cells`."""
    mesh = vtkPolyData()
    mesh.SetPoints(make_points(points))
    _set_cells(mesh, cells)
    return mesh


def make_mixed_mesh(parts: Sequence[Mesh]) -> vtkPolyData:
    """VTK numbers vertices first, then lines, then triangles. Give the parts in that order."""
    mesh = vtkPolyData()
    mesh.SetPoints(make_points(np.concatenate([part.points for part in parts])))
    starts = np.cumsum([0, *(len(part.points) for part in parts)])
    cells = [part.cells + start for part, start in zip(parts, starts)]
    for size in {each.shape[1] for each in cells}:
        _set_cells(mesh, np.concatenate([each for each in cells if each.shape[1] == size]))
    return mesh


def cells_of_sizes(sizes: Sequence[int], corners: Ints) -> vtkCellArray:
    """Cells with these numbers of corners, which follow one another in `corners`."""
    cells = vtkCellArray()
    offsets = np.cumsum([0, *sizes])
    cells.SetData(*(numpy_to_vtk(each.astype(np.int64), deep=True) for each in (offsets, corners)))
    return cells


def _set_cells(mesh: vtkPolyData, cells: Ints) -> None:
    size = cells.shape[1]
    array = vtkCellArray()
    kind = np.int32 if cells.size < 2**31 else np.int64
    offsets = np.arange(0, cells.size + 1, size, dtype=kind)
    corners = cells.astype(kind, copy=False).ravel()
    # The cell array outlives these two, so it could not keep numpy's memory alive.
    array.SetData(numpy_to_vtk(offsets, deep=True), numpy_to_vtk(corners, deep=True))
    (mesh.SetVerts, mesh.SetLines, mesh.SetPolys)[size - 1](array)


def make_cloud(points: Floats, arrays: Arrays, active: str | None = None) -> vtkPolyData:
    cloud = make_mesh(points, np.arange(len(points))[:, None])
    add_arrays(cloud.GetPointData(), arrays, active)
    return cloud


def cloud_of_rows(columns: Columns, active: str | None = None) -> vtkPolyData:
    """From a table of the engine's, whose column `points` says where each row is."""
    arrays = dict(columns)
    return make_cloud(arrays.pop("points"), arrays, active)


def make_table(columns: Arrays) -> vtkTable:
    table = vtkTable()
    add_arrays(table.GetRowData(), columns)
    return table
