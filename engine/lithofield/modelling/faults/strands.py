"""The lines that some points on a map were picked along, in any order: one, a fork, a V, or parallel pieces."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...support.arrays import Floats, Ints, dot_rows, lengths, unit_vectors
from ...support.records import spread_subset, untied
from .traces import longest_path

# The lines are followed through the least of these numbers of points that leaves none far out.
_POINT_COUNTS = (120, 240, 480)
# As shares of the points' extent: how far a point may be from its line, the shortest line that counts, and how far
# it must usually be from the others to be more than their scatter.
_WIDTH = 0.01
_SHORTEST = 0.04
# Points within this share of their extent from one path are one line.
_CLEAR = 0.02
# It must also be this share of its own step from them.
_CLEAR_OF_STEP = 0.25
# A line's next point is at most this many times as far as the second nearest ahead, so it cannot hop to another.
_LONGEST_STEP = 1.25
# Turning by a radian costs as much as this many steps gain.
_STIFFNESS = 2.0
# A V has arms that part by under 70 degrees (this is the cosine), and are straight to this share of their length.
_ACUTE = 0.34
_STRAIGHT = 0.15
# A branch meets a line if it would reach it within this many of its own steps.
_STEPS_TO_MEET = 3.0


@dataclass(frozen=True, eq=False)
class Strand:
    """`line` is its vertices in order, at z = 0. It ends on the earlier strand `stops_on`, if on any."""

    line: Floats
    stops_on: int | None = None

    @property
    def step(self) -> float:
        """The usual distance between its vertices."""
        return float(np.median(lengths(np.diff(self.line, axis=0))))


def find_strands(points: Floats) -> list[Strand]:
    """The main one comes first."""
    places = _evenly(np.unique(points * [1, 1, 0], axis=0))
    extent = float(cdist(places, places).max())
    path = longest_path(places)[0]
    if len(places) < 5 or (distances_to(path, places).max() <= _CLEAR * extent and not _doubles_back(path)):
        return [Strand(path)]

    strands: list[Strand] = []
    while len(places) > 1:
        line = places[_smoothest_path(places)]
        if _along(line)[-1] >= _SHORTEST * extent and _stands_clear(line, strands, extent):
            strands = _add_line(strands, line, extent)
        places = places[distances_to(line, places) > _WIDTH * extent]
    return strands or [Strand(path)]


def _evenly(places: Floats) -> Floats:
    width = _WIDTH * np.linalg.norm(np.ptp(places, axis=0))
    for count in _POINT_COUNTS:
        some = places[spread_subset(places, count)]
        if cKDTree(some).query(places)[0].max() <= width:
            break
    return untied(some) * [1, 1, 0]


def distances_to(line: Floats, points: Floats) -> Floats:
    """On the map."""
    return lengths(_feet_on(line, points)[0] - points * [1, 1, 0])


def _feet_on(line: Floats, points: Floats) -> tuple[Floats, Ints]:
    """The nearest place on a line to each point, and the leg that it is on."""
    legs = np.diff(line, axis=0) if len(line) > 1 else np.zeros((1, 3))
    offsets = (points * [1, 1, 0])[:, None] - line[: len(legs)]
    shares = ((offsets * legs).sum(axis=2) / dot_rows(legs, legs).clip(min=1e-300)).clip(0, 1)
    leg = np.linalg.norm(offsets - shares[:, :, None] * legs, axis=2).argmin(axis=1)
    return line[leg] + shares[np.arange(len(points)), leg, None] * legs[leg], leg


def _along(line: Floats) -> Floats:
    return np.r_[0.0, np.cumsum(lengths(np.diff(line, axis=0)))]


def _at(line: Floats, distances: Floats) -> Floats:
    return np.column_stack([np.interp(distances, _along(line), axis) for axis in line.T])


def _doubles_back(path: Floats) -> bool:
    """Whether it is a V, or two lines side by side, and not a curve such as a ring fault's."""
    for apex in range(1, len(path) - 1):
        # Parallel pieces are joined at their ends by one long leg, which belongs to neither.
        for arms in ((path[apex::-1], path[apex:]), (path[apex::-1], path[apex + 1 :])):
            chords = np.array([arm[-1] - arm[0] for arm in arms])
            sizes = lengths(chords)
            if sizes.min() < _SHORTEST * sizes.max() or chords[0] @ chords[1] < _ACUTE * sizes.prod():
                continue
            if all(distances_to(arm[[0, -1]], arm).max() < _STRAIGHT * size for arm, size in zip(arms, sizes)):
                return True
    return False


