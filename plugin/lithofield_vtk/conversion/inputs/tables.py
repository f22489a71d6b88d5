"""Reading any VTK input as the engine's tables."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkFiltersCore import vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from lithofield import InputError, RegularGrid
from lithofield.host import AUTOMATIC, Floats, Ints, Units, length_unit, listing
from lithofield.io import Table

from .drilled import holds_holes, read_holes

# The reader leaves these on its output, so that later messages can name the file and its rows.
SOURCE = "Source"
SOURCE_ROW = "SourceRow"
# Every filter leaves this if a header stated a unit: that of x and y, then that of z.
LENGTH_UNITS = "LengthUnits"
# It adds this for views to draw dips by. It is not data: a filter reads the angles by its own settings.
YOUNGER_SIDE = "YoungerSide"


def leaves(data: Any) -> Iterator[Any]:
    """The datasets in a composite one, or the dataset itself."""
    if not data.IsA("vtkCompositeDataSet"):
        yield data
        return
    iterator = data.NewIterator()
    iterator.InitTraversal()
    while not iterator.IsDoneWithTraversal():
        yield iterator.GetCurrentDataObject()
        iterator.GoToNextItem()


def texts_of(array: Any) -> list[str]:
    read = array.GetValue if array.IsA("vtkStringArray") else lambda index: array.GetValue(index).ToString()
    # VTK hands back bytes for text that is not UTF-8.
    values = map(read, range(array.GetNumberOfValues()))
    return [text.decode("cp1252", "replace") if isinstance(text, bytes) else text for text in values]


def field_texts(data: Any, name: str) -> list[str]:
    array = data.GetFieldData().GetAbstractArray(name)
    return texts_of(array) if array is not None and array.IsA("vtkStringArray") else []


def units_of(data: Any) -> Units:
    return Units(*map(length_unit, field_texts(data, LENGTH_UNITS)[:2]))


def points_of(dataset: Any) -> Floats:
    if dataset.GetNumberOfPoints() == 0:
        return np.empty((0, 3))
    if dataset.IsA("vtkImageData"):
        x0, x1, y0, y1, z0, z1 = dataset.GetExtent()
        indices = np.mgrid[z0 : z1 + 1, y0 : y1 + 1, x0 : x1 + 1].reshape(3, -1)[::-1].T
        directions = np.reshape(dataset.GetDirectionMatrix().GetData(), (3, 3))
        return (indices * dataset.GetSpacing()) @ directions.T + dataset.GetOrigin()
    if dataset.IsA("vtkRectilinearGrid"):
        axes = dataset.GetZCoordinates(), dataset.GetYCoordinates(), dataset.GetXCoordinates()
        mesh = np.meshgrid(*map(vtk_to_numpy, axes), indexing="ij")
        return np.column_stack([axis.ravel() for axis in mesh[::-1]]).astype(np.float64)
    points: vtkPoints = dataset.GetPoints()
    return np.asarray(vtk_to_numpy(points.GetData()), dtype=np.float64)


def as_triangles(dataset: Any) -> Any:
    """The faces of any dataset, with their cell arrays. Its lines and vertices are left out."""
    if not dataset.IsA("vtkPolyData"):
        faces = vtkDataSetSurfaceFilter()
        faces.SetInputData(dataset)
        faces.Update()
        dataset = faces.GetOutput()
    if dataset.GetNumberOfCells() == dataset.GetNumberOfPolys() and dataset.GetPolys().IsHomogeneous() == 3:
        return dataset
    triangulate = vtkTriangleFilter()
    triangulate.SetInputData(dataset)
    triangulate.PassVertsOff()
    triangulate.PassLinesOff()
    triangulate.Update()
    return triangulate.GetOutput()


def corners_of(cells: Any, size: int) -> Ints:
    """Of a cell array whose cells all have this many."""
    return np.asarray(vtk_to_numpy(cells.GetConnectivityArray()), dtype=np.int64).reshape(-1, size)


def named_arrays(data: Any, attributes: Any = None) -> dict[str, Any]:
    if attributes is None:
        attributes = data.GetRowData() if data.IsA("vtkTable") else data.GetPointData()
    arrays = map(attributes.GetAbstractArray, range(attributes.GetNumberOfArrays()))
    named = {array.GetName(): array for array in arrays if array.GetName()}
    return {
        (name.decode("cp1252", "replace") if isinstance(name, bytes) else name): array
        for name, array in named.items()
        if name[:3] != "vtk" and name != YOUNGER_SIDE
    }


def _feature_arrays(data: Any) -> dict[str, Any]:
    """Map features, and meshes of surfaces, hold their attributes on cells."""
    return named_arrays(data, data.GetCellData()) if data.IsA("vtkPolyData") else {}


def _feature_columns(data: Any) -> dict[str, NDArray]:
    """Each point takes the attributes of a cell that it is in."""
    arrays = _feature_arrays(data)
    if not arrays:
        return {}
    owners = np.full(data.GetNumberOfPoints(), -1)
    first = 0
    for cells in (data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips()):
        count = cells.GetNumberOfCells()
        if count:
            sizes = np.diff(vtk_to_numpy(cells.GetOffsetsArray()))
            owners[vtk_to_numpy(cells.GetConnectivityArray())] = np.repeat(np.arange(first, first + count), sizes)
            first += count
    columns = {name: column_values(array) for name, array in arrays.items() if array.GetNumberOfTuples() == first}
    names = field_texts(data, "SurfaceNames")
    if names and "SurfaceId" in columns and np.isin(columns["SurfaceId"], np.arange(len(names))).all():
        columns.setdefault("surface", np.array(names)[columns.pop("SurfaceId").astype(int)])
    return {n: np.append(v, "" if v.dtype.kind == "U" else np.nan)[owners] for n, v in columns.items() if v.ndim == 1}


def array_names(data: Any, with_cells: bool = False) -> list[str]:
    names: dict[str, Any] = {}
    for leaf in leaves(data):
        names |= named_arrays(leaf) | _feature_arrays(leaf)
        if with_cells and leaf.IsA("vtkDataSet"):
            names |= named_arrays(leaf, leaf.GetCellData())
    return list(names)


def column_values(array: Any) -> NDArray:
    if array.IsA("vtkDataArray"):
        return np.asarray(vtk_to_numpy(array), dtype=np.float64)
    return np.array(texts_of(array), dtype=str)


def _polylines(dataset: Any) -> tuple[Ints, ...]:
    """Lines, with segments that follow one another joined."""
    if not dataset.IsA("vtkPolyData") or dataset.GetNumberOfLines() == 0:
        return ()
    cells = dataset.GetLines()
    pieces = np.split(vtk_to_numpy(cells.GetConnectivityArray()), vtk_to_numpy(cells.GetOffsetsArray())[1:-1])
    lines: list[list[int]] = []
    for piece in filter(len, pieces):
        if lines and lines[-1][-1] == piece[0]:
            lines[-1].extend(piece[1:])
        else:
            lines.append(list(piece))
    return tuple(np.array(line) for line in lines)


def read_tables(data: Any, name: str) -> list[Table]:
    """One table for each part of an input that has rows. `name` serves where no file name is known."""
    parts = list(leaves(data))
    tables = []
    for number, part in enumerate(parts, 1):
        is_table = part.IsA("vtkTable")
        size = part.GetNumberOfRows() if is_table else part.GetNumberOfPoints()
        if size == 0:
            continue
        columns = {label: column_values(array) for label, array in named_arrays(part).items()}
        columns = {**_feature_columns(part), **columns}
        rows = columns.pop(SOURCE_ROW).astype(int) if SOURCE_ROW in columns else np.arange(1, size + 1)
        fallback = name if len(parts) == 1 else f"{name} block {number}"
        source = next(iter(field_texts(part, SOURCE)), fallback)
        points, lines = (None, ()) if is_table else (points_of(part), _polylines(part))
        has_codes = not field_texts(part, SOURCE)
        holes = partial(read_holes, part) if holds_holes(part) else None
        tables.append(Table(source, columns, rows, points, lines, has_codes, units_of(part), read_holes=holes))
    return tables


def read_regular_grid(data: Any, port: str, array: str, sizes: tuple[int, ...]) -> RegularGrid:
    """A point array of an evenly spaced grid. Automatic takes the first with a suitable number of components."""
    is_structured = any(map(data.IsA, ("vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")))
    if not is_structured or data.GetNumberOfPoints() == 0:
        raise InputError(f"{port} must be a regular grid. Pass it through Resample To Image.")
    shape = tuple(np.diff(np.reshape(data.GetExtent(), (3, 2)))[::-1, 0] + 1)
    points, arrays = points_of(data), named_arrays(data)
    counts = np.array(shape[::-1])
    far_corners = points[np.r_[1, np.cumprod(counts[:2])] * (counts - 1)]
    steps = (far_corners - points[0]) / np.maximum(counts - 1, 1)[:, None]
    even = points[0] + np.indices(shape).reshape(3, -1)[::-1].T @ steps
    if np.abs(points - even).max() > 1e-2 * np.linalg.norm(steps[counts > 1], axis=1).min(initial=np.inf):
        raise InputError(f"{port} is not evenly spaced. Pass it through Resample To Image.")
    steps[counts == 1] = np.linalg.svd(steps)[2][(counts > 1).sum() :]
    if array == AUTOMATIC:
        fitting = [
            n for size in sizes for n, a in arrays.items() if a.IsNumeric() and a.GetNumberOfComponents() == size
        ]
        if not fitting:
            raise InputError(f"{port} has no point array of {' or '.join(map(str, sizes))} components.")
        array = fitting[0]
    if array not in arrays or not arrays[array].IsNumeric():
        raise InputError(f"{port} has no numeric point array '{array}'. It has: {listing(list(arrays))}.")
    return RegularGrid(f"'{array}' of {port}", points[0], steps, column_values(arrays[array]).reshape(*shape, -1))
