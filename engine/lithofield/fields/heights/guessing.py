"""Where the learning of a pile's variances starts. What the data cannot tell apart keeps these proportions."""

from dataclasses import replace

import numpy as np

from ...support.arrays import Floats
from .attitude import Attitude
from .preparing import PreparedPile
from .prior import Prior
from .scales import (
    DipNoise,
    Growth,
    Relief,
    Scale,
    TraceNoise,
    Trend,
    UsualThrow,
    reliefs,
    reliefs_along,
    tilt,
    varying_throw,
)

# The variance of relief goes as this power of its reach, which is what a thin-plate spline assumes.
_ROUGHNESS = 2.0
# Relief is first taken to be at least this share of the data's diameter, and this much if few data could show it.
_LEAST_RELIEF = 1e-6
_UNSEEN_RELIEF = 0.02
# Thin layers are first taken to vary at least this share as much as the mean one.
_THINNEST = 0.05
_NOISE_OF_DIPS = np.radians(3)
# Throws vary by this share of the relief's variance at first.
_OF_A_THROW = 0.1
# For maps: how far a dip is first taken to run, as a share of the diameter, and the share of relief in thicknesses.
_WIDTH_OF_A_LIMB = 0.1
_NOT_PARALLEL = 0.003


def first_prior(prepared: PreparedPile) -> Prior:
    attitude = prepared.attitude
    gaps = np.abs(np.diagonal(prepared.stacking.gaps, 1))
    gaps = np.maximum(gaps, _THINNEST * gaps.sum() / max(len(gaps), 1) + 1e-300)
    empty = Prior((), np.empty((0, 4)), gaps / gaps.sum() if len(gaps) else gaps, np.ones(len(prepared.surfaces)))

    of_relief, of_tilt = _variances(prepared)
    ladder = reliefs(attitude, prepared.spacings.min())
    sizes: dict[Scale, float] = {scale: of_relief * scale.reach**_ROUGHNESS for scale in ladder}
    # Picks are first taken to be as noisy as the relief that spans a few holes.
    few_holes = min(2 * float(np.median(prepared.spacings[:, 0])) / attitude.frame.diameter, 1.0)
    sizes[ladder[-1]] = of_relief * few_holes**_ROUGHNESS
    sizes[tilt(attitude)] = of_tilt
    if prepared.ground is not None:
        sizes[Trend(prepared.ground)] = prepared.ground.spread**2 / 4
    if prepared.rows.is_slope.any():
        sizes[DipNoise()] = _NOISE_OF_DIPS**2
    if prepared.rows.is_traced.any():
        sizes[TraceNoise()] = sizes[ladder[-1]] + attitude.frame.slack**2
    if prepared.hiding.is_of_a_map:
        sizes[ladder[-1]] = of_relief * ladder[-1].reach ** (2 * _ROUGHNESS)
    sizes |= _of_faults(prepared, _OF_A_THROW * of_relief)
    prior = empty.with_scales(list(sizes), list(sizes.values()))
    if prepared.hiding.is_of_a_map:
        # A map shows little of how thicknesses vary, so layers are first taken to be nearly parallel.
        return replace(prior, variances=prior.variances * [1, *[_NOT_PARALLEL] * 3])
    return prior


def _variances(prepared: PreparedPile) -> tuple[float, float]:
    """Of the picks about parallel planes, and of those planes' tilt."""
    attitude = prepared.attitude
    picks = prepared.rows[prepared.rows.is_pick]
    design = np.hstack([prepared.drift.columns(picks), tilt(attitude).shapes.apply(picks.functionals)])
    values = picks.values - prepared.drift.known(picks)
    coefficients, _, rank, _ = np.linalg.lstsq(design, values, rcond=1e-8)
    freedom = len(picks) - rank
    diameter = attitude.frame.diameter
    unseen = (_UNSEEN_RELIEF * diameter / (1 + freedom) ** 2) ** 2
    of_relief = (
        ((values - design @ coefficients) ** 2).sum() / max(freedom, 1) + unseen + (_LEAST_RELIEF * diameter) ** 2
    )
    dips = prepared.rows[prepared.rows.is_slope]
    if prepared.hiding.is_of_a_map and len(dips):
        # The traces of a map have the relief of the ground. That of the layers shows in their dips.
        slopes = tilt(attitude).shapes.apply(dips.functionals)
        turns = dips.values - slopes @ np.linalg.lstsq(slopes, dips.values, rcond=1e-8)[0]
        of_relief += np.mean(turns**2) * (_WIDTH_OF_A_LIMB * diameter) ** 2
    sine = np.linalg.norm(np.cross(attitude.axis, attitude.normal))
    return of_relief, of_relief + (sine * diameter / 2) ** 2


def _of_faults(prepared: PreparedPile, variance: float) -> dict[Scale, float]:
    steps = prepared.context.steps
    sizes: dict[Scale, float] = {}
    for fault in np.flatnonzero(prepared.shown_steps).tolist():
        assert steps is not None
        sizes[varying_throw(fault, prepared.attitude)] = variance
        # On a map, growth would only let the pile collapse in one block.
        if prepared.hiding.kind != "block":
            sizes[Growth(fault)] = variance
        if np.isfinite(steps.usual_throws[fault]) and np.isnan(steps.slips[fault, 0]):
            sizes[UsualThrow(fault)] = steps.usual_throws[fault] ** 2
    return sizes


def add_detail(prior: Prior, variance: float) -> Prior:
    """With at least this much in its finest relief. What the picks did not foretell of the logs is first put there."""
    variances = prior.variances.copy()
    wanted = variance / len(prior.patterns) / prior.patterns.max(axis=(1, 2)).clip(min=1e-300)
    for number, scale in enumerate(prior.scales):
        if isinstance(scale, Relief) and scale.is_finest:
            variances[number] = np.maximum(variances[number], wanted * (variances[number] > 0))
    return replace(prior, variances=variances)


def add_reliefs_along_strike(prior: Prior, gradients: Floats, attitude: Attitude) -> Prior:
    """With reliefs that are drawn out in the direction in which the slope changes least, as folds are."""
    slopes = gradients @ attitude.plan_axes.T
    if slopes.shape[1] < 2 or len(slopes) < 3:
        return prior
    strike = np.linalg.eigh(np.cov(slopes.T))[1][:, 0] @ attitude.plan_axes
    known = [(scale.reach, own.sum()) for scale, own in zip(prior.scales, prior.variances) if isinstance(scale, Relief)]
    if not known:
        return prior
    reaches, variances = np.array(known).T
    along = reliefs_along(strike, attitude)
    # Each starts with what the round reliefs of about its size have.
    sizes = [float(variances @ np.exp(-2 * np.abs(np.log(reaches / scale.reach)))) for scale in along]
    return prior.with_scales(along, sizes)
