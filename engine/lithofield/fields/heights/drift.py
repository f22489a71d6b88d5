"""What a pile has that is the same everywhere: the level of each surface, and the throw of each fault."""

from dataclasses import dataclass, replace

import numpy as np

from ...support.arrays import Bools, Floats
from .attitude import Attitude
from .rows import PileRows

# No pick is finer than this share of the data's diameter, and no dip than as many radians.
_ROUNDING = 1e-8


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
