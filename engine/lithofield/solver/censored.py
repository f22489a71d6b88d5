"""A Gaussian field that is known exactly in some places, and elsewhere only to be above or below a limit.

Expectation propagation (Minka, 2001) replaces each limit by a noisy datum, chosen so that the field there has the
mean and variance that the limit would give it. That mean lies well clear of the limit, as the truth usually does.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack
from scipy.special import log_ndtr

from ..support.arrays import Bools, Floats, Ints
from ..support.errors import InputError
from .functionals import Functionals

_MOST_SWEEPS = 60
# Sweeps end when no mean moves by this share of its standard deviation.
_SETTLED = 1e-4
# All the stand-ins are changed at once, so each takes only this share of its step.
_DAMPING = 0.7
# A stand-in's noise is at most this many times the variance that the other data leave there.
_MOST_NOISE = 1e6
# In standard deviations. Further beyond a limit, the moments would lose their digits.
_FURTHEST = 25.0


@dataclass(frozen=True, eq=False)
class CensoredData:
    """Each row equals its value if its sign is 0, is above it if 1, and is below it if -1.

    A slope is that along a hole at a contact. A steep field is likelier to be crossed, so its size counts too.
    """

    rows: Functionals
    values: Floats
    signs: Floats

    def __getitem__(self, which: Bools | Ints) -> "CensoredData":
        return CensoredData(self.rows[which], self.values[which], self.signs[which])


@dataclass(frozen=True, eq=False)
class Posterior:
    """The field given the stand-ins, which are `values` with variances `noise`."""

    values: Floats
    noise: Floats
    # The inverse of the covariances with that noise, and the dual weights.
    precision: Floats
    weights: Floats
    # -2 log likelihood, up to a constant.
    deviance: float

    @property
    def means(self) -> Floats:
        """Of the field at each row."""
        return self.values - self.noise * self.weights


def posterior(evidence: CensoredData, covariances: Floats, means: Floats, near: Posterior | None = None) -> Posterior:
    """`means` are the rows' prior ones. `near` is a posterior to start from."""
    limited = evidence.signs != 0
    noise = covariances.diagonal() * limited if near is None else near.noise.copy()
    values = evidence.values + evidence.signs * np.sqrt(noise) if near is None else near.values.copy()
    for _ in range(_MOST_SWEEPS):
        found = _given(covariances, means, values.copy(), noise.copy())
        # What all the other rows predict for each limited one.
        spread = 1 / found.precision.diagonal()[limited]
        miss = found.weights[limited] * spread
        predicted = values[limited] - miss
        variance = np.maximum(spread - noise[limited], 1e-9 * spread)

        log_chance, mean, narrowed = _truncated(evidence[limited], predicted, variance)
        deviance = found.deviance - float((2 * log_chance + np.log(spread) + miss**2 / spread).sum())
        if (np.abs(mean - found.means[limited]) <= _SETTLED * np.sqrt(variance)).all():
            break
        firmness = np.maximum(1 / narrowed - 1 / variance, 1 / (_MOST_NOISE * variance))
        pull = firmness * mean + (mean - predicted) / variance
        firmness = _DAMPING * firmness + (1 - _DAMPING) / noise[limited]
        pull = _DAMPING * pull + (1 - _DAMPING) * values[limited] / noise[limited]
        values[limited], noise[limited] = pull / firmness, 1 / firmness
    return replace(found, deviance=deviance)


def _given(covariances: Floats, means: Floats, values: Floats, noise: Floats) -> Posterior:
    lower, failed = lapack.dpotrf(covariances + np.diag(noise), lower=True)
    if failed:
        raise InputError("The logs contradict one another. Look for holes that cross, or that are listed twice.")
    half = lapack.dpotri(lower, lower=True)[0]
    precision = half + np.tril(half, -1).T
    weights = precision @ (values - means)
    deviance = float(weights @ (values - means) + 2 * np.log(lower.diagonal()).sum())
    return Posterior(values, noise, precision, weights, deviance)


def _truncated(evidence: CensoredData, mean: Floats, variance: Floats) -> tuple[Floats, Floats, Floats]:
    """For normal variables: the logarithm of the chance of each limit, and the mean and variance given it."""
    deviation = np.sqrt(variance)
    clearance = evidence.signs * (mean - evidence.values) / deviation
    log_chance = log_ndtr(clearance)
    clearance = np.maximum(clearance, -_FURTHEST)
    # Ratios of successive moments of the part beyond the limit.
    first = clearance + np.exp(-(clearance**2) / 2 - log_ndtr(clearance)) / np.sqrt(2 * np.pi)
    second = clearance + 1 / first
    third = clearance + 2 / second

    is_slope = evidence.rows.value == 0
    beyond = np.where(is_slope, second, first)
    narrowing = beyond * (np.where(is_slope, third, second) - beyond)
    log_chance += is_slope * np.log(deviation * first)
    return log_chance, evidence.values + evidence.signs * deviation * beyond, variance * narrowing
