"""Holes with a wrong datum, and wild picks: those that the data around them cannot explain.

Each gets a variance of its own, so it bends neither its neighbours nor what is learned of the layers.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...selection.splits import middles_of
from ...support.arrays import Bools, Floats
from .hiding import Hidden
from .rows import PileRows

# In standard deviations: a hole that is off as a whole, and a single pick.
_OFF_AS_A_WHOLE = 4.0
_WILD = 6.0
# A wrong hole makes about this many neighbours look wrong too.
_NEIGHBOURS = 6
_MEDIAN_OF_A_NORMAL = 0.6745


def doubt_outliers(rows: PileRows, places: Floats, hidden: Hidden, least: float) -> PileRows:
    """The rows, with a variance for each new hole or pick that stands out by at least the length `least`.

    Gross errors swell the variances that were learned with them, so they are judged against the usual error.
    """
    is_free = rows.is_pick & ~is_doubted(rows)
    of_holes = _standing_out(hidden.shifts, hidden.shift_variances, is_free & _has_more_picks(rows), least)
    of_picks = _standing_out(hidden.lone_errors, hidden.lone_variances, is_free, least)

    holes = np.unique(rows.holes, return_inverse=True)[1]
    worst_pick, as_a_whole = np.zeros((2, holes.max() + 1))
    np.maximum.at(worst_pick, holes, of_picks / _WILD)
    np.maximum.at(as_a_whole, holes, of_holes / _OFF_AS_A_WHOLE)
    worst = np.maximum(worst_pick, as_a_whole)
    middles = middles_of(places, holes)
    near = cKDTree(middles).query(middles, k=min(_NEIGHBOURS + 1, len(middles)))[1]
    is_chosen = ((worst > 1) & (worst >= worst[near].max(axis=1)))[holes]

    # Of the two explanations, the one that accounts for more of the hole's misfit.
    by_shift = np.nan_to_num(hidden.shifts**2 / hidden.shift_variances) * (of_holes > 0)
    by_pick = np.nan_to_num(hidden.lone_errors**2 / hidden.lone_variances) * (of_picks > 0)
    best_shift, best_pick = np.zeros((2, len(worst)))
    np.maximum.at(best_shift, holes, by_shift)
    np.maximum.at(best_pick, holes, by_pick)
    is_shifted = is_chosen & (best_shift >= best_pick)[holes] & ~rows.is_slope
    is_wild = is_chosen & ~is_shifted & (by_pick == best_pick[holes]) & is_free
    return replace(
        rows,
        shared_noise=np.where(is_shifted, np.nan_to_num(hidden.shifts) ** 2, rows.shared_noise),
        doubt=np.where(is_wild, np.nan_to_num(hidden.lone_errors) ** 2, rows.doubt),
    )


def confirm_doubts(rows: PileRows, hidden: Hidden) -> PileRows:
    """The rows, doubted only if they are still far off, now that the layers are learned without them."""

    def is_off(errors: Floats, variances: Floats, own: Floats, deviations: float) -> Bools:
        return np.nan_to_num(errors**2 - deviations**2 * (variances - own)) > 0

    is_shifted = is_off(hidden.shifts, hidden.shift_variances, rows.shared_noise, _OFF_AS_A_WHOLE)
    is_wild = is_off(hidden.lone_errors, hidden.lone_variances, rows.doubt, _WILD)
    return replace(rows, shared_noise=rows.shared_noise * is_shifted, doubt=rows.doubt * is_wild)


def is_doubted(rows: PileRows) -> Bools:
    return (rows.shared_noise > 0) | (rows.doubt > 0)


def _has_more_picks(rows: PileRows) -> Bools:
    return np.bincount(rows.holes, rows.is_pick)[rows.holes] > 1


def _standing_out(errors: Floats, variances: Floats, among: Bools, least: float) -> Floats:
    """In standard deviations, and 0 for the rows that are not `among` those asked about."""
    among = among & np.isfinite(errors)
    scores = np.where(among, np.abs(errors) / np.sqrt(variances), 0.0)
    usual = np.median(scores[among]) / _MEDIAN_OF_A_NORMAL if among.any() else 1.0
    return np.where(np.abs(np.nan_to_num(errors)) > least, scores / np.clip(usual, 1e-9, 1.0), 0.0)
