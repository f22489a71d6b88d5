"""A zero level at a finer spacing than a grid's, found by following it from cell to cell."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter

from ..support.arrays import Floats, Ints
from ..support.work import require_memory
from . import cubes

# Takes (n, 3) indices of the coarse grid, which need not be whole.
Level = Callable[[Floats], Floats]
_BYTES_OF_A_CELL = 450.0
_AROUND = np.indices((3, 3, 3)).reshape(3, -1).T - 1


class _Numbering:
    """A growing set of keys, each numbered in its order of arrival."""

    def __init__(self, expected: int) -> None:
        self._table = np.empty((0, 2), dtype=np.int64)
        self._keys = list[Ints]()
        self._count = 0
        self._expected = expected

    def add(self, keys: Ints, offsets: Ints = cubes.CORNER_KEYS[:1]) -> tuple[Ints, Ints]:
        """The numbers of the keys plus each offset, and the keys that are new."""
        numbers = []
        first = len(self._keys)
        # In batches, so that the table need not make room for every key being new.
        for batch in np.array_split(keys, 1 + len(keys) * len(offsets) // 50_000):
            needed = 1.6 * max(self._count + len(batch) * len(offsets), self._expected) + 8
            if needed > len(self._table):
                self._table = np.full((2 ** int(np.log2(2.2 * needed)), 2), -1, dtype=np.int64)
                cubes.number_keys(self._table, 0, np.concatenate([keys[:0], *self._keys]), cubes.CORNER_KEYS[:1])
            found, new = cubes.number_keys(self._table, self._count, batch, offsets)
            numbers.append(found)
            self._keys.append(new)
            self._count += len(new)
        return np.concatenate(numbers), np.concatenate(self._keys[first:])


def _follow(level: Level, scale: int, start: Ints, limits: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """The crossed cells that connect to `start`: their keys, their corners' numbers, their cases, and the values."""
    require_memory(_BYTES_OF_A_CELL * len(start), "Refining the surfaces", "Lower Surface Refinement.")
    seen = _Numbering(len(start))
    nodes = _Numbering(2 * len(start))
    values = np.empty(0)
    size = 0
    found: list[tuple[Ints, Ints, Ints]] = []
    _, cells = seen.add(start)
    while len(cells) or not found:
        corners, new = nodes.add(cells, cubes.CORNER_KEYS)
        if size + len(new) > len(values):
            values = np.r_[values[:size], np.empty(size // 2 + len(new))]
        values[size : size + len(new)] = level(cubes.unpacked(new) / scale)
        size = size + len(new)
        cases = cubes.cases_of(corners, values)
        crossed = (cases > 0) & (cases < 255)
        found.append((cells[crossed], corners[crossed], cases[crossed]))
        _, cells = seen.add(cubes.cells_beyond(cells[crossed], cases[crossed], limits))
    cells, corners, cases = map(np.concatenate, zip(*found))
    return cells, corners, cases, values[:size]


def refined_zero(level: Level, coarse: Floats, halvings: int, seeds: Floats) -> tuple[Floats, Ints]:
    """Coarse indices (i, j, k) and triangles. Parts that the `coarse` values miss are found if they hold a seed."""
    positive = coarse > 0
    last = np.array(coarse.shape[::-1]) - 1
    crossed = (maximum_filter(positive, 2) != minimum_filter(positive, 2))[1:, 1:, 1:]
    start: Ints = np.argwhere(crossed)[:, ::-1] @ cubes.STRIDES
    for scale in (2**k for k in range(halvings + 1)):
        limits = np.array([0 * last, last * scale - 1], dtype=np.int64)
        near = (np.floor(seeds * scale)[:, None] + _AROUND).reshape(-1, 3)
        near = near[((near >= 0) & (near <= limits[1])).all(axis=1)].astype(np.int64) @ cubes.STRIDES
        cells, corners, cases, values = _follow(level, scale, np.r_[start, near], limits)
        start = cubes.likely_children(cells, corners, values) if scale < 2**halvings else start
    indices, triangles = cubes.triangulate(cells, corners, cases, values)
    return indices / 2**halvings, triangles
