"""The covariance and the scatter that make some dips likeliest."""

from dataclasses import dataclass, replace

import numpy as np

from ...covariance.ellipsoid import ellipsoid_from_axes
from ...covariance.stationary import Stationary
from ...data.frame import Frame
from ...data.structural import Orientations
from ...geometry.fabric import Fabric
from ...selection.likelihood import by_differences, likeliest
from ...solver.functionals import Covariance, Drift
from ...support.arrays import Floats
from .likelihood import DipLikelihood, rows_of_dips

# It predicts folds better than the cubic, and as well as any smoother shape.
SHAPE_OF_FORMS = "matern"
# There are five settings at most, which this many dips fix well enough.
_MOST_DIPS = 150
# As logarithms: the scatter to start from, and its limits.
_USUAL_SCATTER = -1.5
_SCATTERS = (-7.0, 3.0)
# As logarithms, in diameters of the data: the limits of a range, and the standard deviation of its prior about 1.
_RANGES = (-3.5, 3.5)
_SPREAD_OF_RANGES = 1.5
# In deviance. A smaller gain changes no surface that can be seen.
_LEAST_GAIN = 0.05


@dataclass(frozen=True, eq=False)
class Learned:
    """`scatter` is in the unit of `DipLikelihood`. Deviances can be compared for the same points alone."""

    covariance: Covariance
    scatter: float
    deviance: float


@dataclass(frozen=True, eq=False)
class Learner:
    """For dips that are in standard order, and all face one way."""

    dips: Orientations
    frame: Frame
    drifts: tuple[Drift, ...]

    def likelihood(self, covariance: Covariance, scatter: float) -> DipLikelihood:
        rows = rows_of_dips(self.dips, self.frame)
        return DipLikelihood(rows, covariance, self.drifts, np.full(len(self.dips), scatter))

    def learn(self, given: Covariance, with_ellipsoid: bool) -> Learned:
        """The scatter and, if asked, an ellipsoid in place of the given one."""
        chosen = np.sort(np.random.default_rng(0).permutation(len(self.dips))[:_MOST_DIPS])
        rows = rows_of_dips(self.dips.take(chosen), self.frame)
        axes = self._axes()

        def covariance(settings: Floats) -> Covariance:
            return _stretched(given, settings[1:], axes, self.frame) if with_ellipsoid else given

        def deviance(settings: Floats) -> float:
            scatter = np.full(len(chosen), np.exp(settings[0]))
            likelihood = DipLikelihood(rows, covariance(settings), self.drifts, scatter)
            of_ranges = (_logarithms(settings[1:]) ** 2).sum() if with_ellipsoid else 0.0
            prior = (of_ranges + (settings[0] - _USUAL_SCATTER) ** 2 / 4) / _SPREAD_OF_RANGES**2
            return likelihood.deviance(likelihood.likeliest_lengths()) + prior

        count = (len(axes) + 1) * with_ellipsoid
        start = np.r_[_USUAL_SCATTER, np.zeros(count)]
        settings = likeliest(by_differences(deviance), start, [_SCATTERS, *[_RANGES] * count], _LEAST_GAIN)
        return Learned(covariance(settings), float(np.exp(settings[0])), deviance(settings))

    def _axes(self) -> Floats:
        """Two that span the fold's profile, and in 3D its axis, along which a fold changes least."""
        eigenvectors = Fabric.of(self.frame.flatten(self.dips.vectors)).eigenvectors
        if self.frame.across is None:
            return eigenvectors
        return np.array([eigenvectors[0], np.cross(eigenvectors[0], self.frame.across)])


def _logarithms(settings: Floats) -> Floats:
    """The ellipsoid's matrix logarithm. It may turn in the profile, to lie along a leaning axial plane."""
    shear, *sizes = settings
    logarithms = np.diag(sizes)
    logarithms[0, 1] = logarithms[1, 0] = shear
    return logarithms


def _stretched(given: Covariance, settings: Floats, axes: Floats, frame: Frame) -> Stationary:
    assert isinstance(given, Stationary)
    sizes, turned = np.linalg.eigh(_logarithms(settings))
    return replace(given, ellipsoid=ellipsoid_from_axes(np.exp(sizes) * frame.diameter, turned.T @ axes))
