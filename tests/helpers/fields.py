"""Exact Gaussian fields at scattered points, made with numpy and scipy alone."""

import numpy as np
from scipy.linalg import cholesky
from scipy.spatial.distance import cdist


def spherical_field(seed, ranges, axes=None, count=2000, nugget=0.1):
    """Samples in a box of side 100, with ranges along the rows of `axes`."""
    random, size = np.random.default_rng(seed), len(ranges)
    points = random.uniform(0, 100, (count, size))
    mapped = points @ (np.eye(size) if axes is None else axes).T / ranges
    r = np.minimum(cdist(mapped, mapped), 1)
    covariance = 1 + r * (0.5 * r * r - 1.5)
    covariance.flat[:: count + 1] += nugget + 1e-10
    return points, cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False) @ random.normal(size=count)
