"""What real horizons usually do, as evidence that is added to the data's own.

A few dozen holes cannot fix a variance for every scale. Left to them alone, it goes to whichever scale fits by chance.
"""

import numpy as np

from ...support.arrays import Floats
from .prior import Prior
from .scales import Relief

# In data: what a bend away from a power law costs, and what a smooth or drawn-out fold must explain to be kept.
_PRICE_OF_A_BEND = 1.0
_PRICE_OF_A_FOLD = 3.0
# Evidence that is added on both sides, so that the pull toward a power law does not overshoot in one round.
_DAMPING = 10.0


def usual_evidence(prior: Prior, freedom: Floats) -> tuple[Floats, Floats]:
    """For more of each variance, and for less. `freedom` says how many data each explains by chance."""
    for_more, for_less = np.zeros((2, *prior.variances.shape))
    reliefs = {number: scale for number, scale in enumerate(prior.scales) if isinstance(scale, Relief)}
    folds = [number for number, scale in reliefs.items() if not (scale.is_rung or scale.is_finest)]
    for_less[folds] = _PRICE_OF_A_FOLD * freedom[folds].clip(max=1)

    rungs = [number for number, scale in reliefs.items() if scale.is_rung]
    of_surfaces = prior.variances[rungs] * np.einsum("pkk->p", prior.patterns)
    totals = of_surfaces.sum(axis=1, keepdims=True).clip(min=1e-300)
    pulls = _toward_a_power_law(np.log(totals))
    shares = _PRICE_OF_A_BEND * of_surfaces / totals
    for_more[rungs] = shares * (_DAMPING + pulls.clip(min=0))
    for_less[rungs] = shares * (_DAMPING - pulls.clip(max=0))
    return for_more, for_less


def _toward_a_power_law(logarithms: Floats) -> Floats:
    """Those would lie in a line. A great bend pulls no harder than a fair one, so a surface can still be smooth."""
    second_differences = np.diff(np.eye(len(logarithms)), 2, axis=0)
    bends = second_differences @ logarithms
    return -second_differences.T @ (bends / np.sqrt(1 + bends**2))
