"""How near the rows of a map are to the traces of faults. A boundary that runs along one is no contact."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..support.arrays import Floats
from ..support.records import spread_subset

# As a share of the map's diagonal: how near to a fault a boundary is taken to run along it.
ALONG_A_FAULT = 5e-3
_MOST_OF_A_TRACE = 2000


def diagonal_of(points: Floats) -> float:
    return float(np.linalg.norm(np.ptp(points[:, :2], axis=0)))


def distances_from_traces(points: Floats, traces: Iterable[Floats], diagonal: float) -> Floats:
    """On the map. Each trace is some points of one fault, in any order."""
    along = [_joined_up(trace[:, :2], ALONG_A_FAULT * diagonal / 2) for trace in traces if len(trace)]
    return cKDTree(np.vstack([np.empty((0, 2)), *along])).query(points[:, :2])[0]


def _joined_up(places: Floats, step: float) -> Floats:
    """Close points along the shortest links that join some others, in whatever order those came."""
    places = np.unique(places, axis=0)
    places = places[spread_subset(np.pad(places, [(0, 0), (0, 1)]), _MOST_OF_A_TRACE)]
    links = minimum_spanning_tree(cdist(places, places)).tocoo()
    between = [
        np.linspace(places[a], places[b], int(length / step) + 2)
        for a, b, length in zip(links.row, links.col, links.data)
    ]
    return np.vstack([places, *between])
