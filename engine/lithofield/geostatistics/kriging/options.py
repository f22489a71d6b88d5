"""The settings of kriging."""

import math
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from numpy.typing import ArrayLike

from ...geometry.spline import RegularGrid
from ...support.arguments import require_type
from ...support.errors import InputError, require_choice
from ..layering.layering import Layering

METHODS = ("ordinary", "simple", "universal", "external drift", "nearest neighbor", "inverse distance")
DRIFTS = ("linear", "quadratic")
NEIGHBORHOODS = ("automatic", "all", "nearest")
SEARCHES = ("ellipsoid", "distance")
NUGGETS = ("variable", "measurement error")
LEFT_OUT = ("automatic", "samples", "holes")
GRID_VECTORS = ("automatic", "axes", "normals")
USUAL_RATIO = 2.0
# With more, one system of all the samples is quicker than one for each target.
_MOST_NEIGHBOURS = 1000


class SearchPass(NamedTuple):
    """A target is estimated from up to `most` samples within `radius`, if it has `least`. A radius of 0 is no limit."""

    radius: float
    least: int
    most: int


@dataclass(frozen=True, eq=False)
class EstimationOptions:
    """What `KrigingOptions` and `SimulationOptions` share. They describe each of these."""

    means: tuple[float, ...] = ()
    neighborhood: str = "automatic"
    neighbors: int = 32
    search: str = "ellipsoid"
    anisotropy: RegularGrid | None = None
    anisotropy_ratio: float = USUAL_RATIO
    _: KW_ONLY
    layering: Layering | None = None
    grid_vectors: str = "automatic"
    local_anisotropy: bool = False
    trends: Sequence[ArrayLike] = ()

    @property
    def has_vectors(self) -> bool:
        return self.anisotropy is not None and self.anisotropy.values.shape[3] == 3

    @property
    def guesses_normals(self) -> bool:
        """Whether Automatic has found a gradient. A ratio under 1 already makes the vectors the short axes."""
        is_gradient = self.anisotropy is not None and re.search(r"gradient|normals?\b", self.anisotropy.name.lower())
        is_open = self.grid_vectors == "automatic" and not 0 < self.anisotropy_ratio < 1
        return self.has_vectors and is_open and bool(is_gradient)

    @property
    def fits_ratio(self) -> bool:
        """Beds are usually far more than twice as continuous along as across, so Automatic asks the samples."""
        has_directions = self.has_vectors or (len(self.trends) > 0 and not self.local_anisotropy)
        is_left = self.guesses_normals and self.anisotropy_ratio == USUAL_RATIO
        return has_directions and (self.anisotropy_ratio == 0 or is_left)

    def __post_init__(self) -> None:
        require_type(self.layering, Layering | None, "layering", "a Layering, as from `model.layering()`")
        has_others = self.anisotropy is not None or self.local_anisotropy or len(self.trends)
        if self.layering is not None and has_others:
            raise InputError(
                "Layering already says which way the values run. Do without it, or without Anisotropy Grid, Trends and "
                "Local Anisotropy."
            )
        require_choice(self.grid_vectors, GRID_VECTORS, "Grid Vectors")
        if len(self.trends) and self.anisotropy is not None and not self.local_anisotropy:
            raise InputError(
                "both Trends and Anisotropy Grid give directions. Disconnect one, or turn on Local Anisotropy to let "
                "the samples weigh them."
            )
        require_choice(self.neighborhood, NEIGHBORHOODS, "The neighborhood")
        require_choice(self.search, SEARCHES, "The search")
        if not 1 <= self.neighbors <= _MOST_NEIGHBOURS:
            raise InputError(f"Neighbors must be from 1 to {_MOST_NEIGHBOURS}, not {self.neighbors}.")
        if not (all(map(math.isfinite, self.means)) and 0 <= self.anisotropy_ratio < math.inf):
            raise InputError("Mean must be finite, and Anisotropy Ratio a positive number, or 0 to have it fitted.")


