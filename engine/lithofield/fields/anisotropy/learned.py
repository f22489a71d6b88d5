"""Ellipsoids that are learned from the contacts and dips, by way of an earlier fit.

The gradient of a field with the squared ellipsoid S varies as S^-1 does. So the earlier fit's gradients around a place
give the shape of the ellipsoid there: it is short in the directions in which they change, and long along a fold's axis.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ...covariance.convolution import Convolution
from ...covariance.tensors import TensorField, from_matrices
from ...selection.likelihood import by_differences, likeliest
from ...selection.splits import steady_places
from ...support.arrays import Floats
from ...support.messages import Messages
from ...support.records import spread_subset
from ..potential.field import FittedField
from .averaged import Averaged
from .rehearsal import LEAST_GAIN, NOISE_LIMITS, STEP, Rehearsal
from .sources import RANGE_ALONG_LAYERS, ConvolutionOptions, ranges_of

# Gradients are read at so many data, and ellipsoids are placed at so many. Each site slows every later evaluation.
_MOST_GRADIENTS = 600
_MOST_SITES = 100
# The sites' ellipsoids are means already, so they are blended over only this share of the smoothing.
_BLEND = 0.7
# A limit on the work. Nearly all of the gain comes in the first few steps.
_MOST_STEPS = 8

# The settings are the long range, the ratio, the smoothing, the layering and the factor on the noise, as logarithms.
# Their prior holds them near what the geometry gives, unless the data say otherwise.
_PRIOR_DEVIATIONS = np.array([0.7, 0.7, 0.5, 3.0, 5.0])
_USUAL_SMOOTHING = 0.3
_USUAL_LAYERING = 0.1
# As multiples of the automatic range. Longer ones make the system so stiff that inference mistakes layers for noise.
_RANGES = (0.15, 1.5)
_RATIOS = (1.0, 8.0)
# As shares of the data's diameter. With less, each ellipsoid would only repeat the datum under it.
_SMOOTHINGS = (0.1, 1.0)
_LAYERINGS = (1e-4, 1.0)


@dataclass(frozen=True, eq=False)
class _Gradients:
    """Those of an earlier fit, at the data."""

    field: FittedField

    @cached_property
    def _points(self) -> Floats:
        points = np.unique(self.field.problem.equations.rows.points, axis=0)
        return points[spread_subset(steady_places(points), _MOST_GRADIENTS)]

    @cached_property
    def _sites(self) -> Floats:
        return self._points[spread_subset(steady_places(self._points), _MOST_SITES)]

    @cached_property
    def _vectors(self) -> Floats:
        return self.field.frame.flatten(self.field.without_patches().gradient(self._points))

    @cached_property
    def _squared_distances(self) -> Floats:
        return cdist(self._sites, self._points, "sqeuclidean")

    def ellipsoids(self, along: float, ratio: float, smoothing: float, layering: float) -> Averaged:
        """`layering` is how much the mean gradient counts beside the changes in it.

        At 1, ellipsoids lie flat in the layers. Near 0, they are short only across the folds.
        """
        weights = (1 + self._squared_distances / smoothing**2) ** -3
        weights /= weights.sum(axis=1, keepdims=True)
        means = weights @ self._vectors
        moments = (weights[:, None, :] * self._vectors.T) @ self._vectors
        sizes, axes = np.linalg.eigh(moments - (1 - layering) * means[:, :, None] * means[:, None, :])
        shortness = sizes.clip(min=0) / np.maximum(sizes[:, -1:], 1e-300)
        squares = along**2 / (1 + (ratio**2 - 1) * shortness)
        tensors = from_matrices((axes * squares[:, None, :]) @ axes.transpose(0, 2, 1))
        return Averaged(self._sites, tensors, _BLEND * smoothing)


def learn(rehearsal: Rehearsal, options: ConvolutionOptions, is_sparse: bool, messages: Messages) -> TensorField:
    """The ellipsoids that make the data likeliest. Ranges and a smoothing that the options give are kept.

    Sparse data give only the directions. Their likelihood would choose ratios that tear a fold apart.
    """
    frame = rehearsal.field.frame
    gradients = _Gradients(rehearsal.field)
    along, across, _ = ranges_of(options, frame, Messages(), RANGE_ALONG_LAYERS)
    # What multiplies each setting, so that the search is the same in any unit.
    units = np.array([along, 1.0, frame.diameter, 1.0])
    smoothing = options.smoothing / frame.diameter or _USUAL_SMOOTHING
    usual = np.log([1.0, along / across, smoothing, _USUAL_LAYERING, 1.0])
    limits = np.vstack([np.log([_RANGES, _RATIOS, _SMOOTHINGS, _LAYERINGS]), NOISE_LIMITS])
    has_ranges = any(options.ranges)
    is_free = np.array([not has_ranges, not has_ranges, not options.smoothing, True, rehearsal.is_noisy])

    def with_free(free: Floats) -> Floats:
        settings = usual.copy()
        settings[is_free] = free
        return settings

    def deviance(free: Floats) -> float:
        settings = with_free(free)
        tensors = gradients.ellipsoids(*units * np.exp(settings[:-1]))
        matrix = rehearsal.matrix(Convolution(options.kernel, tensors, frame.centre))
        return rehearsal.deviance(matrix, settings[-1]) + float((((settings - usual) / _PRIOR_DEVIATIONS) ** 2).sum())

    free = usual[is_free]
    if is_sparse:
        messages.note("The data are too few to learn the ranges from, so only the directions are learned.")
    else:
        free = likeliest(by_differences(deviance, STEP), free, limits[is_free].tolist(), LEAST_GAIN, _MOST_STEPS)
    along, ratio, smoothing, layering = units * np.exp(with_free(free)[:-1])
    messages.note(
        f"{'Ranges' if has_ranges or is_sparse else 'Learned ranges'}: up to {along:.4g} along the structure, and "
        f"{along / ratio:.4g} across it. Smoothing: {smoothing:.4g}."
    )
    return gradients.ellipsoids(along, ratio, smoothing, layering)
