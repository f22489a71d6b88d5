"""The one search for the likeliest settings: a quasi-Newton descent, within limits, from a fair start."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import minimize

from ..support.arrays import Floats

Deviance = Callable[[Floats], float]
# It gives the gradient too.
SlopedDeviance = Callable[[Floats], tuple[float, Floats]]

# Settings are logarithms or counts of standard deviations, so one step suits them all.
_STEP = 1e-3
# In deviance for a unit of a setting. The data can hardly tell settings apart across so gentle a slope.
_LEVEL = 1e-2
_MOST_STEPS = 40


def likeliest(
    deviance: SlopedDeviance,
    start: Floats,
    limits: Sequence[tuple[float, float]],
    least_gain: float = 0.0,
    most_steps: int = _MOST_STEPS,
    steepness: float | None = None,
) -> Floats:
    """The settings with the least deviance, which is minus twice the logarithm of their likelihood and their prior.

    Where each try is dear, the search may stop at a step that gains less than `least_gain`. The first step is the
    gradient over `steepness`, and by default is one unit long.
    """
    start = np.clip(start, *np.transpose(limits))
    first, slope = deviance(start)
    scale = steepness or max(float(np.linalg.norm(slope)), 1.0)

    def scaled(settings: Floats) -> tuple[float, Floats]:
        value, gradient = (first, slope) if np.array_equal(settings, start) else deviance(settings)
        return (value - first) / scale, gradient / scale

    stopping = {"maxiter": most_steps, "gtol": _LEVEL / scale, "ftol": least_gain / scale}
    return minimize(scaled, start, jac=True, method="L-BFGS-B", bounds=limits, options=stopping).x


def by_differences(deviance: Deviance, step: float = _STEP) -> SlopedDeviance:
    """With its gradient, from a small step in each setting."""

    def sloped(settings: Floats) -> tuple[float, Floats]:
        here = deviance(settings)
        ahead = [deviance(settings + change) for change in step * np.eye(len(settings))]
        return here, (np.array(ahead) - here) / step

    return sloped
