"""Contacts that overshoot a fault. One such pick says that there is no throw, and would outweigh all the others."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..potential.data import Contacts, StructuralData
from ..potential.field import FittedField
from ..potential.reading import throws_at
from ..support.arrays import Bools
from ..support.errors import InputError
from ..support.messages import Messages
from .faults import ZONE, FaultSteps, near_faults

# A pick may overshoot by half the picks' spacing, but by at least and at most these shares of the model's size.
_LEAST_REACH = 0.003
_MOST_REACH = ZONE
# It has overshot if it is this many times nearer to its surface on the other side, and that is not just noise.
_NEARER = 2.5
_DEVIATIONS = 2.0


def fit_without_slop(
    fit: Callable[[StructuralData, Messages], FittedField],
    data: StructuralData,
    steps: FaultSteps,
    messages: Messages,
) -> FittedField:
    """The picks beside faults are held back from a first fit, which shows the side that each belongs on."""
    contacts = data.contacts
    beside = _beside_faults(contacts, steps)
    held_back = beside.any(axis=0)
    # A surface cannot do without all its picks.
    held_back &= np.isin(contacts.surface, contacts.surface[~held_back]) & (contacts.surface != "")
    if not held_back.any():
        return fit(data, messages)
    try:
        first = fit(replace(data, contacts=contacts.take(~held_back)), Messages())
    except InputError:
        return fit(data, messages)

    overshoots = held_back.copy()
    overshoots[held_back] = _fit_the_other_side(first, contacts.take(held_back), beside[:, held_back])
    if overshoots.any():
        messages.warn(
            contacts.rows_at(overshoots), ": just across a fault from the rest of their contact, so not used."
        )
    return fit(replace(data, contacts=contacts.take(~overshoots)), messages)


def _beside_faults(contacts: Contacts, steps: FaultSteps) -> Bools:
    """As (faults, contacts)."""
    places = np.unique(contacts.points, axis=0)
    if not steps.moving.any() or len(places) < 2:
        return np.zeros((len(steps.faults), len(contacts)), dtype=bool)
    spacing = np.median(cKDTree(places).query(places, k=2)[0][:, 1]) / steps.faults[0].field.frame.diameter
    width = float(np.clip(spacing / 2, _LEAST_REACH, _MOST_REACH))
    return near_faults(steps.faults, contacts.points, width) & steps.moving[:, None]


def _fit_the_other_side(field: FittedField, picks: Contacts, beside: Bools) -> Bools:
    smooth = field.without_patches()
    misfits = smooth.contact_misfits(picks)
    added = throws_at(field.problem, field.solution, picks.points, picks.surface)
    # Across a fault, what its step adds changes sign.
    per_potential = smooth.as_lengths(np.ones(len(picks)), picks.points, picks.surface)
    across = np.where(beside, np.abs(misfits - 2 * added * per_potential), np.inf).min(axis=0)
    equations = field.problem.equations
    noise = np.median(np.maximum(equations.scatter, equations.errors)[equations.contact_rows])
    return np.abs(misfits) > np.maximum(_NEARER * across, max(_DEVIATIONS * noise, field.frame.slack))
