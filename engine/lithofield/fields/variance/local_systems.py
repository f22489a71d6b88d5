"""The kriging variance within one box, from a small system that stands in for the whole.

The small system has the data in and beside the box, and a few sums of all the others: those that the whole system
uses at some probes. Its variance is exact at the probes, and only a little too high between them. The sums of far data
are smooth, so they are read from a polynomial. Each of these steps is checked, and left out where it errs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.lattice import Lattice
from ...solver.chebyshev import Polynomials
from ...solver.functionals import Functionals
from ...solver.system import System, UndeterminedDriftError
from ...support.arrays import Floats, Ints, Texts
from ..potential.problem import Problem

Variances = Callable[[Floats, Texts], Floats]

# The share by which a standard deviation may err at the checks of each step. It allows 2% in all.
_ALLOWED = 0.004
_CHECKS = 16
# Polynomials are compared with the sums that they stand in for at more points, since that costs little.
_CHEAP_CHECKS = 100
# Sums that nearly repeat one another get this share of the usual variance as noise.
_LOOSENESS = 1e-5
_NODES = 8
# Along each axis of the polynomial that stands in for a field's slopes there.
_NODES_FOR_SLOPES = 6
# Beside a contact the variance is under this share of the usual one, and a polynomial's error would show in it.
_SMALL = 0.05
# How many covariances are held at a time.
_MOST_COVARIANCES = 2_000_000


def _spread_in(box: Lattice, count: int) -> Floats:
    return box.locate(np.random.default_rng(0).random((count, 3)) * np.subtract(box.counts, 1))


def smoothly(function: Callable[[Floats], Floats], box: Lattice, data: Floats) -> Callable[[Floats], Floats]:
    """A polynomial that stands for a positive function in a box, if one can. It is roughest at the data."""
    polynomial = Polynomials.of(box, _NODES_FOR_SLOPES, function)
    data = np.unique(data, axis=0)
    indices = box.indices_of(data)
    is_inside = ((indices >= 0) & (indices <= np.subtract(box.counts, 1)) | np.equal(box.counts, 1)).all(axis=1)
    checks = np.vstack([box.locate((indices * np.greater(box.counts, 1))[is_inside]), _spread_in(box, 2 * _CHECKS)])
    if np.allclose(polynomial.at(checks)[:, 0], function(checks), rtol=_ALLOWED, atol=0):
        return lambda points: polynomial.at(points)[:, 0]
    return function


def exact_variances(problem: Problem, system: System, points: Floats, surfaces: Texts) -> Floats:
    """The kriging variances, as shares of the sill."""
    variances = problem.variances(points, surfaces)
    for part in _parts(len(points), len(system)):
        rows, names = Functionals.values(points[part]), surfaces[part]
        variances[part] -= system.explained(problem.against_data(rows, names), problem.columns(rows, names))
    return variances


def _agree(variances: Floats, exact: Floats) -> bool:
    return bool((np.abs(variances - exact) <= 2 * _ALLOWED * exact).all())


def _parts(count: int, width: int) -> list[slice]:
    size = max(512, _MOST_COVARIANCES // width)
    return [slice(start, start + size) for start in range(0, count, size)]


@dataclass(frozen=True, eq=False)
class LocalErrors:
    """`system` is the problem's, with its `noise`. `surfaces` are levels of one field. The rest is a `Tile`'s."""

    problem: Problem
    system: System
    noise: Floats
    box: Lattice
    near: Ints
    exposed: Floats
    surfaces: tuple[str, ...]

    @cached_property
    def variances(self) -> Variances:
        """The quickest function of points in the box, and their surfaces, that gives shares of the sill."""
        points, names, exact = self._checks
        try:
            if not _agree(self._by_sums(points, names), exact):
                return self._exactly
        except UndeterminedDriftError:
            return self._exactly
        # A throw that varies makes the covariances jump at its fault.
        if self.problem.variation is not None:
            return self._by_sums
        points = np.vstack([_spread_in(self.box, _CHEAP_CHECKS), self.exposed])
        names = np.resize(self.surfaces, len(points))
        is_smooth = _agree(self._by_polynomials(points, names), self._by_sums(points, names))
        return self._by_polynomials if is_smooth else self._by_sums

    @cached_property
    def _checks(self) -> tuple[Floats, Texts, Floats]:
        """The first are spread evenly."""
        points = np.vstack([_spread_in(self.box, _CHECKS), self.exposed[: 3 * _CHECKS : 2]])
        names = np.resize(self.surfaces, len(points))
        return points, names, self._exactly(points, names)

    def _rows(self, points: Floats) -> Functionals:
        return Functionals.values(self.problem.frame.place(points))

    def _exactly(self, points: Floats, names: Texts) -> Floats:
        return exact_variances(self.problem, self.system, self.problem.frame.place(points), names)

    def _by_sums(self, points: Floats, names: Texts) -> Floats:
        variances = np.empty(len(points))
        for part in _parts(len(points), len(self.system)):
            rows = self._rows(points[part])
            with_all = self.problem.against_data(rows, names[part])
            variances[part] = self._small_variances(
                rows, names[part], with_all[:, self.near], with_all @ self._small[1]
            )
        return variances

    def _by_polynomials(self, points: Floats, names: Texts) -> Floats:
        variances = np.empty(len(points))
        for part in _parts(len(points), 4 * _NODES**3):
            rows = self._rows(points[part])
            with_near = self._against_near(rows, names[part])
            variances[part] = self._small_variances(rows, names[part], with_near, self._far_sums.at(points[part]))
        is_small = variances < _SMALL * np.median(self._checks[2][:_CHECKS])
        variances[is_small] = self._by_sums(points[is_small], names[is_small])
        return variances

    @cached_property
    def _against_near(self) -> Callable[[Functionals, Texts], Floats]:
        return self.problem.against_some(self.near)

    def _against_data(self, points: Floats) -> Floats:
        return self.problem.against_data(self._rows(points), np.full(len(points), self.surfaces[0]))

    @cached_property
    def _far_sums(self) -> Polynomials:
        return Polynomials.of(self.box, _NODES, lambda points: self._against_data(points) @ self._small[1])

    def _small_variances(self, rows: Functionals, names: Texts, with_near: Floats, with_sums: Floats) -> Floats:
        covariances = np.hstack([with_near, with_sums])
        explained = self._small[0].explained_beside_threads(covariances, self.problem.columns(rows, names))
        return self.problem.variances(rows.points, names) - explained

    @cached_property
    def _small(self) -> tuple[System, Floats]:
        """The small system, and the weights of its sums as (data, sums)."""
        problem, near = self.problem, self.near
        drift = problem.drift_columns
        rows, names = self._rows(self.box[:]), np.full(len(self.box), self.surfaces[0])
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
