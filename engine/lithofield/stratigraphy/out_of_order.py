"""Runs that are out of the column's order: thin inclusions, real repeats, and those that nothing explains.

Each log is given the reading that keeps to the order and contradicts the least of its length. What that leaves over
is an inclusion if it is thin. Otherwise it is a repeat, which a fold or a fault must explain.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import sqrt
from statistics import median

from ..support.errors import counted, listing, quoted
from ..support.messages import Messages
from .runs import Run, by_hole, length_of, runs_to_keep
from .succession import Succession

# A fold or a thrust repeats units at about their own thickness. An inclusion is less than this share of that.
THIN = 0.2
_MOST_NAMED = 20


@dataclass(frozen=True, eq=False)
class _Leftover:
    """Runs in a row that the ordered reading contradicts, and the runs beside them that it keeps."""

    runs: list[Run]
    above: Run | None
    below: Run | None

    @property
    def hosts(self) -> list[str]:
        return [run.unit for run in (self.above, self.below) if run]

    @property
    def host(self) -> str:
        """The unit to read in their place. On a contact that is the upper one, unless a gap parts them from it."""
        rests_under = self.above and self.above.touches(self.runs[0])
        return self.hosts[0] if rests_under else self.hosts[-1]

    @property
    def kind(self) -> frozenset[str]:
        """Two units, either way round, since a repeat of their contact may leave either of them over."""
        return frozenset([max(self.runs, key=lambda run: run.length).unit, self.host])


class _Thicknesses:
    """How thick each unit usually is, in the ordered readings of the logs."""

    def __init__(self, readings: Sequence[Sequence[Run]], strays: Collection[str]) -> None:
        drilled, crossed = defaultdict[str, list[float]](list), defaultdict[str, list[float]](list)
        for reading in readings:
            for unit, runs in groupby(reading, key=lambda run: run.unit):
                length = length_of(runs)
                drilled[unit].append(length)
                if unit != reading[-1].unit:
                    crossed[unit].append(length)
        self._strays = strays
        self._crossed = set(crossed)
        self._usual = {unit: median(crossed.get(unit, lengths)) for unit, lengths in drilled.items()}

    def yardstick(self, leftover: _Leftover) -> float:
        """What a leftover is thin or thick against: as a rule, the thicker of its hosts."""
        of_hosts = max(self._usual[host] for host in leftover.hosts)
        lengths = {run.unit: run.length for run in leftover.runs if run.unit not in self._strays}
        of_its_own = sum(self._usual.get(unit, length) for unit, length in lengths.items())
        # Several units at their full thickness are a slice of the pile, however thick the rock around them.
        if len(lengths) > 1:
            return min(of_its_own, of_hosts)
        if not lengths.keys() & self._usual.keys():
            return of_hosts
        # How far holes go into their last unit says nothing of its thickness.
        return max(self._usual[host] if host in self._crossed else of_its_own for host in leftover.hosts)


def find_inclusions(succession: Succession, at_faults: Collection[Run] = ()) -> dict[Run, str]:
    """Each run that is an inclusion, with its host. `at_faults` are the runs that end on a fault."""
    readings, leftovers = list[list[Run]](), list[_Leftover]()
    for log in _between_faults(succession, at_faults):
        placed = [run for run in log if run.unit not in succession.strays]
        way = -1 if log[0].hole in succession.inverted_holes else 1
        ranks = [way * succession.place(run.unit) for run in placed]
        is_kept = runs_to_keep(ranks, [run.length for run in placed])
        readings.append([run for run, keep in zip(placed, is_kept) if keep])
        leftovers += _leftovers(log, set(readings[-1]))
    # With one unit alone in order there is no pile to keep to, and the rest is all that there is to model.
    if len({run.unit for reading in readings for run in reading}) < 2:
        return {}
    thin = _thin(leftovers, _Thicknesses(readings, succession.strays))
    return {run: each.host for each in thin for run in each.runs}


def _between_faults(succession: Succession, at_faults: Collection[Run]) -> Iterator[list[Run]]:
    """The layers of each log, in a piece for each fault block. Strays stay only where they lie between layers."""
    for log in by_hole(succession.logged):
        pieces: list[list[Run]] = [[]]
        for run in log:
            if not (succession.is_fault(run.unit) or succession.is_body(run.unit)):
                pieces[-1].append(run)
            if succession.is_fault(run.unit) or run in at_faults:
                pieces.append([])
        for piece in pieces:
            placed = [index for index, run in enumerate(piece) if run.unit not in succession.strays]
            if placed:
                yield piece[placed[0] : placed[-1] + 1]


def _leftovers(log: list[Run], kept: set[Run]) -> Iterator[_Leftover]:
    places = [-1, *(index for index, run in enumerate(log) if run in kept), len(log)]
    for above, below in pairwise(places):
        if below > above + 1:
            yield _Leftover(
                log[above + 1 : below], log[above] if above >= 0 else None, log[below] if below < len(log) else None
            )


def _thin(leftovers: Sequence[_Leftover], thicknesses: _Thicknesses) -> Iterator[_Leftover]:
    """Each is judged half by itself, and half by how much the holes that have its kind usually have of it.

    So one large boulder among many is still a boulder, and the thin edge of a thrust slice is still a repeat.
    """
    shares = [length_of(each.runs) / thicknesses.yardstick(each) for each in leftovers]
    in_holes = defaultdict[frozenset[str], dict[int, float]](lambda: defaultdict(float))
    for each, share in zip(leftovers, shares):
        in_holes[each.kind][each.runs[0].hole] += share
    # One hole with none is counted in, since a kind that only one or two holes have is the less likely a structure.
    usual = {kind: median([0.0, *totals.values()]) for kind, totals in in_holes.items()}
    for each, share in zip(leftovers, shares):
        # One at the start or the end of a log may go on beyond it.
        own = share if each.above and each.below else max(share, usual[each.kind])
        if sqrt(own * usual[each.kind]) < THIN:
            yield each


def describe_inclusions(inclusions: Mapping[Run, str], holes: Sequence[str], messages: Messages) -> None:
    runs = sorted(inclusions, key=lambda run: (holes[run.hole], run.top))
    places = [
        f"{holes[run.hole]} from {run.top:.6g} to {run.bottom:.6g} ('{run.unit}' in '{inclusions[run]}')"
        for run in runs
    ]
    if runs:
        messages.note(
            f"Out of order and thin, so read as inclusions, which give no contacts: {counted(len(runs), 'interval')}, "
            f"{length_of(runs):.4g} long in all. {listing(places, _MOST_NAMED)}."
        )


def check_inclusions(inclusions: Collection[Run], without_them: Sequence[Run], messages: Messages) -> None:
    """What most holes have, and never in order, is more likely a sheet than boulders."""
    in_holes = Counter(unit for unit, _ in {(run.unit, run.hole) for run in inclusions})
    hole_count = len({run.hole for run in without_them})
    in_order = {run.unit for run in without_them}
    widespread = sorted(unit for unit, count in in_holes.items() if unit not in in_order and 2 * count > hole_count)
    if widespread:
        messages.warn(
            f"most holes have {quoted(widespread)}, but never in order, so the model goes without. "
            "For a bed, give it its right place in the column. For a vein or an intrusion, give it that relation."
        )


def misplaced_runs(succession: Succession, at_faults: Collection[Run]) -> set[Run]:
    """The runs to set aside so that no log jumps to a much younger unit, where no fold could follow it.

    These are whole units under a wrong name, so the reading keeps the most runs. Their length only settles ties.
    """
    jumps = {run for run in succession.before_jumps if run not in at_faults}
    holes = {run.hole for run in jumps}
    misplaced = set[Run]()
    for piece in _unbroken(succession, [run for run in succession.runs if run.hole in holes], at_faults):
        if jumps.intersection(piece):
            ranks = [succession.place(run.unit) for run in piece]
            total = length_of(piece)
            is_kept = runs_to_keep(ranks, [1 + run.length / (2 * total) for run in piece], may_fold=True)
            misplaced.update(run for run, keep in zip(piece, is_kept) if not keep)
    return misplaced


def _unbroken(succession: Succession, runs: Sequence[Run], at_faults: Collection[Run]) -> list[list[Run]]:
    """Layers that touch one another. Any unit may follow a gap, a fault or a body."""
    pieces = list[list[Run]]()
    for run in runs:
        if succession.is_fault(run.unit) or succession.is_body(run.unit):
            continue
        if pieces and pieces[-1][-1].touches(run) and pieces[-1][-1] not in at_faults:
            pieces[-1].append(run)
        else:
            pieces.append([run])
    return pieces
