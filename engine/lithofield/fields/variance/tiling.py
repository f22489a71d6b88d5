"""Sharing points among the tiles of a lattice, each of which has few data in and beside it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.boxes import Box
from ...geometry.lattice import Lattice
from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints, lengths
from ..potential.problem import Problem

# Data within this many half-sides of a tile are beside it.
_MARGIN = 0.6
_LEAST_NEAR = 200
# The cost of each point rises with the square of the data that its tile has.
_MOST_NEAR = 320
# The next nearest data, beside which a tile's own system is least right.
_EXPOSED = 120
# Setting up a tile costs as much as a few hundred exact points.
_LEAST_POINTS = 1500
_MOST_POINTS = 20_000
# Of the few points that span a tile.
_PROBES_ALONG_AN_AXIS = 4
# Of a cell. A point that rounding has put just short of a tile's side belongs to that tile.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class VarianceTile:
    """A few points that span it, the rows of the data in and beside it, and which of the asked points it holds."""

    box: Lattice
    near: Ints
    # The places in it that are closest to the next nearest data, where leaving those out would show most.
    exposed: Floats
    members: Ints


@dataclass(frozen=True, eq=False)
class Tiling:
    """The tiles depend on the problem and the lattice alone, and not on which points are asked for."""

    problem: Problem
    lattice: Lattice

    def tiles(self, points: Floats) -> Iterator[VarianceTile]:
        """Those that hold any of the points."""
        cells = np.floor(self.lattice.indices_of(points) + _ROUNDING).T.astype(np.int32)
        return self._tiles_in(Box.of(self.lattice), cells, np.arange(len(points)))

    def _tiles_in(self, box: Box, cells: Ints, members: Ints) -> Iterator[VarianceTile]:
        if len(members) == 0:
            return
        low = np.array(box.first)
        # It reaches to the next tile.
        high = np.minimum(low + box.counts, np.subtract(self.lattice.counts, 1))
        sides = (high - low) * self._steps
        gaps = lengths(np.maximum(low - self._data, self._data - high).clip(min=0) * self._steps)
        near = np.flatnonzero(gaps <= max(_MARGIN * sides.max() / 2, np.sort(gaps)[:_LEAST_NEAR][-1]))
        if len(box) < 2 * _LEAST_POINTS or (len(near) <= _MOST_NEAR and len(box) <= _MOST_POINTS):
            next_nearest = np.argsort(gaps, kind="stable")[len(near) :][:_EXPOSED]
            exposed = self.lattice.locate(self._data[next_nearest].clip(low, high))
            yield VarianceTile(self._spanning(low, high), near, exposed, members)
            return
        axis = int(np.argmax(sides * (np.array(box.counts) > 1) + 1e-9 * np.array(box.counts)))
        first, second = box.halves(np.arange(3) == axis)
        is_first = cells[axis, members] < second.first[axis]
        yield from self._tiles_in(first, cells, members[is_first])
        yield from self._tiles_in(second, cells, members[~is_first])

    def _spanning(self, low: Ints, high: Ints) -> Lattice:
        centre = self.lattice.locate((low + high)[None, :] / 2)[0]
        half = (high - low) / 2 * self.lattice.spacing
        counts = np.where(half > 0, _PROBES_ALONG_AN_AXIS, 1)
        return Lattice(tuple(centre - half), tuple(centre + half), tuple(counts.tolist()), self.lattice.rotation)

    @cached_property
    def _data(self) -> Floats:
        """The data's places, as indices of the lattice."""
        return self.lattice.indices_of(self.problem.equations.rows.points)

    @cached_property
    def _steps(self) -> Floats:
        """How long a step along each axis is, as the covariance sees it at the middle of the data."""
        frame = self.problem.frame
        steps = self.lattice.locate(np.eye(3)) - self.lattice.locate(np.zeros((1, 3)))
        slopes = Functionals.slopes(np.tile(frame.centre, (3, 1)), frame.flatten(steps))
        return np.sqrt(self.problem.covariance.matrix(slopes).diagonal().clip(min=0))
