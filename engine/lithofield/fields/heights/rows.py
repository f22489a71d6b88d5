"""The data of a pile as rows of a kriging system, and its drift: each surface's level and each fault's throw.

A point is on surface k where `rise . (p - centre) + f_k(p) = 0`. The relief f_k does not change along the pile's axis.
So a pick gives the value of f_k, and a dip gives its slope in two directions that lie in the bedding.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Ints
from ..base.steps import Stepped, Steps
from .attitude import Attitude

# In place of the number of a contact.
NO_CONTACT = -1

# No pick is finer than this share of the data's diameter, and no dip than as many radians.
_ROUNDING = 1e-8


@dataclass(frozen=True, eq=False)
class PileRows:
    """Every array has an entry for each row."""

    functionals: Functionals
    values: Floats
    # The place in the pile: 0 on the youngest surface, 1 on the next, and 0.25 a quarter of the way between them.
    positions: Floats
    # A row with the sign 1 or -1 is a *limit*: the truth is only known to be above or below its value.
    signs: Floats
    # Variances: of the row's stated error, and for a suspect, of an error of its own or of one that its hole shares.
    noise: Floats
    doubt: Floats
    shared_noise: Floats
    # What a vertex of a trace counts for, or a rise that stands for several. It is 0 for the other rows.
    votes: Floats
    # What a slope changes by, for each radian that its dip is off.
    steepness: Floats
    holes: Ints
    contacts: Ints
    # As (rows, faults): what each row reads from a fault's step, and the size of that step at its point.
    steps: Floats
    step_sizes: Floats

    @classmethod
    def reading(
        cls, functionals: Functionals, positions: Floats | Ints, attitude: Attitude, steps: Steps | None
    ) -> "PileRows":
        """Exact rows that put their points on a surface, or their directions in it. Each is a hole by itself."""
        count = len(functionals)
        stepped = Stepped(functionals, steps)
        return cls(
            functionals,
            values=-attitude.read(functionals),
            positions=np.asarray(positions, dtype=float),
            signs=np.zeros(count),
            noise=np.zeros(count),
            doubt=np.zeros(count),
            shared_noise=np.zeros(count),
            votes=np.zeros(count),
            steepness=np.zeros(count),
            holes=np.arange(count),
            contacts=np.full(count, NO_CONTACT),
            steps=stepped.reads,
            step_sizes=stepped.sizes,
        )

    @classmethod
    def join(cls, parts: Sequence["PileRows"]) -> "PileRows":
        arrays = (np.concatenate([getattr(part, item.name) for part in parts]) for item in fields(cls)[1:])
        return cls(Functionals.join([part.functionals for part in parts]), *arrays)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: slice | Ints | Bools) -> "PileRows":
        return PileRows(*(getattr(self, item.name)[which] for item in fields(self)))

    @property
    def points(self) -> Floats:
        return self.functionals.points

    @property
    def is_slope(self) -> Bools:
        return self.functionals.value == 0

    @property
    def is_pick(self) -> Bools:
        return ~self.is_slope & (self.signs == 0)

    @property
    def is_traced(self) -> Bools:
        return self.is_pick & (self.votes > 0)

    @property
    def is_rise(self) -> Bools:
        return (self.signs != 0) & (self.votes > 0)

    @property
    def sheets(self) -> Ints:
        """The surface that each row is on, or nearest to."""
        return self.positions.round().astype(np.int64)

    def shares(self, count: int) -> Floats:
        """How much each row reads of each of `count` surfaces, as (surfaces, rows)."""
        return (1 - np.abs(self.positions - np.arange(count)[:, None])).clip(min=0)

    def through(self, fault: int) -> Functionals:
        """What the rows read from a field that multiplies a fault's step, by the product rule."""
        own = self.functionals
        return Functionals(own.points, self.steps[:, fault], self.step_sizes[:, fault, None] * own.first, own.second)

    def add_noise(self, matrix: Floats) -> Floats:
        """To the covariances among these rows, in place."""
        matrix.flat[:: len(self) + 1] += self.noise + self.doubt
        shifted = np.flatnonzero(self.shared_noise)
        same_hole = self.holes[shifted, None] == self.holes[shifted]
        matrix[np.ix_(shifted, shifted)] += same_hole * self.shared_noise[shifted]
        return matrix


@dataclass(frozen=True, eq=False)
class PileDrift:
    """Surfaces whose distance apart is given share a level. Throws are in units of potential."""

    attitude: Attitude
    # As (surfaces, levels): 1 where a surface has a level. And how far each surface is below its level.
    levels: Floats
    depths: Floats
    # For each fault: whether its throw is solved for, and otherwise what it is.
    is_fitted: Bools
    throws: Floats

    @classmethod
    def of(cls, attitude: Attitude, thicknesses: Floats, is_fitted: Bools, throws: Floats) -> "PileDrift":
        """`thicknesses` has NaN for the layers of which none is given."""
        level_of = np.r_[0, np.cumsum(np.isnan(thicknesses))]
        depths = np.r_[0.0, np.cumsum(np.nan_to_num(thicknesses))]
        return cls(attitude, np.eye(level_of[-1] + 1)[level_of], depths, is_fitted, throws)

    def columns(self, rows: PileRows) -> Floats:
        """What each row reads from each unknown."""
        return np.hstack([self._reads(rows) @ self.levels, rows.steps[:, self.is_fitted]])

    def known(self, rows: PileRows) -> Floats:
        """What each row reads from the thicknesses and throws that are given."""
        return self._reads(rows) @ self.depths + rows.steps @ self.throws

    def _reads(self, rows: PileRows) -> Floats:
        return (rows.shares(len(self.levels)) * rows.functionals.value).T

    def split(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """Each surface's level and each fault's throw, from the solved unknowns."""
        of_levels, of_faults = np.split(coefficients, [self.levels.shape[1]])
        throws = self.throws.copy()
        throws[self.is_fitted] = of_faults
        return self.levels @ of_levels + self.depths, throws

    def without_faults(self) -> "PileDrift":
        return replace(self, is_fitted=np.zeros_like(self.is_fitted), throws=np.zeros_like(self.throws))

    def rounding(self, rows: PileRows) -> Floats:
        """The least variance of each row's error."""
        return (_ROUNDING * np.where(rows.is_slope, 1.0, self.attitude.frame.diameter)) ** 2
