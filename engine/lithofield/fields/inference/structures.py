"""The parts of the covariance that a choice scales, each worked out once, and the slopes that are read from them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints
from ..base.departures import Departures
from ..base.steps import Stepped, Variation
from .sample import Sample
from .styles import Candidate


@dataclass(frozen=True, eq=False)
class Probes:
    """The gradient at each site, then each contact's rises along its chords. Sites are contacts, dips and tangents."""

    sample: Sample

    @cached_property
    def site_rows(self) -> Ints:
        equations = self.sample.problem.equations
        return np.r_[equations.contact_rows, equations.orientation_rows[:, 0], equations.tangent_rows]

    @cached_property
    def _parts(self) -> list[Stepped]:
        """The gradients and, if there are chords, the values at their far ends and at their contacts."""
        problem, chords = self.sample.problem, self.sample.chords
        points = problem.equations.rows.points
        parts = [problem.stepped(Functionals.gradients(points[self.site_rows], problem.frame.axes))]
        if chords is not None:
            ends = (chords.ends.reshape(-1, 3), points[problem.equations.contact_rows])
            parts += [problem.stepped(Functionals.values(each)) for each in ends]
        return parts

    def read(self, read: Callable[[Stepped], Floats]) -> Floats:
        """What the probes give, from a function that says what any rows give."""
        gradients, *ends = map(read, self._parts)
        chords = self.sample.chords
        if chords is None:
            return gradients
        rises = ends[0].reshape(*chords.weights.shape, -1) - ends[1][:, None, :]
        rises *= chords.weights[:, :, None]
        return np.vstack([gradients, rises.reshape(chords.weights.size, -1)])

    @cached_property
    def positions(self) -> Floats:
        """Each probe's place in the pile."""
        equations, chords = self.sample.problem.equations, self.sample.chords
        of_gradients = np.repeat(equations.positions[self.site_rows], len(self.sample.problem.frame.axes))
        if chords is None:
            return of_gradients
        return np.r_[of_gradients, np.repeat(equations.positions[equations.contact_rows], chords.weights.shape[1])]

    def split(self, probes: Floats) -> tuple[Floats, Floats]:
        """The gradients as (sites, axes, ...) and the rises as (contacts, chords, ...)."""
        problem, chords = self.sample.problem, self.sample.chords
        sites = len(self.site_rows)
        axes = len(problem.frame.axes)
        rises = (0, 0) if chords is None else chords.weights.shape
        rest = probes.shape[1:]
        return probes[: sites * axes].reshape(sites, axes, *rest), probes[sites * axes :].reshape(*rises, *rest)


@dataclass(frozen=True)
class Choice:
    """The field's own variance is 1. The others are shares of it or, for orientations, of its usual slope's."""

    covariance: int = 0
    departures: float = 0.0
    contact_noise: float = 0.0
    orientation_noise: float = 0.0
    # Of the part of a throw that varies in space, and of the part that is each surface's own.
    varying_throw: float = 0.0
    growth: float = 0.0


@dataclass(frozen=True, eq=False)
class CovariancePart:
    """Covariances of the data with one another, and of the probes with the data."""

    data: Floats
    probes: Floats


@dataclass(frozen=True, eq=False)
class Structures:
    """`departures` is their pattern among the surfaces."""

    probes: Probes
    candidates: tuple[Candidate, ...]
    departures: Departures
    _of_field: dict[int, CovariancePart] = field(default_factory=dict, init=False)
    _of_departures: dict[int, CovariancePart] = field(default_factory=dict, init=False)
    _of_throws: dict[int, CovariancePart] = field(default_factory=dict, init=False)

    def of(self, choice: Choice) -> list[tuple[float, CovariancePart]]:
        """Each with its variance. The shared field comes first."""
        found = [(1.0, self._field(choice.covariance))]
        if choice.departures:
            found.append((choice.departures, self._departures(choice.covariance)))
        if choice.varying_throw:
            found.append((choice.varying_throw, self._throws(choice.covariance)))
        if choice.growth:
            found.append((choice.growth, self._growth))
        return found

    def variation(self, choice: Choice) -> Variation | None:
        if not (choice.varying_throw or choice.growth):
            return None
        varying = self._varying
        return Variation(
            choice.varying_throw * varying, choice.growth * varying, self.departures if choice.growth else None
        )

    @property
    def _data(self) -> Stepped:
        return self.probes.sample.problem.stepped_data

    @property
    def _varying(self) -> Floats:
        """1 for each fault whose throw may vary."""
        return self.probes.sample.problem.shown_steps.astype(float)

    @cached_property
    def _couplings(self) -> CovariancePart:
        """The pattern of the departures among the rows."""
        positions = self.probes.sample.problem.equations.positions
        return CovariancePart(
            *(self.departures.coupling(each, positions) - 1 for each in (positions, self.probes.positions))
        )

    def _field(self, number: int) -> CovariancePart:
        if number not in self._of_field:
            covariance = self.candidates[number].covariance
            against = covariance.against(self._data.rows)
            probes = self.probes.read(lambda probed: against(probed.rows))
            self._of_field[number] = CovariancePart(covariance.matrix(self._data.rows), probes)
        return self._of_field[number]

    def _departures(self, number: int) -> CovariancePart:
        if number not in self._of_departures:
            shared, couplings = self._field(number), self._couplings
            self._of_departures[number] = CovariancePart(shared.data * couplings.data, shared.probes * couplings.probes)
        return self._of_departures[number]

    def _throws(self, number: int) -> CovariancePart:
        variation = Variation(self._varying, np.empty(0))

        def read(stepped: Stepped) -> Floats:
            nothing = np.zeros((len(stepped.rows), len(self._data.rows)))
            return variation.add_along(nothing, self.candidates[number].covariance, stepped, self._data)

        if number not in self._of_throws:
            self._of_throws[number] = CovariancePart(read(self._data), self.probes.read(read))
        return self._of_throws[number]

    @cached_property
    def _growth(self) -> CovariancePart:
        steps = (self._data.reads * self._varying).T
        probed = self.probes.read(lambda stepped: stepped.reads)
        return CovariancePart(self._data.reads @ steps * self._couplings.data, probed @ steps * self._couplings.probes)
