"""What is done to a variable before its variogram is taken, and how that is undone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ...data.samples import Samples, diameter, spanned_axes
from ...solver.functionals import Functionals
from ...solver.polynomial import Polynomial
from ...support.arrays import Floats
from ...support.errors import InputError, counted, require_choice
from ...support.messages import Messages

TRANSFORMS = ("none", "log", "normal score", "rank", "indicator")
TRENDS = ("none", "linear", "quadratic")
# Equal values that make up this share of the samples are a spike, such as a detection limit.
_SPIKE = 0.02
# In normal scores: as good as infinite, and enough to keep two intervals apart.
_FURTHEST_SCORE = 8.0
_GAP = 1e-6


@dataclass(frozen=True)
class Transform:
    """What is done to a variable before it is studied: first its cap, then its kind, and then its trend.

    Parameters
    ----------
    kind : {"none", "log", "normal score", "rank", "indicator"}, optional
    cap : float, optional
        Higher values are cut to it.
    threshold : float, optional
        An indicator is 1 above it. By default it is the median.
    trend : {"none", "linear", "quadratic"}, optional
        A polynomial in the coordinates, which is removed.

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> logs = {"copper": lf.Transform("log", cap=2.0)}
    >>> kriging = lf.fit_kriging(samples, lf.parse_model("0.2 spherical(600)"), transforms=logs)
    >>> list(kriging.evaluate([[500, 500]]))
    ['BackTransformed', 'Estimate', 'Variance']
    """

    kind: str = "none"
    cap: float | None = None
    threshold: float | None = None
    trend: str = "none"

    def __post_init__(self) -> None:
        require_choice(self.kind, TRANSFORMS, "The transform")
        require_choice(self.trend, TRENDS, "The trend")
        if not np.isfinite([self.cap or 0, self.threshold or 0]).all():
            raise InputError("A cap or threshold must be a finite number.")


@dataclass(frozen=True, eq=False)
class Transformed:
    """A variable's new values, the transform with its threshold settled, and the way back."""

    values: Floats
    transform: Transform
    back: Callable[[Floats], Floats]
    # For normal scores with many of one value: the least and the greatest score that each sample could have, and the
    # way back that takes all of such an interval to that value.
    intervals: Floats | None = None
    back_from_intervals: Callable[[Floats], Floats] | None = None


def transform_variable(
    samples: Samples, name: str, transform: Transform, messages: Messages, weights: Floats | None = None
) -> Transformed:
    """Cap and transform one variable. `weights` decluster its ranks and normal scores."""
    values = samples.values[name]
    known = ~np.isnan(samples.values[name])
    if not known.all():
        messages.note(f"'{name}' is missing in {counted(int((~known).sum()), 'row')}, left out for it alone.")
    if not known.any():
        raise InputError(f"'{name}' has no values.")
    if transform.cap is not None:
        messages.note(f"'{name}': {counted(int((values > transform.cap).sum()), 'value')} capped at {transform.cap:g}.")
        values = np.minimum(values, transform.cap)
    if transform.kind == "log":
        samples.sites.refuse(values <= 0, f"'{name}' is zero or negative, which has no log. Use Normal Score.")
        return Transformed(np.log(values), transform, np.exp)
    if transform.kind == "indicator":
        if transform.threshold is None:
            transform = replace(transform, threshold=float(np.median(values[known])))
        messages.note(f"The indicator is 1 where '{name}' is above {transform.threshold:g}.")
        above = np.where(known, values > (transform.threshold or 0.0), np.nan)
        return Transformed(above, transform, lambda share: np.clip(share, 0, 1))
    if transform.kind == "none":
        return Transformed(values, transform, lambda same: same)
    levels, level = np.unique(values[known], return_inverse=True)
    mass = np.bincount(level, None if weights is None else weights[known])
    # Equal values share the middle of their ranks.
    scores = (np.cumsum(mass) - mass / 2) / mass.sum()
    if transform.kind == "normal score":
        scores = ndtri(scores)
    scored = np.full(len(values), np.nan)
    scored[known] = scores[level]
    done = Transformed(scored, transform, lambda score: np.interp(score, scores, levels))
    is_spike = (np.bincount(level) > 1) & (mass >= _SPIKE * mass.sum())
    if transform.kind != "normal score" or not is_spike.any():
        return done
    shares = np.r_[0.0, np.cumsum(mass)] / mass.sum()
    edges = ndtri(shares.clip(0, 1)).clip(-_FURTHEST_SCORE, _FURTHEST_SCORE)
    ends = np.where(is_spike, [edges[:-1] + _GAP, edges[1:] - _GAP], scores).T
    intervals = np.full((len(values), 2), np.nan)
    intervals[known] = ends[level]
    return replace(
        done, intervals=intervals, back_from_intervals=lambda score: np.interp(score, ends.ravel(), levels.repeat(2))
    )


