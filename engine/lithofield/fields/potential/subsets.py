"""Dense data: fitting a subset, grown from its worst-fitted points until the rest are within a tolerance."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...support.arrays import Floats, Ints, dot_rows, lengths
from ...support.messages import Messages
from ...support.records import spread_subset
from ...support.work import free_memory, report
from .evaluation import read_distances, read_gradient, read_levels
from .options import FieldOptions
from .problem import Problem
from .solving import Solution

# Unknowns. Past the first an exact solve takes minutes, and the second is what an automatic subset may grow to.
MOST_EXACT = 20_000
_AUTOMATIC_BUDGET = 6000
# Rows of each kind to start from. So few are solved in no time.
_FIRST_SUBSET = 400
# More contacts would slow the smooth field, and the patches pass through them all anyway.
_MOST_UNDER_PATCHES = 4000
# More than these are thinned too, to within so many degrees, which is about what a compass reads to.
_FEW_ORIENTATIONS = 1000
_USUAL_DEGREES = 2.0
# Points are added while they are still within the tolerance by this share, which saves many rounds.
_MARGIN = 0.7

Solve = Callable[[Problem], tuple[Problem, Solution]]


@dataclass(frozen=True, eq=False)
class _Kind:
    """One kind of datum: the equation rows of each, and how to measure their misfits."""

    noun: str
    unit: str
    rows: Ints
    tolerance: float
    misfits: Callable[[Problem, Solution, Ints], Floats]


def _kinds(full: Problem, tolerance: float, degrees: float) -> list[_Kind]:
    """The kinds of datum that have a tolerance: a length for contacts, and degrees for the others."""
    every = full.equations

    def distances(problem: Problem, solution: Solution, rows: Ints) -> Floats:
        points = every.rows.points[rows[:, 0]]
        names = every.row_surfaces[rows[:, 0]]
        levels = read_levels(problem, solution, points, names) - np.where(names == "", every.values[rows[:, 0]], 0)
        return np.abs(read_distances(problem, solution, points, names, levels))

    def cosines(problem: Problem, solution: Solution, rows: Ints, given: Floats) -> Floats:
        found = read_gradient(problem, solution, every.rows.points[rows[:, 0]])
        return (dot_rows(found, given) / np.maximum(lengths(found) * lengths(given), 1e-300)).clip(-1, 1)

    def turns(problem: Problem, solution: Solution, rows: Ints) -> Floats:
        return np.degrees(np.arccos(cosines(problem, solution, rows, every.normals(rows))))

    def tilts(problem: Problem, solution: Solution, rows: Ints) -> Floats:
        return np.degrees(np.abs(np.arcsin(cosines(problem, solution, rows, every.rows.first[rows[:, 0]]))))

    kinds = [
        _Kind("contacts", "", every.contact_rows[:, None], tolerance, distances),
        _Kind("orientations", " degrees", every.orientation_rows, degrees, turns),
        _Kind("tangents", " degrees", every.tangent_rows[:, None], degrees, tilts),
    ]
    return [kind for kind in kinds if kind.tolerance and len(kind.rows)]


def _first_subset(full: Problem, kind: _Kind) -> Ints:
    """Spread over each surface, and over each side of each fault."""
    points = full.equations.rows.points[kind.rows[:, 0]]
    names = full.equations.row_surfaces[kind.rows[:, 0]]
    sides = full.fault_sides(points)
    labels = np.column_stack([np.unique(names, return_inverse=True)[1], sides])
    groups = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
    chosen = []
    count = max(4, _FIRST_SUBSET // kind.rows.shape[1] // (groups.max() + 1))
    for group in range(groups.max() + 1):
        members = np.flatnonzero(groups == group)
        members = members[:: 1 + len(members) // 20_000]
        chosen.append(members[spread_subset(points[members], count)])
    return np.concatenate(chosen)


def _worst_apart(points: Floats, chosen: Ints, misfits: Floats, limit: float) -> Ints:
    """Of the points beyond the limit, the worst around each chosen one. The worst of all comes first."""
    beyond = np.setdiff1d(np.flatnonzero(misfits > limit), chosen)
    beyond = beyond[np.argsort(-misfits[beyond], kind="stable")]
    return beyond[np.sort(np.unique(cKDTree(points[chosen]).query(points[beyond])[1], return_index=True)[1])]


def sample_if_patched(full: Problem, options: FieldOptions) -> Problem:
    """Where patches will pass through every contact anyway, the smooth field beneath them needs only some."""
    every = full.equations
    contacts = every.contact_rows
    is_exact = not (options.tolerance or options.orientation_tolerance or every.errors[contacts].any())
    if not (full.needs_patches and is_exact and len(contacts) > _MOST_UNDER_PATCHES and len(every.rows) <= MOST_EXACT):
        return full
    kept = [np.setdiff1d(np.arange(len(every.rows)), contacts)]
    for name in every.surfaces:
        own = contacts[every.row_surfaces[contacts] == name]
        count = max(_FIRST_SUBSET // 4, _MOST_UNDER_PATCHES * len(own) // len(contacts))
        kept.append(own[spread_subset(every.rows.points[own], count)])
    return replace(full, equations=every.take(np.sort(np.concatenate(kept))), whole=every)


def solve_within_tolerance(
    full: Problem, options: FieldOptions, solve: Solve, reuse: bool, messages: Messages
) -> tuple[Problem, Solution]:
    """`reuse` says that `solve` adds no rows of its own, so each factorisation can extend the one before."""
    every = full.equations
    tolerance = options.tolerance
    degrees = options.orientation_tolerance
    budget = MOST_EXACT if len(every.rows) < 4000 else int(min(MOST_EXACT, np.sqrt(max(free_memory(), 0) / 9)))
    if not tolerance and len(every.rows) > budget:
        tolerance = float(f"{1e-4 * full.frame.diameter:.1g}")
        budget = min(budget, _AUTOMATIC_BUDGET)
        messages.note(f"{len(every.rows):,} unknowns are too many for an exact solve, so Tolerance is {tolerance:g}.")
    if tolerance and not degrees and max(len(every.orientation_rows), len(every.tangent_rows)) > _FEW_ORIENTATIONS:
        degrees = _USUAL_DEGREES
        messages.note(f"The orientations are dense too, so Orientation Tolerance is {degrees:g} degrees.")
    kinds = _kinds(full, tolerance, degrees)
    if not kinds:
        return solve(full)
    chosen = [_first_subset(full, kind) for kind in kinds]
    growing = replace(full, earlier=[] if reuse else None)
    rows = np.setdiff1d(np.arange(len(every.rows)), np.concatenate([kind.rows.ravel() for kind in kinds]))
    added = list(chosen)
    while True:
        rows = np.concatenate([rows, *(kind.rows[new].ravel() for kind, new in zip(kinds, added))])
        problem, solution = solve(replace(growing, equations=every.take(rows)))
        misfits = [kind.misfits(problem, solution, kind.rows) for kind in kinds]
        worst = max(np.delete(m, own).max(initial=0) / kind.tolerance for kind, m, own in zip(kinds, misfits, chosen))
        report("Fitting within the tolerance", 1 / max(worst, 1))
        if not worst > 1 or len(rows) >= budget:
            break
        share = (budget - len(rows)) // sum(kind.rows.shape[1] for kind in kinds) + 1
        added = [
            _worst_apart(every.rows.points[kind.rows[:, 0]], own, misfit, _MARGIN * kind.tolerance)[:share]
            for kind, own, misfit in zip(kinds, chosen, misfits)
        ]
        chosen = [np.r_[own, new] for own, new in zip(chosen, added)]
    for kind, own, misfit in zip(kinds, chosen, misfits):
        largest = f"The largest misfit of them all is {misfit.max():.4g}{kind.unit}."
        messages.note(f"Fitted {len(own):,} of {len(kind.rows):,} {kind.noun}. {largest}")
    if worst > 1:
        messages.warn(f"{len(rows):,} unknowns did not reach the tolerance. The data may be noisier than it.")
    return replace(problem, earlier=None), solution
