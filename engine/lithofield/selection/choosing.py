"""Deciding between two fits by their errors at the same hidden data."""

import numpy as np

from ..support.arrays import Floats, Ints

# In standard errors: a rival's share rises from none to all between these leads.
_NEAR_A_TIE = (0.25, 1.5)


def advantage(errors: Floats, rival_errors: Floats, groups: Ints, rounding: float) -> float:
    """By how many standard errors the rival misses less. Differences up to `rounding` count for nothing.

    Data with the same number in `groups` were hidden together, so they err together and count once.
    """
    both = np.isfinite(errors) & np.isfinite(rival_errors)
    gains = np.abs(errors[both]) - np.abs(rival_errors[both])
    of_groups = np.bincount(np.unique(groups[both], return_inverse=True)[1], gains)
    if len(of_groups) < 2:
        return 0.0
    standard_error = np.sqrt(len(of_groups)) * of_groups.std(ddof=1)
    return float(of_groups.sum() / (standard_error + both.sum() * rounding))


def share_of_rival(lead: float) -> float:
    """The weight of a less simple rival that has this `advantage`. It has no jump, so no one datum decides it."""
    return float(np.interp(lead, _NEAR_A_TIE, (0, 1)))