def _smoothest_path(places: Floats) -> Ints:
    """The points of the line that goes furthest with least turning, always onward from one far end to the other."""
    apart = cdist(places, places)
    first, last = np.unravel_index(apart.argmax(), apart.shape)
    order = np.argsort(places @ (places[last] - places[first]))
    places, apart, count = places[order], apart[np.ix_(order, order)], len(places)
    onward = np.where(np.triu(np.ones((count, count), dtype=bool), 1), apart, np.inf)
    second_ahead, second_behind = np.sort(onward, axis=1)[:, 1:2], np.sort(onward, axis=0)[1]
    is_step = np.isfinite(onward) & (onward <= _LONGEST_STEP * np.minimum(second_ahead, second_behind))

    # `gains[i, j]` is that of the best line whose last step is from i to j, and `before` is its point before i.
    gains = np.where(is_step, apart, -np.inf)
    before = np.full((count, count), -1)
    for middle in range(1, count - 1):
        starts, ends = np.flatnonzero(is_step[:, middle]), np.flatnonzero(is_step[middle])
        if len(starts) == 0:
            continue
        cosines = unit_vectors(places[middle] - places[starts]) @ unit_vectors(places[ends] - places[middle]).T
        steps = (apart[starts, middle][:, None] + apart[middle, ends]) / 2
        carried = gains[starts, middle][:, None] - _STIFFNESS * steps * np.arccos(cosines.clip(-1, 1))
        gains[middle, ends] += carried.max(axis=0).clip(min=0)
        before[middle, ends] = np.where(carried.max(axis=0) > 0, starts[carried.argmax(axis=0)], -1)
    path = [int(each) for each in np.unravel_index(gains.argmax(), gains.shape)]
    while before[path[0], path[1]] >= 0:
        path.insert(0, before[path[0], path[1]])
    return order[path]


def _stands_clear(line: Floats, strands: list[Strand], extent: float) -> bool:
    """The odd corners that a smooth line has cut lie far apart and close beside it, and are no line of their own."""
    if not strands:
        return True
    clearance = np.median(np.min([distances_to(strand.line, line) for strand in strands], axis=0))
    return bool(clearance > max(_CLEAR * extent, _CLEAR_OF_STEP * Strand(line).step))


def _add_line(strands: list[Strand], line: Floats, extent: float) -> list[Strand]:
    """One more line. If it runs into one of the others it is a branch, or else the rest of that one."""
    for index, strand in enumerate(strands):
        for branch in (line, line[::-1]):
            fork = _meeting(branch, strand.line, extent)
            if fork is not None:
                trunk, *branches = _at_fork(strand, branch, fork, _SHORTEST * extent)
                kept = [*strands[:index], replace(strand, line=trunk), *strands[index + 1 :]]
                return kept + [Strand(each, index) for each in branches]
    return [*strands, Strand(line)]


def _meeting(branch: Floats, trunk: Floats, extent: float) -> Floats | None:
    """Where the start of a branch meets a trunk, if it is carried back a little."""
    length = _along(branch)[-1]
    heading = unit_vectors(branch[:1] - _at(branch, np.array([length / 4])))[0]
    # The points that are nearest to an acute fork have been taken for the trunk's.
    reach = _STEPS_TO_MEET * (length / (len(branch) - 1) + 2 * _WIDTH * extent)
    ray = branch[0] + np.outer(np.linspace(0, reach, 200), heading)
    apart = distances_to(trunk, ray)
    comes_near = apart.min() < _CLEAR * extent
    return _feet_on(trunk, ray)[0][apart.argmin()] if comes_near else None


def _at_fork(trunk: Strand, branch: Floats, fork: Floats, shortest: float) -> list[Floats]:
    """The trunk, which is the two arms that are most nearly in line, and any branch that is left."""
    leg = _feet_on(trunk.line, fork[None, :])[1][0]
    arms = [np.vstack([fork, arm]) for arm in (trunk.line[leg::-1], trunk.line[leg + 1 :], branch)]
    arms = [arm for arm in arms[:2] if _along(arm)[-1] >= shortest] + arms[2:]
    # A trunk that is itself a branch must keep the end at which it stops.
    if len(arms) == 1 or (len(arms) == 3 and trunk.stops_on is not None):
        return [trunk.line, arms[-1]]
    reach = min(_along(arm)[-1] for arm in arms)
    headings = unit_vectors(np.vstack([_at(arm, np.array([reach])) for arm in arms]) - fork)
    cosines = headings @ headings.T
    if cosines.min() > 0:
        return [trunk.line, arms[-1]]
    one, other = sorted(np.unravel_index(cosines.argmin(), cosines.shape))
    left = [arm for index, arm in enumerate(arms) if index not in (one, other)]
    return [np.vstack([arms[one][:0:-1], arms[other][1:]]), *left]
