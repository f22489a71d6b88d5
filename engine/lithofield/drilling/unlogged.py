"""The lengths of hole that have no logged unit. Where only ore is logged, a model takes them as waste."""

from collections.abc import Sequence

import numpy as np

from ..stratigraphy.column import Entry
from ..stratigraphy.runs import Run, by_hole, length_of
from ..stratigraphy.waste import UNLOGGED, has_only_bodies
from ..support.arrays import Floats, Texts
from ..support.errors import counted, listing
from ..support.messages import Messages
from .logs import Pieces
from .paths import Paths, holes_of

# Logs may be of ore alone if they leave out this share of the holes' length. Lost core is far less.
_MUCH_UNLOGGED = 0.25
# Depths that differ by this share are one depth.
_SAME_DEPTH = 1e-6


def unlogged_runs(
    logged: Sequence[Run],
    column: Sequence[Entry],
    pieces: Pieces,
    paths: Paths,
    stated_lengths: Floats,
    holes: Texts,
    messages: Messages,
) -> list[Run]:
    """There are none unless the logs may be of ore alone. `pieces` are the intervals of every table."""
    if not logged or (column and not has_only_bodies(column)):
        return []
    ends = _known_ends(pieces, paths, stated_lengths)
    if not column and length_of(logged) > (1 - _MUCH_UNLOGGED) * ends.sum():
        return []
    logs = {log[0].hole: log for log in by_hole(logged)}
    if length_of(logged) < ends[list(logs)].sum() / 2:
        ends = _beyond_last_intercepts(ends, logs, stated_lengths, holes, messages)

    found = []
    for hole, end in enumerate(ends.tolist()):
        log = logs.get(hole, [])
        gaps = zip([0.0, *(run.bottom for run in log)], [*(run.top for run in log), end])
        found += [Run(hole, top, bottom, UNLOGGED) for top, bottom in gaps if bottom - top > _SAME_DEPTH * end]
    return found


def _known_ends(pieces: Pieces, paths: Paths, stated_lengths: Floats) -> Floats:
    """A hole of no stated length goes at least as far as its last interval, and its last station."""
    ends = np.nan_to_num(stated_lengths).clip(min=0)
    stations = paths.stations[ends[holes_of(paths.stations)] == 0]
    for reached in (stations, pieces.bottoms):
        np.maximum.at(ends, holes_of(reached), reached.imag)
    return ends


def _beyond_last_intercepts(
    ends: Floats, logs: dict[int, list[Run]], stated_lengths: Floats, holes: Texts, messages: Messages
) -> Floats:
    """Holes are drilled on through ore. If most seem to stop at its very end, then only their lengths are missing."""
    cut_short = [hole for hole, log in logs.items() if ends[hole] == log[-1].bottom and not stated_lengths[hole] > 0]
    if 2 * len(cut_short) <= len(logs):
        return ends
    no_length = holes[ends == 0].tolist()
    left_out = f" Holes with neither a length nor a log are not used: {listing(no_length)}." if no_length else ""
    messages.warn(
        f"nothing says how far {counted(len(cut_short), 'hole')} went beyond the last logged interval. Where the rest "
        f"is waste, each is taken to go on as far again as that interval is long.{left_out} "
        "Give the collars a max_depth."
    )
    longer = ends.copy()
    longer[cut_short] += [logs[hole][-1].length for hole in cut_short]
    return longer
