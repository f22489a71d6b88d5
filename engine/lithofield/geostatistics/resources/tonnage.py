"""Tonnes, grade and metal above cut-offs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...support.arrays import Columns, Floats, Ints, as_numbers
from ...support.errors import InputError
from ...support.messages import Messages

# The share of realizations that fall below each.
PERCENTILES = (10, 50, 90)
_ABOUT_AS_MANY_CUTOFFS = 25


class Totals(NamedTuple):
    """Of the blocks at or above each cut-off. Metal is tonnes times grade, in the grade's own unit."""

    volume: Floats
    tonnes: Floats
    metal: Floats

    @property
    def grade(self) -> Floats:
        return np.divide(self.metal, self.tonnes, out=np.full(self.metal.shape, np.nan), where=self.tonnes > 0)


def totals_above(
    cutoffs: Floats, judged: Floats, amounts: Sequence[Floats], groups: Ints | int = 0, group_count: int = 1
) -> Floats:
    """Each amount, summed over the rows that are `judged` at or above each cut-off, as (amounts, groups, cut-offs)."""
    steps, step_of = np.unique(cutoffs, return_inverse=True)
    width = len(steps) + 1
    cells = groups * width + np.searchsorted(steps, judged, side="right")
    sums = np.array([np.bincount(cells, each, group_count * width).reshape(-1, width) for each in amounts])
    return sums[..., ::-1].cumsum(axis=-1)[..., ::-1][..., 1 + step_of]


def round_step(span: float, count: int) -> float:
    """1, 2 or 5 times a power of ten, that cuts a span into no more than `count` parts."""
    power = 10.0 ** np.floor(np.log10(span / count))
    return float(next(power * each for each in (1, 2, 5, 10) if power * each * count >= span))


def usual_cutoffs(grades: Floats) -> Floats:
    """Round numbers, from below the least grade to where a thousandth of the blocks is left."""
    low, high = np.nanquantile(grades, [0.0, 0.999])
    step = round_step((high - low) or abs(high) or 1.0, _ABOUT_AS_MANY_CUTOFFS)
    # Through text, so that three tenths is the 0.3 that a user would type.
    return np.array([float(f"{k * step:.12g}") for k in np.arange(np.floor(low / step), np.floor(high / step) + 1)])


def checked_cutoffs(cutoffs: ArrayLike) -> Floats:
    limits = as_numbers(cutoffs, "The cut-offs").ravel()
    if np.isnan(limits).any():
        raise InputError("Cutoffs must be numbers.")
    return limits


def tell_of_realizations(count: int, messages: Messages) -> None:
    if count > 1:
        messages.headline(f"Of {count:,} realizations. A tenth of them fall below P10, and a tenth above P90.")


def tonnage_table(grades: Floats, volumes: Floats, tonnes: Floats, cutoffs: ArrayLike, messages: Messages) -> Columns:
    """`grades` has a row for each realization. A block with no grade is above no cut-off."""
    limits = checked_cutoffs(cutoffs)
    limits = limits if len(limits) else usual_cutoffs(grades[0])
    totals = []
    for own in grades:
        known = ~np.isnan(own)
        amounts = volumes[known], tonnes[known], tonnes[known] * own[known]
        totals.append(Totals(*totals_above(limits, own[known], amounts)[:, 0]))
    tell_of_realizations(len(totals), messages)
    return means_and_percentiles(limits, totals)


def means_and_percentiles(cutoffs: Floats, realizations: Sequence[Totals]) -> Columns:
    """The means over the realizations and, if there are several, their percentiles."""
    every = Totals(*np.stack(realizations, axis=1))
    mean = Totals(*(each.mean(axis=0) for each in every))
    columns = {"cutoff": cutoffs, **{name: getattr(mean, name) for name in ("volume", "tonnes", "grade", "metal")}}
    if len(realizations) == 1:
        return columns
    has_ore = mean.tonnes > 0
    for name in ("volume", "tonnes", "grade", "metal"):
        for percent in PERCENTILES:
            column = columns[f"{name}_p{percent}"] = columns[name].copy()
            column[has_ore] = (
                np.nanpercentile(getattr(every, name)[:, has_ore], percent, axis=0) if has_ore.any() else []
            )
    return columns
