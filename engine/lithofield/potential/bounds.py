"""Inequalities: points that must lie on a given side of a surface."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from ..arrays import Floats, lengths
from ..solver.functionals import Functionals
from .data import Contacts
from .problem import Problem
from .solving import Solution, read_levels, solve

# A point that has to be pushed inside its unit is put this share of the data's diameter inside.
_MARGIN = 2e-4


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each point lies on the younger side of its surface if its sign is 1, and on the older if -1."""

    points: Contacts
    signs: Floats


def honour_bounds(
    problem: Problem, solution: Solution, bounds: Bounds, solve_norms: bool, messages: list[str]
) -> tuple[Problem, Solution]:
    """Change the field as little as its covariance allows. The bounds that bind become data."""
    rows, names, signs = (
        Functionals.values(problem.frame.place(bounds.points.points)),
        bounds.points.surface,
        bounds.signs,
    )
    slopes = solution.expansion.apply(Functionals.gradients(rows.points, np.eye(3))).reshape(-1, 3)
    margins = _MARGIN * problem.frame.diameter * lengths(slopes)
    levels = signs * read_levels(problem, solution, rows, names)
    original, system, shortfall = problem, problem.factorise(solution.noise), margins - levels
    considered = binding = np.zeros(len(rows), dtype=bool)
    while (broken := (levels < margins / 2) & ~considered).any():
        considered = considered | broken
        some = rows[considered]
        errors = system.error_covariance(
            original.covariance.matrix(some, original.equations.rows),
            original.columns(some, names[considered]),
            original.covariance.matrix(some, some),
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
        levels = signs * read_levels(problem, solution, rows, names)
    if binding.any():
        messages.append(f"Surfaces were moved to keep {bounds.points.name(binding)} inside their units.")
    return problem, solution
