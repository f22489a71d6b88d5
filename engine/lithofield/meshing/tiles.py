"""The faces of solids within one tile of a lattice's cells.

The cells that any surface passes through become tetrahedra, which are cut by each fault, then each surface and the
ground. Every piece then lies in one unit, and the faces that count are those between unlike pieces. A tile also cuts
the cells that touch it, so that neighbouring tiles agree exactly on what they share.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..geometry.boxes import Box
from ..geometry.lattice import Lattice
from ..geometry.meshes import renumbered
from ..modelling.model.assembled import ModelAtPoints
from ..modelling.model.fault_blocks import FaultBlocks
from ..support.arrays import Bools, Floats, Ints
from ..support.compiled import loop
from .blocks import level_factors, split_blocks
from .tetrahedra import FACES, Tetrahedra

# A cut that passes within about this share of a cell from a vertex goes through the vertex.
_SNAP = 1e-4
NO_ROCK = -1

# Cuts pieces until nothing passes through any. Gives the unit and the fault block of each block of them.
Cut = Callable[[Tetrahedra], tuple[Ints, Ints]]


@dataclass(frozen=True, eq=False)
class Faces:
    """Triangles in indices of the lattice, with the unit and the fault block behind each."""

    points: Floats
    triangles: Ints
    units: Ints
    blocks: Ints


@dataclass(frozen=True, eq=False)
class TileCutter:
    """`rock` is a model on the lattice. If split, the faces between fault blocks count too."""

    rock: ModelAtPoints
    lattice: Lattice
    split_at_faults: bool

    @cached_property
    def _fault_blocks(self) -> FaultBlocks:
        return FaultBlocks(self.rock.model)

    @property
    def _ground(self) -> list[int]:
        """It is cut last, and numbered after the surfaces."""
        model = self.rock.model
        return [] if model.topography is None else [len(model.surfaces)]

    def _level(self, number: int) -> Floats:
        return self.rock.depth if number in self._ground else self.rock.level(number)

    @cached_property
    def _tolerances(self) -> list[float]:
        levels = range(len(self.rock.model.surfaces) + len(self._ground))
        return [snapping_tolerance(self._level(number), self.lattice) for number in levels]

    @cached_property
    def cells(self) -> Bools:
        """Those that a level passes through, and those on the walls of the box, as (z, y, x)."""
        signs = (signs_of(self._level(number), tolerance) for number, tolerance in enumerate(self._tolerances))
        return cells_between(signs, self.lattice.shape)

    def faces(self, tile: Box) -> Faces:
        """Of the rock in a box of cells, some of which must be among `cells`."""
        return faces_in(tile, self.cells, self.rock.readings, self.lattice, self._cut, self.split_at_faults)

    def _cut(self, pieces: Tetrahedra) -> tuple[Ints, Ints]:
        model = self.rock.model
        faults = model.fault_surfaces
        # A row for each block of pieces, with the side of each level that it lies on.
        sides = np.zeros((1, len(self._tolerances)), dtype=bool)
        for level in model.cutting_order + self._ground:
            if level in self._ground:
                factors: Floats = np.zeros((len(sides), 3 + model.reading_count + 1))
                factors[:, -2] = 1.0
            else:
                factors = level_factors(model, level, sides[:, faults])
            positive = pieces.cut(factors, self._tolerances[level])
            pieces.block, sides = split_blocks(pieces.block, sides, level, positive)

        units = model.units_given(lambda surface: sides[:, surface], len(sides))
        blocks = self._fault_blocks.numbers(sides[:, faults].T, units)
        if self._ground:
            units[~sides[:, -1]] = NO_ROCK
        return units, blocks


def faces_in(
    tile: Box, crossed: Bools, readings: Floats, lattice: Lattice, cut: Cut, split_at_faults: bool = False
) -> Faces:
    """Of the rock in a box of cells, some of which must be among those that are `crossed`."""
    low, high = np.array(tile.first), np.add(tile.first, tile.counts)
    around = tuple(slice(max(first - 1, 0), last + 1) for first, last in zip(low[::-1], high[::-1]))
    cells = np.argwhere(crossed[around])[:, ::-1] + np.maximum(low - 1, 0)
    pieces = Tetrahedra.of_cells(cells, readings, lattice.counts)
    units, blocks = cut(pieces)

    # The air is one body, wherever it is.
    bodies = np.where(units == NO_ROCK, NO_ROCK, units * (blocks.max() + 1) + blocks) if split_at_faults else units
    triangles, behind = _outer_faces(pieces, bodies[pieces.block], lattice)
    is_own = ((cells >= low) & (cells < high)).all(axis=1)[pieces.cell[behind]]
    block = pieces.block[behind]
    kept = is_own & (units[block] != NO_ROCK)
    used, triangles = renumbered(triangles[kept])
    return Faces(pieces.places[used], triangles.astype(np.int32), units[block[kept]], blocks[block[kept]])


def cells_between(labels: Iterable[Ints], shape: tuple[int, ...]) -> Bools:
    """Those whose corners differ in any of the nodes' labels, and those on the walls of the box, as (z, y, x)."""
    cells = np.ones([size - 1 for size in shape], dtype=bool)
    cells[1:-1, 1:-1, 1:-1] = False
    for own in labels:
        on_lattice = own.reshape(shape)
        for corner in product((slice(-1), slice(1, None)), repeat=3):
            cells |= on_lattice[corner] != on_lattice[1:, 1:, 1:]
    return cells