def trend_terms(points: Floats, trend: str) -> Polynomial:
    axes = spanned_axes(points)[: 0 if trend == "none" else 3]
    return Polynomial(points.mean(axis=0), axes / (diameter(points) or 1.0), quadratic=trend == "quadratic")


def fitted_trend(points: Floats, values: Floats, trend: str) -> Callable[[Floats], Floats]:
    """A polynomial fitted by ordinary least squares, as a function of points."""
    known = ~np.isnan(values)
    polynomial = trend_terms(points, trend)

    def terms(at: Floats) -> Floats:
        return np.column_stack([np.ones(len(at)), polynomial.apply(Functionals.values(at))])

    coefficients = np.linalg.lstsq(terms(points[known]), values[known], rcond=1e-10)[0]
    return lambda at: terms(at) @ coefficients


def remove_trend(points: Floats, values: Floats, trend: str) -> Floats:
    return values if trend == "none" else values - fitted_trend(points, values, trend)(points)


def prepare_without_checks(samples: Samples, transforms: Mapping[str, Transform], messages: Messages) -> Samples:
    """The transformed values, however few or alike they are."""
    done = {
        name: transform_variable(samples, name, transforms.get(name, Transform()), messages) for name in samples.names
    }
    return Samples(samples.sites, {name: each.values for name, each in done.items()})


def prepare_samples(
    samples: Samples, transforms: Mapping[str, Transform], messages: Messages
) -> tuple[Samples, dict[str, Transform]]:
    """The values to pair, and the transforms as they were applied."""
    values, applied = {}, {}
    for name in samples.names:
        done = transform_variable(samples, name, transforms.get(name, Transform()), messages)
        values[name] = remove_trend(samples.points, done.values, done.transform.trend)
        applied[name] = done.transform
        count = int(np.isfinite(values[name]).sum())
        if count < 4:
            raise InputError(f"'{name}' has only {counted(count, 'value')}: too few points for a variogram.")
        if np.nanstd(values[name]) <= 1e-12 * np.nanmax(np.abs(done.values)):
            after = "" if done.transform == Transform() else " once transformed"
            raise InputError(f"'{name}' is constant{after}, so it has no variogram. Choose another variable.")
    return Samples(samples.sites, values), applied


def thin_samples(samples: Samples, spacing: float, messages: Messages) -> Samples:
    """Keep one sample of each variable in each cube of this size, drawn whatever its value."""
    order = np.random.default_rng(0).permutation(len(samples.points))
    cells = np.floor((samples.points - samples.points.min(axis=0)) / spacing)[order]
    keep = np.zeros(len(order), dtype=bool)
    for values in samples.values.values():
        known = ~np.isnan(values[order])
        keep[order[known][np.unique(cells[known], axis=0, return_index=True)[1]]] = True
    messages.note(f"Thinning to one sample in each cell of {spacing:g} kept {keep.sum():,} of {len(keep):,}.")
    return samples.take(keep)
