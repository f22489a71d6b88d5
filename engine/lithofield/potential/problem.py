"""The kriging system of one field: its equations, its covariance and its drift."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..solver.expansion import drift_matrix
from ..solver.functionals import Covariance, Drift, Functionals
from ..solver.system import System
from ..support.arrays import Bools, Floats, Texts
from .departures import Departures
from .equations import Equations
from .frame import Frame

# The data fix a throw if the rest of the drift leaves this share of its step unexplained at one of them.
_LEAST_STEP = 0.01


class Steps(Protocol):
    """The jumps that faults put into a field. Only those marked `moving` offset it."""

    @property
    def names(self) -> list[str]: ...

    @property
    def moving(self) -> Bools: ...

    def apply(self, rows: Functionals) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Inferred:
    """What inference settled, besides the isovalues and the noise that are in the equations."""

    # The variance of the shared field, and the usual length of its gradient.
    sill: float
    slope: float
    # The coefficients of the drifts. Solved for again, they would let the field go flat.
    trend: Floats
    departures: Departures | None


@dataclass(frozen=True, eq=False)
class Problem:
    """All that fixes a field's linear system. Its unknowns are a weight for each row, and the drift's coefficients."""

    equations: Equations
    frame: Frame
    covariance: Covariance
    drifts: tuple[Drift, ...]
    least_stabiliser: float = 0.0
    steps: Steps | None = None
    # If given, it keeps the last factorisation and its noise, for a next problem that only adds rows.
    earlier: list[tuple[System, Floats]] | None = None
    inferred: Inferred | None = None
    # Which throws are fitted, if that was decided on other rows than these.
    settled_steps: Bools | None = None
    # If `equations` are only a sample, these are all of them, which patches must honour.
    whole: Equations | None = None

    @property
    def honoured(self) -> Equations:
        return self.whole or self.equations

    @property
    def needs_patches(self) -> bool:
        """Whether inference has left the smooth field free to miss data, or its surfaces to cross at them."""
        return self.inferred is not None and bool(self.equations.scatter.any() or self.departures)

    @property
    def departures(self) -> Departures | None:
        return self.inferred.departures if self.inferred else None

    def _coupled(self, covariances: Floats, first: Floats, second: Floats) -> Floats:
        return covariances if self.departures is None else self.departures.couple(covariances, first, second)

    def _positions(self, surfaces: Texts) -> Floats:
        return self.equations.numbers_of(surfaces).astype(float)

    @cached_property
    def _against_rows(self) -> Callable[[Functionals], Floats]:
        return self.covariance.against(self.equations.rows)

    def against_data(self, rows: Functionals, surfaces: Texts) -> Floats:
        """The covariances of rows, which read the fields of the named surfaces, with the data."""
        return self._coupled(self._against_rows(rows), self._positions(surfaces), self.equations.positions)

    def among(self, rows: Functionals, surfaces: Texts) -> Floats:
        """Their covariances with one another."""
        return self._coupled(self.covariance.matrix(rows, rows), *[self._positions(surfaces)] * 2)

    def variances(self, surfaces: Texts) -> Floats:
        """The variance of each named surface's field, as a share of the sill."""
        if self.departures is None:
            return np.ones(len(surfaces))
        return 1 + self.departures.between.diagonal()[self.equations.numbers_of(surfaces)]

    def _smooth_columns(self, rows: Functionals, surfaces: Texts) -> Floats:
        unknown_drifts = () if self.inferred else self.drifts
        return np.hstack([drift_matrix(unknown_drifts, rows), self.equations.constants(rows, surfaces)])

    def all_steps(self, rows: Functionals) -> Floats:
        return self.steps.apply(rows) if self.steps else np.empty((len(rows), 0))

    def fault_sides(self, points: Floats) -> Floats:
        """The sign of each fault's step at each point. Points of one fault block have the same signs."""
        return np.sign(self.all_steps(Functionals.values(points)))

    @cached_property
    def _data_steps(self) -> Floats:
        return self.all_steps(self.equations.rows)

    @cached_property
    def fixed_steps(self) -> Bools:
        """Which steps the data can tell from the rest of the drift. The others are taken as zero."""
        if self.settled_steps is not None:
            return self.settled_steps
        rows = self.equations.rows
        scale = np.where(rows.value != 0, 1.0, self.frame.diameter)[:, None]
        columns = self._smooth_columns(rows, self.equations.row_surfaces) * scale
        fixed = []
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
        noise = np.zeros(len(self.equations.rows))
        facing = self.equations.facing_rows
        noise[facing] = self.covariance.matrix(self.equations.rows[facing]).diagonal()
        return noise

    def _assemble(self) -> Floats:
        positions = self.equations.positions
        return self._coupled(self.covariance.matrix(self.equations.rows), positions, positions)

    def factorise(self, noise: Floats) -> System:
        rows, positions = self.equations.rows, self.equations.positions
        noise = noise + self.facing_noise
        system = None
        if self.earlier:
            smaller, before = self.earlier.pop()
            if len(smaller) < len(rows) and np.array_equal(before, noise[: len(smaller)]):
                new = slice(len(smaller), None)
                columns = self._coupled(self.covariance.matrix(rows[new], rows), positions[new], positions).T
                system = smaller.extended(columns, self.drift_columns, noise[len(smaller) :])
            del smaller
        if system is None:
            system = System(self._assemble, self.drift_columns, noise, self.least_stabiliser)
        if self.earlier is not None:
            self.earlier.append((system, noise))
        return system
