"""The faults of a map that its column does not list."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..modelling.column import Entry
from ..modelling.names import name_key
from ..support.arrays import Floats, lengths
from ..support.errors import listing, quoted
from ..support.messages import Messages
from .coordinates import require_points
from .map_tables import FAULT, NAME, are_of, is_map
from .meanings import Meanings

# As a share of the map's diagonal: how near to another fault a trace must end to stop on it.
_REACH = 3e-3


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
