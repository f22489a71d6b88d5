"""A smooth field of ellipsoids, whose logarithm is a weighted sum of guides and of bumps about some nodes."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...covariance.tensors import exponentials
from ...support.arrays import Floats
from ...support.records import spread_subset, untied
from ...support.work import in_chunks
from .guides import CHUNK, Guide

# The finest bumps have this many samples each. A direction needs a few dozen, which overlapping bumps give it.
_SAMPLES_FOR_A_NODE = 8
_MOST_NODES = 300
# Each coarser set has this many times fewer nodes, so broad bends are learned from many samples.
_COARSER = 4
_LEAST_NODES = 3
# In spacings of the nodes. Bumps this wide add up smoothly.
_REACH = 2.5


@dataclass(frozen=True, eq=False)
class Bumps:
    """Each falls from its node to nothing at its reach, as measured through `metric`."""

    metric: Floats
    nodes: Floats
    reaches: Floats

    @classmethod
    def among(cls, points: Floats, metric: Floats) -> "Bumps":
        """Evenly spread sets of nodes, from fine to coarse."""
        places = untied(points @ metric.T)
        nodes: list[Floats] = [np.empty((0, 3))]
        reaches: list[Floats] = [np.empty(0)]
        count = min(len(points) // _SAMPLES_FOR_A_NODE, _MOST_NODES)
        while count >= _LEAST_NODES:
            own = places[spread_subset(places, count)]
            spacing = np.median(cKDTree(own).query(own, 2)[0][:, 1])
            nodes.append(own)
            reaches.append(np.full(count, _REACH * spacing))
            count //= _COARSER
        return cls(metric, np.vstack(nodes), np.concatenate(reaches))

    def __len__(self) -> int:
        return len(self.nodes)

    def at(self, points: Floats) -> Floats:
        """Their heights, as (points, nodes)."""
        rest = (1 - cdist(points @ self.metric.T, self.nodes, "sqeuclidean") / self.reaches**2).clip(min=0)
        return rest * rest * rest


@dataclass(frozen=True, eq=False)
class SummedField:
    """Beyond the bumps, the ellipsoid is the `constant` one, as the guides bend it. `heights` is (nodes, 6)."""

    constant: Floats
    guides: tuple[Guide, ...]
    strengths: Floats
    bumps: Bumps | None = None
    heights: Floats | None = None

    @classmethod
    def along(cls, guide: Guide, ratio: float) -> "SummedField":
        """For a guide whose own ratio is e."""
        return cls(np.zeros(6), (guide,), np.log([ratio]))

    def logarithms(self, points: Floats) -> Floats:
        total = np.repeat(self.constant[:, None], len(points), axis=1)
        for guide, strength in zip(self.guides, self.strengths):
            total += strength * guide(points)
        bumps, heights = self.bumps, self.heights
        if bumps is not None and heights is not None:

            def add(part: slice) -> None:
                total[:, part] += (bumps.at(points[part]) @ heights).T

            in_chunks("Ellipsoids", len(points), CHUNK, add)
        return total

    def tensors(self, points: Floats) -> Floats:
        return exponentials(self.logarithms(points))

    def changes(self, points: Floats, directions: Floats) -> Floats:
        raise NotImplementedError("Samples have no slopes, so nothing asks how their ellipsoids change.")
