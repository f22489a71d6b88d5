"""The contacts that are vertices of a map's traces, and how much each of those is worth.

A trace has hundreds of vertices, but few independent facts. It wanders, and the ground under it is off, for a long way
at a time. So the vertices of each such stretch share one vote, however many they are.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...data.merging import SAME_PLACE
from ...data.structural import Contacts, StructuralData
from ...selection.splits import lie_along_lines
from ...support.arrays import Bools, Floats, Ints, lengths, unit_vectors
from .field import Field

# The length over which a trace's error runs on, as a share of the data's diameter.
REACH_OF_AN_ERROR = 0.07
# More vertices than this to a vote tell a fit nothing more.
_VERTICES_TO_A_VOTE = 3.5
_LEAST_VERTICES = 10
# A map's elevations may differ from the given ground by this share of the data's diameter.
_OFF_THE_GROUND = 0.01
# The sine of a slope that the ground seldom has.
_STEEP = 0.7
_MOST_LOOKED_AT = 1000
# Enough vertices for a steady median.
_MOST_MEASURED = 300
# It bounds the memory that a densely digitised trace takes.
_MOST_PAIRS_AT_ONCE = 20_000_000


def are_drilled(contacts: Contacts, frame: Frame) -> Bools:
    holes = contacts.hole_numbers(SAME_PLACE * frame.diameter)
    return (contacts.hole != "") | (np.bincount(holes)[holes] > 1)


def are_traced(data: StructuralData, frame: Frame, ground: Callable[[Floats], Floats] | None) -> Bools:
    """Which contacts are on traces. Those of sections and seismic lines are in line too, but not on the ground."""
    contacts = data.contacts
    may_be = ~are_drilled(contacts, frame) & (frame.across is None or frame.is_map)
    if ground is not None and not frame.is_map:
        may_be &= np.abs(contacts.points[:, 2] - ground(contacts.points)) < _OFF_THE_GROUND * frame.diameter
    points, surfaces = contacts.points[may_be], np.unique(contacts.surface_names[may_be], return_inverse=True)[1]
    if not lie_along_lines(points, surfaces):
        return np.zeros(len(contacts), dtype=bool)
    if surfaces.any():
        return may_be & _lie_side_by_side(points, surfaces)
    # With one surface and no ground, only measured dips suggest that somebody walked there.
    return may_be & (ground is not None or len(data.orientations) > 0)


def _lie_side_by_side(points: Floats, surfaces: Ints) -> bool:
    """Whether the nearest point of another surface is usually beside each point, and not above or below it."""
    some = np.lexsort(points.T)[:: 1 + len(points) // _MOST_LOOKED_AT]
    across = points[nearest_of_another(points[some], surfaces[some], points, surfaces)] - points[some]
    return bool(np.median(np.abs(unit_vectors(across)[:, 2])) < _STEEP)


def nearest_of_another(starts: Floats, own_surfaces: NDArray, points: Floats, surfaces: NDArray) -> Ints:
    """For each start, the index of the nearest of the points that is on another surface. There must be one."""
    nearest = np.empty(len(starts), dtype=int)
    for surface in np.unique(own_surfaces):
        own, others = own_surfaces == surface, np.flatnonzero(surfaces != surface)
        nearest[own] = others[cKDTree(points[others]).query(starts[own])[1]]
    return nearest


def votes(points: Floats, surfaces: Ints, is_traced: Bools, frame: Frame) -> Floats:
    """What each point counts for. It is 1 for a point on no trace, and for a vertex that is far from the next."""
    found = np.ones(len(points))
    reach = REACH_OF_AN_ERROR * frame.diameter
    for surface in np.unique(surfaces[is_traced]):
        own = np.flatnonzero(is_traced & (surfaces == surface))
        tree = cKDTree(points[own])
        for some in np.array_split(own, 1 + len(own) ** 2 // _MOST_PAIRS_AT_ONCE):
            pairs = cKDTree(points[some]).sparse_distance_matrix(tree, reach, output_type="ndarray")
            found[some] = 1 / np.bincount(pairs["i"], 1 - pairs["v"] / reach)
    return found


def enough_vertices(total_votes: float) -> int:
    """For one surface."""
    return _LEAST_VERTICES + int(_VERTICES_TO_A_VOTE * total_votes)


def widening(field: Field, traces: Contacts) -> float:
    """How many times wider than thick a field has the units crop out. It is 1 if no two traces show that."""
    smooth, names, starts = field.without_patches(), traces.surface_names, traces.thinned(_MOST_MEASURED)
    if len(set(names.tolist())) < 2:
        return 1.0
    ends = traces.points[nearest_of_another(starts.points, starts.surface_names, traces.points, names)]
    thickness = np.median(np.abs(smooth.contact_misfits(replace(starts, points=ends))))
    return float(np.median(lengths(ends - starts.points)) / max(thickness, SAME_PLACE * field.frame.diameter))
