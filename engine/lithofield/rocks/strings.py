"""Points down holes, as the lengths of hole that they stand for."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..data.logged import Stretches
from ..data.samples import Sites, diameter
from ..selection.splits import lie_along_lines, longest_axis
from ..support.arrays import Floats, Ints, Texts, lengths
from ..support.records import first_at_same_place, untied

# Of the data's diameter. Points this close in plan are above one another.
_SAME_PLACE = 1e-9
# Samples that are more than this many usual steps apart have a gap between them.
_GAP = 3.0
# A chain of points is a hole if the way along it is at most this many times the distance between its ends.
_MOST_WINDING = 1.5
# Fewer may lie in line by chance.
_FEWEST_IN_A_CHAIN = 4


def stretches_around(sites: Sites, units: Texts) -> Stretches:
    """A stretch for each site, in their order. It reaches halfway to the next sample of its hole, either way."""
    holes = _hole_names(sites)
    starts, stops, depths = sites.points.copy(), sites.points.copy(), np.zeros(len(sites))
    for rows in rows_by_group(holes):
        if len(rows) > 1:
            rows = _down_the_hole(rows, sites.points)
            starts[rows], stops[rows] = _halfway(sites.points[rows])
            depths[rows] = np.r_[0.0, np.cumsum(lengths(stops[rows] - starts[rows]))[:-1]]
    return Stretches(starts, stops=stops, unit=units, hole=holes, depth=depths, source=sites.source, row=sites.row)


def stretches_between(sites: Sites, units: Texts, depths: Floats, tops: Floats, bottoms: Floats) -> Stretches:
    """A stretch for each site, from its top to its bottom. The sites of a hole, at their `depths`, show its path."""
    starts, stops = sites.points.copy(), sites.points.copy()
    for rows in rows_by_group(sites.hole):
        known, first = np.unique(depths[rows], return_index=True)
        if len(known) > 1:
            path = sites.points[rows[first]]
            starts[rows], stops[rows] = _along(path, known, tops[rows]), _along(path, known, bottoms[rows])
    return Stretches(starts, stops=stops, unit=units, hole=sites.hole, depth=tops, source=sites.source, row=sites.row)


def rows_by_group(groups: Texts | Ints) -> list[Ints]:
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(groups[order][1:] != groups[order][:-1]) + 1)


def _along(path: Floats, known: Floats, depths: Floats) -> Floats:
    """Beyond its ends, the path goes straight on."""
    before = (np.searchsorted(known, depths) - 1).clip(0, len(known) - 2)
    shares = (depths - known[before]) / (known[before + 1] - known[before])
    return path[before] + shares[:, None] * (path[before + 1] - path[before])


def _down_the_hole(rows: Ints, points: Floats) -> Ints:
    axis = longest_axis(points[rows])
    return rows[np.argsort(points[rows] @ (-axis if axis[2] > 0 else axis), kind="stable")]


def _halfway(points: Floats) -> tuple[Floats, Floats]:
    """At a gap, and at the ends of the hole, a sample reaches half of the usual step."""
    steps = np.diff(points, axis=0)
    sizes = lengths(steps)
    if not sizes.any():
        return points, points
    usual = np.median(sizes[sizes > 0])
    halves = steps * np.where(sizes > _GAP * usual, usual / sizes.clip(min=usual), 1.0)[:, None] / 2
    return points - np.vstack([halves[:1], halves]), points + np.vstack([halves, halves[-1:]])


def _hole_names(sites: Sites) -> Texts:
    """Points with no name are of one hole if they are above one another, or in a close line. Others stand alone."""
    unnamed = np.flatnonzero(sites.hole == "")
    if len(unnamed) == 0:
        return sites.hole
    points = sites.points[unnamed]
    groups = first_at_same_place(points * [1, 1, 0], _SAME_PLACE * diameter(points))
    alone = np.flatnonzero(np.bincount(groups)[groups] == 1)
    if lie_along_lines(points[alone], np.zeros(len(alone), dtype=int)):
        for chain in _chains(points[alone]):
            groups[alone[chain]] = alone[chain].min()
    names = sites.hole.astype(object)
    names[unnamed] = [
        f"{source} row {row}".strip() for source, row in zip(sites.source[unnamed[groups]], sites.row[unnamed[groups]])
    ]
    return names.astype(str)


def _chains(points: Floats) -> list[Ints]:
    """Straight rows of points, in which each is one of the next one's two nearest."""
    distances, nearest = cKDTree(untied(points)).query(points, [2, 3])
    own = np.repeat(np.arange(len(points)), 2)
    is_close = distances.ravel() <= _GAP * np.median(distances[:, 0])
    links = coo_matrix((is_close.astype(float), (own, nearest.ravel())), shape=(len(points),) * 2).tocsr()
    mutual = links.multiply(links.T)
    mutual.eliminate_zeros()
    chains = []
    for rows in rows_by_group(connected_components(mutual, directed=False)[1]):
        if len(rows) >= _FEWEST_IN_A_CHAIN:
            path = points[_down_the_hole(rows, points)]
            if lengths(np.diff(path, axis=0)).sum() <= _MOST_WINDING * np.linalg.norm(path[-1] - path[0]):
                chains.append(rows)
    return chains
