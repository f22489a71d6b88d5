"""The zero level of values on a lattice: triangles by marching cubes, or for one layer segments by marching squares."""

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.compiled import loop
from . import cubes

# The corners of a square as steps of row and column, anticlockwise.
_AROUND_A_SQUARE = ((0, 0), (0, 1), (1, 1), (1, 0))


def zero_level(values: Floats) -> tuple[Floats, Ints]:
    """Indices (i, j, k), and cells that face the positive values. `values` is (k, j, i)."""
    axes = [axis for axis, count in enumerate(values.shape) if count > 1]
    if len(axes) < 2:
        return np.empty((0, 3)), np.empty((0, 2), dtype=np.int64)
    if len(axes) == 3:
        flat = np.ascontiguousarray(values, dtype=np.float64).ravel()
        return cubes.triangulate(*_crossed_cubes(values > 0), flat)
    places, segments = _segments(values.squeeze())
    indices = np.zeros((len(places), 3))
    indices[:, axes] = places
    return indices[:, ::-1], segments


def _crossed_cubes(is_positive: np.ndarray) -> tuple[Ints, Ints, Ints]:
    """Their keys, the numbers of their corners, and their cases."""
    cases = _cases(np.ascontiguousarray(is_positive).view(np.uint8))
    first_corners = np.flatnonzero(cases)
    indices = np.column_stack(np.unravel_index(first_corners, cases.shape)[::-1])
    strides = np.array([1, cases.shape[2], cases.shape[2] * cases.shape[1]])
    corners = (first_corners[:, None] + cubes.CORNERS @ strides).astype(np.int32)
    return indices @ cubes.STRIDES, corners, cases.ravel()[first_corners]


@loop
def _cases(signs: Ints) -> Ints:
    """At each cube's first corner, a bit for each of its corners that is positive. 0 if the level misses the cube."""
    cases = np.zeros(signs.shape, dtype=np.uint8)
    for k in range(signs.shape[0] - 1):
        for j in range(signs.shape[1] - 1):
            a, b, c, d = signs[k, j], signs[k, j + 1], signs[k + 1, j], signs[k + 1, j + 1]
            for i in range(signs.shape[2] - 1):
                low = a[i] | b[i] << 2 | c[i] << 4 | d[i] << 6
                high = a[i + 1] | b[i + 1] << 2 | c[i + 1] << 4 | d[i + 1] << 6
                case = low | high << 1
                cases[k, j, i] = 0 if case == 255 else case
    return cases


def _segments(values: Floats) -> tuple[Floats, Ints]:
    """Places as (row, column), and segments with the positive values on their left."""
    rows, columns = values.shape
    numbers = np.arange(values.size).reshape(values.shape)
    flat = values.ravel()
    corners = np.column_stack([numbers[r : rows - 1 + r, c : columns - 1 + c].ravel() for r, c in _AROUND_A_SQUARE])
    is_positive = flat[corners] > 0

    # Each run of positive corners is cut off, from the side by which it is left to that by which it was entered.
    squares, last = np.nonzero(is_positive & ~np.roll(is_positive, -1, axis=1))
    looking_back = is_positive[squares[:, None], (last[:, None] - np.arange(4)) % 4]
    before = last - looking_back.argmin(axis=1)
    sides = np.column_stack([last, before])
    ends = np.sort([corners[squares[:, None], (sides + step) % 4] for step in (0, 1)], axis=0)

    edges, segments = np.unique(ends[0] * values.size + ends[1], return_inverse=True)
    start, stop = np.divmod(edges, values.size)
    share = (flat[start] / (flat[start] - flat[stop]))[:, None]
    first, second = (np.column_stack(np.divmod(node, columns)) for node in (start, stop))
    return first + share * (second - first), segments.reshape(-1, 2)
