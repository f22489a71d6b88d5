"""A map's faults in the column: those that it does not list, and those that it calls by the labels on their lines."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...stratigraphy.column import Entry
from ...support.arrays import Bools, Floats, lengths
from ...support.errors import listing, quoted
from ...support.messages import Messages
from ...support.names import name_key
from ..columns.coordinates import require_points
from ..columns.keeping import has_value
from ..columns.meanings import Meanings
from .parts import FAULT, MAP_FEATURE, NAME, are_of, is_map

# As a share of the map's diagonal: how near to another fault a trace must end to stop on it.
_REACH = 3e-3

_NUMBERED = re.compile(rf" {FAULT} \d+")


def add_mapped_faults(column: Sequence[Entry], tables: Sequence[Meanings], messages: Messages) -> list[Entry]:
    """A column that lists only units gains the maps' faults at its top. Each stops on those that it ends at."""
    maps = list(filter(is_map, tables))
    if not (column and maps):
        return list(column)
    traces: dict[str, list[Floats]] = {}
    spelled = {name_key(entry.surface): entry.surface for entry in column}
    every_point = [require_points(each, Messages())[:, :2] for each in maps]
    for meanings, places in zip(maps, every_point):
        names, is_fault = meanings.table.texts(NAME).tolist(), are_of(meanings, FAULT)
        for line in (line for line in meanings.table.lines if is_fault[line[0]]):
            traces.setdefault(spelled.setdefault(name_key(names[line[0]]), names[line[0]]), []).append(places[line])
    missing = sorted(set(traces) - {entry.surface for entry in column})
    if not missing:
        return list(column)

    stops = _stops(traces, missing, _REACH * float(np.linalg.norm(np.ptp(np.vstack(every_point), axis=0))))
    messages.note(f"The column does not list the faults {quoted(missing)}, so they offset every unit.")
    if ending := [f"'{name}' on {quoted(stops[name])}" for name in missing if stops[name]]:
        messages.note(f"By their traces, faults stop on others: {listing(ending)}.")
    return [*(Entry(name, relation="fault", stops_on=tuple(stops[name])) for name in missing), *column]


def _stops(traces: dict[str, list[Floats]], names: list[str], reach: float) -> dict[str, list[str]]:
    """For each of some faults, those of them that it ends at, where they go on past."""
    along = {name: cKDTree(np.vstack([_finely(line, reach / 2) for line in traces[name]])) for name in names}
    tips = {name: _tips(traces[name], reach) for name in names}
    stops: dict[str, list[str]] = {name: [] for name in names}

    def rests_on(name: str, other: str) -> bool:
        reached = [name]
        for each in reached:
            reached += [further for further in stops[each] if further not in reached]
        return other in reached

    for name in names:
        for other in names:
            meeting = tips[name][along[other].query(tips[name])[0] < reach]
            if any(_goes_past(along[other].data, tip, reach) for tip in meeting) and not rests_on(other, name):
                stops[name].append(other)
    return stops


def _goes_past(trace: Floats, place: Floats, reach: float) -> bool:
    """Whether a trace leaves a place in opposite directions, as it does not at its end or at the point of a V."""
    offsets = trace - place
    around = offsets[(lengths(offsets) > 3 * reach) & (lengths(offsets) < 4 * reach)]
    return bool((around @ around.T < 0).any())


def _tips(lines: list[Floats], reach: float) -> Floats:
    """The ends at which no other piece goes on."""
    ends = np.array([line[end] for line in lines for end in (0, -1)])
    return ends[cKDTree(ends).query(ends, k=2)[0][:, 1] > reach]


def _finely(line: Floats, step: float) -> Floats:
    along = np.r_[0.0, np.cumsum(lengths(np.diff(line, axis=0)))]
    return np.column_stack([np.interp(np.arange(0, along[-1] + step, step), along, axis) for axis in line.T])


def name_faults_by_label(tables: Sequence[Meanings], column: Sequence[Entry], messages: Messages) -> list[Meanings]:
    """The maps, with their numbered faults renamed for those of the column that no line is named after."""
    if not any(map(is_map, tables)):
        return list(tables)
    named = {name_key(name) for each in filter(is_map, tables) for name in set(each.table.texts(NAME).tolist())}
    wanted = [entry.surface for entry in column if entry.is_fault and name_key(entry.surface) not in named]
    # A table of picks may have them instead.
    for each in tables:
        if wanted and not is_map(each) and (surface := each.find("surface")):
            wanted = [name for name in wanted if not has_value(each.table, surface, [name]).any()]
    return [_renamed(each, wanted, column, messages) if wanted and is_map(each) else each for each in tables]


def _renamed(meanings: Meanings, wanted: Sequence[str], column: Sequence[Entry], messages: Messages) -> Meanings:
    table = meanings.table
    names = table.texts(NAME)
    listed = {name_key(entry.surface) for entry in column}
    numbered = [name for name in set(names.tolist()) if _NUMBERED.search(name) and name_key(name) not in listed]
    is_numbered = are_of(meanings, FAULT) & np.isin(names, numbered)
    for fault in wanted:
        is_meant = is_numbered & _are_labelled(meanings, fault)
        traces = np.unique(names[is_meant]).tolist()
        if len(traces) > 1:
            messages.warn(
                f"{quoted(traces)} are all labelled '{fault}', so they are that one fault of the column. "
                "If they are several, remove that row."
            )
        names, is_numbered = np.where(is_meant, fault, names), is_numbered & ~is_meant
    return replace(meanings, table=replace(table, columns={**table.columns, NAME: names}))


def _are_labelled(meanings: Meanings, label: str) -> Bools:
    table = meanings.table
    texts = [name for name, values in table.columns.items() if values.dtype.kind == "U" and name != MAP_FEATURE]
    return np.any([has_value(table, name, [label]) for name in texts], axis=0)
