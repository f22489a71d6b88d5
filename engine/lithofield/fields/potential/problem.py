"""The kriging system of one field: its equations, its covariance and its drift."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...data.frame import Frame
from ...solver.expansion import drift_matrix
from ...solver.functionals import Covariance, Drift, Functionals
from ...solver.system import System
from ...support.arrays import Bools, Floats, Ints, Texts
from ..base.departures import Departures
from ..base.steps import Stepped, Steps, Variation, steps_shown
from ..base.traces import votes
from .equations import Equations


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
    # Which throws the data show, if that was decided on other rows than these.
    settled_steps: Bools | None = None
    # For each fault, its throw in units of potential, or NaN if that is to be solved for.
    known_throws: Floats | None = None
    variation: Variation | None = None
    # If `equations` are only a sample, these are all of them, which patches must honour.
    whole: Equations | None = None

    @property
    def honoured(self) -> Equations:
        return self.whole or self.equations

    @cached_property
    def votes(self) -> Floats:
        """What each row counts for in inference. Its noise is divided by this."""
        equations = self.equations
        return votes(
            equations.rows.points, equations.numbers_of(equations.row_surfaces), equations.is_traced, self.frame
        )

    @property
    def needs_patches(self) -> bool:
        """Whether inference has left the smooth field free to miss data, or its surfaces to cross at them."""
        return self.inferred is not None and bool(self.equations.scatter.any() or self.departures)

    @property
    def departures(self) -> Departures | None:
        return self.inferred.departures if self.inferred else None

    def _coupled(
        self,
        shared: Floats,
        first: Stepped,
        second: Stepped,
        positions: tuple[Floats, Floats],
        covariance: Covariance | None = None,
    ) -> Floats:
        """The covariances of the shared field, changed in place to those with departures and varying throws."""
        if self.departures is not None:
            self.departures.couple(shared, *positions)
        if self.variation is not None:
            self.variation.add_to(shared, covariance or self.covariance, first, second, positions)
        return shared

    def _positions(self, surfaces: Texts) -> Floats:
        return self.equations.numbers_of(surfaces).astype(float)

    @cached_property
    def _against_rows(self) -> Callable[[Functionals], Floats]:
        return self.covariance.against(self.equations.rows)

    def against_data(self, rows: Functionals, surfaces: Texts) -> Floats:
        """The covariances of rows, which read the fields of the named surfaces, with the data."""
        positions = self._positions(surfaces), self.equations.positions
        return self._coupled(self._against_rows(rows), self.stepped(rows), self.stepped_data, positions)

    def against_some(self, some: Ints) -> Callable[[Functionals, Texts], Floats]:
        """`against_data`, for some rows of the data."""
        own = self.stepped(self.equations.rows[some])
        against = self.covariance.against(own.rows)

        def covariances(rows: Functionals, surfaces: Texts) -> Floats:
            positions = self._positions(surfaces), self.equations.positions[some]
            return self._coupled(against(rows), self.stepped(rows), own, positions)

        return covariances

    def among_data(self, some: Ints) -> Floats:
        """The covariances of some rows of the data with all of them."""
        rows, positions = self.equations.rows[some], self.equations.positions
        shared = self._against_rows(rows)
        return self._coupled(shared, self.stepped(rows), self.stepped_data, (positions[some], positions))

    def among(self, rows: Functionals, surfaces: Texts) -> Floats:
        """Their covariances with one another."""
        stepped, positions = self.stepped(rows), self._positions(surfaces)
        return self._coupled(self.covariance.matrix(rows, rows), stepped, stepped, (positions, positions))

    def variances(self, points: Floats, surfaces: Texts) -> Floats:
        """The variance of each named surface's field, as a share of the sill."""
        numbers = self.equations.numbers_of(surfaces)
        variances = np.ones(len(surfaces))
        if self.departures is not None:
            variances += self.departures.between.diagonal()[numbers]
        if self.variation is not None:
            variances += self.variation.variances(self.stepped_values(points), numbers)
        return variances

    def _smooth_columns(self, rows: Functionals, surfaces: Texts) -> Floats:
        unknown_drifts = () if self.inferred else self.drifts
        return np.hstack([drift_matrix(unknown_drifts, rows), self.equations.constants(rows, surfaces)])

    # Faults.

    def stepped(self, rows: Functionals) -> Stepped:
        return Stepped(rows, self.steps)

    def stepped_values(self, points: Floats) -> Stepped:
        return self.stepped(Functionals.values(self.frame.place(points)))

    @cached_property
    def stepped_data(self) -> Stepped:
        return self.stepped(self.equations.rows)

    def fault_sides(self, points: Floats) -> Floats:
        """The sign of each fault's step at each point. Points of one fault block have the same signs."""
        return np.sign(self.stepped_values(points).halves)

    @cached_property
    def stated_steps(self) -> Bools:
        """The faults that move the field by a known slip."""
        return self.steps.moving & ~np.isnan(self.steps.slips[:, 0]) if self.steps else np.zeros(0, dtype=bool)

    @cached_property
    def shown_steps(self) -> Bools:
        """The steps that have contacts on both sides, and that the data can tell from the rest of the drift."""
        if self.settled_steps is not None:
            return self.settled_steps
        rows = self.equations.rows
        scale = np.where(rows.value != 0, 1.0, self.frame.diameter)[:, None]
        columns = self._smooth_columns(rows, self.equations.row_surfaces) * scale
        halves = self.stepped_data.halves[self.equations.contact_rows]
        return steps_shown(columns, self.stepped_data.reads * scale, halves, self.stated_steps)

    @property
    def fitted_steps(self) -> Bools:
        """Those whose throws are unknowns of the system. The others are known, or taken as zero."""
        is_unknown = ~self.stated_steps if self.known_throws is None else np.isnan(self.known_throws)
        return self.shown_steps & is_unknown

    @property
    def known_steps(self) -> Floats:
        """What the known throws add to each row."""
        if self.known_throws is None:
            return np.zeros(len(self.equations.rows))
        return self.stepped_data.reads @ np.nan_to_num(self.known_throws)

    # The system.

    def columns(self, rows: Functionals, surfaces: Texts) -> Floats:
        """The drift of rows that read the potential less the isovalue of their surface."""
        return np.hstack([self._smooth_columns(rows, surfaces), self.stepped(rows).reads[:, self.fitted_steps]])

    @cached_property
    def drift_columns(self) -> Floats:
        smooth = self._smooth_columns(self.equations.rows, self.equations.row_surfaces)
        return np.hstack([smooth, self.stepped_data.reads[:, self.fitted_steps]])

    @cached_property
    def facing_noise(self) -> Floats:
        """Guessed slopes are as uncertain as the field's own."""
        noise = np.zeros(len(self.equations.rows))
        facing = self.equations.facing_rows
        noise[facing] = self.covariance.matrix(self.equations.rows[facing]).diagonal()
        return noise

    def matrix_with(self, covariance: Covariance) -> Floats:
        """The upper triangle of the rows' covariances, if the field had this covariance."""
        data, positions = self.stepped_data, self.equations.positions
        return self._coupled(covariance.matrix(data.rows), data, data, (positions, positions), covariance)

    def _assemble(self) -> Floats:
        return self.matrix_with(self.covariance)

    def factorise(self, noise: Floats) -> System:
        rows = self.equations.rows
        noise = noise + self.facing_noise
        system = None
        if self.earlier:
            smaller, before = self.earlier.pop()
            if len(smaller) < len(rows) and np.array_equal(before, noise[: len(smaller)]):
                columns = self.among_data(np.arange(len(smaller), len(rows))).T
                system = smaller.extended(columns, self.drift_columns, noise[len(smaller) :])
            del smaller
        if system is None:
            system = System(self._assemble, self.drift_columns, noise, self.least_stabiliser)
        if self.earlier is not None:
            self.earlier.append((system, noise))
        return system
