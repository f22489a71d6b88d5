"""The contacts that logs give, under the model's own column. Drillholes may have had another, or none."""

from dataclasses import replace

import numpy as np

from ..potential.data import Contacts
from ..support.arrays import Floats, Ints, Texts
from ..support.messages import Messages
from .logs import Logs
from .succession import Succession


def read_by_column(
    contacts: Contacts, inside: Contacts, logs: Logs, succession: Succession, messages: Messages
) -> tuple[Contacts, Contacts, Logs]:
    """The contacts with each logged change on its right surface, and the points and logs that are in units."""
    succession.check_basement(logs.hole_names, messages)
    succession.check_strays(messages)

    # For the bottom of each run: the surface that is there, if any.
    number = {run: index for index, run in enumerate(logs.runs)}
    surfaces = [""] * len(logs)
    for change in succession.changes:
        surfaces[number[change.upper]] = change.surface
    at_bottom = np.array(surfaces)

    run_above = logs.changes_at(contacts)
    is_logged = run_above >= 0
    renamed = replace(contacts, surface=np.where(is_logged, at_bottom[run_above], contacts.surface))
    kept = renamed.take(~(is_logged & (renamed.surface == "")))

    missing = np.setdiff1d(np.flatnonzero(at_bottom != ""), run_above)
    at_changes = _picks(logs, missing, logs.rows.to_depth[missing], at_bottom[missing])
    within = np.array([number[run] for run, _ in succession.picks_within], dtype=int)
    middles = (logs.rows.from_depth + logs.rows.to_depth)[within] / 2
    in_runs = _picks(logs, within, middles, np.array([surface for _, surface in succession.picks_within], dtype=str))
    # Drillholes has made those already, if it had the column.
    made_already = contacts.surface[(logs.units_at(contacts) != "") & ~is_logged]
    in_runs = in_runs.take(~np.isin(in_runs.surface, made_already))

    faults = [entry.surface for entry in succession.given_column if entry.is_fault]
    no_units = [*succession.strays, *faults]
    inside = inside.take(~np.isin(inside.surface, no_units))
    return Contacts.join([kept, at_changes, in_runs]), inside, logs.without(no_units)


def _picks(logs: Logs, runs: Ints, depths: Floats, surfaces: Texts) -> Contacts:
    rows = logs.rows.take(runs)
    points = logs.at(logs.holes[runs], depths)
    return Contacts(points, surface=surfaces, hole=rows.hole, depth=depths, source=rows.source, row=rows.row)
