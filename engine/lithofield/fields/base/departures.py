"""Each surface's own departure from the field that its series shares.

Surface k is where Z + D_k takes its isovalue. The departures have Z's covariance in space, times a covariance between
surfaces. A datum's *position* is its place in the pile: 0 on the youngest surface, 1 on the next, and 0.25 a quarter of
the way down the unit between them, where it reads a mixture of the two.
"""

from dataclasses import dataclass

import numpy as np

from ...solver.expansion import Family
from ...support.arrays import Floats

# The rows of a matrix that are scaled at a time, so that no second matrix is held.
_ROWS_AT_A_TIME = 256


@dataclass(frozen=True, eq=False)
class Departures:
    """`between` is the (surfaces, surfaces) covariance of the departures, as a share of Z's."""

    between: Floats

    @classmethod
    def of_units(cls, variances: Floats) -> "Departures":
        """Each unit's thickness varies by itself, with these variances, and carries the surfaces beyond it along.

        So the top and base of a thin bed stay together, however the thick units around it change.
        """
        surfaces = np.arange(len(variances) + 1)
        below_unit = (surfaces[:, None] > surfaces[:-1]).astype(float)
        centred = below_unit - below_unit.mean(axis=0)
        return cls((centred * variances) @ centred.T)

    @classmethod
    def unrelated(cls, count: int) -> "Departures":
        """For surfaces whose order is not known yet."""
        return cls(np.eye(count))

    def shares(self, positions: Floats) -> Floats:
        """How much of each surface is read at each position, as (surfaces, positions)."""
        surfaces = np.arange(len(self.between))
        return (1 - np.abs(positions - surfaces[:, None])).clip(min=0)

    def coupling(self, first: Floats, second: Floats) -> Floats:
        """What multiplies Z's covariance between data at these two sets of positions."""
        return self.shares(first).T @ (1 + self.between) @ self.shares(second)

    def couple(self, covariances: Floats, first: Floats, second: Floats) -> Floats:
        """Multiply a matrix of Z's covariances by the coupling, in place."""
        left = self.shares(first).T
        right = (1 + self.between) @ self.shares(second)
        for start in range(0, len(covariances), _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            covariances[rows] *= left[rows] @ right
        return covariances

    def family(self, positions: Floats) -> Family:
        """The fields Z + D_k, for data at these positions."""
        return Family(self.shares(positions), 1 + self.between)
