"""Units that are too thin to model, absorbed by their neighbours."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

from ..support.arrays import Texts
from ..support.messages import Messages
from .logs import Log, Pieces, name_holes, runs
from .paths import holes_of

# Depths such as 10.3 - 10.1 come out a little short.
_ROUNDING = 1e-9


@dataclass
class _Bed:
    """Pieces `first` to `last` of one hole, which are all of one unit."""

    unit: str
    first: int
    last: int
    top: float
    bottom: float

    @property
    def thickness(self) -> float:
        return self.bottom - self.top


def absorb_slivers(
    pieces: Pieces, unit: str, least: float, is_layer: Callable[[str], bool], holes: Texts, messages: Messages
) -> Log:
    """A log to lay over the others. It gives each layer thinner than `least` the unit of its thicker neighbour.

    Faults and veins are thin by nature, and a hole's last unit is only cut short, so those stay.
    """
    logged = pieces.take(pieces.columns[unit] != "")
    names = logged.columns[unit]
    gaps = (logged.tops[1:] - logged.bottoms[:-1]).imag
    firsts, lasts = runs(logged, names[1:] != names[:-1], gaps >= least)
    renamed = names.copy()
    for _, own in groupby(zip(firsts, lasts), key=lambda run: logged.tops[run[0]].real):
        beds = [_Bed(names[a], a, b, logged.tops[a].imag, logged.bottoms[b].imag) for a, b in own]
        for bed in _merge_slivers(beds, least, is_layer):
            renamed[bed.first : bed.last + 1] = bed.unit

    changed = renamed != names
    slivers = firsts[changed[firsts]]
    if len(slivers):
        where = name_holes(holes, holes_of(logged.tops[slivers]))
        messages.note(f"{len(slivers):,} intervals under Minimum Thickness take a neighbour's unit: {where}.")
    return Log("the slivers", logged.tops[changed], logged.bottoms[changed], {unit: renamed[changed]})


def _merge_slivers(beds: list[_Bed], least: float, is_layer: Callable[[str], bool]) -> list[_Bed]:
    """The thinnest goes first, so that a unit which a parting has split is whole again before it is judged."""

    def hosts(index: int) -> list[_Bed]:
        bed = beds[index]
        beside = [beds[other] for other in (index - 1, index + 1) if 0 <= other < len(beds)]
        touching = [each for each in beside if max(each.top - bed.bottom, bed.top - each.bottom) < least]
        return [each for each in touching if is_layer(each.unit)]

    while True:
        thin = [index for index, bed in enumerate(beds[:-1]) if bed.thickness < least * (1 - _ROUNDING)]
        thin.sort(key=lambda index: beds[index].thickness)
        index = next((index for index in thin if is_layer(beds[index].unit) and hosts(index)), None)
        if index is None:
            return beds
        host = max(hosts(index), key=lambda bed: bed.thickness)
        parts = [beds[index], *(bed for bed in hosts(index) if bed.unit == host.unit)]
        upper, *_, lower = sorted(parts, key=lambda bed: bed.top)
        start = index - (upper is not beds[index])
        beds[start : start + len(parts)] = [_Bed(host.unit, upper.first, lower.last, upper.top, lower.bottom)]
