"""The share of each block that lies within closed surfaces.

Upright lines are spread over each column of blocks. Where they cross the surfaces is found exactly, so a block's share
is the mean, over the lines, of the length that is inside.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Bools, Floats, Ints
from ..support.compiled import loop
from ..support.errors import InputError, counted
from ..support.work import in_chunks
from .lattice import turned
from .meshes import Mesh, welded

# No two lines share an x or a y, so a wall along the blocks is placed to 1/360 of a side, and exactly at the usual
# fractions. A stride near the golden section spreads them evenly for walls in other directions.
_LINES, _STRIDE = 360, 221
# Of a surface's size. Corners that are this close are one.
_SAME_CORNER = 1e-7
# Of a block's side. Blocks whose centres are this close in plan are of one column.
_SAME_COLUMN = 1e-6
_COLUMNS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Solid:
    """A closed surface, as (triangles, 3, 3) corners.

    If its triangles all face one way, it holds whatever it winds around, so shells may overlap. Otherwise it holds what
    is behind an odd number of them.
    """

    name: str
    corners: Floats
    is_oriented: bool
    # The sum of its shells', or NaN if they do not face one way.
    volume: float

    @classmethod
    def of(cls, mesh: Mesh, name: str) -> "Solid":
        mesh.require_valid()
        if mesh.cells.shape[1] != 3 or len(mesh.cells) == 0 or not np.isfinite(mesh.points).all():
            raise InputError(f"the solid '{name}' must be a closed surface of faces, and not lines or points.")
        mesh = welded(mesh, _SAME_CORNER * float(np.linalg.norm(np.ptp(mesh.points, axis=0))))[0]
        starts, ends = mesh.cells.ravel().astype(np.int64), np.roll(mesh.cells, 1, axis=1).ravel()
        keys = np.minimum(starts, ends) * len(mesh.points) + np.maximum(starts, ends)
        edges, edge, uses = np.unique(keys, return_inverse=True, return_counts=True)
        rim = edges[uses % 2 == 1]
        if len(rim):
            place = ", ".join(f"{value:.8g}" for value in mesh.points[rim[0] // len(mesh.points)])
            raise InputError(
                f"the solid '{name}' is open along {counted(len(rim), 'edge')}, one of them at ({place}), so it has no "
                "inside. Close it: a pit needs its lid."
            )
        is_oriented = not np.bincount(edge, np.sign(ends - starts)).any()
        return cls(name, mesh.points[mesh.cells], is_oriented, abs(mesh.volume) if is_oriented else np.nan)


def shares_inside(solids: Sequence[Solid], centres: Floats, sides: Floats, rotation: float) -> Floats:
    """The share of each block that is in any of the solids. `sides` is (blocks, 3), and `rotation` is the blocks'."""
    origin = centres[0]
    places = turned(centres - origin, -rotation, np.zeros(3))
    corners = np.concatenate([solid.corners for solid in solids]).reshape(-1, 3)
    corners = turned(corners - origin, -rotation, np.zeros(3))
    shares = np.zeros(len(centres))
    if len(corners) == 0:
        return shares
    is_near = (places + sides / 2 >= corners.min(axis=0)) & (places - sides / 2 <= corners.max(axis=0))
    near = np.flatnonzero(is_near.all(axis=1))
    if len(near) == 0:
        return shares

    grain = _SAME_COLUMN * sides.max()
    plans = np.column_stack([places[near, 0], sides[near, 0], places[near, 1], sides[near, 1]])
    keys = np.rint(plans / grain)
    order = np.lexsort(keys.T[::-1])
    rows = near[order]
    starts = np.flatnonzero(np.r_[True, np.diff(keys[order], axis=0).any(axis=1), True])
    columns = grain * keys[order][starts[:-1]]
    # A flat block is a very thin one.
    halves = np.maximum(sides[rows, 2], grain) / 2
    floors, roofs = places[rows, 2] - halves, places[rows, 2] + halves

    triangles = np.ascontiguousarray(corners.reshape(-1, 3, 3))
    boxes = np.column_stack([extreme(triangles[:, :, axis], axis=1) for axis in (0, 1) for extreme in (np.min, np.max)])
    owners = np.repeat(np.arange(len(solids)), [len(solid.corners) for solid in solids])
    are_oriented = np.array([solid.is_oriented for solid in solids])
    lengths = np.zeros(len(rows))

    def measure(part: slice) -> None:
        bounds = starts[part.start : part.start + len(columns[part]) + 1]
        _add_lengths(triangles, boxes, owners, are_oriented, columns[part], bounds, floors, roofs, lengths)

    in_chunks("Blocks in solids", len(columns), _COLUMNS_AT_ONCE, measure)
    shares[rows] = (lengths / (_LINES * (roofs - floors))).round(12).clip(0, 1)
    return shares


