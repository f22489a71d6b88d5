"""Making a smooth field pass exactly through its data.

Noise that was inferred is still part of the data, which must be honoured. What the smooth field misses is added as
patches: wide ones first, which take what neighbours have in common, then ever narrower ones, until each datum has a
patch to itself. Every round adds a weighted mean of the misfits, so unlike an exact solve it cannot overshoot.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.merging import SAME_PLACE
from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints, lengths, unit_vectors
from ...support.records import first_at_same_place
from ..base.blending import LEAST_THICKNESS, Blend, uncross
from ..base.patches import Patches
from ..base.traces import REACH_OF_AN_ERROR
from .bounds import Bounds
from .evaluation import raw_gradients, raw_sheets, read_steps, usual_slope
from .problem import Problem
from .solving import Solution

# Misfits, as shares of the data's diameter or in radians, that are rounding errors, and that patches aim for.
_ROUNDING = 1e-8
_AIM = 1e-11
# A patch this many times wider than it is high turns its surface by 20 degrees at most, and so makes no bubble.
_WIDTH_TO_HEIGHT = 6.0
# As shares of the diameter: the widest patch, and how far the part of a dip that is noise reaches.
_WIDEST = 0.25
_REACH_OF_A_DIP = 0.02
# Enough halvings to get from the widest patch to points that count as one, and some to spare.
_MOST_ROUNDS = 30


@dataclass(eq=False)
class Targets:
    """Points where each sheet must lie from `least` to `most`. These and `now` are (sheets, points)."""

    points: Floats
    least: Floats
    most: Floats
    now: Floats

    def misfits(self) -> Floats:
        return self.now.clip(self.least, self.most) - self.now

    def patches(self, radius: float, aim: float) -> Patches:
        misfits = self.misfits()
        missed = np.abs(misfits) > aim
        sheets, sites = np.nonzero(missed | (self.least == self.most))
        crowding = Patches.raising(len(misfits), sheets, self.points[sites], radius, np.ones(len(sites)))
        neighbours = crowding.values(self.points)[missed]
        sheets, sites = np.nonzero(missed)
        return Patches.raising(len(misfits), sheets, self.points[sites], radius, misfits[missed] / neighbours)

    def add(self, patches: Patches) -> None:
        self.now += patches.values(self.points)


@dataclass(eq=False)
class _Attitudes:
    """Points where the potential's gradient must be `wanted`, or only point that way unless `with_lengths`."""

    points: Floats
    wanted: Floats
    with_lengths: bool
    isovalues: Floats
    sheets: Floats
    gradients: Floats

    def now(self) -> tuple[Floats, Floats]:
        """The mean gradient of the sheets around each point, and what multiplies that to give the potential's."""
        if len(self.sheets) == 1:
            return self.gradients[0], np.ones(len(self.points))
        sheets, gradients = self.sheets.copy(), self.gradients.copy()
        uncross(sheets, self.isovalues, gradients)
        blend = Blend.of(sheets, self.isovalues)
        return blend.mix(gradients), blend.thinning

    def misfits(self) -> Floats:
        gradients, thinning = self.now()
        if self.with_lengths:
            return self.wanted / thinning[:, None] - gradients
        return unit_vectors(self.wanted) * lengths(gradients)[:, None] - gradients

    def patches(self, radius: float, aim: float) -> Patches:
        misfits = self.misfits()
        count = len(self.points)
        missed = lengths(misfits) > aim
        crowding = Patches.raising(1, np.zeros(count, dtype=int), self.points, radius, np.ones(count))
        neighbours = crowding.values(self.points[missed])[0]
        return Patches.tilting(len(self.sheets), self.points[missed], radius, misfits[missed] / neighbours[:, None])

    def add(self, patches: Patches) -> None:
        self.sheets += patches.values(self.points)
        self.gradients += patches.gradients(self.points)


def honour_data(problem: Problem, solution: Solution, bounds: Bounds | None, with_lengths: bool) -> Solution:
    """The solution with the patches that it needs. `with_lengths` says that the orientations' lengths are data.

    The surfaces of the problem, and of any bounds, must run youngest first.
    """
    diameter, slope = problem.frame.diameter, usual_slope(problem, solution)
    heights = _heights(problem, solution, bounds)
    attitudes = _attitudes(problem, solution, with_lengths)

    def worst_misfit() -> float:
        return max(np.abs(heights.misfits()).max() / diameter, lengths(attitudes.misfits()).max(initial=0)) / slope

    if worst_misfit() < _ROUNDING:
        return solution
    widest = max(contact_spacing(problem), _WIDTH_TO_HEIGHT * np.abs(heights.misfits()).max() / slope)
    radii = np.array([_REACH_OF_A_DIP * diameter, min(widest, _WIDEST * diameter)])
    kinds: list[_Attitudes | Targets] = [attitudes, heights]
    parts = []
    for _ in range(_MOST_ROUNDS):
        for kind, radius, aim in zip(kinds, radii, (_AIM * slope, _AIM * slope * diameter)):
            parts.append(kind.patches(radius, aim))
            heights.add(parts[-1])
            attitudes.add(parts[-1])
        if worst_misfit() <= _AIM:
            break
        radii = np.maximum(radii / 2, SAME_PLACE * diameter / 2)
    return replace(solution, patches=Patches.join(parts))


