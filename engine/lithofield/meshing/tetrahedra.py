"""A mesh of tetrahedra that can be cut along the zero of a function, and stays conforming."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ..geometry.meshes import renumbered
from ..support.arrays import Bools, Floats, Ints
from ..support.compiled import inlined, loop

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


_CUBE = _cube_tetrahedra()


@dataclass(eq=False)
class Tetrahedra:
    """`vertices` has a row of values for each vertex, which cutting interpolates, and then spare rows.

    `block` and `cell` follow each piece. Where a cut falls never depends on the order of the pieces.
    """

    vertices: Floats
    corners: Ints
    block: Ints
    cell: Ints
    # The vertices that lie on some cut.
    on_cut: Bools

    @classmethod
    def of_cells(cls, cells: Ints, readings: Floats, counts: tuple[int, ...]) -> "Tetrahedra":
        """Some cells of a lattice, by their (i, j, k). A vertex holds its own, then the model's readings."""
        strides = np.array([1, counts[0], counts[0] * counts[1]])
        nodes = (cells @ strides)[:, None, None] + _CUBE @ strides
        first = nodes.min()
        used, corners = renumbered(nodes.reshape(-1, 4) - first)
        used = used + first
        vertices = np.empty((2 * len(used), 3 + len(readings)))
        vertices[: len(used)] = np.vstack([np.unravel_index(used, counts[::-1])[::-1], readings[:, used]]).T
        cell = np.repeat(np.arange(len(cells)), len(_CUBE))
        return cls(vertices, corners, np.zeros(len(corners), dtype=np.int64), cell, np.zeros(len(used), dtype=bool))

    @property
    def places(self) -> Floats:
        return self.vertices[: len(self.on_cut), :3]

    def cut(self, factors: Floats, tolerance: float) -> Bools:
        """Split along the zero of a function, and say which pieces are on its positive side.

        `factors` has a row for each block: the factors of a vertex's values, then a constant.
        """
        sides, crossings = _sides(self.vertices, self.corners, self.block, factors, tolerance, self.on_cut)
        while len(crossings[0]):
            new = self._split(*_first_crossings(*crossings))
            sides = np.pad(sides, (0, len(self.corners) - len(sides)))
            pieces = self.corners[new], self.block[new]
            sides[new], crossings = _sides(self.vertices, *pieces, factors, tolerance, self.on_cut)
        return sides > 0

    def _split(self, keys: Ints, shares: Floats) -> Ints:
        """Halve every tetrahedron around each edge, and give the indices of the new ones."""
        count = len(self.on_cut)
        if count + len(keys) > len(self.vertices):
            spare = np.empty((count + len(keys), self.vertices.shape[1]))
            self.vertices = np.vstack([self.vertices[:count], spare])
        _add_vertices(self.vertices, count, keys, shares)
        self.on_cut = np.r_[self.on_cut, np.ones(len(keys), dtype=bool)]
        split, corners, parents = _halves(self.corners, keys, count)
        new = np.r_[split, len(self.corners) : len(self.corners) + len(corners) - len(split)]
        self.corners = _replaced(self.corners, split, corners)
        self.block = _replaced(self.block, split, self.block[parents])
        self.cell = _replaced(self.cell, split, self.cell[parents])
        return new


def _replaced(values: Ints, places: Ints, new: Ints) -> Ints:
    """The first of the new values take these places, and the rest go last."""
    values[places] = new[: len(places)]
    return np.concatenate([values, new[len(places) :]])


def _first_crossings(keys: Ints, shares: Floats) -> tuple[Ints, Floats]:
    """Each edge once. One on a fault may be crossed elsewhere from its other side, and the next round takes that."""
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order[starts]], np.minimum.reduceat(shares[order], starts)


@inlined
def _key(a: int, b: int) -> int:
    """An edge as one number."""
    return min(a, b) << 32 | max(a, b)


@loop
def _add_vertices(vertices: Floats, first: int, keys: Ints, shares: Floats) -> None:
    for edge in range(len(keys)):
        start, end = vertices[keys[edge] >> 32], vertices[keys[edge] & 0xFFFFFFFF]
        new = vertices[first + edge]
        for k in range(len(new)):
            new[k] = start[k] + shares[edge] * (end[k] - start[k])


