"""Blocks that each have a size of their own: rows that list their sides, or cells that are upright boxes."""

from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from lithofield import Block, Messages
from lithofield.host import BLOCK_SIDES, Floats, Meanings, Units, listed_blocks

from ..datasets import add_arrays
from .blocks import as_cloud, has_cells, shape_of_cells
from .tables import column_values, corners_of, leaves, points_of, read_tables

_CORNERS = 8
# Of a cell's side. Corners this near a face of the box around them are on it.
_ROUNDING = 1e-3


def has_own_sides(data: Any) -> bool:
    """Whether an earlier filter took it as blocks, and left their sides on it. A slice of such blocks holds none."""
    return any(
        not part.IsA("vtkPolyData") and part.GetCellData().HasArray(BLOCK_SIDES)
        if has_cells(part)
        else part.IsA("vtkDataSet") and part.GetPointData().HasArray(BLOCK_SIDES)
        for part in leaves(data)
    )


def largest_block(data: Any, name: str, units: Units | None) -> Block | None:
    """With the longest sides in any part of a dataset. None if some part does not say how large its blocks are."""
    parts = [_blocks_of(part, name, units if part is data else None) for part in leaves(data)]
    found = [each for each in parts if each]
    if not found or len(found) < len(parts):
        return None
    return Block(tuple(np.max([each.size for each in found], axis=0).tolist()), rotation=found[0].rotation)


def _blocks_of(dataset: Any, name: str, units: Units | None) -> Block | None:
    """None if it does not say how large they are, or if it is a grid whose cells are all alike."""
    if shape_of_cells(dataset):
        return None
    rows = as_cloud(dataset) if has_cells(dataset) else dataset
    if has_cells(dataset):
        boxes = _sides_of_boxes(dataset)
        add_arrays(rows.GetPointData(), {} if boxes is None else {BLOCK_SIDES: boxes})
    listed = (listed_blocks(Meanings(table, units=units), Messages()) for table in read_tables(rows, name))
    return next(listed, None)


def _sides_of_boxes(dataset: Any) -> Floats | None:
    """None unless every cell is a box along x, y and z."""
    as_unstructured = vtkAppendFilter()
    as_unstructured.SetOutputPointsPrecision(as_unstructured.DOUBLE_PRECISION)
    as_unstructured.SetInputData(dataset)
    as_unstructured.Update()
    grid = as_unstructured.GetOutput()
    if grid.GetCells().IsHomogeneous() != _CORNERS:
        return None
    cells = corners_of(grid.GetCells(), _CORNERS)
    sides = []
    for coordinates in points_of(grid).T:
        corners = np.sort(coordinates[cells], axis=1)
        sides.append(corners[:, -1] - corners[:, 0])
        if (corners[:, 4] - corners[:, 3] < (1 - _ROUNDING) * sides[-1]).any():
            return None
    return np.column_stack(sides)


def with_sides(data: Any, name: str, units: Units | None) -> Any:
    """A copy that has the array `BlockSides`, which then goes with the blocks into any piece or unit of length."""
    copy = data.NewInstance()
    if data.IsA("vtkCompositeDataSet"):
        copy.CopyStructure(data)
        parts = data.NewIterator()
        parts.InitTraversal()
        while not parts.IsDoneWithTraversal():
            copy.SetDataSet(parts, with_sides(parts.GetCurrentDataObject(), name, None))
            parts.GoToNextItem()
        return copy
    blocks = _blocks_of(data, name, units)
    if blocks is None:
        return data
    copy.ShallowCopy(data)
    kind = data.ROW if data.IsA("vtkTable") else data.CELL if has_cells(data) else data.POINT
    add_arrays(copy.GetAttributes(kind), {BLOCK_SIDES: blocks.sides(data.GetNumberOfElements(kind)).copy()})
    return copy


def sides_at(points: Any) -> Floats | None:
    """Those that `with_sides` gave to the blocks that these points are the centres of."""
    array = points.GetPointData().GetArray(BLOCK_SIDES)
    return None if array is None else column_values(array)
