"""Trying other covariances on a sample of a fitted field's rows, far faster than fitting with each.

A field that goes flat misses its contacts by little in potential, and by much as a length. So each try also reads the
field's slope across the layers, at some *probes* among the contacts.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...selection.likelihood import by_differences, likeliest
from ...solver.expansion import drift_matrix
from ...solver.functionals import Covariance, Functionals
from ...solver.system import System
from ...support.arrays import Floats, Ints, dot_rows, lengths, unit_vectors
from ..inference.sample import Sampler
from ..potential.field import FittedField
from ..potential.problem import Problem

# The most contacts and orientations. Each try factorises them once.
_SAMPLE = (240, 40)
_PROBES = 30
_STABILISER = 1e-12
# As a share of the data's diameter. Perfect planes would otherwise be infinitely likely.
_LEAST_DEVIATION = 1e-5
# Natural logarithms of what may multiply the noise, which is a share of a sill that differs between covariances.
NOISE_LIMITS = (-9.0, 9.0)
# In deviance. Smaller gains do not change a model visibly.
LEAST_GAIN = 0.5
# In logarithms. It is long enough for rounding in a stiff system not to pass for a slope.
STEP = 0.02


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """The thicknesses and the trend stay as `field` has them, and so does the noise but for one factor."""

    field: FittedField

    @cached_property
    def _sample(self) -> Problem:
        """Its `values` are those that were fitted, and its `scatter` is the deviation that each was fitted with."""
        whole, solution = self.field.problem, self.field.solution
        deviations = np.sqrt(solution.noise + whole.facing_noise)
        equations = replace(whole.equations, values=solution.values, scatter=deviations)
        # The slopes that inference added to keep the layers apart are no evidence for a covariance.
        given = equations.contact_rows, equations.orientation_rows, equations.tangent_rows, equations.facing_rows
        equations = equations.take(np.concatenate([rows.ravel() for rows in given]))
        return Sampler(replace(whole, equations=equations, settled_steps=whole.shown_steps)).take(*_SAMPLE).problem

    @cached_property
    def _probed(self) -> Problem:
        """With the probes as further rows."""
        equations = self._sample.equations
        rows = Sampler(self._sample).spread(equations.contact_rows, _PROBES)
        points = equations.rows.points[rows]
        normals = unit_vectors(self.field.without_patches().slopes(points, equations.row_surfaces[rows]))
        probes = Functionals.slopes(points, normals)
        with_probes = equations.with_rows(probes, np.zeros(len(rows)), 0.0, equations.positions[rows])
        return replace(self._sample, equations=with_probes)

    @cached_property
    def _unexplained(self) -> tuple[Floats, Floats]:
        """The values of the data and of the probes, less what the known throws and trend give."""
        problem = self._probed
        values = problem.equations.values - problem.known_steps
        if problem.inferred:
            values = values - drift_matrix(problem.drifts, problem.equations.rows) @ problem.inferred.trend
        return values[: self._size], values[self._size :]

    @cached_property
    def _drift(self) -> tuple[Floats, Floats]:
        """Of the data and of the probes. The sample may not see every term, so this is only what it spans."""
        columns, size = self._probed.drift_columns, self._size
        as_values = np.where(self._sample.equations.rows.value != 0, 1.0, self.field.frame.diameter)[:, None]
        _, sizes, combinations = np.linalg.svd(columns[:size] * as_values, full_matrices=False)
        columns = columns @ combinations[sizes > 1e-6 * sizes.max(initial=0)].T
        return columns[:size], columns[size:]

    @property
    def _size(self) -> int:
        return len(self._sample.equations.rows)

    @property
    def is_noisy(self) -> bool:
        return bool(self._sample.equations.scatter.any())

    def matrix(self, covariance: Covariance) -> Floats:
        """The upper triangle among the data and then the probes."""
        return self._probed.matrix_with(covariance)

    def _solve(self, matrix: Floats, noise: float) -> tuple[System, Floats, float]:
        """The system, its weights, and the field's usual slope."""
        size, variances = self._size, np.exp(noise) * self._sample.equations.scatter**2
        system = System(matrix[:size, :size].copy, self._drift[0], variances, _STABILISER)
        weights, coefficients = system.solve(self._unexplained[0])
        slopes = weights @ matrix[:size, size:] + self._drift[1] @ coefficients - self._unexplained[1]
        return system, weights, float(np.exp(np.log(np.abs(slopes) + 1e-300).mean())) if len(slopes) else 1.0

    def deviance(self, matrix: Floats, noise: float) -> float:
        """Of where the contacts lie, with the likeliest sill. `noise` is the logarithm of the factor on the noise."""
        system, weights, slope = self._solve(matrix, noise)
        values = self._unexplained[0]
        freedom = max(len(values) - self._drift[0].shape[1], 1)
        sill = abs(float(values @ weights)) / freedom + (_LEAST_DEVIATION * self.field.frame.diameter * slope) ** 2
        return system.deviance(values, sill) - 2 * len(self._sample.equations.contact_rows) * np.log(slope)

    def _likeliest_noise(self, matrix: Floats) -> float:
        if not self.is_noisy:
            return 0.0
        deviance = by_differences(lambda noise: self.deviance(matrix, noise[0]), STEP)
        return float(likeliest(deviance, np.zeros(1), [NOISE_LIMITS], LEAST_GAIN)[0])

    def misses(self, covariance: Covariance, places: Floats, groups: Ints) -> Floats:
        """The mean miss of each hidden group of contacts, and then of each hidden dip, as lengths.

        `groups` has a number for each contact at `places`. One that is not in the sample has NaN.
        """
        matrix = self.matrix(covariance)
        system, weights, slope = self._solve(matrix, self._likeliest_noise(matrix))
        return np.r_[self._of_contacts(system, weights, places, groups) / slope, self._of_dips(system, weights)]

    def _of_contacts(self, system: System, weights: Floats, places: Floats, groups: Ints) -> Floats:
        equations = self._sample.equations
        rows = equations.contact_rows
        if len(rows) == 0 or len(groups) == 0:
            return np.empty(0)
        nearest = cKDTree(self.field.frame.place(places)).query(equations.rows.points[rows])[1]
        seen, own = np.unique(groups[nearest], return_inverse=True)
        misses = np.full(groups.max() + 1, np.nan)
        misses[seen] = np.bincount(own, np.abs(system.left_out(rows, own, weights)[0])) / np.bincount(own)
        return misses

    def _of_dips(self, system: System, weights: Floats) -> Floats:
        """A dip's miss counts as the height that it would be off by, halfway to the nearest other datum."""
        equations = self._sample.equations
        rows = equations.orientation_rows
        if len(rows) < 2:
            return np.empty(0)
        given = equations.values[rows]
        each_dip = np.repeat(np.arange(len(rows)), rows.shape[1])
        predicted = given - system.left_out(rows.ravel(), each_dip, weights)[0].reshape(rows.shape)
        cosines = dot_rows(given, predicted) / np.maximum(lengths(given) * lengths(predicted), 1e-300)
        places = np.unique(equations.rows.points, axis=0)
        apart = cKDTree(places).query(equations.rows.points[rows[:, 0]], k=2)[0][:, 1]
        return np.arccos(cosines.clip(-1, 1)) * np.median(apart) / 2
