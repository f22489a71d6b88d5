"""Block models: datasets whose results are on their cells."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from lithofield.drilling.composites import NOT_A_GRADE
from lithofield.geometry.blocks import BlockShape
from lithofield.geometry.lattice import turned
from lithofield.io.columns.coordinates import require_points
from lithofield.io.columns.meanings import AUTOMATIC, Meanings
from lithofield.io.text.headers import simplified
from lithofield.io.text.table import Table
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError, listing
from lithofield.support.messages import Messages

from ..datasets import add_arrays, make_cloud
from ..looks import GRADES
from .tables import column_values, field_texts, leaves, named_arrays, points_of, read_tables

# A field array, which passes through Threshold: a block's three sides, its rotation, and the centre of any one.
LAYOUT = "BlockLayout"
LAYOUT_SIZE = 7
# A field array that names the samples' variable.
VARIABLE = "Variable"
# The columns in which a table of blocks gives their sides.
_SIDES = (("dx", "dy", "dz"), ("xinc", "yinc", "zinc"), ("xsize", "ysize", "zsize"), ("dimx", "dimy", "dimz"))
_NOT_GRADES = {"x", "y", "z", "rotation", "volume", "unit", *(name for names in _SIDES for name in names)}


@dataclass(frozen=True, eq=False)
class Blocks:
    """`table` has a row for each block, with its centre. Flat blocks have areas for `volumes`.

    The `shape` has no size if that is not known. `volumes` is None if the values are of points.
    """

    table: Table
    shape: BlockShape
    volumes: Floats | None
    are_whole: bool = True

    @property
    def centres(self) -> Floats:
        assert self.table.points is not None
        return self.table.points

    def grade_name(self, chosen: str) -> str:
        if chosen != AUTOMATIC:
            return chosen
        columns = self.table.columns
        numeric = [name for name, values in columns.items() if values.dtype.kind == "f" and values.ndim == 1]
        measured = [name for name in numeric if simplified(name) not in _NOT_GRADES and not NOT_A_GRADE.search(name)]
        if not measured:
            raise InputError(f"{self.table.source} has no grades. Its arrays are: {listing(list(columns)) or 'none'}.")
        return next((name for name in GRADES if name in measured), measured[0])


def mark_as_blocks(dataset: Any, shape: BlockShape, centre: Floats) -> None:
    add_arrays(dataset.GetFieldData(), {LAYOUT: np.array([[*shape.size, shape.rotation, *centre]])})


def _layout(dataset: Any) -> tuple[BlockShape, Floats] | None:
    array = dataset.GetFieldData().GetArray(LAYOUT)
    if array is None or array.GetNumberOfValues() != LAYOUT_SIZE:
        return None
    values = vtk_to_numpy(array).ravel()
    return BlockShape(tuple(values[:3].tolist()), float(values[3])), values[4:]


def is_block_model(data: Any) -> bool:
    """A slice of one has its field arrays too, but holds no blocks."""
    return any(_layout(part) and part.IsA("vtkDataSet") and not part.IsA("vtkPolyData") for part in leaves(data))


def has_cells(dataset: Any) -> bool:
    """Other than vertices and lines."""
    return bool(dataset.IsA("vtkDataSet") and dataset.GetNumberOfCells() and dataset.GetCell(0).GetCellDimension() > 1)


def shape_of_cells(dataset: Any) -> BlockShape | None:
    if dataset.IsA("vtkImageData") and dataset.GetDirectionMatrix().IsIdentity():
        return BlockShape(tuple((np.abs(dataset.GetSpacing()) * (np.array(dataset.GetDimensions()) > 1)).tolist()))
    layout = _layout(dataset)
    return layout[0] if layout else None


def cell_centres(dataset: Any) -> Floats:
    if not hasattr(dataset, "GetExtent"):
        finder = vtkCellCenters()
        finder.SetInputData(dataset)
        finder.SetCopyArrays(False)
        finder.Update()
        return _on_layout(dataset, points_of(finder.GetOutput()))[0]
    counts = np.diff(dataset.GetExtent())[::2] + 1
    points = points_of(dataset).reshape(*counts[::-1], 3)
    # A block's centre is midway along its diagonal.
    first, last = (tuple(part if n > 1 else slice(None) for n in counts[::-1]) for part in (slice(-1), slice(1, None)))
    return ((points[first] + points[last]) / 2).reshape(-1, 3)


def _on_layout(dataset: Any, centres: Floats) -> tuple[Floats, Floats]:
    """Threshold rounds points to single precision, which is half a metre in UTM. This undoes that.

    It gives the centres, and how far each may have been out.
    """
    layout = _layout(dataset)
    slack = np.finfo(np.float32).eps * np.abs(centres).max(axis=0, initial=0)
    if layout is None:
        return centres, slack
    shape, origin = layout
    steps = np.where(np.array(shape.size) > 0, shape.size, 1.0)
    indices = np.rint((turned(centres, -shape.rotation, origin) - origin) / steps)
    exact = origin + indices * steps
    exact = turned(exact, shape.rotation, origin) if shape.rotation else exact
    is_near = (np.abs(exact - centres) <= slack + 1e-6 * steps).all(axis=1)
    return np.where(is_near[:, None], exact, centres), slack


def as_cloud(dataset: Any) -> Any:
    """A point at the centre of each cell, with its arrays."""
    cloud = make_cloud(cell_centres(dataset), {})
    cloud.GetPointData().ShallowCopy(dataset.GetCellData())
    cloud.GetFieldData().ShallowCopy(dataset.GetFieldData())
    return cloud


def read_blocks(data: Any, name: str, messages: Messages) -> Blocks | None:
    """From cells with arrays, or from a table or points. None if there are none."""
    parts = [
        part for part in leaves(data) if part.GetNumberOfElements(part.ROW if part.IsA("vtkTable") else part.POINT)
    ]
    if len(parts) > 1:
        raise InputError(f"{name} must be one dataset, not {len(parts)}. Apply Merge Blocks.")
    if not parts:
        return None
    dataset = parts[0]
    arrays = named_arrays(dataset, dataset.GetCellData()) if has_cells(dataset) else {}
    if not arrays:
        return _from_points(dataset, name, messages)
    if _layout(dataset) and dataset.IsA("vtkPolyData"):
        raise InputError(f"{name} is a slice or a surface of a block model. Give the blocks themselves.")
    centres = cell_centres(dataset)
    columns = {label: column_values(array) for label, array in arrays.items()}
    table = Table(name, columns, np.arange(1, len(centres) + 1), centres, has_codes=_layout(dataset) is None)
    shape = shape_of_cells(dataset)
    return Blocks(table, shape or BlockShape((0.0, 0.0, 0.0)), *_volumes(dataset, centres, shape))


def _volumes(dataset: Any, centres: Floats, shape: BlockShape | None) -> tuple[Floats, bool]:
    """And whether all the cells are whole blocks, which after Clip or Transform they are not."""
    sides = np.array([side for side in shape.size if side]) if shape else np.empty(0)
    if shape and dataset.IsA("vtkImageData"):
        return np.full(len(centres), sides.prod()), True
    sizer = vtkCellSizeFilter()
    sizer.SetInputData(dataset)
    sizer.Update()
    sizes = sizer.GetOutput().GetCellData()
    measured = np.abs(vtk_to_numpy(sizes.GetArray("Volume")))
    measured = measured if measured.any() else np.abs(vtk_to_numpy(sizes.GetArray("Area")))
    if shape is None:
        return measured, False
    slack = _on_layout(dataset, centres)[1].max()
    is_whole = np.abs(measured / sides.prod() - 1) <= 1e-6 + (2 * slack / sides).sum()
    return (np.full(len(centres), sides.prod()), True) if is_whole.all() else (measured, False)


def _from_points(dataset: Any, name: str, messages: Messages) -> Blocks:
    table = read_tables(dataset, name)[0]
    located = Table(
        table.source, table.columns, table.rows, require_points(Meanings(table), messages), has_codes=table.has_codes
    )
    headers = {simplified(header): header for header in table.columns}
    names = next((each for each in _SIDES if set(each) <= set(headers)), None)
    if names is None:
        spacing = shape_of_cells(dataset) if dataset.IsA("vtkImageData") else None
        volumes = table.scalars(headers["volume"]) if "volume" in headers else None
        return Blocks(located, spacing or BlockShape((0.0, 0.0, 0.0)), volumes, False)
    sides = np.column_stack([table.scalars(headers[each]) for each in names])
    table.refuse(~(sides >= 0).all(axis=1), "a side of the block is missing or negative.")
    rotation = float(table.scalars(headers["rotation"])[0]) if "rotation" in headers else 0.0
    shape = BlockShape(tuple(sides.max(axis=0).tolist()), rotation)
    return Blocks(located, shape, sides[:, sides.any(axis=0)].prod(axis=1), bool((sides == sides[0]).all()))


def with_names(blocks: Blocks, data: Any) -> dict[str, NDArray]:
    """The blocks' columns, with names in place of the numbers that index them."""
    columns = dict(blocks.table.columns)
    for name, values in columns.items():
        names = next(filter(None, (field_texts(part, f"{name}Names") for part in leaves(data))), None)
        if names and values.dtype.kind == "f" and np.isin(values, np.arange(-1, len(names))).all():
            columns[name] = np.array([*names, ""])[values.astype(int)]
    return columns
