"""Automatic lag widths."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...data.samples import Samples, Sites, diameter
from ...support.arrays import Floats, lengths, unit_vectors
from .pairs import pairs_at_all_scales


@dataclass(frozen=True, eq=False)
class Drilling:
    """The usual distance between samples of a hole and between holes, and the holes' mean direction."""

    sample_spacing: float
    hole_spacing: float
    axis: Floats

    @property
    def lag_width(self) -> float:
        """Just over the spacing, so that each class along a hole holds one whole step."""
        return 1.02 * self.sample_spacing


def find_drilling(sites: Sites) -> Drilling | None:
    drilled = sites.take(sites.hole != "")
    _, hole, counts = np.unique(drilled.hole, return_inverse=True, return_counts=True)
    if len(counts) == 0 or counts.max() < 2:
        return None
    # A fourth coordinate keeps each sample's nearest neighbour within its hole.
    apart = np.column_stack([drilled.points, 2 * diameter(drilled.points) * hole])
    chosen = np.flatnonzero(counts[hole] > 1)[:: max(1, len(hole) // 5000)]
    steps = drilled.points[cKDTree(apart).query(apart[chosen], 2)[1][:, 1]] - drilled.points[chosen]
    steps = steps[steps.any(axis=1)]
    if len(steps) == 0:
        return None
    centres = np.column_stack([np.bincount(hole, along) / counts for along in drilled.points.T])
    between = float(np.median(cKDTree(centres).query(centres, 2)[0][:, 1])) if len(centres) > 1 else 0.0
    directions = unit_vectors(steps)
    return Drilling(float(np.median(lengths(steps))), between, np.linalg.eigh(directions.T @ directions)[1][:, -1])


def automatic_reach(samples: Samples, lags: int, drilling: Drilling | None) -> float:
    """The longest lag: a third of the data's diameter, or less if the sill comes much sooner."""
    known = samples.having(samples.names[0])
    points = known.points
    values = known.values[samples.names[0]]
    size = diameter(points)
    first, second = pairs_at_all_scales(points, size)
    distances = lengths(points[first] - points[second])
    order = np.argsort(distances)
    if len(order) < 3000:
        # Few data need every pair that can be trusted.
        return max(size / 2, float(distances[order[min(len(order) - 1, 5)]]))
    # Ranks are steadier than skewed values, and level off at about the same distance.
    _, level, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[level]
    groups = np.array_split(order, min(60, len(order) // 300))
    gamma = np.array([np.mean((ranks[first[group]] - ranks[second[group]]) ** 2) / 2 for group in groups])
    levelled = np.flatnonzero(gamma >= gamma[0] + 0.9 * (ranks.var() - gamma[0]))
    reach = 3 * distances[groups[levelled[0]][-1]] if len(levelled) else size
    enough_pairs = lags * distances[order[100]]
    across_holes = 6 * drilling.hole_spacing if drilling else 0.0
    return float(min(size / 3, max(reach, enough_pairs, across_holes)))
