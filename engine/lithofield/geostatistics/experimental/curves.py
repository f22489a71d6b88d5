"""Experimental variograms, cross variograms, cross-covariances and maps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from ...covariance.ellipsoid import axes_from_angles
from ...data.samples import Samples, spanned_axes
from ...support.arrays import Bools, Floats, Ints
from ...support.messages import Messages
from . import pair_loops as loops
from .options import VariogramOptions
from .pairs import MOST_PAIRS, class_sums, make_tiles, map_sums

OMNI = "omni"
ALONG_HOLES = "along holes"
# With fewer sites in common, two variables get a cross-covariance.
_LEAST_SHARED_SITES = 30
_MOST_MAP_LAGS = 30


@dataclass(frozen=True, eq=False)
class Curve:
    """The lag classes that hold pairs, for two variables in one direction. Each pair is counted once.

    `values` is gamma or, if `is_covariance`, the cross-covariance. `axis` is None where the direction is not fixed.
    """

    variable: str
    other_variable: str
    direction: str
    axis: Floats | None
    pairs: Ints
    distance: Floats
    values: Floats
    is_covariance: bool = False

    @property
    def label(self) -> str:
        """For a chart's legend."""
        names = " x ".join(dict.fromkeys([self.variable, self.other_variable]))
        return names + " covariance" * self.is_covariance + ("" if self.direction == OMNI else f", {self.direction}")

    def take(self, lags: Bools) -> "Curve":
        return replace(self, pairs=self.pairs[lags], distance=self.distance[lags], values=self.values[lags])


@dataclass(frozen=True, eq=False)
class LagMap:
    """Gamma on a grid of lags, in VTK's order, each node with no pairs repeating the nearest that has some."""

    counts: tuple[int, ...]
    lags: Floats
    pairs: Ints
    gamma: Floats


def _estimate(measure: int, counts: Floats, totals: Floats) -> Floats:
    mean = totals / counts
    if measure == loops.ROOT_DIFFERENCE:
        # Cressie and Hawkins (1980).
        return mean**4 / (0.457 + 0.494 / counts) / 2
    return mean if measure == loops.PRODUCT else mean / 2


def _measure(options: VariogramOptions, direct: bool) -> int:
    robust = direct and options.estimator == "cressie hawkins"
    return loops.ROOT_DIFFERENCE if robust else loops.PRODUCT_OF_DIFFERENCES


def _cones(directions: Sequence[tuple[float, float]], options: VariogramOptions) -> Floats:
    limits = [np.cos(np.radians(options.angle_tolerance)) - 1e-12, (options.bandwidth or 1e100) * (1 + 1e-9)]
    return np.array([[*axes_from_angles(*angles, 0.0)[0], *limits] for angles in directions]).reshape(-1, 5)


def direction_name(azimuth: float, dip: float) -> str:
    return f"azimuth {azimuth:g}" + (f" dip {dip:g}" if dip else "")


def _as_curve(names: tuple[str, str], direction: str, axis: Floats | None, measure: int, sums: Floats) -> Curve:
    counts, distances, totals = sums[sums[:, 0] > 0].T
    values = _estimate(measure, counts, totals)
    return Curve(*names, direction, axis, counts.astype(np.int64), distances / counts, values, measure == loops.PRODUCT)


