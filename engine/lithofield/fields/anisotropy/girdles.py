"""Fold axes from dips: on a cylindrical fold, the normals lie on a girdle whose pole is the axis."""

import numpy as np
from scipy.spatial import cKDTree

from ...data.structural import Orientations
from ...support.arrays import Floats, unit_vectors
from ...support.errors import InputError
from ...support.records import untied


def girdle_poles(orientations: Orientations, neighbors: int, radius: float = 0.0) -> tuple[Floats, Floats, Floats]:
    """At each orientation: the axis, pointing down; its quality, from 0 to 1; and the normals' spread in degrees.

    With eigenvalues a >= b >= c of the mean n n', the quality is (b - c) / (b + c). The normals of any two
    planes lie on a girdle, so it is 0 with fewer than three.
    """
    distinct = orientations.take(orientations.in_standard_order())
    if neighbors < 3 or len(distinct) < 3 or not radius >= 0:
        raise InputError("A fold axis needs at least 3 orientations and 3 Neighbors, and Radius cannot be negative.")
    count = min(neighbors, len(distinct))
    tree = cKDTree(untied(distinct.points))
    distances, near = tree.query(orientations.points, count, distance_upper_bound=(1 + 1e-6) * radius or np.inf)
    normals = np.vstack([unit_vectors(distinct.vectors), np.zeros(3)])[near]
    found = np.isfinite(distances).sum(axis=1)
    sizes, axes = np.linalg.eigh(normals.transpose(0, 2, 1) @ normals / found[:, None, None])
    least, middle = sizes.clip(min=0).T[:2]
    quality = np.where(found < 3, 0.0, (middle - least) / (middle + least + 1e-12))
    poles = axes[:, :, 0]
    return np.where(poles[:, 2:] > 0, -poles, poles), quality, np.degrees(np.arcsin(np.sqrt(middle)))
