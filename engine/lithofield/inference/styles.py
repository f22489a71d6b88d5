"""The covariances that inference chooses among, when the user has left that automatic."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..covariance.ellipsoid import ellipsoid_from_axes
from ..covariance.stationary import Stationary
from ..potential.frame import perpendiculars
from ..solver.functionals import Covariance

# In similar folds every layer has one shape, so the field's range across the layers is this many times longer.
_STRETCH_OF_SIMILAR_FOLDS = 4.0
# Normals whose mean is shorter than this have no one direction to stretch along.
_LEAST_AGREEMENT = 0.5


@dataclass(frozen=True, eq=False)
class Candidate:
    covariance: Covariance
    # The number of ways in which it differs from the plain one.
    differences: int


@dataclass(frozen=True)
class Styles:
    """Whether a smoother shape may replace the cubic, and whether the ranges may be stretched across the layers."""

    smoother: bool = False
    stretched: bool = False

    def candidates(self, plain: Covariance, mean_normal: Floats | None) -> tuple[Candidate, ...]:
        """The plain covariance and its rivals. Those that need no `mean_normal` come first."""
        if not isinstance(plain, Stationary):
            return (Candidate(plain, 0),)
        shapes = [plain.shape, "p8"] if self.smoother else [plain.shape]
        ellipsoids = [plain.ellipsoid]
        if self.stretched and mean_normal is not None and np.linalg.norm(mean_normal) > _LEAST_AGREEMENT:
            across = mean_normal[None, :] / np.linalg.norm(mean_normal)
            ranges = plain.ellipsoid.ranges[0] * np.array([_STRETCH_OF_SIMILAR_FOLDS, 1.0, 1.0])
            ellipsoids.append(ellipsoid_from_axes(ranges, np.vstack([across, perpendiculars(across)])))
        return tuple(
            Candidate(replace(plain, shape=shape, ellipsoid=ellipsoid), stretched + smoother)
            for stretched, ellipsoid in enumerate(ellipsoids)
            for smoother, shape in enumerate(shapes)
        )
