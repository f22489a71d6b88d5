"""The lengths of hole that have no logged unit. Where only ore is logged, a model takes them as waste."""

from collections.abc import Sequence

import numpy as np

from ..stratigraphy.column import Entry
from ..stratigraphy.runs import Run, by_hole, length_of
from ..stratigraphy.waste import PRESUMED, UNLOGGED, has_only_bodies, waste_name
from ..support.arrays import Floats
from ..support.messages import Messages
from .logs import Log, Pieces, overlay
from .paths import Paths, holes_of

# Depths that differ by this share are one depth.
_SAME_DEPTH = 1e-6


def unlogged_runs(
    logged: Sequence[Run], column: Sequence[Entry], pieces: Pieces, paths: Paths, stated_lengths: Floats
) -> list[Run]:
    """There are none unless the logs may be of ore alone. `pieces` are the intervals of every table."""
    if not logged or (column and not has_only_bodies(column)):
        return []
    ends = _known_ends(pieces, paths, stated_lengths)
    is_one_unit = len({run.unit for run in logged}) == 1
    if not (column or is_one_unit or 2 * length_of(logged) < ends.sum()):
        return []
    logs = {log[0].hole: log for log in by_hole(logged)}
    found = []
    for hole, end in enumerate(ends.tolist()):
        log = logs.get(hole, [])
        gaps = zip([0.0, *(run.bottom for run in log)], [*(run.top for run in log), end])
        found += [Run(hole, top, bottom, UNLOGGED) for top, bottom in gaps if bottom - top > _SAME_DEPTH * end]

    # Holes are drilled on through ore. If most seem to stop at its very end, then only their lengths are missing.
    cut_short = [log[-1] for hole, log in logs.items() if ends[hole] == log[-1].bottom and not stated_lengths[hole] > 0]
    if found and 2 * len(cut_short) > len(logs):
        found += [Run(last.hole, last.bottom, last.bottom + last.length, PRESUMED) for last in cut_short]
    return found


def with_waste(logs: Sequence[Log], unit: str | None, column: Sequence[Entry], messages: Messages) -> list[Log]:
    """The logs, under one that names the waste as a model would, if they are of ore alone. No hole gets longer."""
    if unit is None or not has_only_bodies(column):
        return list(logs)
    pieces = overlay(logs)
    units = pieces.columns[unit]
    is_blank = units == ""
    is_host = ~is_blank & ~np.isin(units, [entry.surface for entry in column if entry.is_body])
    # Where the host is logged, a gap is lost core, and might be anything.
    if pieces.sizes[is_host].sum() >= pieces.sizes[is_blank].sum():
        return list(logs)
    waste = waste_name(column)
    messages.note(f"The column has only intrusions or veins, so samples with no logged unit are in '{waste}'.")
    return [Log("", pieces.tops, pieces.bottoms, {unit: np.where(is_blank, waste, units)}), *logs]


def _known_ends(pieces: Pieces, paths: Paths, stated_lengths: Floats) -> Floats:
    """A hole of no stated length goes at least as far as its last interval, and its last station."""
    ends = np.nan_to_num(stated_lengths).clip(min=0)
    stations = paths.stations[ends[holes_of(paths.stations)] == 0]
    for reached in (stations, pieces.bottoms):
        np.maximum.at(ends, holes_of(reached), reached.imag)
    return ends
