"""Finding the nearest sites, as the model measures distance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.ellipsoid import Ellipsoid
from ...covariance.tensors import to_matrices
from ...support.arrays import Floats, Ints
from ...support.errors import InputError
from ...support.records import UNTYING, untied
from .kernel import Kernel
from .limited_search import Tree
from .loops import TENSOR
from .options import EstimationOptions, KrigingOptions, SearchPass

# A zonal structure would rank all the sites along its endless axis alike.
_MOST_RATIO = 50.0
# With a varying ellipsoid, this many times the neighbours are found by plain distance, then ranked again.
_CANDIDATES = 3


def search_metric(kernel: Kernel, options: EstimationOptions) -> Floats | None:
    """A matrix that keeps lengths along the search ellipsoid's longest axis, or None to use each target's tensor."""
    if isinstance(options, KrigingOptions) and any(options.search_ranges):
        first, second, third = options.search_ranges
        ranges = np.array([first, second or first, third or second or first])
        return Ellipsoid(tuple(ranges), *options.search_angles).axes * (ranges.max() / ranges)[:, None]
    if options.search == "distance" or not kernel.model.continuous:
        return np.eye(3)
    ellipsoid = kernel.model.main_ellipsoid
    ranges = np.minimum(ellipsoid.ranges, _MOST_RATIO * min(ellipsoid.ranges))
    return None if kernel.field else ellipsoid.axes * (ranges.max() / ranges)[:, None]


def passes_of(options: KrigingOptions, kernel: Kernel, size: int) -> tuple[SearchPass, ...]:
    """With no radius of the user's, passes are in multiples of the model's range. `size` counts the samples."""
    radius = options.radius or max(options.search_ranges)
    if not options.search_passes:
        most = size if options.neighborhood == "all" else options.neighbors
        most = options.min_neighbors if options.method == "nearest neighbor" else most
        return (SearchPass(radius, options.min_neighbors, most),)
    if not (radius or (kernel.model.continuous and kernel.model.has_covariance)):
        raise InputError("Search Passes need a size to multiply. Give Search Ranges, or a Radius.")
    radius = radius or max(length for length in kernel.model.main_ellipsoid.ranges if length < np.inf)
    return tuple(SearchPass(factor * radius, int(least), int(most)) for factor, least, most in options.search_passes)


@dataclass(frozen=True, eq=False)
class NeighbourSearch:
    """The nearest of some sites to any target, with distances measured through `metric`."""

    sites: Floats
    metric: Floats | None
    # A number for each site's hole, if the search is to be limited by those.
    holes: Ints | None = None

    def _placed(self, sites: Floats) -> Floats:
        return sites[:3].T if self.metric is None else np.einsum("ij,jn->ni", self.metric, sites[:3])

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(untied(self._placed(self.sites)), leafsize=24, balanced_tree=False, compact_nodes=False)

    @property
    def spatial_order(self) -> Ints:
        """Searches about the sites are quickest in this order, which keeps near ones together."""
        return self._tree.indices

    def _widened(self, radius: float) -> float:
        """A site that is just on the radius stays within it, however it was untied."""
        return radius + UNTYING * float((self._tree.maxes - self._tree.mins).max()) if radius else np.inf

    @cached_property
    def _tree_of_holes(self) -> Tree:
        assert self.holes is not None
        return Tree.of(np.hstack([self._tree.data, untied(self.sites[:3].T)]), self.holes)

    def nearest_within_limits(
        self, targets: Floats, count: int, radius: float, most: tuple[int, int], barred: Ints
    ) -> Ints:
        """As `nearest`, with at `most` so many from a hole and an octant, and none from a target's `barred` hole."""
        places = np.hstack([self._placed(targets), targets[:3].T])
        return self._tree_of_holes.nearest(places, min(count, self.sites.shape[1]), self._widened(radius), most, barred)

    def nearest(self, targets: Floats, count: int, radius: float = 0.0) -> Ints:
        """Indices, the nearest first. Where there are too few, the rest are the number of sites."""
        size = self.sites.shape[1]
        limit = self._widened(radius)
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
