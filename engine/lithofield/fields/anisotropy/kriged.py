"""Directions on a map or a section, kriged as complex numbers (Pizzella's thesis, 5.2.2).

The thesis kriges each direction's own angle, so its result depends on which way each vector points. Here a direction
at the angle a is exp(2 i a), which is the same for both of its senses.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.ellipsoid import Ellipsoid
from ...covariance.stationary import Stationary
from ...covariance.tensors import TensorField, outer
from ...data.frame import Frame, perpendiculars
from ...data.structural import FoldAxes, StructuralData
from ...selection.likelihood import by_differences, likeliest
from ...selection.splits import steady_places
from ...solver.expansion import Expansion, Family
from ...solver.functionals import Functionals
from ...solver.system import System
from ...support.arrays import Floats, unit_vectors
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ...support.records import spread_subset
from .sources import RANGE_ALONG_AXES, RANGE_ALONG_LAYERS, ConvolutionOptions, ranges_of

# More would slow every evaluation of the model, and turn the ellipsoids faster than a convolution can follow.
_MOST_DIRECTIONS = 200
# The directions' range, as a share of the data's diameter, and their noise, as a share of their variance. The prior
# on their logarithms decides when the directions are too few to.
_USUAL = np.log([1.0, 1e-2])
_LIMITS = np.log([(0.2, 5.0), (1e-4, 10.0)])
_PRIOR_DEVIATIONS = np.array([1.0, 3.0])
# A line that is this near to square to the plane, as a squared sine, has no direction in it.
_LEAST_SIZE = 1e-6
# Directions that all agree would otherwise be infinitely likely.
_LEAST_SILL = 1e-6
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class KrigedDirections:
    """Ellipsoids that are long in the kriged direction, and turn round where the directions disagree.

    `axes` are the two in the plane and its normal. `parts` are the real and imaginary parts, less `mean`.
    """

    plane: Frame
    axes: Floats
    parts: Expansion
    mean: Floats
    ranges: tuple[float, ...]

    def doubled(self, points: Floats) -> Floats:
        """The cosine and the sine of twice the angle, as (2, n). They shrink where directions disagree."""
        return self.parts.family_values(self.plane.place(points)) + self.mean[:, None]

    @property
    def _stretch(self) -> float:
        """The ellipse's squared axes are as sqrt(1 + w^2) +- w, which is positive for any w. This w gives `ranges`."""
        return float(np.sinh(np.log(self.ranges[0] / self.ranges[1])))

    def _in_plane(self, roundness: Floats, stretches: Floats) -> Floats:
        first, second = self.axes[:1], self.axes[1:2]
        along_first = (roundness + stretches[0]) * outer(first, first)
        along_second = (roundness - stretches[0]) * outer(second, second)
        return self.ranges[0] * self.ranges[1] * (along_first + along_second + 2 * stretches[1] * outer(first, second))

    def tensors(self, points: Floats) -> Floats:
        stretches = self._stretch * self.doubled(points)
        roundness = np.sqrt(1 + (stretches**2).sum(axis=0))
        return self._in_plane(roundness, stretches) + self.ranges[2] ** 2 * outer(self.axes[2:], self.axes[2:])

    def changes(self, points: Floats, directions: Floats) -> Floats:
        stretches = self._stretch * self.doubled(points)
        slopes = Functionals.slopes(self.plane.place(points), self.plane.flatten(directions))
        changes = self._stretch * self.parts.family_apply(slopes)
        return self._in_plane((stretches * changes).sum(axis=0) / np.sqrt(1 + (stretches**2).sum(axis=0)), changes)


def _doubled(vectors: Floats, axes: Floats) -> Floats:
    """As (n, 2). A line that leaves the plane steeply says little about directions in it, so its number is small."""
    first, second = axes[:2] @ unit_vectors(vectors).T
    return np.column_stack([first**2 - second**2, 2 * first * second])


