"""Surfaces, solids and maps of units that each have a level everywhere, of which the greatest wins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import map_coordinates

from ..geometry.boxes import Box
from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh, clipped
from ..support.arrays import Bools, Floats, Ints
from .contouring import zero_level
from .maps import GeologicalMap, outcrops_of
from .tetrahedra import Tetrahedra
from .tiles import NO_ROCK, Faces, cells_between, faces_in, signs_of, snapping_tolerance
from .triangles import Triangles


@dataclass(frozen=True, eq=False)
class Contest:
    """`levels` has a row for each unit at the lattice's points. There is rock only where all `limits` are positive."""

    levels: Floats
    limits: Sequence[Floats]
    lattice: Lattice

    @cached_property
    def _winners(self) -> Ints:
        return self.levels.argmax(axis=0)

    @cached_property
    def _entrants(self) -> Ints:
        """The units that win somewhere. The others would only add cuts."""
        return np.unique(self._winners)

    @cached_property
    def _readings(self) -> Floats:
        return np.vstack([self.levels[self._entrants], *self.limits])

    def surface(self, unit: int) -> Mesh:
        """Where a unit meets those before it, facing out of it. So each contact is on just one surface."""
        earlier, later = self._entrants[self._entrants < unit], self._entrants[self._entrants > unit]
        if unit not in self._entrants or len(earlier) == 0:
            return Mesh(np.empty((0, 3)), np.empty((0, 2 if 1 in self.lattice.counts else 3), dtype=np.int64))
        shape = self.lattice.shape
        best_earlier = self.levels[earlier].max(axis=0)
        mesh = Mesh(*zero_level((best_earlier - self.levels[unit]).reshape(shape)))
        for limit in (*(self.levels[unit] - self.levels[other] for other in later), *self.limits):
            mesh = clipped(mesh, map_coordinates(limit.reshape(shape), mesh.points.T[::-1], order=1, mode="nearest"))
        return Mesh(self.lattice.locate(mesh.points), mesh.cells)

    def map(self, ground: Floats, names: Sequence[str]) -> GeologicalMap:
        """The lattice is a plan, and the levels are those at its points on the `ground`."""
        plan = self.lattice
        pieces = Triangles.of_grid(np.column_stack([ground - plan.centre, self._readings.T]), plan.shape[1:])
        units = self._cut(pieces, lambda factors, _: pieces.cut(factors))[pieces.block]
        outcrops, is_kept = outcrops_of(pieces, plan)
        is_rock = units[is_kept] != NO_ROCK
        return GeologicalMap(outcrops.take(is_rock), units[is_kept][is_rock], [], names)

    # As `solids_of` asks.

    @cached_property
    def _tolerances(self) -> list[float]:
        """For the levels, and then for each limit."""
        of_levels = self._readings[: len(self._entrants)]
        return [snapping_tolerance(own, self.lattice) for own in (of_levels, *self.limits)]

    @cached_property
    def cells(self) -> Bools:
        # Near a tie, a cut may go through the node, and then the cells all round it have faces.
        is_near = self.levels > self.levels.max(axis=0) - self._tolerances[0] * len(self._entrants)
        winners = np.where(is_near.sum(axis=0) > 1, -1 - np.arange(len(self.lattice)), self._winners)
        signs = map(signs_of, self.limits, self._tolerances[1:])
        return cells_between([winners, *signs], self.lattice.shape)

    def faces(self, tile: Box) -> Faces:
        def cut(pieces: Tetrahedra) -> tuple[Ints, Ints]:
            units = self._cut(pieces, lambda factors, level: pieces.cut(factors, self._tolerances[level]))
            return units, np.zeros_like(units)

        return faces_in(tile, self.cells, self._readings, self.lattice, cut)

    def _cut(self, pieces: Tetrahedra | Triangles, cut: Callable[[Floats, int], Bools]) -> Ints:
        """Each unit in turn challenges the one that holds a piece so far. Gives the unit of each block of pieces.

        A block is the holder's place among the entrants, and the last block has no rock.
        """
        count = len(self._entrants)
        # A row picks one reading from a vertex's three coordinates and its readings. The last column is a constant.
        pick = np.eye(len(self._readings), 3 + len(self._readings) + 1, 3)
        for challenger in range(1, count):
            wins = cut(pick[challenger] - pick[:challenger], 0)
            pieces.block = np.where(wins, challenger, pieces.block)
        for number in range(len(self.limits)):
            is_rock = cut(np.tile(pick[count + number], (count + 1, 1)), 1 + number)
            pieces.block = np.where(is_rock, pieces.block, count)
        return np.r_[self._entrants, NO_ROCK]
