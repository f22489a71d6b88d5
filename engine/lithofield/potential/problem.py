"""The kriging system of one field: its equations, its covariance and its drift."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from ..arrays import Bools, Floats, Texts
from ..solver.expansion import drift_matrix
from ..solver.functionals import Covariance, Drift, Functionals
from ..solver.system import System
from .equations import Equations
from .frame import Frame

_LEAST_STEP = 0.01


class Steps(Protocol):
    """The jumps that faults put into a field. Only those marked `moving` offset it."""

    @property
    def names(self) -> list[str]: ...

    @property
    def moving(self) -> Bools: ...

    def apply(self, rows: Functionals) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Problem:
    equations: Equations
    frame: Frame
    covariance: Covariance
    drifts: tuple[Drift, ...]
    least_stabiliser: float = 0.0
    steps: Steps | None = None
    # If given, it keeps the last factorisation and its noise, for a next problem that only adds rows.
    earlier: list[tuple[System, Floats]] | None = None

    def _smooth_columns(self, rows: Functionals, surfaces: Texts) -> Floats:
        return np.hstack([drift_matrix(self.drifts, rows), self.equations.constants(rows, surfaces)])

    def all_steps(self, rows: Functionals) -> Floats:
        return self.steps.apply(rows) if self.steps else np.empty((len(rows), 0))

    @cached_property
    def _data_steps(self) -> Floats:
        return self.all_steps(self.equations.rows)

    @cached_property
    def fixed_steps(self) -> Bools:
        """Which steps the data can tell from the rest of the drift. The others are taken as zero."""
        rows = self.equations.rows
        scale = np.where(rows.value != 0, 1.0, self.frame.diameter)[:, None]
        columns, fixed = self._smooth_columns(rows, self.equations.row_surfaces) * scale, []
        for step in (self._data_steps * scale).T:
            # A step that the data barely see would get a wild throw.
            unexplained = step - columns @ np.linalg.lstsq(columns, step, rcond=1e-10)[0]
            fixed.append(bool(np.abs(unexplained).max() > _LEAST_STEP))
            columns = np.column_stack([columns, step]) if fixed[-1] else columns
        return np.array(fixed, dtype=bool)

    @property
    def unfixed_faults(self) -> list[str]:
        """The faults that may offset the field, and whose throw the data cannot fix."""
        if self.steps is None:
            return []
        return [name for name, unfixed in zip(self.steps.names, self.steps.moving & ~self.fixed_steps) if unfixed]

    def columns(self, rows: Functionals, surfaces: Texts) -> Floats:
        """The drift of rows that read the potential less the isovalue of their surface."""
        return np.hstack([self._smooth_columns(rows, surfaces), self.all_steps(rows)[:, self.fixed_steps]])

    @cached_property
    def drift_columns(self) -> Floats:
        smooth = self._smooth_columns(self.equations.rows, self.equations.row_surfaces)
        return np.hstack([smooth, self._data_steps[:, self.fixed_steps]])

    @cached_property
    def facing_noise(self) -> Floats:
        """Guessed slopes are as uncertain as the field's own."""
        noise, facing = np.zeros(len(self.equations.rows)), self.equations.facing_rows
        noise[facing] = self.covariance.matrix(self.equations.rows[facing]).diagonal()
        return noise

    def factorise(self, noise: Floats) -> System:
        rows, noise, system = self.equations.rows, noise + self.facing_noise, None
        if self.earlier:
            smaller, before = self.earlier.pop()
            if len(smaller) < len(rows) and np.array_equal(before, noise[: len(smaller)]):
                columns = self.covariance.matrix(rows[len(smaller) :], rows).T
                system = smaller.extended(columns, self.drift_columns, noise[len(smaller) :])
            del smaller
        if system is None:
            system = System(partial(self.covariance.matrix, rows), self.drift_columns, noise, self.least_stabiliser)
        if self.earlier is not None:
            self.earlier.append((system, noise))
        return system
