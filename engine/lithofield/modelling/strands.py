"""The lines that some points on a map were picked along, in any order: one, a fork, a V, or parallel pieces."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..support.arrays import Floats, Ints, dot_rows, lengths, unit_vectors
from ..support.records import spread_subset, untied
from .traces import longest_path

_MOST_POINTS = 120
# As shares of the points' extent: how far a point may be from its line, and the shortest line that counts.
_WIDTH = 0.01
_SHORTEST = 0.04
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


def find_strands(points: Floats) -> list[Strand]:
    """The main one comes first."""
    places = np.unique(points * [1, 1, 0], axis=0)
    places = untied(places[spread_subset(places, _MOST_POINTS)]) * [1, 1, 0]
    extent = float(cdist(places, places).max())
    path = longest_path(places)[0]
    if len(places) < 5 or (distances_to(path, places).max() <= _WIDTH * extent and not _doubles_back(path)):
        return [Strand(path)]

    strands: list[Strand] = []
    while len(places) > 1:
        line = places[_smoothest_path(places)]
        if _along(line)[-1] >= _SHORTEST * extent:
            strands = _with_line(strands, line, _WIDTH * extent)
        places = places[distances_to(line, places) > _WIDTH * extent]
    return strands or [Strand(path)]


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


def _with_line(strands: list[Strand], line: Floats, width: float) -> list[Strand]:
    """One more line, which is a branch if it runs into one of the others."""
    for index, strand in enumerate(strands):
        for branch in (line, line[::-1]):
            meeting = _meeting(branch, strand.line, width)
            if meeting is not None:
                trunk, branch = _straight_on(strand, branch, meeting, width)
                return [*strands[:index], trunk, *strands[index + 1 :], Strand(branch, index)]
    return [*strands, Strand(line)]


def _meeting(branch: Floats, trunk: Floats, width: float) -> Floats | None:
    """Where the start of a branch meets a trunk, if it is carried back a little."""
    length = _along(branch)[-1]
    heading = unit_vectors(branch[:1] - _at(branch, np.array([length / 4])))[0]
    # The points that are nearest to an acute fork have been taken for the trunk's.
    reach = _STEPS_TO_MEET * (length / (len(branch) - 1) + 2 * width)
    ray = branch[0] + np.outer(np.linspace(0, reach, 200), heading)
    apart = distances_to(trunk, ray)
    return _feet_on(trunk, ray)[0][apart.argmin()] if apart.min() < width else None


def _straight_on(trunk: Strand, branch: Floats, fork: Floats, width: float) -> tuple[Strand, Floats]:
    """Of the three arms at a fork, the two that are most nearly in line are the trunk, and the third is the branch."""
    leg = _feet_on(trunk.line, fork[None, :])[1][0]
    arms = [np.vstack([fork, arm]) for arm in (trunk.line[leg::-1], trunk.line[leg + 1 :], branch)]
    reach = min(_along(arm)[-1] for arm in arms)
    if reach < _SHORTEST / _WIDTH * width or trunk.stops_on is not None:
        return trunk, arms[2]
    headings = unit_vectors(np.vstack([_at(arm, np.array([reach])) for arm in arms]) - fork)
    odd = int(dot_rows(np.roll(headings, 1, axis=0), np.roll(headings, 2, axis=0)).argmin())
    one, other = (arm for index, arm in enumerate(arms) if index != odd)
    return Strand(np.vstack([one[:0:-1], other[1:]])), arms[odd]
