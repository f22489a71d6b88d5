"""Points down holes, as the lengths of hole that they stand for."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..data.logged import Stretches
from ..data.samples import Sites, diameter
from ..selection.splits import lie_along_lines, longest_axis
from ..support.arrays import Floats, Ints, Texts, lengths
from ..support.messages import Messages
from ..support.records import first_at_same_place, untied

# Of the data's diameter. Points this close in plan are above one another.
_SAME_PLACE = 1e-9
# Samples that are more than this many usual steps apart have a gap between them.
_GAP = 3.0
# A chain of points is a hole if the way along it is at most this many times the distance between its ends.
_MOST_WINDING = 1.5
# Fewer may lie in line by chance.
_FEWEST_IN_A_CHAIN = 4
# As a share of the points. A few at the ends of gaps do no harm.
_MANY_ALONE = 0.05


def stretches_around(sites: Sites, units: Texts, messages: Messages) -> Stretches:
    """A stretch for each site, in their order. It reaches halfway to the next sample of its hole, either way."""
    holes = _hole_names(sites, messages)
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


def _hole_names(sites: Sites, messages: Messages) -> Texts:
    """Points with no name are of one hole if they are in a close line, or above one another. Others stand alone."""
    # A name that differs for every point is a sample's, and not a hole's.
    given = sites.hole if len(np.unique(sites.hole)) < len(sites) else np.full(len(sites), "")
    unnamed = np.flatnonzero(given == "")
    if len(unnamed) == 0:
        return given
    points = sites.points[unnamed]
    groups = np.arange(len(points))
    is_strung = lie_along_lines(points, np.zeros(len(points), dtype=int))
    for rows in _stacks(points, is_strung):
        groups[rows] = rows.min()
    alone = np.flatnonzero(np.bincount(groups)[groups] == 1)
    if is_strung and len(alone) >= _FEWEST_IN_A_CHAIN:
        for rows in _chains(points[alone]):
            groups[alone[rows]] = alone[rows].min()
    if is_strung and np.mean(np.bincount(groups)[groups] < _FEWEST_IN_A_CHAIN) > _MANY_ALONE:
        messages.warn(
            "the points seem to lie along holes that cannot all be told apart, so the bodies will be too small, and "
            "the score too good. Name each point's hole, and see Hole Array."
        )
    names = given.astype(object)
    firsts = unnamed[groups]
    names[unnamed] = [f"{source} row {row}".strip() for source, row in zip(sites.source[firsts], sites.row[firsts])]
    return names.astype(str)


def _stacks(points: Floats, is_strung: bool) -> list[Ints]:
    """Points above one another. Among close strings of points, a few that are so are only where holes pass by."""
    places = first_at_same_place(points * [1, 1, 0], _SAME_PLACE * diameter(points))
    stacks = [rows for rows in rows_by_group(places) if len(rows) > 1]
    if not is_strung:
        return stacks
    step = np.median(cKDTree(points).query(points, [2])[0])
    return [
        rows
        for rows in stacks
        if len(rows) >= _FEWEST_IN_A_CHAIN and np.median(np.diff(np.sort(points[rows, 2]))) <= _GAP * step
    ]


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
