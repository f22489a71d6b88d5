"""The kriging variance within one box, from a small system that stands in for the whole.

The small system has the data in and beside the box, and a few sums of all the others: those that the whole system
uses at some probes. Its variance is exact at the probes, and only a little too high between them. The sums of far data
are smooth, so they are read from a polynomial. Each of these steps is checked, and left out where it errs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..solver.chebyshev import Polynomials
from ..solver.functionals import Functionals
from ..solver.system import System, UndeterminedDriftError
from ..support.arrays import Floats, Ints, Texts
from ..support.lattice import Lattice
from .problem import Problem

# The share by which a standard deviation may differ from the exact one at the checks. It allows 2% between them.
_ALLOWED = 0.003
_CHECKS = 6
# Sums that nearly repeat one another get this share of the usual variance as noise.
_LOOSENESS = 1e-3
_NODES = 7


def _spread_in(box: Lattice, count: int) -> Floats:
    return box.locate(np.random.default_rng(0).random((count, 3)) * np.subtract(box.counts, 1))


def smoothly(function: Callable[[Floats], Floats], box: Lattice, data: Floats) -> Callable[[Floats], Floats]:
    """A polynomial that stands for a positive function in a box, if one can. It is roughest at the data."""
    polynomial = Polynomials.of(box, _NODES - 1, function)
    data = np.unique(data, axis=0)
    indices = box.indices_of(data)
    is_inside = ((indices >= 0) & (indices <= np.subtract(box.counts, 1)) | np.equal(box.counts, 1)).all(axis=1)
    checks = np.vstack([box.locate((indices * np.greater(box.counts, 1))[is_inside]), _spread_in(box, 4 * _CHECKS)])
    if np.allclose(polynomial.at(checks)[:, 0], function(checks), rtol=2 * _ALLOWED, atol=0):
        return lambda points: polynomial.at(points)[:, 0]
    return function


def exact_variances(problem: Problem, system: System, points: Floats, surfaces: Texts) -> Floats:
    """The kriging variances, as shares of the sill."""
    rows = Functionals.values(points)
    explained = system.explained(problem.against_data(rows, surfaces), problem.columns(rows, surfaces))
    return problem.variances(points, surfaces) - explained


@dataclass(frozen=True, eq=False)
class LocalErrors:
    """`system` is the problem's, with its `noise`. `box` holds the points, and `surface` is the one that they read."""

    problem: Problem
    system: System
    noise: Floats
    box: Lattice
    near: Ints
    surface: str

    def variances(self, points: Floats) -> Floats:
        """At points of the box, as shares of the sill."""
        return self._best_way(points)

    @cached_property
    def _best_way(self) -> Callable[[Floats], Floats]:
        # A throw that varies makes the covariances jump at its fault.
        ways = [self._by_polynomials] * (self.problem.variation is None) + [self._by_sums]
        checks = _spread_in(self.box, _CHECKS)
        exact = self._exactly(checks)
        try:
            return next(way for way in ways if (np.abs(way(checks) - exact) <= 2 * _ALLOWED * exact).all())
        except (StopIteration, UndeterminedDriftError):
            return self._exactly

    def _read(self, points: Floats) -> tuple[Functionals, Texts]:
        return Functionals.values(self.problem.frame.place(points)), np.full(len(points), self.surface)

    def _exactly(self, points: Floats) -> Floats:
        rows, names = self._read(points)
        return exact_variances(self.problem, self.system, rows.points, names)

    def _by_sums(self, points: Floats) -> Floats:
        with_all = self.problem.against_data(*self._read(points))
        return self._from_covariances(points, with_all[:, self.near], with_all @ self._small[1])

    def _by_polynomials(self, points: Floats) -> Floats:
        return self._from_covariances(points, self._against_near(*self._read(points)), self._far_sums.at(points))

    @cached_property
    def _against_near(self) -> Callable[[Functionals, Texts], Floats]:
        return self.problem.against_some(self.near)

    @cached_property
    def _far_sums(self) -> Polynomials:
        return Polynomials.of(self.box, _NODES, lambda at: self.problem.against_data(*self._read(at)) @ self._small[1])

    def _from_covariances(self, points: Floats, with_near: Floats, with_sums: Floats) -> Floats:
        rows, names = self._read(points)
        explained = self._small[0].explained(np.hstack([with_near, with_sums]), self.problem.columns(rows, names))
        return self.problem.variances(rows.points, names) - explained

    @cached_property
    def _small(self) -> tuple[System, Floats]:
        """The small system, and the weights of its sums as (data, sums)."""
        problem, near = self.problem, self.near
        drift = problem.drift_columns
        rows, names = self._read(self.box[:])
        covariances, at_probes = problem.against_data(rows, names), problem.columns(rows, names)
        # The sums that estimate the drift come too, since the near data may not fix it.
        nothing = np.zeros((drift.shape[1], len(drift)))
        weights, with_data = self.system.predictors(
            np.vstack([covariances, nothing]), np.vstack([at_probes, np.eye(drift.shape[1])]), drift
        )
        own = weights[:, : len(rows)]
        variances = problem.variances(rows.points, names) + np.einsum(
            "ij,ij->j", own, with_data[:, : len(rows)] - 2 * covariances.T
        )

        of_near = problem.among_data(near)
        of_near[np.arange(len(near)), near] *= 1 + self.system.stabiliser
        of_near[np.arange(len(near)), near] += self.noise[near]
        with_data -= of_near.T @ weights[near]
        weights[near] = 0.0
        matrix = np.block([[of_near[:, near], with_data[near]], [with_data[near].T, weights.T @ with_data]])
        noise = np.r_[np.zeros(len(near)), np.full(weights.shape[1], _LOOSENESS * np.median(variances))]
        matrix[np.diag_indices(len(matrix))] += noise
        return System(matrix.copy, np.vstack([drift[near], weights.T @ drift])), weights
