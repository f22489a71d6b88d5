"""Choosing signs for data that do not say which way they face: the smoothest field decides."""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial.distance import cdist

from ...support.arrays import Floats, unit_vectors


def agreeing_signs(points: Floats, normals: Floats) -> Floats:
    """Signs that turn each normal the way of its neighbour's, along the tree that joins near and alike ones."""
    directions = unit_vectors(normals)
    cosines = directions @ directions.T
    apart = cdist(points, points)
    costs = (apart + 1e-9 * (apart.max() or 1.0)) * (1.05 - np.abs(cosines))
    order, parents = breadth_first_order(minimum_spanning_tree(costs), 0, directed=False)
    signs = np.ones(len(points))
    for site in order[1:]:
        signs[site] = signs[parents[site]] * (1.0 if cosines[site, parents[site]] >= 0 else -1.0)
    return signs


def least_energy_signs(energy: Floats, starts: list[Floats]) -> tuple[Floats, float]:
    """The signs s that make s' E s least, and that value. From each start, the best flip is made until none helps."""
    found = []
    for start in starts:
        signs = start.copy()
        pulls = energy @ signs
        for _ in range(4 * len(signs)):
            gains = signs * pulls - energy.diagonal()
            best = int(gains.argmax())
            if gains[best] <= 1e-9 * energy[best, best]:
                break
            pulls -= 2 * signs[best] * energy[best]
            signs[best] = -signs[best]
        found.append((signs, float(signs @ energy @ signs)))
    return min(found, key=lambda each: each[1])
