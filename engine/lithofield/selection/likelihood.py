"""The search for the likeliest settings, from a fair start: by a quasi-Newton descent, or by Fisher's scoring."""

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
# Shares of the curvature that are added to it, and the most that one step of scoring may change a setting.
_FIRST_DAMPING, _MOST_DAMPING = 0.1, 100.0
_LONGEST_STEP = 2.0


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


def likeliest_by_scoring(
    deviance: Deviance,
    slopes: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    least_gain: float,
    most_steps: int,
) -> Floats:
    """The same where `slopes` gives the expected curvature beside the gradient, as Fisher's scoring needs.

    It takes far fewer steps, and is not stopped by a deviance that is rough. A step that fails is damped.
    """
    settings, least, damping = start, deviance(start), _FIRST_DAMPING
    for _ in range(most_steps):
        gradient, curvature = slopes(settings)
        gain = 0.0
        while gain <= 0 and damping < _MOST_DAMPING:
            step = np.linalg.solve(curvature + damping * np.diag(curvature.diagonal()), -gradient)
            step /= max(np.abs(step).max() / _LONGEST_STEP, 1.0)
            gain = least - deviance(settings + step)
            damping *= 0.2 if gain > 0 else 8.0
        if gain > 0:
            settings, least = settings + step, least - gain
        if gain < least_gain:
            break
    return settings


def by_differences(deviance: Deviance, step: float = _STEP) -> SlopedDeviance:
    """With its gradient, from a small step in each setting."""

    def sloped(settings: Floats) -> tuple[float, Floats]:
        here = deviance(settings)
        ahead = [deviance(settings + change) for change in step * np.eye(len(settings))]
        return here, (np.array(ahead) - here) / step

    return sloped