def contact_spacing(problem: Problem) -> float:
    """The usual distance from a contact to the next one of its surface that has an error of its own."""
    equations = problem.honoured
    points = equations.rows.points[equations.contact_rows]
    names = equations.row_surfaces[equations.contact_rows]
    apart = [cKDTree(points[names == name]).query(points[names == name], k=2)[0][:, 1] for name in equations.surfaces]
    spacing = float(np.median(np.minimum(np.concatenate(apart), _WIDEST * problem.frame.diameter)))
    is_of_a_map = equations.is_traced[equations.contact_rows].mean() >= 0.5
    return max(spacing, REACH_OF_AN_ERROR * problem.frame.diameter * is_of_a_map)


def _sheets_at(problem: Problem, solution: Solution, points: Floats) -> Floats:
    """A row for every surface, with the steps of faults."""
    sheets = raw_sheets(problem, solution, points) + read_steps(problem, solution, Functionals.values(points))
    return np.broadcast_to(sheets, (len(solution.isovalues), len(points))).copy()


def _share_allowed(problem: Problem, rows: Ints) -> Floats:
    """The share of each row's misfit that its stated error allows. The rest is noise that was inferred."""
    stated, inferred = problem.honoured.errors[rows], problem.honoured.scatter[rows]
    return (stated / np.maximum(np.maximum(stated, inferred), 1e-300)) ** 2


def _heights(problem: Problem, solution: Solution, bounds: Bounds | None) -> Targets:
    """A contact is on its own surface, below the younger ones and above the older."""
    equations = problem.honoured
    isovalues = solution.isovalues[:, None]
    rows = equations.contact_rows
    points = equations.rows.points[rows]
    own = equations.numbers_of(equations.row_surfaces[rows])
    now = _sheets_at(problem, solution, points)
    allowed = _share_allowed(problem, rows)
    surfaces = np.arange(len(isovalues))[:, None]
    clear = isovalues + 10 * LEAST_THICKNESS * (isovalues[own, 0] - isovalues)
    wanted = np.where(surfaces == own, isovalues + allowed * (now - isovalues), clear)
    least = np.where((surfaces >= own) & (allowed < 1), wanted, -np.inf)
    most = np.where((surfaces <= own) & (allowed < 1), wanted, np.inf)
    if bounds is None:
        return Targets(points, least, most, now)
    # The logs say which older units lie beneath a contact, and they may say that some do not.
    least = np.where(surfaces > own, -np.inf, least)
    levels = bounds.levels(problem, solution)
    clearances = np.where(bounds.signs == 0, np.inf, bounds.signs * levels).min(axis=0)
    # Patches do not overshoot, so they cannot break a bound that is further off than anything they mend.
    largest = max(np.abs(now.clip(least, most) - now).max(), -clearances.min(initial=0))
    margins = bounds.margins(problem, solution)
    at_risk = clearances <= 2 * largest + margins
    signs = bounds.signs[:, at_risk]
    limits = isovalues + signs * margins[at_risk] / 4
    return Targets(
        np.vstack([points, problem.frame.place(bounds.points.points[at_risk])]),
        np.hstack([least, np.where(signs > 0, limits, -np.inf)]),
        np.hstack([most, np.where(signs < 0, limits, np.inf)]),
        np.hstack([now, levels[:, at_risk] + isovalues]),
    )


def _attitudes(problem: Problem, solution: Solution, with_lengths: bool) -> _Attitudes:
    """An orientation gives the gradient's direction. Tangents turn the smooth field's as little as they can."""
    equations = problem.honoured
    dips = equations.orientation_rows[_share_allowed(problem, equations.orientation_rows[:, 0]) < 1]
    tangents = equations.tangent_rows[_share_allowed(problem, equations.tangent_rows) < 1]
    first, site = np.unique(first_at_same_place(equations.rows.points[tangents], 0.0), return_inverse=True)
    rows = np.r_[dips[:, 0], tangents[first]]
    points = equations.rows.points[rows]
    sheets = _sheets_at(problem, solution, points)
    gradients = np.broadcast_to(raw_gradients(problem, solution, points), (*sheets.shape, 3)).copy()
    attitudes = _Attitudes(points, np.empty(points.shape), with_lengths, solution.isovalues, sheets, gradients)

    mean, thinning = attitudes.now()
    smooth = mean * thinning[:, None]
    normals = equations.normals(dips)
    if not with_lengths:
        normals = unit_vectors(normals) * lengths(smooth[: len(dips)])[:, None]
    exact = np.vstack([normals, square_to(smooth[len(dips) :], equations.rows.first[tangents], site)])
    attitudes.wanted = exact + _share_allowed(problem, rows)[:, None] * (smooth - exact)
    return attitudes


def square_to(gradients: Floats, tangents: Floats, site: Ints) -> Floats:
    """The gradient at each site, without its parts along the one or two tangents there."""
    spanned = np.zeros((len(gradients), 3, 3))
    np.add.at(spanned, site, tangents[:, :, None] * tangents[:, None, :])
    sizes, directions = np.linalg.eigh(spanned)
    free = directions * (sizes < 1e-9)[:, None, :]
    return np.einsum("nik,njk,nj->ni", free, free, gradients)