def directional_curves(
    samples: Samples,
    names: tuple[str, str],
    width: float,
    directions: Sequence[tuple[float, float]],
    options: VariogramOptions,
    messages: Messages,
    budget: float = MOST_PAIRS,
) -> list[Curve]:
    """The curve of all directions together, then one for each direction."""
    shared = samples.having(*names)
    sets = [samples.having(name) for name in names]
    too_few = len(shared.points) < min(_LEAST_SHARED_SITES, *(len(each.points) for each in sets))
    wanted = options.cross_measure == "covariance" or (options.cross_measure == "automatic" and too_few)
    if names[0] != names[1] and (wanted or len(shared.points) < 2):
        messages.note(
            f"'{names[0]}' and '{names[1]}' share {len(shared.points):,} sites. Their cross-covariance is used."
        )
        centred = np.concatenate([each.values[name] - each.values[name].mean() for name, each in zip(names, sets)])
        groups = np.repeat([0, 1], [len(each.points) for each in sets])
        tiles = make_tiles(np.vstack([each.points for each in sets]), centred, centred, groups)
        grouping, measure = loops.OTHER_GROUP, loops.PRODUCT
    else:
        tiles = make_tiles(shared.points, shared.values[names[0]], shared.values[names[1]])
        grouping = loops.ANY_GROUPS
        measure = _measure(options, names[0] == names[1])
    cones = _cones(directions, options)
    sums, share = class_sums(tiles, grouping, measure, float(width), options.lags, cones, budget)
    labels = [OMNI, *(direction_name(*angles) for angles in directions)]
    if share < 1:
        what = "the main axes" if budget < MOST_PAIRS else " and ".join(f"'{name}'" for name in dict.fromkeys(names))
        messages.note(
            f"For {what}, more than {budget:,.0f} pairs are within reach, so a seeded sample of them is used: "
            f"{100 * share:.2g}% at the longest lags, and more at short ones. The pair counts are the sample's."
        )
    axes = [None, *cones[:, :3]]
    return [_as_curve(names, label, axis, measure, each) for label, axis, each in zip(labels, axes, sums)]


def hole_curve(samples: Samples, name: str, width: float, axis: Floats, options: VariogramOptions) -> Curve:
    known = samples.having(name)
    known = known.take(known.sites.hole != "")
    return grouped_curve(known, known.sites.hole, ALONG_HOLES, axis, width, options)


def grouped_curve(
    known: Samples, labels: np.ndarray, direction: str, axis: Floats, width: float, options: VariogramOptions
) -> Curve:
    """Of the pairs that have the same label, or row of labels. The samples have one variable, with no gaps."""
    (name,) = known.names
    measure = _measure(options, True)
    sums: Floats = np.zeros((1, 1, 3))
    if len(known.points):
        groups = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
        tiles = make_tiles(known.points, known.values[name], known.values[name], groups)
        sums, _ = class_sums(tiles, loops.SAME_GROUP, measure, width, options.lags, _cones((), options), np.inf)
    return _as_curve((name, name), direction, axis, measure, sums[0])


def map_layout(points: Floats, lags: int) -> tuple[Floats, Ints]:
    """The three axes of a variogram's map, and its number of nodes on each side of zero along them.

    Parameters
    ----------
    points : (n, 3) array
    lags : int

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> host.map_layout(samples.points, 15)[1].tolist()
    [15, 15, 0]
    """
    spanned = spanned_axes(points)
    upright = np.abs(spanned).max(axis=1).min() == 1
    axes = np.eye(3) if upright else np.vstack([spanned, np.linalg.svd(spanned)[2][len(spanned) :]])
    return axes, np.where(np.abs(axes @ spanned.T).max(axis=1) > 0.5, min(lags, _MOST_MAP_LAGS), 0)


def lag_map(samples: Samples, width: float, options: VariogramOptions, messages: Messages) -> LagMap:
    """The map of the first variable."""
    axes, half = map_layout(samples.points, options.lags)
    width *= options.lags / int(half.max())
    known = samples.having(samples.names[0])
    values = known.values[samples.names[0]]
    measure = _measure(options, True)
    sums, share = map_sums(make_tiles(known.points @ axes.T, values, values), measure, width, half)
    if share < 1:
        messages.note(f"The map uses a seeded sample of {100 * share:.2g}% of the pairs.")
    counts, totals = sums.reshape(-1, 2).T
    gamma = np.where(counts > 0, _estimate(measure, np.maximum(counts, 1), totals), np.nan)
    # Gamma is zero at the origin by definition.
    if counts[len(counts) // 2] == 0:
        gamma[len(gamma) // 2] = 0.0
    nodes = np.mgrid[-half[2] : half[2] + 1, -half[1] : half[1] + 1, -half[0] : half[0] + 1].reshape(3, -1)[::-1].T
    gaps = np.isnan(gamma).reshape(sums.shape[:3])
    gamma = gamma.reshape(gaps.shape)[tuple(distance_transform_edt(gaps, return_indices=True)[1])].ravel()
    return LagMap(tuple((2 * half + 1).tolist()), width * nodes @ axes, counts.astype(np.int64), gamma)
