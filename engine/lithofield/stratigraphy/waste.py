"""Where only ore is logged, the rest of each hole is waste."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.structural import Contacts
from ..support.errors import InputError, counted, listing, quoted
from ..support.messages import Messages
from ..support.names import name_apart
from .column import Entry

# In place of a unit, on the rows of Contacts that stand for lengths of hole with no log. The second is a length
# beyond the last log, which a hole of no known depth is only presumed to have.
UNLOGGED = "(unlogged)"
PRESUMED = "(beyond the log)"
WASTE = "Waste"


def has_only_bodies(column: Sequence[Entry]) -> bool:
    """Whether its units are all intrusions or veins, but for a last row that may name their host."""
    units = [entry for entry in column if not entry.is_fault]
    return bool(units) and units[0].is_body and all(entry.is_body for entry in units[:-1])


def waste_name(column: Sequence[Entry]) -> str:
    """For a column that has only bodies."""
    hosts = [entry.surface for entry in column if entry.is_layer]
    return hosts[0] if hosts else name_apart(WASTE, [entry.surface for entry in column if entry.is_body], "host")


def read_unlogged(rows: Contacts, column: Sequence[Entry], messages: Messages) -> Contacts:
    """The rows with the unlogged lengths as waste if the logs leave the host out, and otherwise without them."""
    is_unlogged = rows.inside & np.isin(rows.surface, [UNLOGGED, PRESUMED])
    if not is_unlogged.any():
        return rows
    logged, unlogged = rows.take(~is_unlogged), rows.take(is_unlogged)
    if not has_only_bodies(column):
        _refuse_ore_alone(logged)
        return logged
    bodies = [entry.surface for entry in column if entry.is_body]
    # Where the host is logged, a gap is lost core, and might be anything.
    if _length_of(logged.take(~np.isin(logged.surface, bodies))) >= _length_of(unlogged):
        return logged

    waste = waste_name(column)
    _tell(logged, unlogged, waste, messages)
    # A log's last point is on a contact if its hole goes on.
    goes_on = np.isin(rows.hole, unlogged.hole[~unlogged.is_interval])
    is_last_point = goes_on & rows.inside & ~rows.is_interval & ~is_unlogged & np.isfinite(rows.depth)
    return replace(rows, surface=np.where(is_unlogged, waste, rows.surface)).take(~is_last_point)


def _length_of(rows: Contacts) -> float:
    return float((rows.to_depth - rows.from_depth)[rows.is_interval].sum())


def _refuse_ore_alone(logged: Contacts) -> None:
    units = np.unique(logged.surface).tolist()
    if logged.inside.all() and len(units) == 1:
        raise InputError(
            f"There are no contacts, since the logs have only {quoted(units)}. Log the host rock too. Or, if the rest "
            f"of each hole is waste, give a Column of only intrusions or veins, such as '{units[0]}, , intrusion'."
        )


def _tell(logged: Contacts, unlogged: Contacts, waste: str, messages: Messages) -> None:
    text = (
        "column has only intrusions or veins, and their host is not logged. So the rest of each hole is taken as "
        f"'{waste}', a length of {_length_of(unlogged):,.0f} in all."
    )
    barren = np.setdiff1d(unlogged.hole, logged.hole).tolist()
    if barren:
        text += (
            f" That includes the whole of {counted(len(barren), 'hole')} with no log: {listing(barren)}. "
            "Remove the collar of any that only waits to be logged."
        )
    presumed = np.unique(unlogged.hole[unlogged.surface == PRESUMED])
    if len(presumed) == 0:
        messages.note(f"The {text}")
        return
    messages.warn(
        f"the {text} Nothing says how far {counted(len(presumed), 'hole')} went beyond the last interval, so each is "
        "taken to go as far again as that is long, and holes with neither a depth nor a log are not used. "
        "Give the collars a max_depth."
    )
