"""Ways to split points that depend on where they are, and not on their order or on the axes."""

import numpy as np
from scipy.spatial import cKDTree

from ..support.arrays import Floats, Ints, unit_vectors
from ..support.records import untied

# Few enough to stay on one trace, and enough to show a direction.
_NEIGHBOURS = 5
# Neighbours lie along a line if the directions to them spread less than this share as much across it as along it.
_THIN = 0.4
_MOST_LOOKED_AT = 2000
# As a share of the points' root mean square distance from their middle.
_SIDE_OF_A_BLOCK = 0.4


def steady_places(points: Floats) -> Floats:
    """The points, nudged so that ties in distance fall the same way whatever their order."""
    order = np.lexsort(points.T)
    places = np.empty(points.shape)
    places[order] = untied(points[order] - points[order[:1]])
    return places


def lie_along_lines(points: Floats, kinds: Ints) -> bool:
    """Whether most points are in line with their neighbours of the same kind, as the vertices of a trace are."""
    thinness = [np.empty(0)]
    for kind in np.unique(kinds):
        own = points[kinds == kind]
        if len(own) >= _NEIGHBOURS:
            some = own[np.lexsort(own.T)[:: 1 + len(own) // _MOST_LOOKED_AT]]
            near = own[cKDTree(own).query(some, k=_NEIGHBOURS)[1]]
            # By distances, two tight clusters would pass for a line.
            directions = unit_vectors((near[:, 1:] - near[:, :1]).reshape(-1, 3)).reshape(len(some), -1, 3)
            spreads = np.linalg.svd(directions, compute_uv=False)
            thinness.append(spreads[:, 1] / np.maximum(spreads[:, 0], 1e-300))
    found = np.concatenate(thinness)
    return len(found) > 0 and bool(np.median(found) < _THIN)


def blocks_of(points: Floats) -> Ints:
    """The number of each point's block. A square sheet has about thirty.

    They lie on a grid along the points' principal axes, so one point more or less hardly moves them.
    """
    offsets = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(points))
    cells = (offsets @ axes / (_SIDE_OF_A_BLOCK * np.sqrt(variances.sum()))).round()
    return np.unique(cells + 0.0, axis=0, return_inverse=True)[1].ravel()


def longest_axis(points: Floats) -> Floats:
    """The unit direction in which points spread most. It points toward the farthest of them."""
    offsets = points - points.mean(axis=0)
    axis = np.linalg.eigh(offsets.T @ offsets)[1][:, -1]
    along = offsets @ axis
    return axis if along.max() >= -along.min() else -axis


def in_compact_order(points: Floats, smallest: int) -> Ints:
    """An order in which any run of points lies close together, down to runs of `smallest`."""
    if len(points) <= max(smallest, 2):
        return np.argsort(points @ longest_axis(points))
    halves = np.array_split(np.argsort(points @ longest_axis(points)), 2)
    return np.concatenate([half[in_compact_order(points[half], smallest)] for half in halves])


def middles_of(points: Floats, groups: Ints) -> Floats:
    """The mean point of each group. Groups are numbered from 0, with none missing."""
    return np.column_stack([np.bincount(groups, axis) for axis in points.T]) / np.bincount(groups)[:, None]
