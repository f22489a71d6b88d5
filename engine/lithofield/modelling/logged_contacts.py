"""The contacts that logs give, under the model's own column. Drillholes may have had another, or none."""

from dataclasses import replace

import numpy as np

from ..potential.data import Contacts
from ..support.errors import quoted
from ..support.messages import Messages
from .logs import Logs
from .succession import Succession


def read_by_column(contacts: Contacts, logs: Logs, succession: Succession, messages: Messages) -> tuple[Contacts, Logs]:
    """The contacts with each logged change on its right surface, and the logs that have a place in the column."""
    succession.check_basement(logs.hole_names, messages)
    if succession.strays:
        messages.note(f"{quoted(succession.strays)} have no place in the column, so their intervals are not used.")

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
    runs = logs.rows.take(missing)
    added = Contacts(
        logs.bottoms[missing],
        surface=at_bottom[missing],
        hole=runs.hole,
        depth=runs.to_depth,
        source=runs.source,
        row=runs.row,
    )
    return Contacts.join([kept, added]), logs.without(succession.strays)
