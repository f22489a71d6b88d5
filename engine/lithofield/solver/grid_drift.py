"""A drift taken from a grid of values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry.spline import RegularGrid
from ..support.arrays import Floats
from ..support.errors import InputError
from .functionals import Functionals


@dataclass(frozen=True, eq=False)
class GridDrift:
    """One term of drift that follows a grid's values, scaled to be of order 1."""

    grid: RegularGrid

    def __post_init__(self) -> None:
        values = self.grid.values
        if values.shape[3] != 1 or not np.isfinite(values).all() or not np.ptp(values):
            raise InputError(f"{self.grid.name} must hold one number at every point, and vary, to serve as a drift.")

    def __len__(self) -> int:
        return 1

    @cached_property
    def _centre_and_span(self) -> tuple[float, float]:
        return float(self.grid.values.mean()), float(np.ptp(self.grid.values))

    def apply(self, rows: Functionals) -> Floats:
        centre, span = self._centre_and_span
        terms = rows.value * (self.grid.along(rows.points, rows.first, 0) - centre)
        if rows.order:
            terms += self.grid.along(rows.points, rows.first, 1) + self.grid.along(rows.points, rows.second, 2)
        return terms.T / span
