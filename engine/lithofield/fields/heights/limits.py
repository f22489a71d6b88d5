"""Limits: places where a surface is only known to be above or below a point.

A hole that ends above a surface gives one, and so does a hole in which a unit has no thickness. Each is replaced by a
noisy value that stands in for it, so a unit thins on through zero, and does not linger as a sliver between such holes.
"""

from dataclasses import replace

import numpy as np

from ...support.arrays import Floats
from ...support.work import on_one_thread
from ..inference.censored import CensoredData, posterior
from .kriging import PileKriging, TiledKriging
from .rows import PileRows

# A limit tells nothing if the other data put its surface this many deviations clear of it.
_CLEAR = 2.5
# A limit is known to within this share of the usual deviation of the surface at the limits around it.
_SOFTNESS = 0.02
_MOST_TOGETHER = 500


def stand_ins(exact: TiledKriging, limits: PileRows) -> PileRows:
    """For those of the limits that tell something."""
    homes = exact.home_tiles(exact.drift.attitude.in_plan(limits.points))
    for_tiles = exact.for_tiles(limits)
    values, noise = limits.values.copy(), np.full(len(limits), np.inf)
    with on_one_thread():
        for number, (_, kriging) in enumerate(exact.each("Honouring the logs")):
            own = np.flatnonzero(homes == number)
            # Limits in one batch allow for one another. Those of one surface tell most of each other.
            for batch in np.array_split(
                own[np.argsort(limits.sheets[own], kind="stable")], 1 + len(own) // (4 * _MOST_TOGETHER)
            ):
                if len(batch):
                    beyond, noise[batch] = _standing_in(kriging, for_tiles[batch])
                    values[batch] += beyond
    return replace(limits, values=values, noise=noise)[np.isfinite(noise)]


def _standing_in(kriging: PileKriging, limits: PileRows) -> tuple[Floats, Floats]:
    """How far from each limit its stand-in is, and the variance of that. It is infinite if none is needed."""
    prior, system = kriging.prior, kriging.system
    covariances = prior.between(limits, kriging.rows)
    means = kriging.estimates(limits, covariances)
    columns = kriging.drift.columns(limits)
    variances = (prior.variances_of(limits) - system.explained(covariances.copy(), columns)).clip(min=0)
    softness = _SOFTNESS**2 * np.median(variances) + kriging.drift.rounding(limits) + limits.noise

    clearances = limits.signs * (means - limits.values) / np.sqrt(variances + softness)
    # Where a pick has fixed the surface, a limit could only contradict it.
    telling = np.flatnonzero((clearances < _CLEAR) & (variances > softness / 4))
    telling = np.sort(telling[np.argsort(clearances[telling], kind="stable")[:_MOST_TOGETHER]])
    beyond, noise = np.zeros(len(limits)), np.full(len(limits), np.inf)
    if len(telling):
        own = limits[telling]
        errors = system.error_covariance(covariances[telling], columns[telling], prior.between(own, own))
        errors = replace(own, noise=softness[telling] + 1e-9 * prior.variances_of(own)).add_noise(errors)
        found = posterior(CensoredData(own.functionals, own.values, own.signs), errors, means[telling])
        beyond[telling], noise[telling] = found.values - own.values, found.noise + softness[telling]
    return beyond, noise