def _directions(data: StructuralData, fold_axes: FoldAxes, axes: Floats) -> tuple[Floats, Floats]:
    """The places and doubled directions of the fold axes or, if there are none, of the layering."""
    if len(fold_axes):
        distinct = fold_axes.take(fold_axes.in_standard_order())
        return distinct.points, _doubled(distinct.vectors, axes)
    dips, tangents = (kind.take(kind.in_standard_order()) for kind in (data.orientations, data.tangents))
    # A right angle, doubled, is a change of sign.
    doubled = np.vstack([-_doubled(dips.vectors, axes), _doubled(tangents.vectors, axes)])
    return np.vstack([dips.points, tangents.points]), doubled


def _fewer(points: Floats, doubled: Floats) -> tuple[Floats, Floats]:
    """Each place that is kept has the mean of the directions nearest to it."""
    places = np.unique(points, axis=0)
    places = places[spread_subset(steady_places(places), _MOST_DIRECTIONS)]
    nearest = cKDTree(places).query(points)[1]
    return places, np.column_stack([np.bincount(nearest, part) for part in doubled.T]) / np.bincount(nearest)[:, None]


def from_kriged_directions(
    data: StructuralData, fold_axes: FoldAxes, frame: Frame, options: ConvolutionOptions, messages: Messages
) -> TensorField:
    """Data in 3D are seen as a map: their trends or strikes are kriged, and the ellipsoids stand upright."""
    across = _UP if frame.across is None else frame.across
    plane = Frame(frame.centre, frame.diameter, across)
    axes = np.vstack([perpendiculars(across[None, :]), across])
    points, doubled = _directions(data, fold_axes, axes)
    has_direction = np.hypot(*doubled.T) > _LEAST_SIZE
    if not has_direction.any():
        raise InputError(
            "The anisotropy source is Kriged Directions, and no fold axis or dip gives a direction on the map or "
            "section. Connect some to Fold Axes or Orientations, or choose Learned."
        )
    places, doubled = _fewer(plane.place(points[has_direction]), doubled[has_direction])
    rows = Functionals.values(places)

    def kriging(settings: Floats) -> tuple[Stationary, System]:
        reach = options.smoothing or frame.diameter * np.exp(settings[0])
        covariance = Stationary("matern", Ellipsoid((reach,) * 3), frame.centre)
        noise = np.full(len(rows), np.exp(settings[1]))
        return covariance, System(lambda: covariance.matrix(rows), np.ones((len(rows), 1)), noise)

    def deviance(settings: Floats) -> float:
        """The two parts share one sill, so that turning the map changes nothing."""
        system = kriging(settings)[1]
        sill = (system.whiten(doubled) ** 2).sum() / max(2 * len(rows) - 2, 1) + _LEAST_SILL
        prior = (((settings - _USUAL) / _PRIOR_DEVIATIONS) ** 2).sum()
        return float(sum(system.deviance(part, sill) for part in doubled.T) + prior)

    covariance, system = kriging(likeliest(by_differences(deviance), _USUAL, _LIMITS.tolist()))
    weights, means = system.solve(doubled)
    parts = Expansion(covariance, rows, np.ones(len(rows)), (), np.empty(0), 0.0, Family(weights.T, np.eye(2)))
    what = f"{counted(int(has_direction.sum()), 'direction')} of the {'fold axes' if len(fold_axes) else 'layering'}"
    view = ", as seen on a map" if frame.across is None else ""
    messages.note(f"Kriged {what}{view}. Smoothing: {covariance.ellipsoid.ranges[0]:.4g}.")
    # In one plane, even a fold axis can only be the direction of the layering.
    reach = RANGE_ALONG_AXES if len(fold_axes) and frame.across is None else RANGE_ALONG_LAYERS
    return KrigedDirections(plane, axes, parts, means[0], tuple(ranges_of(options, frame, messages, reach)))
