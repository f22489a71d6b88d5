"""Faults that are known only as a line on the ground. `trace_dips.py` says how they go down from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...data.frame import Frame
from ...data.structural import Contacts, StructuralData
from ...data.topography import Ground, on_the_ground
from ...support.arrays import Floats, dot_rows, lengths, unit_vectors
from ...support.records import spread_subset

_UP = np.array([0.0, 0.0, 1.0])
# The line is followed through this many of its picks at most.
_MOST_VERTICES = 150
# A trace is one line with at most this share of its length in spurs, and plunges under 45 degrees (this is the sine).
_SPURS = 0.1
_STEEPEST = 0.7
# On the ground it may be far less tidy. Only with less than this share in one line is it a bare fault plane.
_ON_GROUND = 0.5
# With no ground to compare it with, it is level or straight to within these shares of its length.
_LEVEL = 0.02
_STRAIGHT = 0.04
# Or else it has this many vertices, usually turns by under 35 degrees (this is the cosine), and does not turn back.
_LEAST_VERTICES = 5
_SMOOTH = 0.82
# A trace whose ends are nearer together than this share of its length has turned back, and has no one strike.
_LEAST_DIRECTNESS = 0.4
# Picks that run down the dip, to within this cosine, were made on a section.
_DOWN_DIP = 0.94


@dataclass(frozen=True, eq=False)
class Trace:
    """`vertices` are in order along it."""

    vertices: Floats

    @property
    def directions(self) -> Floats:
        return unit_vectors(np.gradient(self.vertices, axis=0))

    def distance_to(self, other: "Trace") -> float:
        return float(cKDTree(self.fine_points).query(other.fine_points)[0].min())

    @cached_property
    def fine_points(self) -> Floats:
        along = np.r_[0.0, np.cumsum(lengths(np.diff(self.vertices, axis=0)))]
        return np.column_stack([np.interp(np.linspace(0, along[-1], 500), along, axis) for axis in self.vertices.T])


def find_trace(data: StructuralData, frame: Frame, topography: Ground | None) -> Trace | None:
    """None if a fault's picks fix its shape by themselves, or cannot be put in a line."""
    contacts = data.contacts
    points = np.unique(contacts.points, axis=0)
    if (frame.across is not None and not frame.is_map) or len(points) < 2 or are_drilled(contacts):
        return None
    vertices, share = longest_path(points[spread_subset(points, _MOST_VERTICES)])
    legs = np.diff(vertices, axis=0)
    if np.abs(legs[:, 2]).sum() > _STEEPEST * lengths(legs).sum():
        return None
    if share > _ON_GROUND and topography is not None and on_the_ground(points, topography, frame).all():
        return Trace(vertices)
    span = vertices[-1] - vertices[0]
    if len(data.orientations) and abs(down_dip(data.orientations.vectors) @ span) > _DOWN_DIP * np.linalg.norm(span):
        return None
    return Trace(vertices) if share >= 1 - _SPURS and _looks_mapped(vertices) else None


def are_drilled(contacts: Contacts) -> bool:
    return bool((contacts.hole != "").any() and len(contacts) > 2 and np.ptp(contacts.points[:, 2]) > 0)


def longest_path(points: Floats) -> tuple[Floats, float]:
    """The points on the longest path through their shortest tree, and its share of that tree's length."""
    apart = cdist(points, points)
    tree = minimum_spanning_tree(apart)
    along, before = shortest_path(tree, directed=False, return_predecessors=True)
    first, last = np.unravel_index(along.argmax(), along.shape)
    path = [last]
    while path[-1] != first:
        path.append(before[first, path[-1]])
    return points[path], along[first, last] / (tree.sum() or 1.0)


def _looks_mapped(vertices: Floats) -> bool:
    legs = np.diff(vertices, axis=0)
    length = lengths(legs).sum()
    spreads = np.r_[np.linalg.svd(vertices - vertices.mean(axis=0), compute_uv=False), 0.0]
    if spreads[1] <= _STRAIGHT * spreads[0]:
        return True
    headings = unit_vectors(legs * [1, 1, 0])
    is_smooth = np.median(dot_rows(headings[1:], headings[:-1])) > _SMOOTH
    if np.ptp(vertices[:, 2]) <= _LEVEL * np.ptp(vertices, axis=0).max():
        return bool(is_smooth or len(vertices) < _LEAST_VERTICES or np.ptp(vertices[:, 2]) == 0)
    is_direct = np.linalg.norm(vertices[-1] - vertices[0]) > _LEAST_DIRECTNESS * length
    return bool(is_smooth and is_direct and len(vertices) >= _LEAST_VERTICES)


def down_dip(normals: Floats) -> Floats:
    """The unit vector down the mean of some planes that face one way. It is zero if that is level."""
    pole = unit_vectors(unit_vectors(normals).mean(axis=0, keepdims=True))[0]
    return unit_vectors((pole[2] * pole - _UP)[None, :])[0]


def eastward(pole: Floats) -> int:
    """1 if a pole points east, or north for a plane that strikes within 5 degrees of east. Otherwise -1."""
    strikes_east = abs(pole[0]) < np.tan(np.radians(5)) * abs(pole[1])
    return 1 if pole[int(strikes_east)] >= 0 else -1
