"""Tidying a map's lines: fewer vertices, and pieces put together."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...support.arrays import Floats, Ints, dot_rows, lengths, unit_vectors

# The cosine of the greatest turn by which one piece goes on from another.
_STRAIGHT_ON = 0.8


def simplify_line(line: Floats, tolerance: float, longest: float) -> Floats:
    """Douglas and Peucker's method. A chord is also halved while it is over `longest`, if it has a vertex."""
    along = np.r_[0.0, np.cumsum(lengths(np.diff(line, axis=0)))]
    kept = np.zeros(len(line), dtype=bool)
    kept[[0, -1]] = True
    waiting = [(0, len(line) - 1)]
    while waiting:
        first, last = waiting.pop()
        if last - first < 2:
            continue
        offsets, chord = line[first + 1 : last] - line[first], line[last] - line[first]
        shares = (offsets @ chord / (chord @ chord or 1.0)).clip(0, 1)
        apart = lengths(offsets - shares[:, None] * chord)
        if apart.max() > tolerance:
            split = first + 1 + int(apart.argmax())
        elif along[last] - along[first] > longest:
            split = first + 1 + int(np.abs(along[first + 1 : last] - (along[first] + along[last]) / 2).argmin())
        else:
            continue
        kept[split] = True
        waiting += [(first, split), (split, last)]
    return line[kept]


def first_of_each_run(lines: Sequence[Floats], features: Ints, reach: float) -> Ints:
    """For each line, the first of those that are one with it: of one feature, or going straight on end to end."""
    if not lines:
        return np.empty(0, dtype=int)
    coarse = [simplify_line(line, 2 * reach, np.inf) for line in lines]
    ends = np.array([line[end] for line in coarse for end in (0, -1)])
    outward = unit_vectors(np.pad(ends - [line[end] for line in coarse for end in (1, -2)], [(0, 0), (0, 1)]))
    one, other = cKDTree(ends).query_pairs(reach, output_type="ndarray").T
    turns = -dot_rows(outward[one], outward[other])
    # At a fork, only the straightest two are joined.
    straightest = np.full(len(ends), _STRAIGHT_ON)
    np.maximum.at(straightest, np.r_[one, other], np.r_[turns, turns])
    goes_on = (turns >= straightest[one]) & (turns >= straightest[other])
    siblings = np.flatnonzero(features[1:] == features[:-1])
    links = np.r_[one[goes_on] // 2, siblings], np.r_[other[goes_on] // 2, siblings + 1]
    runs = connected_components(coo_matrix((np.ones(len(links[0])), links), shape=(len(lines),) * 2), directed=False)[1]
    return np.unique(runs, return_index=True)[1][runs]
