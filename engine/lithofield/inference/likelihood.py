"""The likelihood of a sample under one choice of covariance, departures and noise."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from ..potential.departures import Departures
from ..potential.problem import Problem
from ..potential.solving import Solution
from ..solver.expansion import Expansion
from ..solver.functionals import Functionals
from ..solver.system import System
from ..support.arrays import Floats, Ints, lengths
from .objective import Objective
from .rows import noise_of_rows
from .sample import Sample
from .styles import Candidate
from .unknowns import Unknowns

# The least deviation of the field, as a share of the diameter. Perfect planes would otherwise be infinitely likely.
_LEAST_DEVIATION = 1e-5
_STABILISER = 1e-12
# The deviation of the usual field's slope, times the data's diameter: the cubic covariance's curvature at zero.
USUAL_SLOPE = 14**0.5
# Newton's steps stop when they gain less deviance than this: while comparing choices, and for the chosen one.
ROUGHLY = 1e-2
EXACTLY = 1e-18


@dataclass(frozen=True)
class Choice:
    """The field's own variance is 1. The others are shares of it or, for orientations, of its usual slope's."""

    covariance: int = 0
    departures: float = 0.0
    contact_noise: float = 0.0
    orientation_noise: float = 0.0


@dataclass(frozen=True, eq=False)
class Fit:
    """The likeliest field for a choice, in the units where its variance is 1."""

    choice: Choice
    # -2 log likelihood, up to a constant.
    deviance: float
    unknowns: Floats
    problem: Problem
    solution: Solution
    departures: Departures | None
    # At each contact of the sample: its surface's gradient, and that surface's rise along each chord.
    gradients: Floats
    rises: Floats

    @property
    def slope(self) -> float:
        """The usual length of the gradient."""
        return float(np.median(lengths(self.gradients)))

    @property
    def scale(self) -> float:
        """What the field has where the data give a gradient of 1."""
        return float(self.unknowns[-1]) / self.problem.frame.diameter

    @property
    def gaps(self) -> Floats:
        return -np.diff(self.solution.isovalues)

    @property
    def contact_noise(self) -> float:
        """A standard deviation, as a length."""
        return self.choice.contact_noise**0.5 / self.slope

    @property
    def orientation_noise(self) -> float:
        """A standard deviation, in radians."""
        return self.choice.orientation_noise**0.5 * USUAL_SLOPE / self.problem.frame.diameter / self.slope


@dataclass(frozen=True, eq=False)
class _Covariances:
    """Of the data with one another, and of the probes with the data."""

    data: Floats
    probes: Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Slopes are made of *probes*: the gradient at each site, then each contact's rises along its chords."""

    sample: Sample
    candidates: tuple[Candidate, ...]
    # Known differences between isovalues, and whether they are true thicknesses.
    gaps: Floats
    gaps_are_lengths: bool
    ordered: bool
    # The departures' pattern among the surfaces, which a choice scales.
    departures: Departures
    # The usual length of the gradient, as far as it is known, which scales the looseness of slopes.
    slope: float
    _of_field: dict[int, _Covariances] = field(default_factory=dict, init=False)
    _of_departures: dict[int, _Covariances] = field(default_factory=dict, init=False)

    @cached_property
    def _unknowns(self) -> Unknowns:
        return Unknowns(self.sample.problem, self.gaps, self.ordered)

    @cached_property
    def _site_rows(self) -> Ints:
        equations = self.sample.problem.equations
        return np.r_[equations.contact_rows, equations.orientation_rows[:, 0], equations.tangent_rows]

    @cached_property
    def _site_weights(self) -> Floats:
        """A site's slope counts once for each exact equation there, less a share for the unknowns that are fitted."""
        equations = self.sample.problem.equations
        per_dip = len(self.sample.problem.frame.axes) - 1
        weights = np.where(np.isin(self._site_rows, equations.orientation_rows), per_dip, 1.0)
        spare = weights.sum() - self._unknowns.basis.shape[1] - self._unknowns.prior[1].sum()
        return weights * max(spare, 1.0) / weights.sum()

    def _probe(self, read: Callable[[Functionals], Floats]) -> Floats:
        """What the probes give, from a function that says what any rows give."""
        problem, chords = self.sample.problem, self.sample.chords
        points = problem.equations.rows.points
        gradients = read(Functionals.gradients(points[self._site_rows], problem.frame.axes))
        if chords is None:
            return gradients
        at_ends = read(Functionals.values(chords.ends.reshape(-1, 3))).reshape(*chords.weights.shape, -1)
        at_ends -= read(Functionals.values(points[problem.equations.contact_rows]))[:, None, :]
        at_ends *= chords.weights[:, :, None]
        return np.vstack([gradients, at_ends.reshape(chords.weights.size, -1)])

    @cached_property
    def _smooth_probes(self) -> Floats:
        return self._probe(self._unknowns.smooth_part) @ self._unknowns.basis

    @cached_property
    def _couplings(self) -> tuple[Floats, Floats]:
        """The departures' share of the covariances among the data, and of the probes with the data."""
        equations = self.sample.problem.equations
        chords = self.sample.chords
        positions = equations.positions
        probed = np.repeat(positions[self._site_rows], len(self.sample.problem.frame.axes))
        if chords is not None:
            probed = np.r_[probed, np.repeat(positions[equations.contact_rows], chords.weights.shape[1])]
        return self.departures.coupling(positions, positions) - 1, self.departures.coupling(probed, positions) - 1

    def _covariances(self, number: int) -> _Covariances:
        """Of the shared field, under one of the candidates."""
        if number not in self._of_field:
            covariance = self.candidates[number].covariance
            rows = self.sample.problem.equations.rows
            self._of_field[number] = _Covariances(covariance.matrix(rows), self._probe(covariance.against(rows)))
        return self._of_field[number]

    def _departure_covariances(self, number: int) -> _Covariances:
        """Of departures whose variance is 1."""
        if number not in self._of_departures:
            shared = self._covariances(number)
            among_data, with_probes = self._couplings
            self._of_departures[number] = _Covariances(shared.data * among_data, shared.probes * with_probes)
        return self._of_departures[number]

    def _matrix(self, choice: Choice) -> Floats:
        if not choice.departures:
            return self._covariances(choice.covariance).data.copy()
        matrix = choice.departures * self._departure_covariances(choice.covariance).data
        matrix += self._covariances(choice.covariance).data
        return matrix

    def _noise(self, choice: Choice) -> Floats:
        equations = self.sample.problem.equations
        diameter = self.sample.problem.frame.diameter
        of_orientations = choice.orientation_noise**0.5 * USUAL_SLOPE / diameter
        inferred = noise_of_rows(equations, choice.contact_noise**0.5, of_orientations)
        loose = equations.errors * self.slope
        loose[np.r_[equations.contact_rows, equations.orientation_rows[:, :-1].ravel(), equations.tangent_rows]] = 0.0
        return np.maximum(inferred, loose) ** 2

    def fit(self, choice: Choice, near: Fit | None = None, tolerance: float = ROUGHLY) -> Fit:
        """`near` is a fit to start from."""
        unknowns = self._unknowns
        noise = self._noise(choice)
        no_drift = np.empty((len(noise), 0))
        system = System(lambda: self._matrix(choice), no_drift, noise, _STABILISER)

        # Everything below has a column for each free unknown.
        remainders = unknowns.remainders @ unknowns.basis
        weights = system.solve(remainders)[0]
        probes = self._smooth_probes + self._covariances(choice.covariance).probes @ weights
        if choice.departures:
            probes += choice.departures * (self._departure_covariances(choice.covariance).probes @ weights)
        root = self._energy_root(system.whiten(remainders), probes)
        from_round = solve_triangular(root, np.eye(len(root)), check_finite=False)
        objective = self._objective(probes @ from_round, unknowns.basis @ from_round)

        guess = objective.steepest() if near is None else root @ (unknowns.basis.T @ near.unknowns)
        rising = objective.positive[len(unknowns.prior[0]) :]
        start = unknowns.feasible(guess, unknowns.basis @ from_round, objective.usual_slope(guess), rising)
        best, value = objective.minimise(start, tolerance)
        deviance = value + system.log_determinant + 2 * np.log(np.abs(root.diagonal())).sum()
        free = from_round @ best
        return self._as_fit(choice, deviance, unknowns.basis @ free, weights @ free, probes @ free, noise)

    def _split(self, probes: Floats) -> tuple[Floats, Floats]:
        """The gradients as (sites, axes, ...) and the rises as (contacts, chords, ...)."""
        problem, chords = self.sample.problem, self.sample.chords
        sites = len(self._site_rows)
        axes = len(problem.frame.axes)
        rises = (0, 0) if chords is None else chords.weights.shape
        rest = probes.shape[1:]
        return probes[: sites * axes].reshape(sites, axes, *rest), probes[sites * axes :].reshape(*rises, *rest)

    def _energy_root(self, whitened: Floats, probes: Floats) -> Floats:
        """The triangle R for which the field's energy is |R x|^2, x being the free unknowns."""
        gradients = self._split(probes)[0]
        least = gradients.reshape(-1, probes.shape[1]) * self.sample.problem.frame.diameter / len(gradients) ** 0.5
        scale = self._unknowns.scale_row @ self._unknowns.basis
        rows = np.vstack([whitened, _LEAST_DEVIATION * least, _LEAST_DEVIATION * scale])
        return np.asarray(np.linalg.qr(rows, mode="r"))

    def _objective(self, probes: Floats, to_unknowns: Floats) -> Objective:
        gradients, rises = self._split(probes)
        positive, powers = self._unknowns.prior
        scale = to_unknowns[-1] / self.sample.problem.frame.diameter if self.gaps_are_lengths else None
        chords = None if self.sample.chords is None else rises
        positive = positive @ to_unknowns
        if self.ordered and chords is not None:
            # Large departures can undo the gaps. On the whole, the field must still rise toward younger contacts.
            rise_to_younger = np.tensordot(self.sample.signs_to_younger, rises) / len(rises)
            positive = np.vstack([positive, rise_to_younger])
            powers = np.r_[powers, 0.0]
        return Objective(gradients, self._site_weights, chords, positive, powers, scale)

    def _as_fit(
        self, choice: Choice, deviance: float, found: Floats, weights: Floats, probes: Floats, noise: Floats
    ) -> Fit:
        unknowns = self._unknowns
        covariance = self.candidates[choice.covariance].covariance
        problem = replace(self.sample.problem, covariance=covariance)
        equations = problem.equations
        departures = Departures(choice.departures * self.departures.between) if choice.departures else None
        family = departures.family(equations.positions) if departures else None
        expansion = Expansion(covariance, equations.rows, weights, problem.drifts, found[unknowns.trend], 0.0, family)
        fixed = self.sample.problem.fixed_steps
        throws = np.zeros(len(fixed))
        throws[fixed] = found[unknowns.throws]
        solution = Solution(expansion, found[unknowns.isovalues], throws, equations.values, noise, 0.0)
        gradients, rises = self._split(probes)
        at_contacts = gradients[: len(equations.contact_rows)] @ problem.frame.axes
        return Fit(choice, deviance, found, problem, solution, departures, at_contacts, rises)
