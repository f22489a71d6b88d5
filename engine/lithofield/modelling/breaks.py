"""Breaks in a log: where it passes through a fault, or leaves the column's order with no fault to explain it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..support.arrays import Bools, Floats, Ints
from ..support.messages import Messages
from .column import Entry
from .faults import Fault, near_faults
from .logs import Logs
from .plan import Plan
from .succession import Succession

# Any change that is this near a fault, as a share of the model's size, may be the fault itself.
_ON_THE_FAULT = 1e-3


def without_breaks(plan: Plan, faults: Sequence[Fault], messages: Messages) -> Plan:
    """The plan without the logged changes that are no contacts: at a fault, or beside a run that is out of order."""
    if not (plan.column_given and len(plan.logs)):
        return plan
    contacts = plan.data.contacts
    upper_runs = plan.logs.changes_at(contacts)
    misplaced = np.r_[out_of_sequence(plan.logs, plan.column, faults), False]
    reasons = {
        "the unit changes at a fault": _at_faults(plan, faults, upper_runs),
        "the units are out of the column's order": (upper_runs >= 0)
        & (misplaced[upper_runs] | misplaced[upper_runs + 1]),
    }
    dropped = np.any(list(reasons.values()), axis=0)
    # A surface cannot do without all its picks.
    dropped &= np.isin(contacts.surface, contacts.surface[~dropped])
    for reason, rows in reasons.items():
        if (rows & dropped).any():
            messages.note(contacts.rows_at(rows & dropped), f": {reason}, so these are not used as contacts.")
    return replace(plan, data=replace(plan.data, contacts=contacts.take(~dropped)))


def _at_faults(plan: Plan, faults: Sequence[Fault], upper_runs: Ints) -> Bools:
    """The logged contacts that lie on a younger fault, or near one and skip or reverse units."""
    contacts = plan.data.contacts
    crossing = np.zeros(len(contacts), dtype=bool)
    if not faults:
        return crossing
    odd_runs = {change.upper for change in Succession(plan.logs.runs, plan.column).changes if change.oddity}
    is_odd = np.array([run in odd_runs for run in plan.logs.runs])[upper_runs]
    is_crossed = near_faults(faults, contacts.points, _ON_THE_FAULT) | (is_odd & near_faults(faults, contacts.points))
    for fault, crossed in zip(faults, is_crossed):
        crossing |= crossed & (upper_runs >= 0) & plan.is_older(contacts.surface, fault.name)
    return crossing


def out_of_sequence(logs: Logs, column: Sequence[Entry], faults: Sequence[Fault]) -> Bools:
    """The runs that must be set aside so that no log jumps to a much younger unit. No fold could follow such a jump."""
    layers = [entry.surface for entry in column if entry.is_layer]
    ranks = np.array([layers.index(unit) if unit in layers else len(layers) for unit in logs.units.tolist()])
    is_layer = ~np.isin(logs.units, [entry.surface for entry in column if entry.is_body])
    jumps = np.flatnonzero(logs.touches_next[:-1] & (np.diff(ranks) < -1) & is_layer[1:] & is_layer[:-1])

    # Anything may follow a gap, a fault or a body.
    ends_stretch = ~logs.touches_next | ~is_layer | np.r_[~is_layer[1:], True][: len(logs)]
    ends_stretch[jumps] = near_faults(faults, logs.bottoms[jumps]).any(axis=0)
    stretches = np.cumsum(ends_stretch) - ends_stretch
    sizes = logs.rows.to_depth - logs.rows.from_depth
    set_aside = np.zeros(len(logs), dtype=bool)
    for stretch in np.unique(stretches[jumps[~ends_stretch[jumps]]]):
        runs = np.flatnonzero(stretches == stretch)
        set_aside[runs] = ~_longest_in_order(ranks[runs], sizes[runs])
    return set_aside


def _longest_in_order(ranks: Ints, sizes: Floats) -> Bools:
    """The most runs of which each is older than the last, or its overturned neighbour. Their length settles ties."""
    totals = 1 + sizes / (2 * sizes.sum())
    before = np.full(len(ranks), -1)
    for run in range(1, len(ranks)):
        may_follow = ranks[:run] <= ranks[run]
        may_follow[-1] |= ranks[run - 1] == ranks[run] + 1
        if may_follow.any():
            before[run] = np.where(may_follow, totals[:run], -1.0).argmax()
            totals[run] += totals[before[run]]
    kept = np.zeros(len(ranks), dtype=bool)
    last = int(totals.argmax())
    while last >= 0:
        kept[last] = True
        last = before[last]
    return kept
