"""Intervals down holes, from one or more tables, laid over one another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Bools, Floats, Ints, Texts, steps_within
from ..support.errors import listing
from ..support.messages import Messages
from .paths import Places, holes_of


@dataclass(frozen=True, eq=False)
class Log:
    """One table's intervals, which may overlap. The first that covers a place holds there."""

    source: str
    tops: Places
    bottoms: Places
    columns: Mapping[str, NDArray]

    def owners(self, breaks: Places) -> Ints:
        """The interval that holds between each of some sorted places and the next, or -1."""
        owners = np.full(len(breaks), -1)
        spans = np.searchsorted(breaks, [self.tops, self.bottoms]).T.tolist()
        for row in reversed(range(len(spans))):
            owners[spans[row][0] : spans[row][1]] = row
        return owners[:-1]


def name_holes(names: Texts, holes: Ints) -> str:
    """Such as: 3 in B1, 1 in B7."""
    found, counts = np.unique(holes, return_counts=True)
    return listing([f"{count:,} in {name}" for name, count in zip(names[found], counts)], 20)


def note_flaws(log: Log, names: Texts, messages: Messages) -> None:
    """Repeats, conflicts, overlaps and gaps, by hole."""
    order = np.lexsort((log.bottoms.imag, log.tops.imag, log.tops.real))
    tops, bottoms = log.tops[order], log.bottoms[order]
    repeated = np.r_[False, (tops[1:] == tops[:-1]) & (bottoms[1:] == bottoms[:-1])]
    first = order[np.flatnonzero(~repeated)[np.cumsum(~repeated) - 1]]
    differs = np.zeros(len(order), dtype=bool)
    for values in log.columns.values():
        a, b = values[order], values[first]
        differs |= (a != b) & ((a == a) | (b == b))
    reached = np.r_[-1, np.maximum.accumulate(bottoms)[:-1]]
    follows = ~repeated & (reached.real == tops.real)
    kinds: dict[str, Bools] = {
        "repeated intervals, used once": repeated & ~differs,
        "repeated intervals that conflict, where the first is used": repeated & differs,
        "overlaps, where the first row is used": follows & (tops.imag < reached.imag),
        "gaps": follows & (tops.imag > reached.imag),
    }
    for kind, found in kinds.items():
        if found.any():
            tell = messages.warn if "conflict" in kind else messages.note
            tell(f"{log.source} has {found.sum():,} {kind}: {name_holes(names, holes_of(tops[found]))}.")


@dataclass(frozen=True, eq=False)
class Pieces:
    """Stretches of hole that do not overlap, in order, with the value of every column on each."""

    tops: Places
    bottoms: Places
    columns: dict[str, NDArray]

    @property
    def sizes(self) -> Floats:
        return (self.bottoms - self.tops).imag

    def take(self, which: Bools | Ints) -> "Pieces":
        return Pieces(self.tops[which], self.bottoms[which], {name: v[which] for name, v in self.columns.items()})

    def filled(self) -> Bools:
        known = [values != "" if values.dtype.kind == "U" else ~np.isnan(values) for values in self.columns.values()]
        return np.any([np.zeros(len(self.tops), dtype=bool), *known], axis=0)


def overlay(logs: Sequence[Log], *more_breaks: Places) -> Pieces:
    """A column that several logs have takes its value from the first that has one."""
    breaks = np.unique(np.concatenate([*more_breaks, *(ends for log in logs for ends in (log.tops, log.bottoms))]))
    columns: dict[str, NDArray] = {}
    for log in logs:
        owners = log.owners(breaks)
        for name, values in log.columns.items():
            spread = np.append(values, "" if values.dtype.kind == "U" else np.nan)[owners]
            if name in columns and (columns[name].dtype.kind == "U") != (values.dtype.kind == "U"):
                name = f"{name} of {log.source}"
            earlier = columns.setdefault(name, spread)
            columns[name] = np.where(earlier == "" if values.dtype.kind == "U" else np.isnan(earlier), spread, earlier)
    return Pieces(breaks[:-1], breaks[1:], columns).take(np.diff(breaks.real) == 0)


def runs(pieces: Pieces, *changes: Bools) -> tuple[Ints, Ints]:
    """The first and last piece of each run in one hole, a new one starting after each change."""
    starts = np.flatnonzero(np.r_[True, np.any([np.diff(pieces.tops.real) != 0, *changes], axis=0)])[: len(pieces.tops)]
    return starts, np.r_[starts[1:], len(pieces.tops)][: len(starts)] - 1


def cut_evenly(tops: Places, bottoms: Places, length: float) -> tuple[Places, Places]:
    """Each stretch in parts of one length, the last being what is left."""
    counts = np.maximum(np.ceil((bottoms - tops).imag / length - 1e-6), 1).astype(int)
    steps = steps_within(counts)
    starts = np.repeat(tops, counts)
    is_last = steps == np.repeat(counts, counts) - 1
    return starts + 1j * steps * length, np.where(
        is_last, np.repeat(bottoms, counts), starts + 1j * (steps + 1) * length
    )
