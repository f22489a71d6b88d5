"""Where only ore is logged, the rest of each hole is waste."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.structural import Contacts
from ..support.arrays import Bools
from ..support.errors import InputError, counted, listing, quoted
from ..support.messages import Messages
from ..support.names import name_apart
from .column import Entry

# In place of a unit, on the rows of Contacts that stand for lengths of hole with no log.
UNLOGGED = "(unlogged)"
_WASTE = "Waste"


def has_only_bodies(column: Sequence[Entry]) -> bool:
    """Whether its units are all intrusions or veins, but for a last row that may name their host."""
    units = [entry for entry in column if not entry.is_fault]
    return bool(units) and units[0].is_body and all(entry.is_body for entry in units[:-1])


def read_unlogged(rows: Contacts, column: Sequence[Entry], messages: Messages) -> Contacts:
    """The rows with the unlogged lengths as waste if the logs leave the host out, and otherwise without them."""
    is_unlogged = rows.inside & (rows.surface == UNLOGGED)
    if not is_unlogged.any():
        return rows
    bodies = [entry.surface for entry in column if entry.is_body]
    sizes = np.where(rows.is_interval, rows.to_depth - rows.from_depth, 0.0)
    is_host = ~is_unlogged & ~np.isin(rows.surface, bodies)
    # Where the host is logged, a gap is lost core, and might be anything.
    if not has_only_bodies(column) or sizes[is_host].sum() >= sizes[is_unlogged].sum():
        _refuse_ore_alone(rows.take(~is_unlogged), column)
        return rows.take(~is_unlogged)

    hosts = [entry.surface for entry in column if entry.is_layer]
    waste = hosts[0] if hosts else name_apart(_WASTE, bodies, "host")
    _tell(rows, is_unlogged, sizes[is_unlogged].sum(), waste, messages)
    # A log's last point is on a contact if its hole goes on.
    goes_on = np.isin(rows.hole, rows.hole[is_unlogged & ~rows.is_interval])
    is_last_point = goes_on & rows.inside & ~rows.is_interval & ~is_unlogged & np.isfinite(rows.depth)
    return replace(rows, surface=np.where(is_unlogged, waste, rows.surface)).take(~is_last_point)


def _refuse_ore_alone(logged: Contacts, column: Sequence[Entry]) -> None:
    units = np.unique(logged.surface).tolist()
    if logged.inside.all() and len(units) == 1 and not has_only_bodies(column):
        raise InputError(
            f"There are no contacts, since the logs have only {quoted(units)}. If the rest of each hole is waste, "
            f"give a Column that has only intrusions or veins, such as '{units[0]}, , intrusion'. "
            "Otherwise log the host rock too."
        )


def _tell(rows: Contacts, is_unlogged: Bools, length: float, waste: str, messages: Messages) -> None:
    text = (
        f"The column has only intrusions or veins, and their host is not logged. So the rest of each hole, a length "
        f"of {length:,.0f} in all, is taken as '{waste}'."
    )
    barren = np.setdiff1d(rows.hole[is_unlogged], rows.hole[~is_unlogged]).tolist()
    if barren:
        text += (
            f" That includes all of {counted(len(barren), 'hole')} with no log: {listing(barren)}. "
            "Remove the collar of any that is not barren, but only waits to be logged."
        )
    messages.note(text)
