"""Breaks in a log: where it passes through a fault, or leaves the column's order with no fault to explain it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ...stratigraphy.column import Entry
from ...stratigraphy.logged_contacts import Reading
from ...stratigraphy.logs import Logs
from ...stratigraphy.out_of_order import check_inclusions, describe_inclusions, misplaced_runs
from ...stratigraphy.runs import Run
from ...stratigraphy.succession import Succession
from ...support.arrays import Bools, Ints
from ...support.messages import Messages
from ..plan.planning import Plan
from .fault import Fault, near_faults

# Any change that is this near a fault, as a share of the model's size, may be the fault itself.
_ON_THE_FAULT = 1e-3


def drop_breaks(plan: Plan, faults: Sequence[Fault], messages: Messages) -> Plan:
    """The plan without the logged changes that are no contacts: at a fault, or beside a run that is out of order."""
    if plan.reading is None:
        return plan
    plan, reading = _restore_repeats_at_faults(plan, plan.reading, faults)
    describe_inclusions(reading.inclusions, reading.given_logs.hole_names, messages)
    check_inclusions(reading.inclusions, reading.succession.runs, messages)
    if not (plan.is_ordered and len(plan.logs)):
        return plan
    contacts = plan.data.contacts
    upper_runs = plan.logs.changes_at(contacts)
    misplaced = np.r_[are_misplaced(plan.logs, plan.column, faults), False]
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


def _restore_repeats_at_faults(plan: Plan, reading: Reading, faults: Sequence[Fault]) -> tuple[Plan, Reading]:
    """The logs were read before the faults were known. What a fault repeats is no inclusion, however thin."""
    if not (faults and reading.inclusions):
        return plan, reading
    units = {*(entry.surface for entry in plan.column), *plan.end_units}
    uppers = [upper for upper, lower in reading.as_logged.reversals if {upper.unit, lower.unit} <= units]
    again = replace(reading, at_faults=_ending_at_faults(uppers, reading.given_logs, faults))
    contacts, inside, logs = again.contacts, again.inside, again.logs
    # The column is settled by now, so it can neither lose a surface nor gain one.
    if not np.isin(plan.data.contacts.surface, contacts.surface).all():
        return plan, reading
    contacts = contacts.take(np.isin(contacts.surface, plan.data.contacts.surface))
    inside = inside.take(np.isin(inside.surface, list(units)))
    logs = logs.without(sorted(set(logs.units.tolist()) - units))
    return replace(plan, data=replace(plan.data, contacts=contacts), inside=inside, logs=logs, reading=again), again


def _ending_at_faults(runs: Sequence[Run], logs: Logs, faults: Sequence[Fault]) -> frozenset[Run]:
    bottoms = logs.at(np.array([run.hole for run in runs], dtype=int), np.array([run.bottom for run in runs]))
    return frozenset(compress(runs, near_faults(faults, bottoms).any(axis=0)))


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


def are_misplaced(logs: Logs, column: Sequence[Entry], faults: Sequence[Fault]) -> Bools:
    """The runs that are out of order, too thick to be inclusions, and explained by no fold or fault."""
    succession = Succession(logs.runs, column)
    misplaced = misplaced_runs(succession, _ending_at_faults(succession.before_jumps, logs, faults))
    return np.array([run in misplaced for run in logs.runs], dtype=bool)
