"""Block models: datasets whose results are on their cells."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from lithofield import Block, InputError, Messages
from lithofield.host import BLOCK_SIDES, BlockTable, Floats, Meanings, listed_blocks, turned
from lithofield.io import Table

from ..datasets import add_arrays, make_cloud
from .tables import column_values, field_texts, leaves, named_arrays, points_of, read_tables

# A field array, which passes through Threshold: a block's three sides, its rotation, and the centre of any one.
LAYOUT = "BlockLayout"
LAYOUT_SIZE = 7
# A field array that names the samples' variable.
VARIABLE = "Variable"


def mark_as_blocks(dataset: Any, shape: Block, centre: Floats) -> None:
    add_arrays(dataset.GetFieldData(), {LAYOUT: np.array([[*shape.size, shape.rotation, *centre]])})


def _layout(dataset: Any) -> tuple[Block, Floats] | None:
    array = dataset.GetFieldData().GetArray(LAYOUT)
    if array is None or array.GetNumberOfValues() != LAYOUT_SIZE:
        return None
    values = vtk_to_numpy(array).ravel()
    return Block(tuple(values[:3].tolist()), rotation=float(values[3])), values[4:]


def is_block_model(data: Any) -> bool:
    """A slice of one has its field arrays too, but holds no blocks."""
    return any(_layout(part) and part.IsA("vtkDataSet") and not part.IsA("vtkPolyData") for part in leaves(data))


def has_cells(dataset: Any) -> bool:
    """Other than vertices and lines."""
    return bool(dataset.IsA("vtkDataSet") and dataset.GetNumberOfCells() and dataset.GetCell(0).GetCellDimension() > 1)


def shape_of_cells(dataset: Any) -> Block | None:
    if dataset.IsA("vtkImageData") and dataset.GetDirectionMatrix().IsIdentity():
        return Block(tuple((np.abs(dataset.GetSpacing()) * (np.array(dataset.GetDimensions()) > 1)).tolist()))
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


def read_blocks(data: Any, name: str, messages: Messages) -> BlockTable | None:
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
        spacing = shape_of_cells(dataset) if dataset.IsA("vtkImageData") else None
        return BlockTable.of_rows(read_tables(dataset, name)[0], spacing, messages)
    if _layout(dataset) and dataset.IsA("vtkPolyData"):
        raise InputError(f"{name} is a slice or a surface of a block model. Give the blocks themselves.")
    centres = cell_centres(dataset)
    columns = {label: column_values(array) for label, array in arrays.items()}
    table = Table(name, columns, np.arange(1, len(centres) + 1), centres, has_codes=_layout(dataset) is None)
    shape = shape_of_cells(dataset)
    listed = listed_blocks(Meanings(table), messages) if BLOCK_SIDES in columns else None
    return BlockTable(table, shape or listed or Block((0.0, 0.0, 0.0)), *_volumes(dataset, centres, shape))


def _volumes(dataset: Any, centres: Floats, shape: Block | None) -> tuple[Floats, bool]:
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


def named_block_columns(blocks: BlockTable, data: Any) -> dict[str, NDArray]:
    """The blocks' columns, with names in place of the numbers that index them."""
    columns = dict(blocks.table.columns)
    for name, values in columns.items():
        names = next(filter(None, (field_texts(part, f"{name}Names") for part in leaves(data))), None)
        if names and values.dtype.kind == "f" and np.isin(values, np.arange(-1, len(names))).all():
            columns[name] = np.array([*names, ""])[values.astype(int)]
    return columns
