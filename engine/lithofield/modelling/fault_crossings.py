"""Changes of unit that a hole makes by passing through a fault. They are not contacts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..support.messages import Messages
from .faults import Fault, in_a_fault_zone
from .plan import Plan
from .succession import Succession

# Any change that is this near a fault, as a share of the model's size, may be the fault itself.
_ON_THE_FAULT = 1e-3


def without_fault_crossings(plan: Plan, faults: Sequence[Fault], messages: Messages) -> Plan:
    """Those are the logged contacts that lie on a younger fault, or near one and out of the column's order."""
    if not (faults and len(plan.logs)):
        return plan
    contacts = plan.data.contacts
    upper_runs = plan.logs.changes_at(contacts)
    changes = Succession(plan.logs.runs, plan.column).changes if plan.column_given else []
    odd_runs = {change.upper for change in changes if change.oddity}
    is_odd = np.array([run in odd_runs for run in plan.logs.runs])[upper_runs]

    crossing = np.zeros(len(contacts), dtype=bool)
    for entry in (entry for entry in plan.column if not entry.is_fault):
        own = np.flatnonzero((contacts.surface == entry.surface) & (upper_runs >= 0))
        points, younger = contacts.points[own], plan.faults_younger_than(entry.surface)
        on_a_fault = in_a_fault_zone(faults, points, younger, _ON_THE_FAULT)
        crossing[own] = on_a_fault | (is_odd[own] & in_a_fault_zone(faults, points, younger))
    # A surface cannot do without all its picks.
    crossing &= np.isin(contacts.surface, contacts.surface[~crossing])
    if crossing.any():
        messages.note(contacts.rows_at(crossing), ": the unit changes at a fault, so these are not used as contacts.")
    return replace(plan, data=replace(plan.data, contacts=contacts.take(~crossing)))
