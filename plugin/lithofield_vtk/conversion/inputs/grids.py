"""Grids and block models as other packages describe them: by a first point, steps and counts."""

import math
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData

from lithofield import Block, InputError, Messages
from lithofield.host import GridTitle, Volume, turned
from lithofield.io import Table

from ..datasets import add_arrays
from .blocks import is_block_model, mark_as_blocks, read_blocks
from .parts import named_columns
from .tables import points_of

_UP = np.array([0.0, 0.0, 1.0])


def layout_of(grid: Any) -> GridTitle:
    """Of an even grid that is upright, though perhaps turned. For anything else it has no counts."""
    if not (grid.IsA("vtkImageData") or grid.IsA("vtkStructuredGrid")) or grid.GetNumberOfPoints() == 0:
        return GridTitle()
    counts = np.diff(grid.GetExtent())[::2] + 1
    first, rotation = np.array(grid.GetPoint(0)), 0.0
    if grid.IsA("vtkImageData") and grid.GetDirectionMatrix().IsIdentity():
        steps = np.array(grid.GetSpacing())
    else:
        points = points_of(grid)
        sides = (points[np.r_[1, np.cumprod(counts[:2])] * (counts - 1)] - first) / np.maximum(counts - 1, 1)[:, None]
        steps = np.where(counts > 1, np.linalg.norm(sides, axis=1), 1.0)
        along = sides[0] if counts[0] > 1 else np.cross(sides[1], _UP)
        rotation = round(math.degrees(math.atan2(-along[1], along[0])), 9) + 0.0
        even = GridTitle(tuple(counts), tuple(first), tuple(steps), rotation).points()
        if np.abs(points - even).max() > 1e-4 * steps.min():
            return GridTitle()
    are_blocks = is_block_model(grid)
    if are_blocks:
        first += turned((steps * (counts > 1) / 2)[None], rotation, np.zeros(3))[0]
        counts = np.maximum(counts - 1, 1)
    return GridTitle(tuple(counts.tolist()), tuple(first.tolist()), tuple(steps.tolist()), rotation, are_blocks)


def image_of(title: GridTitle, table: Table | None = None) -> vtkImageData:
    """The grid that an unturned title describes, with any table's columns on it."""
    image = vtkImageData()
    image.SetDimensions(*(count + title.are_blocks for count in title.counts))
    image.SetOrigin(*(np.array(title.first) - title.are_blocks * np.array(title.steps) / 2))
    image.SetSpacing(*title.steps)
    if title.are_blocks:
        mark_as_blocks(image, Block(title.steps), np.array(title.first))
    if table is not None:
        add_arrays(
            image.GetCellData() if title.are_blocks else image.GetPointData(), table.columns, next(iter(table.columns))
        )
    return image


def volume_of(data: Any, name: str, messages: Messages) -> Volume | None:
    """None unless the data are a grid, a block model, or some blocks of one."""
    if is_block_model(data):
        return _of_blocks(data, name, messages)
    title = layout_of(data)
    if not title.counts:
        return None
    if min(title.counts) < 2:
        raise InputError("a flat grid is no volume. Save it as Geo-EAS, or apply Extract Surface first.")
    arrays = {
        key: np.moveaxis(values.reshape(*title.counts[::-1], *values.shape[1:]), (0, 2), (2, 0))
        for key, values in named_columns(data, data.GetPointData()).items()
    }
    steps = turned(np.diag(title.steps), title.rotation, np.zeros(3))
    return Volume(name, np.array(title.first), steps, tuple(count - 1 for count in title.counts), arrays, False)


def _of_blocks(data: Any, name: str, messages: Messages) -> Volume:
    """Blocks that Threshold has removed are blank."""
    blocks = read_blocks(data, "Input", Messages())
    if blocks is None or not blocks.are_whole:
        raise InputError("the cells are not whole blocks of one size. Cut a model with Threshold, or a crinkled Clip.")
    return Volume.of_blocks(name, blocks.centres, blocks.shape, named_columns(data, data.GetCellData()), messages)
