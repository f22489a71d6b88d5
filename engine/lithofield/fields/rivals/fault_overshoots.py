"""Contacts that overshoot a fault. One such pick says that there is no throw, and would outweigh all the others.

So the picks beside faults are held back from a trial fit, which shows the side that each belongs on.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.merging import SAME_PLACE
from ...data.structural import Contacts, StructuralData
from ...support.arrays import Bools, Ints
from ...support.errors import InputError
from ..base.steps import ZONE
from ..potential.field import FittedField
from ..potential.preparing import PreparedFit
from ..potential.problem import Problem
from ..variance.of_potentials import PotentialValidation

# A pick may overshoot by half the picks' spacing, but by at least and at most these shares of the model's size.
_LEAST_REACH = 0.003
_MOST_REACH = ZONE
# It has overshot if it is this many times nearer to its surface on the other side, and
# further from it on this side than noise, or the distance from other picks, can explain.
_NEARER = 2.0
_DEVIATIONS = 3.0


def find_overshoots(prepared: PreparedFit, trial: Callable[[StructuralData], FittedField]) -> Bools:
    """Which of the given contacts do. `trial` fits a field to other data."""
    given, contacts = prepared.data.contacts, prepared.merged.contacts
    none = np.zeros(len(given), dtype=bool)
    if not prepared.problem.shown_steps.any():
        return none
    beside = _beside_faults(prepared.problem, contacts)
    rows = _held_back(prepared.problem, contacts, beside)
    if len(rows) == 0:
        return none
    others = contacts.take(np.delete(np.arange(len(contacts)), rows))
    try:
        first = trial(replace(prepared.merged, contacts=others)).without_patches()
    except InputError:
        return none
    rows = rows[_fit_the_other_side(first, contacts.take(rows), beside[:, rows])]
    return cKDTree(contacts.points[rows]).query(given.points)[0] <= 2 * SAME_PLACE * first.frame.diameter


def _held_back(problem: Problem, contacts: Contacts, beside: Bools) -> Ints:
    """The picks beside faults, as far as the others still show every surface and every throw."""
    held = beside.any(axis=0) & (contacts.surface_names != "")
    held &= np.isin(contacts.surface, contacts.surface[~held])
    if held.any():
        others = problem.stepped_data.halves[problem.equations.contact_rows[~held]]
        one_sided = (others.min(axis=0) >= 0) | (others.max(axis=0) <= 0)
        held &= ~beside[one_sided].any(axis=0)
    return np.flatnonzero(held)


def _beside_faults(problem: Problem, picks: Contacts) -> Bools:
    """As (faults, picks)."""
    assert problem.steps is not None
    spacing = np.median(cKDTree(picks.points).query(picks.points, k=2)[0][:, 1]) / problem.frame.diameter
    width = float(np.clip(spacing / 2, _LEAST_REACH, _MOST_REACH))
    return problem.steps.near(picks.points, width) & problem.shown_steps[:, None]


def _fit_the_other_side(field: FittedField, picks: Contacts, beside: Bools) -> Bools:
    names = picks.surface_names
    misfits = field.contact_misfits(picks)
    # Crossing a fault takes away this wall's half of the throw, and adds the other's.
    jumps = -field.fault_sides(picks.points).T * field.throws_at(picks.points, names)
    per_potential = field.as_lengths(np.ones(len(picks)), picks.points, names)
    across = np.where(beside, np.abs(misfits + jumps * per_potential), np.inf).min(axis=0)
    overshoots = np.abs(misfits) > np.maximum(
        _NEARER * across, max(_DEVIATIONS * field.contact_noise, field.frame.slack)
    )
    if overshoots.any():
        deviations = PotentialValidation(field).uncertainty(picks.points[overshoots], names[overshoots])
        overshoots[overshoots] = np.abs(misfits[overshoots]) > _DEVIATIONS * deviations
    return overshoots
