"""Marching cubes on a sparse set of cells. A node or cell is one integer that packs its i, j and k."""

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.compiled import inlined, loop

# For each of a node's three indices, which share one 64-bit key.
BITS = 20
STRIDES = np.array([1, 1 << BITS, 1 << 2 * BITS], dtype=np.int64)
# Corner c lies at these steps along i, j and k.
CORNERS = np.array([[c & 1, c >> 1 & 1, c >> 2] for c in range(8)], dtype=np.int64)
CORNER_KEYS = CORNERS @ STRIDES
# The corners of each face, anticlockwise from outside: low i, high i, low j, and so on.
_FACES = np.array([[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]])
_FACE_MASKS = (1 << _FACES).sum(axis=1)


def _cuts_along_faces(ring: list[int]) -> int:
    """How many of the cuts that fan out from the first of a ring of edges lie in a face of the cube."""
    ends = [1 << edge // 3 | 1 << edge // 3 + (1 << edge % 3) for edge in ring]
    return sum((ends[0] | other) & ~mask == 0 for other in ends[2:-1] for mask in _FACE_MASKS.tolist())


def _case(positive: int) -> list[int]:
    """Triangles that face the positive corners, each vertex as 3 * its edge's low corner + the edge's axis.

    Each face is cut by its own corners alone, so neighbouring cells agree and there are no cracks.
    """

    def edge(a: int, b: int) -> int:
        return 3 * min(a, b) + (a ^ b).bit_length() - 1

    following = {}
    for face in _FACES.tolist():
        signs = [positive >> corner & 1 for corner in face]
        for last in (k for k in range(4) if signs[k] and not signs[(k + 1) % 4]):
            before = next(k for k in range(last, last - 4, -1) if not signs[k])
            following[edge(face[last], face[(last + 1) % 4])] = edge(face[before], face[before + 1])
    triangles = []
    while following:
        ring = [next(iter(following))]
        while ring[-1] in following:
            ring.append(following.pop(ring[-1]))
        # The ring has come back to its first edge.
        ring.pop()
        # A cut along a face could be made by the cell beyond it too, and four triangles would meet there.
        ring = min((ring[k:] + ring[:k] for k in range(len(ring))), key=_cuts_along_faces)
        triangles += [vertex for k in range(1, len(ring) - 1) for vertex in (ring[0], ring[k], ring[k + 1])]
    return triangles + [-1] * (16 - len(triangles))


_CASES = np.array([_case(positive) for positive in range(256)], dtype=np.int64)


def unpacked(keys: Ints) -> Ints:
    return np.column_stack([keys >> shift & (1 << BITS) - 1 for shift in (0, BITS, 2 * BITS)])


@inlined
def _slot(table: Ints, key: int) -> int:
    # Runs of four nodes along i share a cache line.
    mask = len(table) - 1
    mixed = (key >> 2) * 0x2545F4914F6CDD1D
    slot = ((mixed ^ mixed >> 32) * 4 + (key & 3)) & mask
    while table[slot, 0] != key and table[slot, 0] >= 0:
        slot = slot + 4 if slot + 4 <= mask else (slot + 5) & 3
    return slot


@loop
def number_keys(table: Ints, count: int, keys: Ints, offsets: Ints) -> tuple[Ints, Ints]:
    """The number in a hash table of each key plus each offset, and the keys that had to be added after `count`."""
    numbers = np.empty((len(keys), len(offsets)), dtype=np.int32)
    first = count
    new = np.empty(numbers.size, dtype=np.int64)
    for n in range(len(keys)):
        for c in range(len(offsets)):
            slot = _slot(table, keys[n] + offsets[c])
            if table[slot, 0] < 0:
                table[slot, 0] = new[count - first] = keys[n] + offsets[c]
                table[slot, 1] = count
                count = count + 1
            numbers[n, c] = table[slot, 1]
    return numbers, new[: count - first].copy()


@loop
def cases_of(corners: Ints, values: Floats) -> Ints:
    cases = np.zeros(len(corners), dtype=np.uint8)
    for n in range(len(corners)):
        for c in range(8):
            cases[n] |= (values[corners[n, c]] > 0) << c
    return cases


@loop
def cells_beyond(cells: Ints, cases: Ints, limits: Ints) -> Ints:
    """The cells on the other side of each face that the surface crosses. `limits` holds the first and last cell."""
    out = np.empty(6 * len(cells), dtype=np.int64)
    count = 0
    for n in range(len(cells)):
        for face in range(6):
            axis = face >> 1
            upper = face & 1
            signs = cases[n] & _FACE_MASKS[face]
            if 0 < signs < _FACE_MASKS[face] and cells[n] >> BITS * axis & (1 << BITS) - 1 != limits[upper, axis]:
                out[count] = cells[n] + (2 * upper - 1) * STRIDES[axis]
                count = count + 1
    return out[:count].copy()


@loop
def likely_children(cells: Ints, corners: Ints, values: Floats) -> Ints:
    """The halves of cells that the surface would cross if the field were trilinear."""
    out = np.empty(8 * len(cells), dtype=np.int64)
    count = 0
    fine = np.empty(27)
    for n in range(len(cells)):
        for c in range(8):
            fine[2 * CORNERS[c, 0] + 6 * CORNERS[c, 1] + 18 * CORNERS[c, 2]] = values[corners[n, c]]
        for start in (0, 6, 18, 24):
            fine[start + 1] = fine[start] / 2 + fine[start + 2] / 2
        for start in (0, 1, 2, 18, 19, 20):
            fine[start + 3] = fine[start] / 2 + fine[start + 6] / 2
        for start in range(9):
            fine[start + 9] = fine[start] / 2 + fine[start + 18] / 2
        for child in range(8):
            start = CORNERS[child, 0] + 3 * CORNERS[child, 1] + 9 * CORNERS[child, 2]
            positive = 0
            for step in (0, 1, 3, 4, 9, 10, 12, 13):
                positive += fine[start + step] > 0
            if 0 < positive < 8:
                out[count] = 2 * cells[n] + CORNER_KEYS[child]
                count = count + 1
    return out[:count].copy()


@loop
def triangulate(cells: Ints, corners: Ints, cases: Ints, values: Floats) -> tuple[Floats, Ints]:
    """Indices (i, j, k), and triangles."""
    total = 0
    for case in cases:
        for k in range(0, 15, 3):
            total += 3 * (_CASES[case, k] >= 0)
    vertex_of = np.full((len(values), 3), -1, dtype=np.int32)
    points = np.empty((total, 3))
    triangles = np.empty(total, dtype=np.int64)
    count = 0
    filled = 0
    for n in range(len(cells)):
        for edge in _CASES[cases[n]]:
            if edge < 0:
                break
            corner, axis = edge // 3, edge % 3
            node = corners[n, corner]
            if vertex_of[node, axis] < 0:
                for d in range(3):
                    points[count, d] = (cells[n] >> BITS * d & (1 << BITS) - 1) + CORNERS[corner, d]
                points[count, axis] += values[node] / (values[node] - values[corners[n, corner + (1 << axis)]])
                vertex_of[node, axis] = count
                count = count + 1
            triangles[filled] = vertex_of[node, axis]
            filled = filled + 1
    return points[:count].copy(), triangles.reshape(-1, 3)
