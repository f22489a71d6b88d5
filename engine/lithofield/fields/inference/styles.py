"""The covariances that inference chooses among, when the user has left that automatic."""

from dataclasses import dataclass, replace

import numpy as np

from ...covariance.ellipsoid import Ellipsoid, ellipsoid_from_axes
from ...covariance.stationary import Stationary
from ...data.frame import perpendiculars
from ...solver.functionals import Covariance
from ...support.arrays import Floats, unit_vectors

# In similar folds every layer has one shape, and in cylindrical folds every profile has. So the field's range across
# the layers, or along the fold axis, is this many times longer.
_STRETCH = 4.0
# Normals show a fold axis if their variance along their girdle is this many times that across it.
_LEAST_GIRDLE = 4.0
# Normals whose mean is shorter than this have no one direction to stretch along.
_LEAST_AGREEMENT = 0.5


@dataclass(frozen=True, eq=False)
class Candidate:
    """A covariance that inference may choose, and how it differs from the plain one."""

    covariance: Covariance
    smoother: bool = False
    # The number of its ellipsoid, 0 being the plain one.
    ellipsoid: int = 0

    @property
    def differences(self) -> int:
        """The number of ways in which it differs from the plain covariance."""
        return self.smoother + bool(self.ellipsoid)


@dataclass(frozen=True)
class Styles:
    """Whether a smoother shape may replace the cubic, and whether the ranges may be stretched."""

    smoother: bool = False
    stretched: bool = False
    # For a trial fit, which can do without the second thoughts of a final one.
    quick: bool = False

    def candidates(self, plain: Covariance, normals: Floats | None) -> tuple[Candidate, ...]:
        """The plain covariance and its rivals. Those that need no unit `normals` of the bedding come first."""
        if not isinstance(plain, Stationary):
            return (Candidate(plain),)
        shapes = [plain.shape, "p8"] if self.smoother else [plain.shape]
        ellipsoids = [plain.ellipsoid]
        if self.stretched and normals is not None:
            ellipsoids += _stretched_ellipsoids(plain.ellipsoid.ranges[0], normals)
        return tuple(
            Candidate(replace(plain, shape=shape, ellipsoid=ellipsoid), shape != plain.shape, number)
            for number, ellipsoid in enumerate(ellipsoids)
            for shape in shapes
        )


def _stretched_ellipsoids(reach: float, normals: Floats) -> list[Ellipsoid]:
    """Those for similar folds, for cylindrical folds and for both."""
    long_axes = []
    mean = normals.mean(axis=0, keepdims=True)
    if np.linalg.norm(mean) > _LEAST_AGREEMENT:
        long_axes.append(unit_vectors(mean))
    fold_axis = _fold_axis(normals)
    if fold_axis is not None:
        long_axes += [fold_axis, *(np.linalg.qr(np.vstack([fold_axis, across]).T)[0].T for across in long_axes)]
    return [stretched(reach, axes) for axes in long_axes]


def _fold_axis(normals: Floats) -> Floats | None:
    spreads, directions = np.linalg.eigh(normals.T @ normals)
    return directions[:, :1].T if spreads[1] > _LEAST_GIRDLE * spreads[0] + 1e-9 * spreads[2] else None


def stretched(reach: float, long_axes: Floats, stretch: float = _STRETCH) -> Ellipsoid:
    """The range is `stretch` times `reach` along these orthonormal rows, and `reach` across them."""
    ranges = reach * np.where(np.arange(3) < len(long_axes), stretch, 1.0)
    return ellipsoid_from_axes(ranges, np.vstack([long_axes, perpendiculars(long_axes)]))
