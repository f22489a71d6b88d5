"""The likelihood of a sample under one choice of covariance, departures and noise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, solve_triangular
from scipy.linalg.blas import daxpy

from ...solver.expansion import Expansion
from ...solver.system import System
from ...support.arrays import Floats, lengths
from ..base.departures import Departures
from ..base.steps import Throws
from ..potential.known_slips import slip_weights
from ..potential.problem import Problem
from ..potential.solving import Solution
from .objective import Objective
from .sample import Sample, noise_of_rows
from .structures import Choice, Probes, Structures
from .styles import Candidate
from .unknowns import Unknowns

# The least deviation of the field, as a share of the diameter. Perfect planes would otherwise be infinitely likely.
_LEAST_DEVIATION = 1e-5
_STABILISER = 1e-12
# As a share of the field's deviation.
_LOOSENESS_OF_SLIPS = 1e-4
# The deviation of the usual field's slope, times the data's diameter: the cubic covariance's curvature at zero.
USUAL_SLOPE = 14**0.5
# Newton's steps stop when they gain less deviance than this: to compare choices, to refine one, and for the last.
ROUGHLY = 1e-2
CLOSELY = 1e-8
EXACTLY = 1e-18
# A band of this many rows of a sum stays in the processor's cache until it is multiplied.
_BAND = 128
# The columns that a QR factorisation reduces at a time. From 8 to 32 are about as fast.
_PANEL = 16


@dataclass(frozen=True, eq=False)
class TrialFit:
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
    def throws(self) -> Floats:
        """Each fault's, as the mean over the surfaces."""
        return self.solution.throws.constants.mean(axis=0)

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
class Likelihood:
    """Of one sample, for any choice."""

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

    @cached_property
    def _unknowns(self) -> Unknowns:
        return Unknowns(self.sample.problem, self.gaps, self.ordered)

    @cached_property
    def _probes(self) -> Probes:
        return Probes(self.sample)

    @cached_property
    def _structures(self) -> Structures:
        return Structures(self._probes, self.candidates, self.departures)

    @cached_property
    def _site_weights(self) -> Floats:
        """A site's slope counts once for each exact equation there, less a share for the unknowns that are fitted."""
        equations = self.sample.problem.equations
        per_dip = len(self.sample.problem.frame.axes) - 1
        weights = np.where(np.isin(self._probes.site_rows, equations.orientation_rows), per_dip, 1.0)
        weights *= self.sample.problem.votes[self._probes.site_rows]
        spare = weights.sum() - self._unknowns.basis.shape[1] - self._unknowns.prior[1].sum()
        return weights * max(spare, 1.0) / weights.sum()

    @cached_property
    def _smooth_probes(self) -> Floats:
        return self._probes.read(self._unknowns.smooth_part) @ self._unknowns.basis

    def _noise(self, choice: Choice) -> Floats:
        equations = self.sample.problem.equations
        diameter = self.sample.problem.frame.diameter
        of_orientations = choice.orientation_noise**0.5 * USUAL_SLOPE / diameter
        inferred = noise_of_rows(equations, choice.contact_noise**0.5, of_orientations)
        loose = equations.errors * self.slope
        loose[np.r_[equations.contact_rows, equations.orientation_rows[:, :-1].ravel(), equations.tangent_rows]] = 0.0
        return (np.maximum(inferred, loose) ** 2 + _STABILISER * equations.is_traced) / self.sample.problem.votes

    def fit(self, choice: Choice, near: TrialFit | None = None, tolerance: float = ROUGHLY) -> TrialFit:
        """`near` is a fit to start from."""
        unknowns = self._unknowns
        noise = self._noise(choice)
        no_drift = np.empty((len(noise), 0))
        structures = self._structures.of(choice)
        among_data = [(variance, part.data) for variance, part in structures]
        system = System(lambda: _sum(among_data), no_drift, noise, _STABILISER)

        # Everything below has a column for each free unknown.
        remainders = unknowns.remainders @ unknowns.basis
        whitened = system.whiten(remainders)
        weights = system.weights_of(whitened)
        probes = self._smooth_probes + _sum_times([(variance, part.probes) for variance, part in structures], weights)
        root = self._energy_root(whitened, probes)
        from_round = solve_triangular(root, np.eye(len(root)), check_finite=False)
        objective = self._objective(probes @ from_round, unknowns.basis @ from_round)

        guess = objective.steepest() if near is None else root @ (unknowns.basis.T @ near.unknowns)
        rising = objective.positive[len(unknowns.prior[0]) :]
        start = unknowns.feasible(guess, unknowns.basis @ from_round, objective.usual_slope(guess), rising)
        best, value = objective.minimise(start, tolerance)
        deviance = value + system.log_determinant + 2 * np.log(np.abs(root.diagonal())).sum()
        deviance -= self._of_shared_votes(noise)
        free = from_round @ best
        return self._as_fit(choice, deviance, unknowns.basis @ free, weights @ free, probes @ free, noise)

    def _of_shared_votes(self, noise: Floats) -> float:
        """A row's density is raised to the power of its vote. Dividing its noise by that vote does all but this."""
        votes = self.sample.problem.votes
        return float((1 - votes[votes < 1]) @ np.log(noise[votes < 1]))

    def _energy_root(self, whitened: Floats, probes: Floats) -> Floats:
        """The triangle R for which the field's energy is |R x|^2, x being the free unknowns."""
        gradients = self._probes.split(probes)[0]
        least = gradients.reshape(-1, probes.shape[1]) * self.sample.problem.frame.diameter / len(gradients) ** 0.5
        scale = self._unknowns.scale_row @ self._unknowns.basis
        rows = np.vstack(
            [whitened, _LEAST_DEVIATION * least, _LEAST_DEVIATION * scale, *self._priors_of_throws(gradients)]
        )
        # For a tall matrix, this is twice as fast as numpy's QR.
        return np.triu(lapack.dgeqrt(min(_PANEL, *rows.shape), rows)[0][: rows.shape[1]])

    @cached_property
    def _slips(self) -> Floats:
        problem = self.sample.problem
        return slip_weights(problem, problem.equations.rows.points[self._probes.site_rows])

    def _priors_of_throws(self, gradients: Floats) -> list[Floats]:
        """More rows of the energy: a known slip fixes its throw, and a short fault's throw is seldom great."""
        problem = self.sample.problem
        if problem.steps is None:
            return []
        throws = self._unknowns.throw_rows @ self._unknowns.basis
        stated = problem.stated_steps
        misses = throws[stated] - np.tensordot(self._slips, gradients, axes=2)
        usual = problem.steps.usual_throws[~stated, None] * self.slope
        return [misses / _LOOSENESS_OF_SLIPS, throws[~stated] / usual]

    def _objective(self, probes: Floats, to_unknowns: Floats) -> Objective:
        gradients, rises = self._probes.split(probes)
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
    ) -> TrialFit:
        unknowns = self._unknowns
        covariance = self.candidates[choice.covariance].covariance
        problem = replace(self.sample.problem, covariance=covariance, variation=self._structures.variation(choice))
        equations = problem.equations
        departures = Departures(choice.departures * self.departures.between) if choice.departures else None
        family = departures.family(equations.positions) if departures else None
        expansion = Expansion(covariance, equations.rows, weights, problem.drifts, found[unknowns.trend], 0.0, family)
        sizes, data = unknowns.throw_rows @ found, self.sample.problem.stepped_data
        throws = Throws.solved(sizes, problem.variation, covariance, data, equations.positions, weights)
        solution = Solution(expansion, found[unknowns.isovalues], throws, equations.values, noise, 0.0)
        gradients, rises = self._probes.split(probes)
        at_contacts = gradients[: len(equations.contact_rows)] @ problem.frame.axes
        return TrialFit(choice, deviance, found, problem, solution, departures, at_contacts, rises)


def _sum(terms: list[tuple[float, Floats]]) -> Floats:
    """A new matrix: the first, plus each of the others times its factor."""
    total = terms[0][1].flatten()
    for factor, matrix in terms[1:]:
        total = daxpy(matrix.ravel(), total, a=factor)
    return total.reshape(terms[0][1].shape)


def _sum_times(terms: list[tuple[float, Floats]], columns: Floats) -> Floats:
    """That sum times some columns. Adding the matrices costs far less than a product with each."""
    if len(terms) == 1:
        return terms[0][1] @ columns
    bands = (slice(start, start + _BAND) for start in range(0, len(terms[0][1]), _BAND))
    return np.vstack([_sum([(factor, matrix[band]) for factor, matrix in terms]) @ columns for band in bands])
