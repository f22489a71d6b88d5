"""A mesh of tetrahedra that can be cut along the zero of a function, and stays conforming."""

from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from ..support.arrays import Bools, Floats, Ints
from ..support.compiled import inlined, loop
from .meshes import renumbered

_EDGES = np.array(list(combinations(range(4), 2)))
# Seen from outside a tetrahedron of positive volume, these run anticlockwise.
FACES = np.array([[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]])


def _cube_tetrahedra() -> Ints:
    """The six paths from one corner of a cube to the opposite one. Neighbouring cubes then share their diagonals."""
    paths = np.array(
        [np.cumsum([[0, 0, 0], *np.eye(3, dtype=int)[list(order)]], axis=0) for order in permutations(range(3))]
    )
    inverted = np.linalg.det(paths[:, 1:]) < 0
    paths[inverted] = paths[inverted][:, [0, 2, 1, 3]]
    return paths


@dataclass(eq=False)
class Tetrahedra:
    """`vertices` has a row of values for each vertex, which cutting interpolates. `block` follows each piece."""

    vertices: Floats
    corners: Ints
    block: Ints
    # The vertices that lie on some cut.
    on_cut: Bools

    @classmethod
    def of_cells(cls, cells: Bools, readings: Floats) -> "Tetrahedra":
        """Some cells of a lattice. A vertex holds its (i, j, k), then the model's readings."""
        shape = tuple(size + 1 for size in cells.shape)
        strides = np.array([1, shape[2], shape[2] * shape[1]])
        nodes = (np.argwhere(cells)[:, ::-1] @ strides)[:, None, None] + _cube_tetrahedra() @ strides
        used, corners = renumbered(nodes.reshape(-1, 4))
        vertices = np.ascontiguousarray(np.vstack([np.unravel_index(used, shape)[::-1], readings[:, used]]).T)
        return cls(vertices, corners, np.zeros(len(corners), dtype=np.int64), np.zeros(len(vertices), dtype=bool))

    def cut(self, factors: Floats, tolerance: float) -> Bools:
        """Split along the zero of a function, and say which pieces are on its positive side.

        `factors` has a row for each block: the factors of a vertex's values, then a constant.
        """
        sides = _sides(self.vertices, self.corners, self.block, factors, tolerance, self.on_cut)
        while not sides.all():
            crossed = np.flatnonzero(sides == 0)
            values = _corner_values(self.vertices, self.corners[crossed], self.block[crossed], factors, tolerance)
            ends = self.corners[crossed][:, _EDGES]
            at_ends = values[:, _EDGES]
            changes = at_ends[:, :, 0] * at_ends[:, :, 1] < 0
            ends, at_ends = ends[changes], at_ends[changes]
            # An edge on a fault may be crossed at a different place from each side. The next round takes the other.
            keys, first = np.unique(self._keys(ends), return_index=True)
            (a, b), (at_a, at_b) = ends[first].T, at_ends[first].T
            new = self._split(keys, a, b, at_a / (at_a - at_b))
            sides = np.pad(sides, (0, len(self.corners) - len(sides)))
            sides[new] = _sides(self.vertices, self.corners[new], self.block[new], factors, tolerance, self.on_cut)
        return sides > 0

    @staticmethod
    def _keys(ends: Ints) -> Ints:
        a, b = ends[..., 0], ends[..., 1]
        return np.minimum(a, b) << 32 | np.maximum(a, b)

    def _split(self, keys: Ints, a: Ints, b: Ints, shares: Floats) -> Ints:
        """Halve every tetrahedron around each edge, and give the indices of the new ones."""
        count = len(self.vertices)
        is_end = np.zeros(len(self.vertices) + len(keys), dtype=bool)
        is_end[a] = is_end[b] = True
        self.vertices = np.vstack(
            [self.vertices, self.vertices[a] + shares[:, None] * (self.vertices[b] - self.vertices[a])]
        )
        self.on_cut = np.r_[self.on_cut, np.ones(len(keys), dtype=bool)]
        split, corners, parents = _halves(self.corners, is_end, keys, count)
        block = self.block[parents]
        self.corners[split], self.block[split] = corners[: len(split)], block[: len(split)]
        new = np.r_[split, len(self.corners) : len(self.corners) + len(corners) - len(split)]
        self.corners = np.concatenate([self.corners, corners[len(split) :]])
        self.block = np.concatenate([self.block, block[len(split) :]])
        return new


@inlined
def _value(vertices: Floats, vertex: int, factors: Floats, block: int, used: Ints, tolerance: float) -> float:
    value = factors[block, -1]
    for k in used:
        value += factors[block, k] * vertices[vertex, k]
    return value if abs(value) > tolerance else 0.0


@loop
def _corner_values(vertices: Floats, corners: Ints, block: Ints, factors: Floats, tolerance: float) -> Floats:
    values = np.empty(corners.shape)
    used = np.flatnonzero(np.abs(factors[:, :-1]).sum(axis=0))
    for t in range(len(corners)):
        for c in range(4):
            values[t, c] = _value(vertices, corners[t, c], factors, block[t], used, tolerance)
    return values


@loop
def _sides(vertices: Floats, corners: Ints, block: Ints, factors: Floats, tolerance: float, on_cut: Bools) -> Ints:
    """1 or -1 for each tetrahedron, or 0 if the zero crosses it. Corners on the zero are marked."""
    sides = np.empty(len(corners), dtype=np.int8)
    used = np.flatnonzero(np.abs(factors[:, :-1]).sum(axis=0))
    for t in range(len(corners)):
        low = high = 0.0
        for c in range(4):
            value = _value(vertices, corners[t, c], factors, block[t], used, tolerance)
            low, high = min(low, value), max(high, value)
            if value == 0:
                on_cut[corners[t, c]] = True
        sides[t] = 1 if low == 0 else -1 if high == 0 else 0
    return sides


@loop
def _halves(corners: Ints, is_end: Bools, keys: Ints, first_new: int) -> tuple[Ints, Ints, Ints]:
    """The tetrahedra that have edges in `keys`, their pieces, and each piece's parent.

    Taking the edges in one order keeps shared faces alike.
    """
    split = np.zeros(len(corners), dtype=np.bool_)
    pieces = np.empty((1024, 5), dtype=np.int64)
    count = 0
    waiting = np.empty((8, 4), dtype=np.int64)
    for t in range(len(corners)):
        for c in range(4):
            waiting[0, c] = corners[t, c]
        top = 0
        while top >= 0:
            number = len(keys)
            one = 0
            other = 0
            for i in range(3):
                for j in range(i + 1, 4):
                    a, b = waiting[top, i], waiting[top, j]
                    if is_end[a] and is_end[b]:
                        key = min(a, b) << 32 | max(a, b)
                        place = np.searchsorted(keys, key)
                        if place < number and keys[place] == key:
                            number, one, other = place, i, j
            if number < len(keys):
                for c in range(4):
                    waiting[top + 1, c] = waiting[top, c]
                waiting[top, one] = waiting[top + 1, other] = first_new + number
                split[t] = True
                top = top + 1
                continue
            if split[t]:
                if count == len(pieces):
                    pieces = np.concatenate((pieces, pieces))
                for c in range(4):
                    pieces[count, c] = waiting[top, c]
                pieces[count, 4] = t
                count = count + 1
            top -= 1
    return np.flatnonzero(split), pieces[:count, :4], pieces[:count, 4]