@dataclass(frozen=True, eq=False)
class KrigingOptions(EstimationOptions):
    """The settings of kriging. Any limit of 0 is none.

    Parameters
    ----------
    means : tuple of float, optional
        Of the transformed variables, for simple kriging. With none, the samples' declustered means are taken.
    neighborhood : {"automatic", "all", "nearest"}, optional
        The samples that each target uses. Automatic takes all of up to 1,500.
    neighbors : int, optional
        How many of the nearest samples of each variable are used.
    search : {"ellipsoid", "distance"}, optional
        Neighbours are ranked by the model's main ellipsoid, or by plain distance.
    anisotropy : RegularGrid, optional
        Squared ellipsoids, or vectors.
    anisotropy_ratio : float, optional
        For vectors or trends, the long range over the short. 0 fits it to the samples.
    method : str, optional
        "ordinary", "simple", "universal", "external drift", "nearest neighbor" or "inverse distance".
    drift : {"linear", "quadratic"}, optional
        The polynomial of universal kriging.
    radius : float, optional
        The greatest distance to a neighbour.
    min_neighbors : int, optional
        A target with fewer gets NaN.
    nugget : {"variable", "measurement error"}, optional
        As an error, it is filtered out, so the estimates do not pass through the samples.
    search_ranges, search_angles : tuple of 3 float, optional
        A search ellipsoid, in place of the model's.
    search_passes : tuple of (factor, least, most), optional
        For each pass in turn, a factor for the size of the search, and the least and the most samples.
    max_per_hole, max_per_octant : int, optional
        Limits on the neighbours.
    power : float, optional
        Of inverse distance.
    non_negative : bool, optional
        Estimates stop at 0.
    leave_out : {"automatic", "samples", "holes"}, optional
        What cross-validation hides. Automatic takes holes if there are any.
    layering : Layering, optional
        Distances are then along and across its beds.
    grid_vectors : {"automatic", "axes", "normals"}, optional
        Whether the grid's vectors are long axes, or normals to the layering. Automatic takes a model's `Gradient` for
        normals, and fits their ratio to the samples while `anisotropy_ratio` is left at 2.
    local_anisotropy : bool, optional
        Learn ellipsoids that vary from the samples, and keep them if they predict hidden samples better.
    trends : sequence of (n, 3) or (n, 2) arrays, optional
        Lines for the long axes to follow. They steer `local_anisotropy`, and without it are followed as they are.

    Examples
    --------
    >>> nearest = lf.KrigingOptions(method="nearest neighbor")
    >>> pair = lf.Samples([[0, 0], [100, 0]], {"grade": [1.0, 3.0]})
    >>> lf.fit_kriging(pair, options=nearest).estimate([[80, 0]]).values.tolist()
    [[3.0]]
    """

    method: str = "ordinary"
    drift: str = "linear"
    radius: float = 0.0
    min_neighbors: int = 1
    nugget: str = "variable"
    search_ranges: tuple[float, ...] = (0.0, 0.0, 0.0)
    search_angles: tuple[float, ...] = (0.0, 0.0, 0.0)
    search_passes: tuple[tuple[float, ...], ...] = ()
    max_per_hole: int = 0
    max_per_octant: int = 0
    power: float = 2.0
    non_negative: bool = False
    leave_out: str = "automatic"

    @property
    def needs_model(self) -> bool:
        return self.method not in ("nearest neighbor", "inverse distance")

    @property
    def limits_search(self) -> bool:
        limits = self.radius, *self.search_ranges, self.search_passes, self.max_per_hole, self.max_per_octant
        return any(limits) or self.min_neighbors > 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice(self.method, METHODS, "The method")
        require_choice(self.drift, DRIFTS, "The drift")
        require_choice(self.nugget, NUGGETS, "The nugget")
        if not 0 <= self.radius < math.inf:
            raise InputError(f"Radius must be zero or a positive length, not {self.radius:g}.")
        if not 1 <= self.min_neighbors <= self.neighbors:
            raise InputError(f"Minimum Neighbors must be from 1 to Neighbors, not {self.min_neighbors}.")
        require_choice(self.leave_out, LEFT_OUT, "Leave Out")
        if min(self.max_per_hole, self.max_per_octant) < 0 or not 0 <= self.power <= 20:
            raise InputError(
                "Maximum Per Hole and Maximum Per Octant cannot be negative, and Power must be from 0 to 20."
            )
        self._check_search()

    def _check_search(self) -> None:
        ranges = self.search_ranges
        if len(ranges) != 3 or not all(0 <= each < math.inf for each in ranges) or (any(ranges) and not ranges[0]):
            raise InputError(
                "Search Ranges must be three lengths, the main axis's first. A 0 repeats the one before it."
            )
        if any(ranges) and self.radius:
            raise InputError("there are both Search Ranges and a Radius. Set one to 0.")
        if not all(map(math.isfinite, self.search_angles)):
            raise InputError("Search Angles must be numbers of degrees.")
        for row in self.search_passes:
            if len(row) != 3 or not (0 < row[0] < math.inf and 1 <= row[1] <= row[2] <= _MOST_NEIGHBOURS):
                raise InputError(
                    "each of Search Passes needs a factor for the size of the search, then the least and the most "
                    f"samples, from 1 to {_MOST_NEIGHBOURS}."
                )
