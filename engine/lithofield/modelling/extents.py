"""How far a finite fault reaches, and how its movement fades."""

from dataclasses import dataclass

import numpy as np

from ..data.frame import perpendiculars
from ..solver.functionals import Functionals
from ..support.arrays import Bools, Floats, dot_rows, unit_vectors
from .column import Entry


@dataclass(frozen=True, eq=False)
class FaultExtent:
    """The ellipsoid in which a finite fault moves the rock. `transform` makes it the unit sphere.

    Its rows run along the strike, down the dip and across the fault. With `one_tip`, it fades only ahead of the centre.
    """

    centre: Floats
    transform: Floats
    one_tip: bool = False

    @classmethod
    def of(cls, entry: Entry, picks: Floats, pole: Floats) -> "FaultExtent":
        """As the column gives it."""
        centre = picks.mean(axis=0) if entry.center is None else np.array(entry.center)
        return cls(centre, _transform(strike_of(pole), pole, entry.length, entry.height))

    @classmethod
    def of_trace(cls, ends: Floats, dies_out: Bools, pole: Floats, height: float) -> "FaultExtent":
        """With a tip at one or both `ends`. A trace with one tip is taken as half of a fault."""
        start, tip = ends if dies_out[1] else ends[::-1]
        centre = (start + tip) / 2 if dies_out.all() else start
        strike = strike_of(pole)
        reach = (tip - centre) @ strike
        return cls(centre, _transform(np.sign(reach) * strike, pole, 2 * abs(reach), height), not dies_out.all())

    @property
    def half_length(self) -> float:
        rate = float(np.linalg.norm(self.transform[0]))
        return 1 / rate if rate else np.inf

    @property
    def tips(self) -> Floats:
        """The none, one or two points along its strike at which it ends."""
        if self.half_length == np.inf:
            return np.empty((0, 3))
        return self.centre + np.outer([1] if self.one_tip else [1, -1], self.transform[0] * self.half_length**2)

    def _mapped(self, vectors: Floats, offsets: Floats) -> Floats:
        """Vectors in the sphere's coordinates, at points that are `offsets` from the centre."""
        mapped = np.einsum("ij,kj->ik", vectors, self.transform)
        if self.one_tip:
            mapped[:, 0] *= np.einsum("ij,j->i", offsets, self.transform[0]) > 0
        return mapped

    def depth(self, points: Floats) -> Floats:
        """1 - r^2: positive inside."""
        offsets = points - self.centre
        mapped = self._mapped(offsets, offsets)
        return 1 - dot_rows(mapped, mapped)

    def taper(self, rows: Functionals) -> Floats:
        """What the rows read from (1 - r^2)^2, which is 1 at the centre and dies out smoothly at the edge."""
        inside = self.depth(rows.points).clip(min=0)
        if not rows.order:
            return rows.value * inside**2
        offsets = rows.points - self.centre
        u, g, s = (self._mapped(vectors, offsets) for vectors in (offsets, rows.first, rows.second))
        bend = (inside > 0) * 8 * dot_rows(u, s) ** 2 - 4 * inside * dot_rows(s, s)
        return rows.value * inside**2 - 4 * inside * dot_rows(u, g) + bend


def strike_of(pole: Floats) -> Floats:
    strike = np.cross(pole, [0.0, 0.0, 1.0])
    return unit_vectors(strike[None, :])[0] if strike.any() else perpendiculars(pole[None, :])[0]


def _transform(strike: Floats, pole: Floats, length: float, height: float) -> Floats:
    # The movement fades away from the fault over the shorter of its two half-sizes.
    radii = np.array([length, height, min(length, height)]) / 2
    return np.array([strike, np.cross(pole, strike), pole]) / radii[:, None]
