"""Where there is rock to model: below the ground, and within some solids."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data.logged import Stretches
from ..data.topography import Ground
from ..geometry.enclosed import Solid, shares_inside
from ..geometry.lattice import Lattice
from ..modelling.model.assembled import AIR
from ..modelling.report.footprint import summit_above
from ..support.arrays import Bools, Floats, Ints
from ..support.errors import InputError, quoted
from ..support.messages import Messages

# Of the size of the data. A point that is this near the ground is on it, and belongs to the rock.
_ROUNDING = 1e-6
# Holes are cut into pieces of this share of the solids' least extent, and at least this share of their length.
_OF_THE_SOLIDS = 0.01
_LEAST_PIECE = 1e-5
# Of the longest side of a grid. Holes for soils may be a hundred times as far apart as they are deep.
_LEAST_SIDE = 1e-3


@dataclass(frozen=True, eq=False)
class Limits:
    """`size` is that of the data."""

    ground: Ground | None
    solids: Sequence[Solid]
    size: float

    @property
    def names(self) -> tuple[str, ...]:
        """Of what is not rock."""
        return ("outside",) * bool(self.solids) + (AIR,) * (self.ground is not None)

    @property
    def corners(self) -> Floats:
        """Of the solids."""
        return np.concatenate([solid.corners for solid in self.solids]).reshape(-1, 3)

    def footprint(self, data: Floats) -> tuple[Floats, Floats]:
        """The points for a grid to enclose, and its least size along each axis. Across flat data that is 0."""
        points = self.corners if self.solids else data
        shares = np.where(np.ptp(points, axis=0) > 0, _LEAST_SIDE, 0.0)
        # One hole needs some room around it.
        if np.count_nonzero(shares) < 2:
            shares = np.ones(3)
        if self.ground is not None and not self.solids and shares[2]:
            points = np.vstack([points, [*points[0, :2], summit_above(points, self.ground)]])
        return points, shares

    def excluded(self, points: Floats | Lattice) -> Ints:
        """For each point, an index into `names`, or -1 in the rock."""
        found = np.full(len(points), -1, dtype=np.int32)
        if self.solids:
            found[~self.holds(points[:])] = 0
        if self.ground is not None:
            found[self.depths(points[:]) < -_ROUNDING * self.size] = len(self.names) - 1
        return found

    def holds(self, points: Floats) -> Bools:
        """Whether the solids do. Their own walls count, so a grid that has the same box loses none of its points."""
        return self._shares(points, np.full(3, _ROUNDING * self.size), 0.0) > 0

    def depths(self, points: Floats) -> Floats:
        assert self.ground is not None
        return self.ground(points) - points[:, 2]

    def levels(self, lattice: Lattice) -> list[Floats]:
        """Fields that are positive in the rock, and nearly linear across the cells that its edge passes through."""
        levels = [] if self.ground is None else [self.depths(lattice[:])]
        if self.solids:
            sides = np.where(np.array(lattice.counts) > 1, 2 * lattice.spacing, _ROUNDING * self.size)
            levels.append(self._shares(lattice[:], sides, lattice.rotation) - 0.5)
        return levels

    def _shares(self, points: Floats, sides: Floats, rotation: float) -> Floats:
        if len(points) == 0:
            return np.empty(0)
        return shares_inside(self.solids, points, np.tile(sides, (len(points), 1)), rotation)

    def inner_parts(self, stretches: Stretches, messages: Messages) -> Stretches:
        """Those that are within the solids, if there are any."""
        if not self.solids:
            return stretches
        longest = max(_OF_THE_SOLIDS * np.ptp(self.corners, axis=0).min(), _LEAST_PIECE * stretches.lengths.sum())
        pieces = stretches.no_longer_than(longest)[0]
        is_inside = self.holds(pieces.middles)
        names = quoted([solid.name for solid in self.solids])
        if not is_inside.any():
            raise InputError(f"none of the logs is within {names}. Give both in the same coordinates.")
        share = np.average(is_inside, weights=pieces.sizes)
        messages.note(f"{share:.0%} of the logs is within {names}. The rest is not used.")
        return pieces.take(is_inside)
