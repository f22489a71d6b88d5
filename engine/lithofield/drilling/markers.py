"""The rows of a table of tops or of bases, and their tidying: repeats, codes and slivers."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, groupby, pairwise
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from ..support.arrays import Texts
from ..support.errors import quoted
from ..support.messages import Messages
from .logs import name_holes

# Two listings of a top are one pick if they are within this share of the usual distance between tops.
_SAME_PICK = 0.1
# Where more of the rows than this name a unit that their hole has had already, they are no stratigraphic tops.
_MANY_RETURNS = 0.2


class Marker(NamedTuple):
    """The top or the base of the unit `name`. Markers sort down one hole after another."""

    hole: int
    depth: float
    name: str


def by_hole(markers: Sequence[Marker]) -> Iterator[list[Marker]]:
    for _, down_hole in groupby(sorted(markers), key=lambda marker: marker.hole):
        yield list(down_hole)


def name_wells(holes: Texts, markers: Sequence[Marker]) -> str:
    return name_holes(holes, np.array([marker.hole for marker in markers], dtype=int))


def usual_spacing(markers: Sequence[Marker]) -> float:
    """The median distance down a hole from one unit's marker to another's, or else from the collar."""
    pairs = pairwise(sorted(set(markers)))
    gaps = [
        lower.depth - upper.depth for upper, lower in pairs if upper.hole == lower.hole and upper.name != lower.name
    ]
    return median([gap for gap in gaps if gap > 0] or [each.depth for each in markers if each.depth > 0] or [1.0])


def _clusters(markers: Sequence[Marker], span: float) -> list[list[Marker]]:
    """Sorted markers of one hole, in groups that are each less than `span` long."""
    clusters: list[list[Marker]] = []
    for marker in markers:
        if clusters and marker.depth - clusters[-1][0].depth < span:
            clusters[-1].append(marker)
        else:
            clusters.append([marker])
    return clusters


def _depth_of(cluster: Sequence[Marker]) -> float:
    """Their mean, unless one is at the collar: that is the ground, and stays so."""
    return fmean({marker.depth for marker in cluster}) if cluster[0].depth > 0 else 0.0


def merge_near_repeats(markers: Sequence[Marker], spacing: float) -> tuple[list[Marker], list[Marker]]:
    """The markers with each pick once, and those of them that were listed more often."""
    listings: dict[tuple[int, str], list[Marker]] = {}
    for marker in sorted(markers):
        listings.setdefault((marker.hole, marker.name), []).append(marker)
    single, merged = [], []
    for (hole, name), listed in listings.items():
        for cluster in _clusters(listed, _SAME_PICK * spacing):
            if len(cluster) == 1:
                single.append(cluster[0])
            else:
                merged.append(Marker(hole, _depth_of(cluster), name))
    return sorted(single + merged), merged


def are_a_running_log(markers: Sequence[Marker], is_layer: Callable[[str], bool]) -> bool:
    """Whether units keep coming back, as rock types do, or the unit of one sample after another."""
    distinct, _ = merge_near_repeats(markers, usual_spacing(markers))
    layers = [marker for marker in distinct if is_layer(marker.name)]
    returns = len(layers) - len({(marker.hole, marker.name) for marker in layers})
    return returns > _MANY_RETURNS * len(layers)


def drop_rival_picks(
    markers: Sequence[Marker], is_layer: Callable[[str], bool], holes: Texts, noun: str, messages: Messages
) -> list[Marker]:
    """A hole may meet a layer twice, past a fault, a body or other repeated layers. Otherwise one pick is wrong."""
    kept, rivals = list[Marker](), list[Marker]()
    for down_hole in by_hole(markers):
        names = [marker.name for marker in down_hole]
        repeated = {name for name in names if names.count(name) > 1}
        doubted = set()
        for name in filter(is_layer, repeated):
            passed = set(names[names.index(name) : len(names) - names[::-1].index(name)]) - {name}
            if all(map(is_layer, passed)) and not passed & repeated:
                doubted.add(name)
        for marker in down_hole:
            (rivals if marker.name in doubted else kept).append(marker)
    if rivals:
        names = sorted({marker.name for marker in rivals})
        messages.warn(
            f"{len(rivals):,} {noun}s of {quoted(names)} are left out, since their hole lists them again at quite "
            f"another depth: {name_wells(holes, rivals)}. Remove the wrong rows."
        )
    return kept


def as_units(
    markers: Sequence[Marker], units: Mapping[str, str], are_bases: bool, noun: str, messages: Messages
) -> list[Marker]:
    """Only a unit's highest member has that unit's top, and only its lowest has the base.

    Codes that never share a hole are other names for one thing, so each of those has it.
    """
    times_over = Counter[tuple[str, str]]()
    for down_hole in by_hole(markers):
        for upper, lower in combinations(down_hole, 2):
            if units[upper.name] == units[lower.name] != "" and upper.depth < lower.depth:
                times_over[upper.name, lower.name] += 1
    stacked = [(upper, lower) for (upper, lower), times in times_over.items() if times > times_over[lower, upper]]
    inner = {upper if are_bases else lower for upper, lower in stacked}
    if inner:
        messages.note(f"The {noun}s of {quoted(sorted(inner))} lie within their units, so they give no contacts.")
    outer = [marker for marker in markers if marker.name not in inner and units[marker.name]]
    return [Marker(marker.hole, marker.depth, units[marker.name]) for marker in outer]


def close_up(
    markers: Sequence[Marker], least: float, may_move: Callable[[Marker], bool], holes: Texts, messages: Messages
) -> list[Marker]:
    """Markers that are nearer together than `least` come to one depth, so the units between have no thickness."""
    closed = [marker for marker in markers if not may_move(marker)]
    slivers = list[Marker]()
    for down_hole in by_hole(list(filter(may_move, markers))):
        for cluster in _clusters(down_hole, least):
            closed += [Marker(marker.hole, _depth_of(cluster), marker.name) for marker in cluster]
            slivers += [upper for upper, lower in pairwise(cluster) if upper.depth < lower.depth]
    if slivers:
        messages.note(f"{len(slivers):,} units under Minimum Thickness now have none: {name_wells(holes, slivers)}.")
    return closed
