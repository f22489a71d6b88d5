"""Inequalities: points that must lie on given sides of a field's surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from ...data.structural import Contacts
from ...solver.functionals import Functionals
from ...solver.system import System
from ...support.arrays import Bools, Floats, Ints, Texts
from ...support.messages import Messages
from .evaluation import raw_levels, usual_slope
from .problem import Problem
from .solving import Solution, solve

# A point that has to be pushed inside its unit is put this share of the data's diameter inside or, where thicknesses
# were inferred, at most this share of the thinnest. It is also at most this share of the way to its interval's end.
_MARGIN = 2e-4
_MARGIN_OF_THINNEST = 0.1
_MARGIN_OF_ROOM = 0.1
# Limits on the work, since each round solves again. Patches mend what is still broken.
_MOST_ROUNDS = 8
_MOST_ADDED_IN_A_ROUND = 150


@dataclass(frozen=True, eq=False)
class Bounds:
    """`signs` is (surfaces, points): 1 where a point must be on the younger side, -1 on the older, and 0 if free."""

    points: Contacts
    surfaces: tuple[str, ...]
    signs: Floats
    # Points of one interval share a number, and each has a distance to that interval's nearer end.
    intervals: Ints
    room: Floats

    @classmethod
    def join(cls, parts: Sequence["Bounds"]) -> "Bounds":
        """They must be of the same surfaces."""
        signs, intervals, room = map(np.hstack, zip(*((part.signs, part.intervals, part.room) for part in parts)))
        return cls(Contacts.join([part.points for part in parts]), parts[0].surfaces, signs, intervals, room)

    def take(self, which: Bools | Ints) -> "Bounds":
        return Bounds(
            self.points.take(which), self.surfaces, self.signs[:, which], self.intervals[which], self.room[which]
        )

    def tell_of_moving(self, moved: Ints, messages: Messages) -> None:
        """`moved` are the points that surfaces had to move for."""
        if len(moved):
            one_of_each = np.sort(moved[np.unique(self.intervals[moved], return_index=True)[1]])
            messages.note("Surfaces were moved to keep ", self.points.rows_at(one_of_each), " inside their units.")

    def levels(self, problem: Problem, solution: Solution) -> Floats:
        """The potential by which each point is above each surface."""
        numbers = problem.equations.numbers_of(np.array(self.surfaces))
        return raw_levels(problem, solution, self.points.points)[numbers]

    def broken(self, problem: Problem, solution: Solution) -> Bools:
        return self.signs * self.levels(problem, solution) < 0

    def margins(self, problem: Problem, solution: Solution) -> Floats:
        """How far from their surfaces points are put, in units of potential."""
        margins = usual_slope(problem, solution) * np.minimum(
            _MARGIN * problem.frame.diameter, _MARGIN_OF_ROOM * self.room
        )
        if problem.inferred is None:
            return margins
        thinnest = np.abs(np.diff(solution.isovalues)).min(initial=np.inf)
        return np.minimum(margins, _MARGIN_OF_THINNEST * thinnest)


def honour_bounds(
    problem: Problem, solution: Solution, bounds: Bounds, solve_norms: bool, messages: Messages
) -> tuple[Problem, Solution]:
    """Change the field as little as its covariance allows. The bounds that bind become data."""
    original = problem
    system = problem.factorise(solution.noise)
    rows = Functionals.values(problem.frame.place(bounds.points.points))
    margins = bounds.margins(problem, solution)
    clearances = bounds.signs * bounds.levels(problem, solution)
    shortfalls = margins - clearances

    considered = np.zeros(bounds.signs.shape, dtype=bool)
    moved = np.empty(0, dtype=int)
    for _ in range(_MOST_ROUNDS):
        worst = _worst_of_each_interval(np.where(considered, 0.0, clearances), bounds.intervals)
        if len(worst) == 0:
            break
        considered.flat[worst] = True
        surfaces, points = np.nonzero(considered)
        names = np.array(bounds.surfaces)[surfaces]
        signs = bounds.signs[considered]
        binds = _binding(original, system, rows[points], names, signs, shortfalls[considered])
        moved = points[binds]
        equations = original.equations.with_levels(rows[moved], names[binds], signs[binds] * margins[moved])
        problem = replace(original, equations=equations)
        solution = solve(problem, solve_norms)
        clearances = bounds.signs * bounds.levels(problem, solution)
    bounds.tell_of_moving(moved, messages)
    return problem, solution


def _worst_of_each_interval(clearances: Floats, intervals: Ints) -> Ints:
    """Flat indices of broken bounds: one for each surface and interval, since mending that usually mends the rest."""
    broken = np.flatnonzero(clearances < 0)
    broken = broken[np.argsort(clearances.flat[broken], kind="stable")]
    surfaces, points = np.unravel_index(broken, clearances.shape)
    first = np.unique(intervals[points] * len(clearances) + surfaces, return_index=True)[1]
    return broken[np.sort(first)[:_MOST_ADDED_IN_A_ROUND]]


def _binding(problem: Problem, system: System, rows: Functionals, names: Texts, signs: Floats, short: Floats) -> Bools:
    """Which of some bounds hold the field, if it changes as little as it can. Each is `short` of its margin now."""
    prior = problem.among(rows, names)
    errors = system.error_covariance(problem.against_data(rows, names), problem.columns(rows, names), prior)
    errors *= np.outer(signs, signs)
    # The dual of the constrained problem: least m' E m / 2 - m' short, for multipliers m >= 0.
    sizes, directions = np.linalg.eigh(errors)
    root = np.linalg.qr((directions * np.sqrt(sizes.clip(min=1e-9 * sizes[-1] + 1e-12))).T, mode="r")
    return nnls(root, solve_triangular(root, short, trans="T"), maxiter=100 * len(short))[0] > 0
