"""Small local corrections to the sheets of a field."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.lattice import Lattice
from ...support.arrays import Floats, Ints
from ...support.compiled import loop
from ...support.work import in_chunks

# In place of a sheet's number.
EVERY_SHEET = -1
# The points that are summed together, and that a distant patch skips together.
_BLOCK = 128
_CHUNK = 16384
_NO_DIRECTION = np.zeros(3)


@dataclass(frozen=True, eq=False)
class Patches:
    """A patch adds (height + tilt . h) (1 - r)^4 (1 + 4 r) to one sheet, or to EVERY_SHEET.

    h runs from its centre, and r is the length of h over its radius. The factor in r is Wendland's: it is 1 and level
    at the centre, and fades smoothly to nothing at r = 1.
    """

    sheet_count: int
    sheets: Ints
    centres: Floats
    radii: Floats
    heights: Floats
    tilts: Floats

    @classmethod
    def raising(cls, sheet_count: int, sheets: Ints, centres: Floats, radius: float, heights: Floats) -> "Patches":
        return cls(sheet_count, sheets, centres, np.full(len(centres), radius), heights, np.zeros(centres.shape))

    @classmethod
    def tilting(cls, sheet_count: int, centres: Floats, radius: float, tilts: Floats) -> "Patches":
        count = len(centres)
        return cls(sheet_count, np.full(count, EVERY_SHEET), centres, np.full(count, radius), np.zeros(count), tilts)

    @classmethod
    def join(cls, parts: Sequence["Patches"]) -> "Patches":
        columns = zip(*((part.sheets, part.centres, part.radii, part.heights, part.tilts) for part in parts))
        return cls(parts[0].sheet_count, *(np.concatenate(column) for column in columns))

    def __len__(self) -> int:
        return len(self.centres)

    @cached_property
    def _table(self) -> Floats:
        return np.column_stack([self.centres, self.radii, self.heights, self.tilts])

    def values(self, points: Floats, in_rows: bool = False) -> Floats:
        """What the patches add at points, as (sheets, points). The points of a lattice come `in_rows`."""
        return self._sum(points, slice(None) if in_rows else _neighbours_together(points), _NO_DIRECTION)

    def add_to(self, sheets: Floats, points: Floats | Lattice, place: Callable[[Floats], Floats]) -> None:
        """Add their values at points, each first moved by `place`, to the sheets there."""

        def add(part: slice) -> None:
            sheets[:, part] += self.values(place(points[part]), isinstance(points, Lattice))

        in_chunks("Evaluating", len(points), _CHUNK, add)

    def gradients(self, points: Floats) -> Floats:
        """What they add to the gradients, as (sheets, points, 3)."""
        order = _neighbours_together(points)
        return np.stack([self._sum(points, order, axis) for axis in np.eye(3)], axis=-1)

    def _sum(self, points: Floats, order: Ints | slice, direction: Floats) -> Floats:
        ordered = np.ascontiguousarray(points[order])
        sums = _sum_patches(self._table, self.sheets.astype(np.int64), self.sheet_count, ordered, direction)
        out = np.empty((self.sheet_count, len(points)))
        out[:, order] = sums[:EVERY_SHEET] + sums[EVERY_SHEET]
        return out


def _neighbours_together(points: Floats) -> Ints | slice:
    """An order in which each block of points is compact, and so is missed by most patches."""
    if len(points) <= 4 * _BLOCK:
        return slice(None)
    return cKDTree(points, leafsize=_BLOCK // 2, balanced_tree=False).indices


@loop
def _sum_patches(table: Floats, sheets: Ints, sheet_count: int, points: Floats, direction: Floats) -> Floats:
    """The patches' values, or their slopes along a direction that is not zero. The last row is for every sheet."""
    out = np.empty((sheet_count + 1, len(points)))
    block = np.empty((3, _BLOCK))
    sums = np.empty((sheet_count + 1, _BLOCK))
    low, high = np.empty(3), np.empty(3)
    ux, uy, uz = direction[0], direction[1], direction[2]
    sloped = ux != 0 or uy != 0 or uz != 0
    x, y, z = block[0], block[1], block[2]
    for start in range(0, len(points), _BLOCK):
        count = min(_BLOCK, len(points) - start)
        for axis in range(3):
            # Blocks are always full, so a point's result does not depend on its place among the others.
            for j in range(_BLOCK):
                block[axis, j] = points[start + min(j, count - 1), axis]
            low[axis], high[axis] = block[axis].min(), block[axis].max()
        sums[:] = 0.0
        for patch in range(len(table)):
            radius = table[patch, 3]
            apart = 0.0
            for axis in range(3):
                apart += max(low[axis] - table[patch, axis], table[patch, axis] - high[axis], 0.0) ** 2
            if apart >= radius * radius:
                continue
            cx = table[patch, 0]
            cy = table[patch, 1]
            cz = table[patch, 2]
            height = table[patch, 4]
            tx, ty, tz = table[patch, 5], table[patch, 6], table[patch, 7]
            total = sums[sheets[patch]]
            for j in range(_BLOCK):
                hx, hy, hz = x[j] - cx, y[j] - cy, z[j] - cz
                r = math.sqrt(hx * hx + hy * hy + hz * hz) / radius
                rest = 1.0 - r if r < 1.0 else 0.0
                plane = height + tx * hx + ty * hy + tz * hz
                fade = rest**4 * (1.0 + 4.0 * r)
                fade_slope = -20.0 * rest**3 * (ux * hx + uy * hy + uz * hz) / (radius * radius)
                total[j] += (ux * tx + uy * ty + uz * tz) * fade + plane * fade_slope if sloped else plane * fade
        out[:, start : start + count] = sums[:, :count]
    return out
