"""Contacts that overshoot a fault. One such pick says that there is no throw, and would outweigh all the others.

So the picks beside faults are held back from a first fit, which shows the side that each belongs on.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..potential.data import Contacts
from ..potential.field import FittedField
from ..potential.fit import solve_field
from ..potential.merging import SAME_PLACE
from ..potential.posing import Posed
from ..potential.problem import Problem
from ..potential.reading import throws_at
from ..support.arrays import Bools, Ints
from ..support.errors import InputError
from ..support.messages import Messages
from .faults import ZONE

# A pick may overshoot by half the picks' spacing, but by at least and at most these shares of the model's size.
_LEAST_REACH = 0.003
_MOST_REACH = ZONE
# It has overshot if it is this many times nearer to its surface on the other side, and that is not just noise.
_NEARER = 2.5
_DEVIATIONS = 2.0


def rows_beside_faults(posed: Posed) -> Ints:
    """The contacts to hold back. There are none if the others would not show every surface and every throw."""
    problem, contacts = posed.problem, posed.merged.contacts
    if not problem.shown_steps.any():
        return np.empty(0, dtype=int)
    beside = _beside_faults(problem, contacts, contacts).any(axis=0) & (contacts.surface_names != "")
    beside &= np.isin(contacts.surface, contacts.surface[~beside])
    lost = problem.shown_steps & ~_without(problem, np.flatnonzero(beside)).shown_steps
    if lost.any():
        beside &= ~_beside_faults(problem, contacts, contacts)[lost].any(axis=0)
    return np.flatnonzero(beside)


def without_overshoots(posed: Posed, held_back: Ints) -> Posed:
    if len(held_back) == 0:
        return posed
    try:
        first = solve_field(replace(posed, problem=_without(posed.problem, held_back))).without_patches()
    except InputError:
        return posed
    contacts = posed.merged.contacts
    picks = contacts.take(held_back)
    rows = held_back[_fit_the_other_side(first, picks, _beside_faults(posed.problem, picks, contacts))]
    if len(rows) == 0:
        return posed

    # With their repeats.
    given = posed.data.contacts
    overshoots = cKDTree(contacts.points[rows]).query(given.points)[0] <= 2 * SAME_PLACE * first.frame.diameter
    messages = Messages(posed.messages)
    messages.warn(given.rows_at(overshoots), ": just across a fault from the rest of their contact, so not used.")
    return replace(
        posed,
        data=replace(posed.data, contacts=given.take(~overshoots)),
        merged=replace(posed.merged, contacts=contacts.take(np.delete(np.arange(len(contacts)), rows))),
        problem=_without(posed.problem, rows),
        messages=tuple(messages),
    )


def _without(problem: Problem, rows: Ints) -> Problem:
    return replace(problem, equations=problem.equations.without(rows))


def _beside_faults(problem: Problem, picks: Contacts, every: Contacts) -> Bools:
    """As (faults, picks)."""
    assert problem.steps is not None
    spacing = np.median(cKDTree(every.points).query(every.points, k=2)[0][:, 1]) / problem.frame.diameter
    width = float(np.clip(spacing / 2, _LEAST_REACH, _MOST_REACH))
    return problem.steps.near(picks.points, width) & problem.shown_steps[:, None]


def _fit_the_other_side(field: FittedField, picks: Contacts, beside: Bools) -> Bools:
    names = picks.surface_names
    misfits = field.contact_misfits(picks)
    # Crossing a fault takes away this wall's half of the throw, and adds the other's.
    jumps = -np.sign(field.problem.stepped_values(picks.points).halves.T) * throws_at(
        field.problem, field.solution, picks.points, names
    )
    per_potential = field.as_lengths(np.ones(len(picks)), picks.points, names)
    across = np.where(beside, np.abs(misfits + jumps * per_potential), np.inf).min(axis=0)
    equations = field.problem.equations
    noise = np.median(np.maximum(equations.scatter, equations.errors)[equations.contact_rows])
    return np.abs(misfits) > np.maximum(_NEARER * across, max(_DEVIATIONS * noise, field.frame.slack))
