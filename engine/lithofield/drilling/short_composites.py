"""Composites that have too few assays: joining them to a neighbour, and telling what became of the metal."""

from collections.abc import Mapping

import numpy as np

from ..support.arrays import Bools, Floats
from ..support.errors import counted, listing
from ..support.messages import Messages
from .logs import Pieces
from .paths import Places

# A length that is this small a share of a composite comes only from rounding.
ROUNDING = 1e-9
# Losing this share of the metal is more than a resource's figures are rounded by.
_MUCH_METAL = 0.01
# A mean that short composites move by this share is out by more than sampling usually explains.
_MUCH_BIAS = 0.1


def mend_short(
    even: Pieces, starts_anew: Bools, assayed: Pieces, least: float, merge: bool, messages: Messages
) -> Pieces:
    """The composites, once those with under the `least` length of assays are cut back to them, and perhaps merged.

    One joins the full composite above it, or else below, or else another short one, if their assays touch. So no metal
    crosses a gap, or the top of a composite that `starts_anew`. Composites with no assays are left out.
    """
    tiny = ROUNDING * even.sizes.max()
    assayed = assayed.take(assayed.sizes > tiny)
    owners = np.searchsorted(even.tops, assayed.tops, side="right") - 1
    used, first, counts = np.unique(owners, return_index=True, return_counts=True)
    is_short = np.bincount(owners, assayed.sizes)[used] <= least
    first_assays, last_assays = assayed.tops[first], assayed.bottoms[first + counts - 1]
    tops: Places = np.where(is_short, first_assays, even.tops[used])
    bottoms: Places = np.where(is_short, last_assays, even.bottoms[used])

    # Each of these is about a composite and the next.
    run = np.cumsum(starts_anew)[used]
    touches = merge & (np.diff(run) == 0) & (np.abs(first_assays[1:] - last_assays[:-1]) <= 2 * tiny)
    joins_above = touches & ~is_short[:-1] & is_short[1:]
    joins_below = touches & is_short[:-1] & ~is_short[1:] & ~np.r_[False, joins_above][:-1]
    is_joined = joins_above | joins_below
    is_left = is_short & ~np.r_[False, is_joined] & ~np.r_[is_joined, False]
    could_pair = touches & is_left[:-1] & is_left[1:]
    # Only in pairs, since a chain of them might be of any length.
    is_joined |= could_pair & ~np.r_[False, could_pair][:-1]
    if is_joined.any():
        messages.note(f"Merged {counted(int(is_joined.sum()), 'short composite')} with a neighbour.")
    return Pieces(tops[np.r_[True, ~is_joined]], bottoms[np.r_[~is_joined, True]], {})


def tell_of_kept(
    grades: Mapping[str, Floats], lengths: Mapping[str, Floats], least: float, full: float, messages: Messages
) -> None:
    """Kriging weighs a sample by where it is, and not by its length. So short rich ones raise its mean."""
    short = {name: ~np.isnan(values) & (lengths[name] <= least) for name, values in grades.items()}
    short = {name: is_short for name, is_short in short.items() if is_short.any()}
    if not short:
        return
    count = counted(int(np.any(list(short.values()), axis=0).sum()), "short composite")
    shortest = min(lengths[name][is_short].min() for name, is_short in short.items())
    messages.note(f"Kept {count}, with as little as {shortest:.3g} assayed. See Short Composites.")
    for name, is_short in short.items():
        has_grade = ~np.isnan(grades[name])
        values = grades[name][has_grade]
        by_length = np.average(values, weights=lengths[name][has_grade])
        as_if_full = np.where(is_short, full, lengths[name])[has_grade]
        as_kriged = np.average(values, weights=as_if_full)
        if abs(as_kriged - by_length) > _MUCH_BIAS * np.abs(values).mean():
            messages.warn(
                f"kriging counts a short composite as a full one, which moves the mean of '{name}' from "
                f"{by_length:.3g} to {as_kriged:.3g}. Lower Composite Length, or see Short Composites."
            )


def tell_of_dropped(grades: Mapping[str, Floats], metals: Mapping[str, Floats], count: int, messages: Messages) -> None:
    """`metals` are those of each composite, whether or not it kept its grade. `count` lost all their values."""
    lost = {name: metals[name][np.isnan(values)].sum() for name, values in grades.items()}
    shares = {name: abs(metal) / np.abs(metals[name]).sum() for name, metal in lost.items() if metal}
    shares = {name: share for name, share in shares.items() if share > ROUNDING}
    if count:
        messages.note(f"Left out {counted(count, 'composite')} with values over less than Minimum Coverage.")
    if shares:
        parts = [f"{100 * share:.3g}% of '{name}' ({lost[name]:,.6g})" for name, share in shares.items()]
        tell = messages.warn if max(shares.values()) > _MUCH_METAL else messages.note
        tell(f"Short Composites is Drop, so this metal is left out: {listing(parts, 20)}.")
