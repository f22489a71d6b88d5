"""The outputs of Drillholes, as the contacts of a model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...data.structural import Contacts
from ...drilling.marker_order import order_in_column, units_above
from ...drilling.remains import WAY_OUT, remaining_contacts
from ...stratigraphy.column import Entry
from ...support.errors import InputError, quoted
from ...support.messages import Messages
from ...support.names import Spellings
from ..columns.meanings import NONE, Meanings
from ..text.table import Table
from .tops import tell_of_strangers

# Traces and Samples have all these.
PIECE_ARRAYS = ("hole", "from", "to", "length")
# A table of contacts hardly ever has the same unit on two intervals that touch. Samples do on more than this share.
_MANY_REPEATS = 0.1


def contact_columns(contacts: Contacts) -> dict[str, NDArray]:
    """The arrays of Drillholes' Contacts.

    Parameters
    ----------
    contacts : Contacts

    Examples
    --------
    >>> holes = lf.examples.holes()
    >>> list(host.contact_columns(holes.contacts()))
    ['surface', 'inside', 'hole', 'at', 'from', 'to']
    """
    columns = {"surface": contacts.surface, "inside": contacts.inside.astype(np.int32), "hole": contacts.hole}
    depths = {"at": contacts.depth, "from": contacts.from_depth, "to": contacts.to_depth}
    return {**columns, **depths, **({"top_of": contacts.top_of} if (contacts.top_of != "").any() else {})}


def as_drilled_contacts(meanings: Meanings, column: Sequence[Entry], messages: Messages) -> Meanings:
    """Traces and Samples become their holes' Contacts, and tops are named by `column`. Others stay as they are."""
    table = meanings.table
    is_other_data = meanings.find("potential") or meanings.find("inside") or meanings.chosen.get("surface") == NONE
    if table.read_holes and not is_other_data:
        meanings = _contacts_of_holes(meanings, messages)
    elif set(PIECE_ARRAYS) <= set(table.columns) and not is_other_data:
        _check_saved_samples(meanings, messages)
    if meanings.find("top of") and column:
        return replace(meanings, table=_named_by_column(meanings, column, messages))
    return meanings


def _contacts_of_holes(meanings: Meanings, messages: Messages) -> Meanings:
    table = meanings.table
    holes = table.read_holes() if table.read_holes else None
    if holes is None:
        raise InputError(
            f"{table.source} has holes from Drillholes, but not their contacts: no units were logged, "
            f"or a filter has dropped their arrays. {WAY_OUT}"
        )
    record, drawn = holes
    if meanings.is_chosen("surface") and meanings.chosen["surface"] not in (record.unit, "Unit", "surface"):
        raise InputError(
            f"the contacts of {table.source} are those of '{record.unit}'. "
            f"For those of '{meanings.chosen['surface']}', choose it as the Unit Array of Drillholes."
        )
    contacts = remaining_contacts(record, drawn, table.source, messages)
    messages.note("these are holes from Drillholes, so their contacts and logs are used.", subject=table.source)
    columns = contact_columns(contacts)
    columns["inside"] = contacts.inside.astype(float)
    rows = Table(table.source, columns, np.arange(1, len(contacts) + 1), contacts.points, units=table.units)
    return Meanings(rows, {key: name for key, name in meanings.chosen.items() if key != "surface"}, meanings.units)


def _check_saved_samples(meanings: Meanings, messages: Messages) -> None:
    """A table has no room for the contacts that go with Samples."""
    table = meanings.table
    unit = meanings.find("surface") or meanings.find("logged unit")
    holes, tops, bottoms = table.texts("hole"), table.scalars("from"), table.scalars("to")
    units = table.texts(unit) if unit else holes
    order = np.lexsort((tops, holes))
    upper, lower = order[:-1], order[1:]
    repeats = (holes[upper] == holes[lower]) & (bottoms[upper] == tops[lower]) & (units[upper] == units[lower])
    if repeats.sum() > _MANY_REPEATS * len(table):
        raise InputError(
            f"{table.source} has samples down holes, which lie within units and not on contacts. {WAY_OUT}"
        )
    messages.warn(
        f"each row of {table.source} is taken as a contact, but they look like samples down holes. If so, connect the "
        "Contacts output of Drillholes instead."
    )


def _named_by_column(meanings: Meanings, column: Sequence[Entry], messages: Messages) -> Table:
    """A top is the base of the unit above it in the model's own column. Drillholes may have had another, or none."""
    table = meanings.table
    surface, top_of, hole, inside = map(meanings.find, ("surface", "top of", "hole", "inside"))
    if not (surface and top_of and hole and inside):
        return table
    spellings = Spellings()
    column = [replace(entry, surface=spellings.of(entry.surface)) for entry in column]
    surfaces, tops_of = (spellings.of_all(table.texts(name)) for name in (surface, top_of))
    order = order_in_column(column, {*surfaces.tolist(), *tops_of.tolist()}, Messages())
    above = units_above(order, column)

    is_top = tops_of != ""
    is_stranger = is_top & ~np.isin(tops_of, order)
    strangers = np.unique(tops_of[is_stranger]).tolist()
    if is_top.any() and is_stranger[is_top].all():
        raise InputError(f"The column has none of the tops of {table.source} ({quoted(strangers)}).")
    tell_of_strangers(strangers, int(is_stranger.sum()), int(is_top.sum()), "top", messages)
    holes = table.texts(hole)
    has_no_row = ~np.isin(surfaces, [entry.surface for entry in column])
    is_in_stranger = table.flags(inside) & np.isin(holes, holes[is_top]) & has_no_row

    renamed = np.array([above.get(unit, name) for unit, name in zip(tops_of.tolist(), surfaces.tolist())], dtype=str)
    return replace(table, columns={**table.columns, surface: renamed}).take(~is_stranger & ~is_in_stranger)