def signs_of(level: Floats, tolerance: float) -> Ints:
    return (level > tolerance).astype(np.int8) - (level < -tolerance)


def snapping_tolerance(level: Floats, lattice: Lattice) -> float:
    return _SNAP * float(np.ptp(level)) / max(lattice.counts)


def _outer_faces(pieces: Tetrahedra, bodies: Ints, lattice: Lattice) -> tuple[Ints, Ints]:
    """The faces between bodies or on the walls of the box, as (faces, 3) vertices, and the piece behind each."""
    places = pieces.places
    # A bit for each of the six walls.
    walls = np.packbits(np.hstack([places == 0, places == np.array(lattice.counts) - 1]), axis=1)[:, 0]
    # Only a face whose corners all lie on cuts or walls can be part of a shell.
    faces, piece = _faces_among(pieces.corners, pieces.on_cut | (walls > 0))
    other = _facing(faces, len(places))
    on_a_wall = walls[faces[:, 0]] & walls[faces[:, 1]] & walls[faces[:, 2]] > 0
    outer = on_a_wall | (bodies[piece] != bodies[piece[other]])
    return faces[outer], piece[outer]


@loop
def _faces_among(corners: Ints, is_marked: Bools) -> tuple[Ints, Ints]:
    """The faces whose corners are all marked, and their tetrahedra."""
    faces = np.empty((4 * len(corners), 3), dtype=np.int64)
    owners = np.empty(len(faces), dtype=np.int64)
    count = 0
    for t in range(len(corners)):
        for side in range(4):
            for c in range(3):
                faces[count, c] = corners[t, FACES[side, c]]
            owners[count] = t
            count += is_marked[faces[count, 0]] & is_marked[faces[count, 1]] & is_marked[faces[count, 2]]
    return faces[:count], owners[:count]


@loop
def _facing(faces: Ints, vertex_count: int) -> Ints:
    """For each face, the other one that has its corners, or else itself."""
    other = np.arange(len(faces))
    # The faces so far that have the same lowest corner make a chain.
    last = np.full(vertex_count, -1)
    before = np.empty(len(faces), dtype=np.int64)
    keys = np.empty(len(faces), dtype=np.int64)
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        lowest = min(a, b, c)
        keys[face] = max(a, b, c) << 32 | (a + b + c)
        earlier = last[lowest]
        while earlier >= 0 and keys[earlier] != keys[face]:
            earlier = before[earlier]
        if earlier >= 0:
            other[face], other[earlier] = earlier, face
        else:
            before[face], last[lowest] = last[lowest], face
    return other
