"""Deciding between fits by their errors at the same hidden data."""

from collections.abc import Sequence

import numpy as np

from ..support.arrays import Floats, Ints

# In standard errors: a rival's share rises from none to all between these leads.
_NEAR_A_TIE = (0.25, 1.5)
# In deviance. It is a little above Akaike's 2, since a richer model has been picked from several.
_PRICE_OF_A_PARAMETER = 3.0


def advantage(errors: Floats, rival_errors: Floats, groups: Ints, rounding: float) -> float:
    """By how many standard errors the rival misses less. Differences up to `rounding` count for nothing.

    Data with the same number in `groups` were hidden together, so they err together and count once.
    """
    both = np.isfinite(errors) & np.isfinite(rival_errors)
    gains = np.abs(errors[both]) - np.abs(rival_errors[both])
    of_groups = np.bincount(np.unique(groups[both], return_inverse=True)[1], gains).astype(float)
    return _in_standard_errors(of_groups, both.sum() * rounding)


def _in_standard_errors(gains: Floats, rounding: float = 0.0) -> float:
    """The sum of some independent gains, over what chance would make of it."""
    if len(gains) < 2:
        return 0.0
    standard_error = np.sqrt(len(gains)) * gains.std(ddof=1) + rounding
    return float(gains.sum() / max(standard_error, 1e-300))


def clearly_better(scores: Floats, than: Floats, parameters: int) -> bool:
    """Whether a model with more parameters gains more deviance than they cost, and more than chance would give."""
    gains = than - scores
    return bool(gains.sum() > _PRICE_OF_A_PARAMETER * parameters and _in_standard_errors(gains) > _NEAR_A_TIE[1])


def simplest_good_enough(errors: Sequence[Floats]) -> int:
    """Of some fits, simplest first, the first that the best does not beat by a standard error at the same data."""
    best = min(errors, key=lambda own: np.nanmean(np.abs(own)))
    each_alone = np.arange(len(best))
    return next(number for number, own in enumerate(errors) if advantage(own, best, each_alone, 0.0) <= 1)


def share_of_rival(lead: float) -> float:
    """The weight of a less simple rival that has this `advantage`. It has no jump, so no one datum decides it."""
    return float(np.interp(lead, _NEAR_A_TIE, (0, 1)))
