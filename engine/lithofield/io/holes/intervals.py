"""One table of intervals, as a log."""

import numpy as np
from numpy.typing import NDArray

from ...drilling.holes import Collars
from ...drilling.logs import Log, name_holes, note_flaws
from ...drilling.open_ends import close_open_ends
from ...drilling.paths import places
from ...support.arrays import Floats
from ...support.errors import InputError, counted, listing
from ...support.messages import Messages
from ..columns.meanings import Meanings
from ..text.headers import holds_names, means, words_of
from ..text.number_formats import warn_of_codes
from .collars import hole_headers
from .interval_ends import Ends, is_a_position

_WORDS_OF_CODES = {"domain", "dom", "zone", "code", "lode", "seam", "type", "class", "flag"}


def read_log(meanings: Meanings, ends: Ends, collars: Collars, unit: str | None, messages: Messages) -> Log:
    """`unit`, if the table has it, is read as names. With only one end, each row reaches the next."""
    table = meanings.table
    holes = ends.holes
    tops, bottoms = _closed(meanings, ends, collars, unit, messages)
    usable = (tops >= 0) & (bottoms > tops)
    if not usable.any():
        top, bottom = ends.top_header or "from", ends.bottom_header or "to"
        raise InputError(f"{table.source}: '{bottom}' is never below '{top}'. See From Array and To Array.")
    bad = (holes >= 0) & ~usable
    if bad.any():
        messages.note(
            f"Left out {counted(int(bad.sum()), 'interval')} of no length, reversed or blank (",
            table.rows_at(bad),
            f"): {name_holes(collars.names, holes[bad])}.",
        )
    keep = usable & (holes >= 0)
    columns = {}
    for name in logged_headers(meanings, ends):
        columns[name] = _values(meanings, name, unit, messages)[keep]
        if table.has_codes and columns[name].dtype.kind == "f":
            warn_of_codes(name, columns[name].astype(float), messages)
    log = Log(table.source, places(holes[keep], tops[keep]), places(holes[keep], bottoms[keep]), columns)
    unlogged = np.delete(collars.names, holes[keep])
    if len(unlogged):
        messages.note(f"Holes with no rows in {table.source}: {listing(unlogged.tolist(), 20)}.")
    if keep.any():
        note_flaws(log, collars.names, messages)
    return log


def logged_headers(meanings: Meanings, ends: Ends) -> list[str]:
    """The columns that say what is in a row, and not where it is."""
    placing = (ends.top_header, ends.bottom_header, *hole_headers(meanings)[:1])
    return [
        name
        for name, values in meanings.table.columns.items()
        if name not in placing
        and values.ndim == 1
        and not means(name, "x", "y", "z")
        and not (means(name, "from", "to") and (ends.has_both or values.dtype.kind != "U"))
        and (ends.has_both or not is_a_position(name))
    ]


def _values(meanings: Meanings, name: str, unit: str | None, messages: Messages) -> NDArray:
    table = meanings.table
    values = table.columns[name]
    # The mean of codes or of serial numbers means nothing.
    is_label = name == unit or holds_names(name) or means(name, "bookkeeping") or name.lower().endswith("_id")
    is_label |= bool(words_of(name) & _WORDS_OF_CODES) and values.dtype.kind == "f" and not (values % 1 > 0).any()
    return table.texts(name) if is_label else table.as_numbers_if_most_are(name, messages)


def _closed(
    meanings: Meanings, ends: Ends, collars: Collars, unit: str | None, messages: Messages
) -> tuple[Floats, Floats]:
    """The depths, with open ends filled in. Among assays, a blank end is a slip, and no sample runs on to the next."""
    table = meanings.table
    is_open = (ends.holes >= 0) & (np.isnan(ends.tops) != np.isnan(ends.bottoms))
    if not is_open.any() or (ends.has_both and unit not in table.columns):
        return ends.tops, ends.bottoms
    collared = ends.holes >= 0
    tops, bottoms = ends.tops.copy(), ends.bottoms.copy()
    tops[collared], bottoms[collared] = close_open_ends(
        ends.holes[collared], tops[collared], bottoms[collared], collars.depths
    )

    is_closed = is_open & (bottoms > tops)
    if is_closed.any():
        count = counted(int(is_closed.sum()), "row")
        messages.note(
            f"{count} with one end, taken to reach the next interval, the collar or the end of the hole: "
            f"{name_holes(collars.names, ends.holes[is_closed])}.",
            subject=table.source,
        )
    is_last = ~np.isin(places(ends.holes, np.nan_to_num(bottoms)), places(ends.holes, np.nan_to_num(tops)))
    is_stub = is_closed & np.isnan(ends.bottoms) & is_last & (bottoms != collars.depths[ends.holes])
    if is_stub.any():
        note_stubs(collars.names[np.unique(ends.holes[is_stub])].tolist(), messages)
    return tops, bottoms


def note_stubs(holes: list[str], messages: Messages) -> None:
    messages.note(f"Taken to end just below their last top, having no max_depth beyond it: {listing(holes, 20)}.")
