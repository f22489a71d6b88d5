"""Logs as runs of one unit, and the reading of a log that keeps to an order."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple


class Run(NamedTuple):
    """An unbroken stretch of one unit in one hole, between two depths along it."""

    hole: int
    top: float
    bottom: float
    unit: str

    @property
    def length(self) -> float:
        return self.bottom - self.top

    def touches(self, lower: "Run") -> bool:
        return self.hole == lower.hole and lower.top <= self.bottom


def length_of(runs: Iterable[Run]) -> float:
    return sum(run.length for run in runs)


def by_hole(runs: Iterable[Run]) -> list[list[Run]]:
    return [list(log) for _, log in groupby(runs, key=lambda run: run.hole)]


def rename_runs(runs: Iterable[Run], units: Mapping[Run, str]) -> list[Run]:
    """With other units for some runs. Those that then go on in the same unit are joined."""
    joined = list[Run]()
    for run in runs:
        unit = units.get(run, run.unit)
        if joined and joined[-1].unit == unit and joined[-1].touches(run):
            joined[-1] = joined[-1]._replace(bottom=run.bottom)
        else:
            joined.append(run._replace(unit=unit))
    return joined


def runs_to_keep(ranks: Sequence[int], worths: Sequence[float], may_fold: bool = False) -> list[bool]:
    """Which runs of a log to keep, so that their ranks never fall and their worth is the greatest.

    With `may_fold`, the rank may fall by one from a run to the very next.
    """
    if list(ranks) == sorted(ranks):
        return [True] * len(ranks)
    # For each rank, the best reading so far that ends in it: its worth, and its last run.
    best = dict[int, tuple[float, int]]()
    before = list[int]()
    for run, (rank, worth) in enumerate(zip(ranks, worths)):
        readings = [reading for last_rank, reading in best.items() if last_rank <= rank]
        if may_fold and run > 0 and ranks[run - 1] == rank + 1:
            readings.append(best[rank + 1])
        total, last = max(readings, default=(0.0, -1))
        best[rank] = (total + worth, run)
        before.append(last)
    kept = [False] * len(ranks)
    _, last = max(best.values())
    while last >= 0:
        kept[last] = True
        last = before[last]
    return kept
