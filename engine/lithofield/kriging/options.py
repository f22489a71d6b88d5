"""The settings of kriging."""

import math
from dataclasses import dataclass

from ..support.errors import InputError, require_choice
from ..support.spline import RegularGrid

METHODS = ("ordinary", "simple", "universal", "external drift")
DRIFTS = ("linear", "quadratic")
NEIGHBORHOODS = ("automatic", "all", "nearest")
SEARCHES = ("ellipsoid", "distance")
NUGGETS = ("variable", "measurement error")
BLOCK_RULES = ("regular", "gauss")
# With more, one system of all the samples is quicker than one for each target.
_MOST_NEIGHBOURS = 1000


@dataclass(frozen=True, eq=False)
class EstimationOptions:
    """What kriging and simulation share. `means` are of the transformed variables; none means declustered ones.

    `neighbors` counts for each variable. `anisotropy` holds squared ellipsoids, or the directions of long axes that
    are `anisotropy_ratio` times the short ones.
    """

    means: tuple[float, ...] = ()
    neighborhood: str = "automatic"
    neighbors: int = 32
    search: str = "ellipsoid"
    anisotropy: RegularGrid | None = None
    anisotropy_ratio: float = 2.0

    def __post_init__(self) -> None:
        require_choice(self.neighborhood, NEIGHBORHOODS, "The neighborhood")
        require_choice(self.search, SEARCHES, "The search")
        if not 1 <= self.neighbors <= _MOST_NEIGHBOURS:
            raise InputError(f"Neighbors must be from 1 to {_MOST_NEIGHBOURS}, not {self.neighbors}.")
        if not (all(map(math.isfinite, self.means)) and 0 < self.anisotropy_ratio < math.inf):
            raise InputError("Mean must be finite, and Anisotropy Ratio a positive number.")


@dataclass(frozen=True, eq=False)
class KrigingOptions(EstimationOptions):
    """`drift` is universal kriging's. A `radius` of 0 is no limit."""

    method: str = "ordinary"
    drift: str = "linear"
    radius: float = 0.0
    min_neighbors: int = 1
    nugget: str = "variable"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice(self.method, METHODS, "The method")
        require_choice(self.drift, DRIFTS, "The drift")
        require_choice(self.nugget, NUGGETS, "The nugget")
        if not 0 <= self.radius < math.inf:
            raise InputError(f"Radius must be zero or a positive length, not {self.radius:g}.")
        if not 1 <= self.min_neighbors <= self.neighbors:
            raise InputError(f"Minimum Neighbors must be from 1 to Neighbors, not {self.min_neighbors}.")