@loop
def _sides(
    vertices: Floats, corners: Ints, block: Ints, factors: Floats, tolerance: float, on_cut: Bools
) -> tuple[Ints, tuple[Ints, Floats]]:
    """1 or -1 for each tetrahedron, or 0 if the zero crosses it. Corners on the zero are marked.

    Also the edges that it crosses, and how far along each.
    """
    sides = np.empty(len(corners), dtype=np.int8)
    # Many tetrahedra share a vertex, so its value is kept, with the block that it is for.
    values = np.empty(len(on_cut))
    known_for = np.full(len(on_cut), -1)
    keys = np.empty(4 * len(corners), dtype=np.int64)
    shares = np.empty(len(keys))
    count = 0
    for t in range(len(corners)):
        low = high = 0.0
        for c in range(4):
            vertex = corners[t, c]
            if known_for[vertex] != block[t]:
                value = factors[block[t], -1]
                # Over every column, though most factors are zero: then all tiles round alike.
                for k in range(vertices.shape[1]):
                    value += factors[block[t], k] * vertices[vertex, k]
                values[vertex] = value if abs(value) > tolerance else 0.0
                known_for[vertex] = block[t]
                on_cut[vertex] |= values[vertex] == 0
            low, high = min(low, values[vertex]), max(high, values[vertex])
        sides[t] = 1 if low == 0 else -1 if high == 0 else 0
        for i in range(3 if sides[t] == 0 else 0):
            for j in range(i + 1, 4):
                a, b = min(corners[t, i], corners[t, j]), max(corners[t, i], corners[t, j])
                if values[a] * values[b] < 0:
                    keys[count] = _key(a, b)
                    shares[count] = values[a] / (values[a] - values[b])
                    count += 1
    return sides, (keys[:count], shares[:count])


@loop
def _halves(corners: Ints, keys: Ints, first_new: int) -> tuple[Ints, Ints, Ints]:
    """The tetrahedra that have edges in the sorted `keys`, their pieces, and each piece's parent.

    Taking the edges in one order keeps shared faces alike.
    """
    # Where the keys of the edges from each vertex to later ones begin, and whether it ends any edge.
    starts = np.zeros(first_new + len(keys) + 1, dtype=np.int64)
    is_end = np.zeros(len(starts), dtype=np.int8)
    for key in keys:
        starts[(key >> 32) + 1] += 1
        is_end[key >> 32] = is_end[key & 0xFFFFFFFF] = 1
    starts = np.cumsum(starts)

    ends = is_end[corners[:, 0]] + is_end[corners[:, 1]] + is_end[corners[:, 2]] + is_end[corners[:, 3]]
    candidates = np.flatnonzero(ends > 1)
    split = np.zeros(len(corners), dtype=np.bool_)
    # Halving all six edges gives eight pieces.
    pieces = np.empty((8 * len(candidates), 5), dtype=np.int64)
    count = 0
    waiting = np.empty((8, 4), dtype=np.int64)
    for t in candidates:
        for c in range(4):
            waiting[0, c] = corners[t, c]
        top = 0
        while top >= 0:
            number = len(keys)
            one = 0
            other = 0
            for i in range(3):
                for j in range(i + 1, 4):
                    key = _key(waiting[top, i], waiting[top, j])
                    for place in range(starts[key >> 32], min(starts[(key >> 32) + 1], number)):
                        if keys[place] == key:
                            number, one, other = place, i, j
            if number < len(keys):
                for c in range(4):
                    waiting[top + 1, c] = waiting[top, c]
                waiting[top, one] = waiting[top + 1, other] = first_new + number
                split[t] = True
                top = top + 1
                continue
            if split[t]:
                for c in range(4):
                    pieces[count, c] = waiting[top, c]
                pieces[count, 4] = t
                count = count + 1
            top -= 1
    return np.flatnonzero(split), pieces[:count, :4], pieces[:count, 4]
