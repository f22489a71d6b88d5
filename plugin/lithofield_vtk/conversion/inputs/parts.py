"""Datasets as named, coloured parts for other packages, and back again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersCore import vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from lithofield import Mesh, Messages
from lithofield.host import Ints, Texts

from ..datasets import add_arrays, make_mixed_mesh
from ..looks import COLOR_BY, COLUMN_COLORS, LEGEND_NAMES, MAP_NAME, NAMES_OF, colours_of
from .tables import SOURCE_ROW, column_values, corners_of, field_texts, named_arrays, points_of, units_of

# Beyond this, single precision does not hold a millimetre.
_LARGEST_IN_SINGLE = 16_000.0


def dataset_of(parts: Sequence[Mesh]) -> vtkPolyData:
    names = list(dict.fromkeys(part.name for part in parts))
    numbers = {name: number for number, name in enumerate(names)}
    parts = sorted(parts, key=lambda part: part.cells.shape[1])
    dataset = make_mixed_mesh(parts)
    labels = np.repeat([numbers[part.name] for part in parts], [len(part.cells) for part in parts])
    add_arrays(dataset.GetCellData(), {"SurfaceId": labels.astype(np.int32)}, active="SurfaceId")
    for name, shape in {name: each.shape[1:] for part in parts for name, each in part.on_points.items()}.items():
        blanks = [np.full((len(part.points), *shape), np.nan) for part in parts]
        own = [part.on_points.get(name, blank) for part, blank in zip(parts, blanks)]
        if all(values.shape[1:] == shape for values in own):
            add_arrays(dataset.GetPointData(), {name: np.concatenate(own)})
    colours = [f"{name}={colour}" for name, colour in {part.name: part.colour for part in parts}.items() if colour]
    add_arrays(dataset.GetFieldData(), {"SurfaceNames": names} | ({COLUMN_COLORS: colours} if colours else {}))
    return dataset


def legend_of(data: Any) -> dict[str, str]:
    """The colour of each of its units and surfaces, in their order."""
    texts = partial(field_texts, data)
    names = list(dict.fromkeys(name for array in (*NAMES_OF.values(), LEGEND_NAMES) for name in texts(array) if name))
    return dict(zip(names, colours_of(names, texts)))


def named_columns(data: Any, attributes: Any) -> dict[str, NDArray]:
    """Its arrays, with names in place of the numbers that index them."""
    columns = {
        name: column_values(array) for name, array in named_arrays(data, attributes).items() if name != SOURCE_ROW
    }
    for name, values in columns.items():
        names = field_texts(data, NAMES_OF.get(name, f"{name}Names"))
        if names and values.dtype.kind == "f" and np.isin(values, np.arange(-1, len(names))).all():
            columns[name] = np.array([*names, ""])[values.astype(int)]
    return columns


def parts_of(data: Any, fallback: str, messages: Messages, whole_holes: bool = False) -> list[Mesh]:
    """One for each name and kind of cell. What has no name is called `fallback`, and so are all `whole_holes`."""
    _warn_if_rounded(data, messages)
    mesh = simple_cells(data)
    points, legend = points_of(mesh), legend_of(data)
    on_points, on_cells = (named_columns(data, each) for each in (mesh.GetPointData(), mesh.GetCellData()))
    parts = []
    for cells, rows in _cells_by_size(mesh):
        columns = {name: values[rows] for name, values in on_cells.items()}
        whole = Mesh(points, cells, on_points=on_points, on_cells=columns, units=units_of(data))
        names = _names_of(data, columns, {name: values[cells[:, 0]] for name, values in on_points.items()}, len(cells))
        names = np.where((names == "") | (whole_holes and "hole" in columns), fallback, names)
        present = set(names.tolist())
        for name in [*(each for each in legend if each in present), *sorted(present - set(legend))]:
            parts.append(replace(whole.take(names == name), name=name, colour=legend.get(name, "")))
    return parts


def _warn_if_rounded(data: Any, messages: Messages) -> None:
    is_single = (
        data.IsA("vtkPointSet") and data.GetNumberOfPoints() and data.GetPoints().GetData().GetDataTypeSize() < 8
    )
    if is_single and max(map(abs, data.GetBounds())) > _LARGEST_IN_SINGLE:
        messages.warn("an earlier filter has rounded the points to 7 digits. To keep millimetres, save its input.")


def simple_cells(data: Any) -> Any:
    """Single points, segments and triangles."""
    if not data.IsA("vtkPolyData"):
        faces = vtkDataSetSurfaceFilter()
        faces.SetInputData(data)
        faces.Update()
        data = faces.GetOutput()
    simple = vtkTriangleFilter()
    simple.SetInputData(data)
    simple.Update()
    return simple.GetOutput()


def _cells_by_size(mesh: Any) -> Iterator[tuple[Ints, slice]]:
    """And their rows among the cell arrays."""
    first = 0
    for size, cells in enumerate((mesh.GetVerts(), mesh.GetLines(), mesh.GetPolys()), 1):
        if count := cells.GetNumberOfCells():
            yield corners_of(cells, size), slice(first, first + count)
            first += count


def _names_of(data: Any, on_cells: dict[str, NDArray], on_points: dict[str, NDArray], count: int) -> Texts:
    """A map's faults have no unit, and so take their surface. A section's take their `Name`."""
    names = np.full(count, "")
    for array in (*NAMES_OF, "Name", MAP_NAME, *field_texts(data, COLOR_BY)):
        values = on_cells.get(array, on_points.get(array))
        if values is not None and values.dtype.kind == "U":
            names = np.where(names == "", values, names)
    # Among the contacts of holes, these are not picks.
    return np.where(on_points["inside"] == 1, np.char.add("inside ", names), names) if "inside" in on_points else names
