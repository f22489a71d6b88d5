"""Finding the nearest sites, as the model measures distance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..covariance.tensors import to_matrices
from ..support.arrays import Floats, Ints
from ..support.records import UNTYING, untied
from .kernel import Kernel
from .loops import TENSOR

# A zonal structure would rank all the sites along its endless axis alike.
_MOST_RATIO = 50.0
# With a varying ellipsoid, this many times the neighbours are found by plain distance, then ranked again.
_CANDIDATES = 3


def search_metric(kernel: Kernel, search: str) -> Floats | None:
    """A matrix that keeps lengths along the main ellipsoid's longest axis, or None to use each target's tensor."""
    if search == "distance":
        return np.eye(3)
    ellipsoid = kernel.model.main_ellipsoid
    ranges = np.minimum(ellipsoid.ranges, _MOST_RATIO * min(ellipsoid.ranges))
    return None if kernel.field else ellipsoid.axes * (ranges.max() / ranges)[:, None]


@dataclass(frozen=True, eq=False)
class Search:
    """The nearest of some sites to any target, with distances measured through `metric`."""

    sites: Floats
    metric: Floats | None

    def _placed(self, sites: Floats) -> Floats:
        return sites[:3].T if self.metric is None else np.einsum("ij,jn->ni", self.metric, sites[:3])

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(untied(self._placed(self.sites)), leafsize=24, balanced_tree=False, compact_nodes=False)

    @property
    def spatial_order(self) -> Ints:
        """Searches about the sites are quickest in this order, which keeps near ones together."""
        return self._tree.indices

    def nearest(self, targets: Floats, count: int, radius: float = 0.0) -> Ints:
        """Indices, the nearest first. Where there are too few, the rest are the number of sites."""
        size = self.sites.shape[1]
        limit = radius + UNTYING * float((self._tree.maxes - self._tree.mins).max()) if radius else np.inf
        asked = min(size, count * (_CANDIDATES if self.metric is None else 1))
        found = self._tree.query(self._placed(targets), asked, distance_upper_bound=limit)[1].reshape(-1, asked)
        if self.metric is not None:
            return found
        lags = self.sites[:3].T[found.clip(max=size - 1)] - targets[:3].T[:, None]
        squares = ((lags @ np.linalg.inv(to_matrices(targets[TENSOR:]))) * lags).sum(axis=2)
        found[squares > limit**2] = size
        return np.take_along_axis(found, np.where(found < size, squares, np.inf).argsort(kind="stable"), axis=1)[
            :, :count
        ]
