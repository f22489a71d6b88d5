"""Inequalities: points that must lie on a given side of a surface."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from ..solver.functionals import Functionals
from ..support.arrays import Floats, Texts, lengths
from ..support.messages import Messages
from .data import Contacts
from .problem import Problem
from .reading import raw_levels, read_levels, read_slopes
from .solving import Solution, solve

# A point that has to be pushed inside its unit is put this share of the data's diameter inside or, where thicknesses
# were inferred, at most this share of the thinnest.
_MARGIN = 2e-4
_MARGIN_OF_THINNEST = 0.1


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each point lies on the younger side of its surface if its sign is 1, and on the older if -1."""

    points: Contacts
    signs: Floats

    def are_met(self, problem: Problem, solution: Solution) -> bool:
        points, names = self.points.points, self.points.surface
        clearances = self.signs * read_levels(problem, solution, points, names)
        return bool((clearances >= margins_of(problem, solution, points, names) / 2).all())


def margins_of(problem: Problem, solution: Solution, points: Floats, surfaces: Texts) -> Floats:
    """How far from their surfaces points are put, in units of potential."""
    margins = _MARGIN * problem.frame.diameter * lengths(read_slopes(problem, solution, points, surfaces))
    if problem.inferred is None:
        return margins
    thinnest = np.abs(np.diff(solution.isovalues)).min(initial=np.inf)
    return np.minimum(margins, _MARGIN_OF_THINNEST * thinnest)


def honour_bounds(
    problem: Problem, solution: Solution, bounds: Bounds, solve_norms: bool, messages: Messages
) -> tuple[Problem, Solution]:
    """Change the field as little as its covariance allows. The bounds that bind become data."""
    rows = Functionals.values(problem.frame.place(bounds.points.points))
    names = bounds.points.surface
    signs = bounds.signs
    margins = margins_of(problem, solution, rows.points, names)
    levels = signs * raw_levels(problem, solution, rows, names)
    if (levels >= margins / 2).all():
        return problem, solution
    original = problem
    system = problem.factorise(solution.noise)
    shortfall = margins - levels
    considered = binding = np.zeros(len(rows), dtype=bool)
    while (levels[~considered] < margins[~considered] / 2).any():
        considered = considered | (levels < margins / 2)
        some, of_surfaces = rows[considered], names[considered]
        errors = system.error_covariance(
            original.against_data(some, of_surfaces),
            original.columns(some, of_surfaces),
            original.among(some, of_surfaces),
        ) * np.outer(signs[considered], signs[considered])
        # The dual of the constrained problem: least m' E m / 2 - m' shortfall, for multipliers m >= 0.
        root = np.linalg.cholesky(errors + (1e-9 * errors.diagonal().max() + 1e-12) * np.eye(len(errors)))
        binding = considered.copy()
        binding[considered] = (
            nnls(root.T, solve_triangular(root, shortfall[considered], lower=True), maxiter=10_000)[0] > 0
        )
        equations = original.equations.with_levels(rows[binding], names[binding], (signs * margins)[binding])
        problem = replace(original, equations=equations)
        solution = solve(problem, solve_norms)
        levels = signs * raw_levels(problem, solution, rows, names)
    if binding.any():
        messages.note("Surfaces were moved to keep ", bounds.points.rows_at(binding), " inside their units.")
    return problem, solution
