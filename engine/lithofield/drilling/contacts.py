"""What logs tell a model: contacts, each the base of the unit that it names, and points inside units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.structural import Contacts
from ..stratigraphy.column import Entry
from ..stratigraphy.log_order import LogOrder
from ..stratigraphy.out_of_order import describe_inclusions, find_inclusions
from ..stratigraphy.runs import Run, by_hole, rename_runs
from ..stratigraphy.succession import Oddity, Succession
from ..support.arrays import Floats, Texts
from ..support.errors import quoted
from ..support.messages import Messages
from .logs import Log, Pieces, name_holes, overlay, runs
from .paths import Paths, Places, holes_of
from .unlogged import unlogged_runs

# A gap is only the rounding of depths if it is at most this share of the usual interval.
_SMALL_GAP = 0.015


def hole_contacts(
    pieces: Pieces,
    unit: str,
    column: Sequence[Entry],
    paths: Paths,
    holes: Texts,
    messages: Messages,
    stated_lengths: Floats | None = None,
) -> Contacts:
    """The contacts, hole by hole. Then, marked `inside`, the end of each hole and the middle of each interval.

    An inclusion gives no contacts. Its interval stays as it was logged, for the model to read by its own column.
    So do the unlogged lengths, if the logs may be of ore alone. `stated_lengths` is NaN for a hole that has none.
    """
    logged = _unit_runs(pieces, unit)
    stated_lengths = np.full(len(holes), np.nan) if stated_lengths is None else stated_lengths
    unlogged = unlogged_runs(logged, column, pieces, paths, stated_lengths)
    rows = column or LogOrder.of_runs(logged, _rising_holes(logged, paths)).column()
    as_logged = Succession(logged, rows)
    inclusions = find_inclusions(as_logged)
    succession = Succession(rename_runs(logged, inclusions), rows, known_strays=as_logged.strays)
    describe_inclusions(inclusions, holes.tolist(), messages)
    if column:
        succession.check_strays(messages)
    _describe(succession, holes, messages)

    picks = [(run.hole, (run.top + run.bottom) / 2, surface) for run, surface in succession.picks_within]
    picks += [(each.lower.hole, each.lower.top, each.surface) for each in succession.changes if each.surface]
    picks.sort(key=lambda pick: pick[0])

    based = {name for _, _, name in picks}
    # Ore that touches nothing but unlogged rock has a base all the same.
    based |= {run.unit for run in logged} if unlogged else set()
    unusable = _units_left_out(succession, column, based, messages)
    # With no column of its own, it leaves the model to say what has no place.
    strays = succession.strays if column else []
    placed = [run for run in logged if run in inclusions or run.unit not in strays]
    usable = {run for run in placed if run in inclusions or run.unit not in unusable}
    ends = [(log[-1].hole, log[-1].bottom, log[-1].unit) for log in by_hole(placed) if log[-1] in usable]
    last_runs = {log[-1] for log in by_hole(sorted(logged + unlogged))}
    ends += [(run.hole, run.bottom, run.unit) for run in unlogged if run in last_runs]
    intervals = _straight_pieces(sorted([run for run in placed if run in usable] + unlogged), paths)

    def at(where: Places, names: Sequence[str] | Texts, inside: bool) -> Contacts:
        in_holes = holes[holes_of(where)]
        return Contacts(paths.at(where), surface=np.array(names), inside=inside, hole=in_holes, depth=where.imag)

    middles = at((intervals.tops + intervals.bottoms) / 2, intervals.columns["unit"], inside=True)
    return Contacts.join(
        [
            at(_places(picks), [name for _, _, name in picks], inside=False),
            at(_places(ends), [name for _, _, name in ends], inside=True),
            replace(middles, from_depth=intervals.tops.imag, to_depth=intervals.bottoms.imag),
        ]
    )


def _places(picks: Sequence[tuple[int, float, str]]) -> Places:
    return np.array([complex(hole, depth) for hole, depth, _ in picks], dtype=np.complex128)


def _unit_runs(pieces: Pieces, unit: str) -> list[Run]:
    logged = _close_small_gaps(pieces.take(pieces.columns[unit] != ""))
    names = logged.columns[unit]
    first, last = runs(logged, names[1:] != names[:-1], logged.tops[1:] != logged.bottoms[:-1])
    tops, bottoms = logged.tops[first].tolist(), logged.bottoms[last].tolist()
    return [Run(int(a.real), a.imag, b.imag, name) for a, b, name in zip(tops, bottoms, names[first].tolist())]


def _rising_holes(logged: Sequence[Run], paths: Paths) -> set[int]:
    """Those that were drilled upward."""
    logs = by_hole(logged)
    starts = paths.at(_places([(log[0].hole, log[0].top, "") for log in logs]))
    ends = paths.at(_places([(log[-1].hole, log[-1].bottom, "") for log in logs]))
    return {log[0].hole for log, rises in zip(logs, ends[:, 2] > starts[:, 2]) if rises}


def _close_small_gaps(logged: Pieces) -> Pieces:
    """Logs are often written as 0 to 9.9, then 10 to 19.9. Each such interval is taken to reach the next."""
    gaps = (logged.tops[1:] - logged.bottoms[:-1]).imag
    in_one_hole = logged.tops[1:].real == logged.bottoms[:-1].real
    usual = np.median(logged.sizes) if len(gaps) else 0.0
    is_small = in_one_hole & (gaps <= _SMALL_GAP * usual)
    return replace(logged, bottoms=np.r_[np.where(is_small, logged.tops[1:], logged.bottoms[:-1]), logged.bottoms[-1:]])


def _describe(succession: Succession, holes: Texts, messages: Messages) -> None:
    for oddity in Oddity:
        affected = [change.lower.hole for change in succession.changes if change.oddity is oddity]
        if affected:
            messages.note(f"{len(affected):,} {oddity.value}: {name_holes(holes, np.array(affected))}.")
    succession.check_basement(holes.tolist(), messages)


def _units_left_out(succession: Succession, column: Sequence[Entry], based: set[str], messages: Messages) -> set[str]:
    """Faults, and units with no base. A model has one of those: the column's, or that most holes end in."""
    units = {run.unit for run in succession.runs}
    faults = set(filter(succession.is_fault, units))
    baseless = units - based - faults
    endings = Counter(log[-1].unit for log in by_hole(succession.runs))
    listed = [entry.surface for entry in column]
    others = set(sorted(baseless, key=lambda name: (name in listed, endings[name], name))[:-1]) - set(listed)
    if others:
        messages.note(f"No hole finds the base of {quoted(sorted(others))}, so the intervals in them are left out.")
    return faults | others


def _straight_pieces(logged: list[Run], paths: Paths) -> Pieces:
    """The runs, broken where their holes bend."""
    tops = _places([(run.hole, run.top, run.unit) for run in logged])
    bottoms = _places([(run.hole, run.bottom, run.unit) for run in logged])
    log = Log("", tops, bottoms, {"unit": np.array([run.unit for run in logged], dtype=str)})
    pieces = overlay([log], paths.turns())
    return pieces.take(pieces.filled())
