"""Intervals that lack a top or a bottom."""

import numpy as np

from ..support.arrays import Floats, Ints
from .paths import Places, places

# A hole of no known length has at least entered its last unit. It is taken to, by this share of the usual interval.
_STUB = 0.1


def hole_ends(stated_lengths: Floats, holes: Ints, tops: Floats, usual_interval: float) -> Floats:
    """The depth at which each hole ends: its stated length, unless that is blank or not below its last top."""
    deepest = np.zeros(len(stated_lengths))
    np.fmax.at(deepest, holes, tops)
    return np.where(stated_lengths > deepest, stated_lengths, deepest + _STUB * usual_interval)


def close_open_ends(holes: Ints, tops: Floats, bottoms: Floats, stated_lengths: Floats) -> tuple[Floats, Floats]:
    """A blank end is where the next interval starts or the last one stops, or else the collar or the hole's end.

    It stays blank where two open ends face each other, since nothing then says where they meet.
    """
    given_tops, given_bottoms = (np.unique(places(holes, np.nan_to_num(end))[end >= 0]) for end in (tops, bottoms))
    steps = np.diff(np.union1d(given_tops, given_bottoms))
    sizes = steps.imag[steps.real == 0]
    ends = hole_ends(stated_lengths, holes, tops, float(np.median(sizes)) if len(sizes) else 1.0)

    next_top, next_bottom = (_next_below(given, holes, tops) for given in (given_tops, given_bottoms))
    found_bottoms = np.where(np.isnan(next_top), ends[holes], next_top)
    found_bottoms[np.isnan(tops) | (next_bottom <= np.nan_to_num(next_top, nan=np.inf))] = np.nan

    last_top, last_bottom = (_last_above(given, holes, bottoms) for given in (given_tops, given_bottoms))
    found_tops = np.nan_to_num(last_bottom)
    found_tops[np.isnan(bottoms) | (last_top >= found_tops)] = np.nan
    return np.where(np.isnan(tops), found_tops, tops), np.where(np.isnan(bottoms), found_bottoms, bottoms)


def _next_below(given: Places, holes: Ints, depths: Floats) -> Floats:
    found = np.r_[given, -1][np.searchsorted(given, places(holes, np.nan_to_num(depths)), side="right")]
    return np.where(found.real == holes, found.imag, np.nan)


def _last_above(given: Places, holes: Ints, depths: Floats) -> Floats:
    found = np.r_[given, -1][np.searchsorted(given, places(holes, np.nan_to_num(depths))) - 1]
    return np.where(found.real == holes, found.imag, np.nan)
