"""All the tables of Intervals, in whatever form, as what is known down the holes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...drilling.holes import Collars, HoleLogs
from ...drilling.logs import Log, overlay
from ...drilling.markers import Marker, are_a_running_log
from ...drilling.paths import Paths, holes_of
from ...drilling.slivers import absorb_slivers
from ...drilling.tops import relation_of
from ...stratigraphy.column import Entry, require_few_surfaces
from ...support.errors import InputError, quoted
from ...support.messages import Messages
from ...support.names import Spellings, name_key
from ..columns.evidence import holds_numbers
from ..columns.meanings import NONE, Meanings
from ..text.headers import simplified
from .codes import Codes
from .collars import hole_headers
from .interval_ends import Ends, read_ends
from .intervals import logged_headers, read_log
from .tops import Listed, read_markers, read_tops

# With Codes, this column keeps what was written in the log.
AS_LOGGED = "as_logged"
_NAMES_OF_TOPS = ("top", "topname", "marker", "markername", "pick", "pickname")


def read_hole_logs(
    tables: Sequence[Meanings],
    collars: Collars,
    paths: Paths,
    column: Sequence[Entry],
    messages: Messages,
    codes: Codes | None = None,
    least_thickness: float = 0.0,
) -> HoleLogs:
    if not 0 <= least_thickness < np.inf:
        raise InputError("Minimum Thickness must be zero or a positive length.")
    spellings = Spellings()
    column = [replace(entry, surface=spellings.of(entry.surface)) for entry in column]
    ends = [read_ends(table, collars, paths, messages) for table in tables]
    unit = _unit_header(tables, ends, messages)
    logs, listed = _logs_and_tops(tables, ends, collars, unit, column, spellings, messages)
    logs = _with_one_spelling(logs, unit, messages)
    if unit is None:
        if tables and (codes or least_thickness):
            messages.warn(
                "Codes and Minimum Thickness need a column of units, and none was recognised. See Unit Array."
            )
        return HoleLogs(logs, None, None, column)

    names = {name for log in logs if unit in log.columns for name in log.columns[unit].tolist()}
    names |= {marker.name for table in listed for marker in table.markers}
    units = None
    if codes:
        units = {code: spellings.of(name) for code, name in codes.units_of(names, unit, messages).items()}
        logs = [_group_codes(log, unit, units) if unit in log.columns else log for log in logs]
    sources = " and ".join(each.table.source for each in tables if unit in each.table.columns)
    require_few_surfaces(len(set(units.values()) if units else names), f"'{unit}' of {sources}")

    with_units = [log for log in logs if unit in log.columns]
    if with_units and least_thickness:
        is_layer = cache(lambda name: relation_of(name, column) == "layer")
        logs.insert(0, absorb_slivers(overlay(with_units), unit, least_thickness, is_layer, collars.names, messages))
    if not listed:
        return HoleLogs(logs, None, unit, column)
    tops = read_tops(listed, _tops_of_intervals(logs, unit), units, column, collars, least_thickness, messages)
    return HoleLogs(logs, tops, unit, column)


def _unit_header(tables: Sequence[Meanings], ends: Sequence[Ends], messages: Messages) -> str | None:
    """The user's choice, or else the first that is recognised."""
    having = [each for each in tables if each.chosen.get("logged unit") in each.table.columns] or tables
    unit = next(filter(None, (each.find("logged unit") for each in having)), None)
    of_tops = [each for each, own in zip(tables, ends) if not own.has_both and each.chosen.get("logged unit") != NONE]
    unit = unit or next(filter(None, map(_header_of_tops, of_tops)), None)
    if unit:
        messages.note(f"Units come from '{unit}'. See Unit Array.")
    return unit


def _header_of_tops(meanings: Meanings) -> str | None:
    table = meanings.table
    named = [name for name in table.columns if simplified(name) in _NAMES_OF_TOPS and not holds_numbers(table, name)]
    likely = [*named, meanings.find("surface")]
    return next((name for name in likely if name not in hole_headers(meanings)), None)


def _logs_and_tops(
    tables: Sequence[Meanings],
    ends: Sequence[Ends],
    collars: Collars,
    unit: str | None,
    column: Sequence[Entry],
    spellings: Spellings,
    messages: Messages,
) -> tuple[list[Log], list[Listed]]:
    """Each table as a log, or else as a list of tops or bases."""
    is_layer = cache(lambda name: relation_of(name, column) == "layer")
    logs, listed = [], []
    for meanings, own in zip(tables, ends):
        table = meanings.table
        if unit in table.columns:
            table = replace(table, columns={**table.columns, unit: spellings.of_all(table.texts(unit))})
        if unit in table.columns and not own.has_both:
            said = Messages()
            tops = read_markers(table, own, table.columns[unit], collars, said)
            if are_a_running_log(tops.markers, is_layer):
                messages.warn(
                    f"units recur down the holes of {table.source}, so it is read as a log with nothing left out, "
                    "and not as a list of tops or bases. Give both from and to if that is right."
                )
            else:
                messages.extend(said)
                listed.append(tops)
                # Whatever else the table says of a row holds as far as the next.
                table = replace(table, columns={name: v for name, v in table.columns.items() if name != unit})
                rest = Meanings(table, {key: name for key, name in meanings.chosen.items() if name != unit})
                if logged_headers(rest, own):
                    logs.append(read_log(rest, own, collars, unit, Messages()))
                continue
        elif not own.has_both:
            _require_named_end(meanings, own)
        logs.append(read_log(replace(meanings, table=table), own, collars, unit, messages))
    return logs, listed


def _with_one_spelling(logs: Sequence[Log], unit: str | None, messages: Messages) -> list[Log]:
    """One campaign's AU is another's Au. Where one table has both, as with Co and CO, they are two things."""
    spellings = Spellings()
    keys = [[name_key(name) for name in log.columns] for log in logs]
    apart = {key for own in keys for key in own if own.count(key) > 1} | {name_key(unit or "")}

    def spelled(name: str) -> str:
        return name if name_key(name) in apart else spellings.of(name)

    renamed = [replace(log, columns={spelled(name): each for name, each in log.columns.items()}) for log in logs]
    if spellings.changed:
        messages.note(
            f"Columns of Intervals that differ only in case are read as one: {quoted(list(spellings.changed))}."
        )
    return renamed


def _require_named_end(meanings: Meanings, ends: Ends) -> None:
    """Readings at single depths are no intervals."""
    if ends.is_guessed and not (meanings.find("logged unit") or _header_of_tops(meanings)):
        raise InputError(
            f"{meanings.table.source} has no from and to, and no units that '{ends.top_header or ends.bottom_header}' "
            "could be the tops of. Set Unit Array, or From Array and To Array."
        )


def _group_codes(log: Log, unit: str, units: dict[str, str]) -> Log:
    codes = log.columns[unit]
    grouped = np.array([units[code] for code in codes.tolist()], dtype=str)
    return replace(log, columns={**log.columns, unit: grouped, AS_LOGGED: codes})


def _tops_of_intervals(logs: Sequence[Log], unit: str) -> list[Marker]:
    with_units = [log for log in logs if unit in log.columns]
    if not with_units:
        return []
    pieces = overlay(with_units)
    tops = map(Marker, holes_of(pieces.tops).tolist(), pieces.tops.imag.tolist(), pieces.columns[unit].tolist())
    return [marker for marker in tops if marker.name]
