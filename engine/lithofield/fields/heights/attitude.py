"""How a pile lies as a whole: the direction in which its heights are measured, and the order of its surfaces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import nnls
from scipy.spatial import cKDTree

from ...data.frame import Frame, perpendiculars
from ...data.structural import Orientations
from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints, dot_rows, unit_vectors
from ...support.records import spread_subset

# Heights are vertical up to the first mean dip, in degrees, and along the mean normal from the second.
_TILTING = (20.0, 40.0)
# Picks give a slope only in directions in which they spread at least this share as far as in any other.
_LEAST_SPREAD = 0.01
# The slope that layers are expected to have. Picks fix it if they say this many times as much as that expectation.
_USUAL_SLOPE = 0.2
_FIXING = 9.0
# Picks are thin in a direction if they spread less than this share as far in it as they do in plan.
_THIN = 0.25
# For the axis of overturned folds: how strongly many dips are preferred to few, and the most that are read.
_EVENNESS = 0.07
_MOST_MIXED = 200
# Fewer picks of a surface give it no plane to be above or below another's.
_LEAST_TO_COMPARE = 3
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Attitude:
    """`axis` is the direction of the heights, and `normal` that of the mean bedding. Both point to the younger side."""

    frame: Frame
    axis: Floats
    normal: Floats
    # A height times this is a true thickness, on the whole.
    cosine: float
    # Whether the axis runs along the axial planes of overturned folds.
    is_axial: bool = False
    # Whether the data show the dip in every direction.
    is_fixed: bool = True
    is_gentle: bool = False

    @property
    def is_vertical(self) -> bool:
        return not self.axis[:2].any()

    @property
    def rise(self) -> Floats:
        return self.cosine * self.axis

    @cached_property
    def plan_axes(self) -> Floats:
        """Unit rows along which heights vary: two of them, or one on a section."""
        if self.frame.across is not None:
            return perpendiculars(np.array([self.axis, self.frame.across]))
        return np.eye(2, 3) if self.is_vertical else perpendiculars(self.axis[None, :])

    def in_plan(self, points: Floats) -> Floats:
        """Points as they are seen along the axis: (n, 3) coordinates, of which the last is zero."""
        x, y, z = (points - self.frame.centre).T
        places = np.zeros((len(points), 3))
        for column, (a, b, c) in enumerate(self.plan_axes):
            places[:, column] = a * x + b * y + c * z
        return places

    def up(self, points: Floats) -> Floats:
        """The potential of a pile with no relief."""
        return np.einsum("ij,j->i", points - self.frame.centre, self.rise)

    def read(self, rows: Functionals) -> Floats:
        """What rows read from that potential."""
        return rows.value * self.up(rows.points) + rows.first @ self.rise

    def upside_down(self) -> "Attitude":
        return replace(self, axis=-self.axis, normal=-self.normal)


@dataclass(frozen=True, eq=False)
class PlaneOfPicks:
    """`is_fixed` says whether the picks show its slope in every direction. Where they do not, it is level."""

    normal: Floats
    is_fixed: bool
    # Whether each surface's picks spread far more in plan than in height.
    is_gentle: bool


def plane_of_picks(
    points: Floats, levels: Ints, hole_count: int, up: Floats, frame: Frame, ground: Floats | None
) -> PlaneOfPicks:
    """The parallel planes that best fit picks' heights along `up`. Each number in `levels` has a plane.

    Given the `ground`'s height at the picks, what follows that is no part of the slope.
    """
    level_axes = perpendiculars(np.array([up] if frame.across is None else [up, frame.across]))
    count = len(level_axes)
    table = np.column_stack([points @ up, points @ level_axes.T, *([] if ground is None else [ground])])
    means = np.column_stack([np.bincount(levels, each) for each in table.T]) / np.bincount(levels)[:, None]
    offsets = table - means[levels]
    heights, causes = offsets[:, 0], offsets[:, 1:]
    products = causes.T @ causes

    # Holes that are almost in a row would turn the relief along it into a steep dip across it.
    misses = heights - causes @ np.linalg.lstsq(causes, heights, rcond=_LEAST_SPREAD)[0]
    spread = np.trace(products[:count, :count])
    pull = misses @ misses / max(hole_count - count - 1, 1) / _USUAL_SLOPE**2
    pull += _LEAST_SPREAD**2 * spread + (1e-9 * frame.diameter) ** 2
    pulls = np.diag(pull * (np.arange(len(products)) < count))
    slopes = np.linalg.lstsq(products + pulls, causes.T @ heights, rcond=1e-12)[0]
    normal = unit_vectors((up - slopes[:count] @ level_axes)[None, :])[0]
    narrowest = np.linalg.eigvalsh(products[:count, :count])[0]
    is_gentle = heights @ heights <= _THIN**2 * spread
    # The picks of a steep surface are narrow in plan by nature.
    enough = min(_FIXING * pull, _THIN**2 * spread + pull) if is_gentle else _LEAST_SPREAD**2 * spread
    return PlaneOfPicks(normal, bool(narrowest > enough), bool(is_gentle))


def mean_attitude(plane: PlaneOfPicks, weight: float, normals: Floats, frame: Frame) -> Attitude:
    """From the normal of the picks, which counts for `weight` dips, and from the dips' unit normals."""
    of_picks = plane.normal
    total = normals.sum(axis=0) + weight * of_picks
    normal = unit_vectors(total[None, :])[0] if total.any() else of_picks
    axis = axis_for(normal)
    cosine = (np.abs(normals @ axis).sum() + weight * abs(of_picks @ axis)) / (len(normals) + weight)
    is_fixed = plane.is_fixed or len(normals) > 0
    return Attitude(frame, axis, normal, float(cosine), is_fixed=is_fixed, is_gentle=plane.is_gentle)