@loop
def _crossing(triangle: Floats, x: float, y: float) -> tuple[float, int]:
    """Where an upright line meets a triangle, and 1 or -1 by the way that faces. It is 0 if the line misses.

    An edge is always taken from its southern end, so of two triangles that share it, just one has a line through it.
    """
    rising_x = rising_z = falling_x = falling_z = 0.0
    is_spanned = False
    for corner in range(3):
        south, north = corner, (corner + 1) % 3
        is_rising = triangle[south, 1] < triangle[north, 1]
        if not is_rising:
            south, north = north, south
        if triangle[south, 1] <= y < triangle[north, 1]:
            is_spanned = True
            share = (y - triangle[south, 1]) / (triangle[north, 1] - triangle[south, 1])
            at_x = triangle[south, 0] + share * (triangle[north, 0] - triangle[south, 0])
            at_z = triangle[south, 2] + share * (triangle[north, 2] - triangle[south, 2])
            if is_rising:
                rising_x, rising_z = at_x, at_z
            else:
                falling_x, falling_z = at_x, at_z
    if not is_spanned or (x < rising_x) == (x < falling_x):
        return 0.0, 0
    height = falling_z + (x - falling_x) / (rising_x - falling_x) * (rising_z - falling_z)
    return height, 1 if x < rising_x else -1


@loop
def _add_lengths(
    triangles: Floats,
    boxes: Floats,
    owners: Ints,
    are_oriented: Bools,
    columns: Floats,
    starts: Ints,
    floors: Floats,
    roofs: Floats,
    lengths: Floats,
) -> None:
    """Sum, for each block, the lengths of its lines that are inside. A column is x, its side, y and its side."""
    strip = np.empty(0, dtype=np.int64)
    windings = np.zeros(len(are_oriented), dtype=np.int64)
    for column in range(len(columns)):
        x, width, y, depth = columns[column]
        if column == 0 or x != columns[column - 1, 0] or width != columns[column - 1, 1]:
            strip = np.flatnonzero((boxes[:, 0] <= x + width / 2) & (boxes[:, 1] >= x - width / 2))
        over = np.array([t for t in strip if boxes[t, 2] <= y + depth / 2 and boxes[t, 3] >= y - depth / 2])
        heights = np.empty(len(over))
        steps = np.empty((len(over), 2), dtype=np.int64)
        for line in range(_LINES if len(over) else 0):
            line_x = x + width * ((line + 0.5) / _LINES - 0.5)
            line_y = y + depth * ((line * _STRIDE % _LINES + 0.5) / _LINES - 0.5)
            count = 0
            for t in over:
                if boxes[t, 2] <= line_y <= boxes[t, 3]:
                    height, facing = _crossing(triangles[t], line_x, line_y)
                    if facing:
                        # Kept in order of height.
                        place = count
                        while place and heights[place - 1] > height:
                            heights[place] = heights[place - 1]
                            steps[place, 0], steps[place, 1] = steps[place - 1, 0], steps[place - 1, 1]
                            place -= 1
                        heights[place], steps[place, 0], steps[place, 1] = height, owners[t], facing
                        count += 1
            solids_here = 0
            for crossing in range(count):
                if solids_here:
                    low, high = heights[crossing - 1], heights[crossing]
                    for block in range(starts[column], starts[column + 1]):
                        lengths[block] += max(min(high, roofs[block]) - max(low, floors[block]), 0.0)
                owner, facing = steps[crossing, 0], steps[crossing, 1]
                solids_here -= windings[owner] != 0
                windings[owner] = windings[owner] + facing if are_oriented[owner] else 1 - windings[owner]
                solids_here += windings[owner] != 0
            for crossing in range(count):
                windings[steps[crossing, 0]] = 0