def along_axial_planes(normals: Floats, frame: Frame) -> Attitude:
    """For overturned folds: the direction midway between the limbs' normals, along which no surface repeats.

    It points to the nearest mixture of the normals. Mixing many is preferred a little, so no one dip decides it.
    """
    normals = normals[spread_subset(normals, _MOST_MIXED)]
    count = len(normals)
    rows = np.vstack([np.ones(count), normals.T, _EVENNESS * count**0.5 * np.eye(count)])
    weights = nnls(rows, np.eye(len(rows))[0], maxiter=30 * count)[0]
    axis = unit_vectors((weights @ normals)[None, :])[0]
    axis = axis if axis.any() else normals[0]
    return Attitude(frame, axis, axis, float(np.abs(normals @ axis).mean()), is_axial=True)


def axis_for(normal: Floats) -> Floats:
    """The direction of heights, for layers with this mean normal. It turns smoothly from the vertical to that."""
    normal = unit_vectors(normal[None, :])[0] if normal.any() else _UP
    vertical = _UP * (-1 if normal[2] < 0 else 1)
    tilt = np.interp(np.degrees(np.arccos(min(abs(normal[2]), 1.0))), _TILTING, (0, 1))
    return unit_vectors(((1 - tilt) * vertical + tilt * normal)[None, :])[0]


@dataclass(frozen=True, eq=False)
class Stacking:
    """How each surface lies against each other, where their picks are nearest. Arrays are (surfaces, surfaces)."""

    # How far the first is above the second, the share of the evidence that says that it is, and how much there is.
    gaps: Floats
    above: Floats
    weights: Floats
    # Of each surface's picks.
    counts: Ints

    @classmethod
    def of(cls, points: Floats, surfaces: Ints, attitude: Attitude, dips: Orientations | None) -> "Stacking":
        """The traces of a map lie side by side. Given its `dips`, the nearest says which of two is the higher."""
        count = int(surfaces.max()) + 1
        places = attitude.in_plan(points)
        normals = np.tile(attitude.normal, (len(points), 1))
        if dips:
            normals = unit_vectors(dips.vectors)[cKDTree(dips.points).query(points)[1]]
        sums = np.zeros((3, count, count))
        for other in range(count):
            members = np.flatnonzero(surfaces == other)
            apart, nearest = cKDTree(places[members]).query(places)
            gaps = dot_rows(points - points[members[nearest]], normals)
            weights = 1 / (1 + (apart / attitude.frame.slack) ** 2)
            for total, each in zip(sums, (gaps, np.sign(gaps), 1.0)):
                total[:, other] = np.bincount(surfaces, weights * each, count)
        weights = sums[2] + sums[2].T
        above = 0.5 + (sums[1] - sums[1].T) / weights / 2
        return cls((sums[0] - sums[0].T) / weights, above, weights, np.bincount(surfaces))

    @property
    def levels(self) -> Floats:
        """A height for each surface that fits all the gaps best."""
        balance = np.diag(self.weights.sum(axis=1)) - self.weights
        return np.linalg.lstsq(balance, (self.weights * self.gaps).sum(axis=1), rcond=1e-13)[0]

    def is_reversed(self, numbers: Ints) -> bool:
        """Whether the surfaces clearly lie from the bottom up in this order. A few picks far apart cannot show that."""
        pairs = np.ix_(numbers, numbers)
        is_shown = (self.weights > 1) | (np.minimum.outer(self.counts, self.counts) >= _LEAST_TO_COMPARE)
        return bool(np.triu((is_shown * self.weights * (self.above - 0.5))[pairs], 1).sum() < 0)

    def order(self) -> list[int]:
        """The surfaces from the top down."""
        order = np.argsort(-self.levels, kind="stable").tolist()
        # The levels of a thin bed may be out of order, so neighbours change places if most picks say so.
        for _ in order:
            for place in range(len(order) - 1):
                if self.above[order[place], order[place + 1]] < 0.5 - 1e-9:
                    order[place : place + 2] = order[place + 1], order[place]
        return order
