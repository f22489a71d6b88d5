"""Tonnes, grade and metal above cut-offs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...support.arrays import Columns, Floats
from ...support.errors import InputError
from ...support.messages import Messages

# The share of realizations that fall below each.
PERCENTILES = (10, 50, 90)
_ABOUT_AS_MANY_CUTOFFS = 25

# The grade, the volume and the tonnes of each block.
Amounts = tuple[Floats, Floats, Floats]


class Totals(NamedTuple):
    """Of the blocks at or above each cut-off. Metal is tonnes times grade, in the grade's own unit."""

    volume: Floats
    tonnes: Floats
    metal: Floats

    @property
    def grade(self) -> Floats:
        return np.divide(self.metal, self.tonnes, out=np.full(self.metal.shape, np.nan), where=self.tonnes > 0)


def totals_above(cutoffs: Floats, grades: Floats, volumes: Floats, tonnes: Floats) -> Totals:
    """A block with no grade is above no cut-off."""
    if np.isnan(cutoffs).any():
        raise InputError("Cutoffs must be numbers.")
    richest_first = np.argsort(-grades)[: np.isfinite(grades).sum()]
    counts = np.searchsorted(-grades[richest_first], -cutoffs, side="right")
    amounts = volumes, tonnes, tonnes * grades
    return Totals(*(np.r_[0.0, np.cumsum(each[richest_first])][counts] for each in amounts))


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


def tonnage_table(realizations: Iterable[Amounts | None], cutoffs: ArrayLike, messages: Messages) -> Columns:
    """As `grade_tonnage`, for realizations that come one at a time, and may each have other blocks.

    Parameters
    ----------
    realizations : iterable
        For each, the blocks' grades, volumes and tonnes, or None if it has no blocks.
    cutoffs : sequence of float
        With none, round numbers are chosen.
    messages : Messages

    Examples
    --------
    >>> blocks = np.array([1.0, 3.0]), np.ones(2), np.full(2, 2.5)
    >>> host.tonnage_table([blocks, None], [2.0], lf.Messages())["tonnes"].tolist()
    [1.25]
    """
    limits = np.array(cutoffs, dtype=float, ndmin=1)
    totals = []
    for amounts in realizations:
        if amounts and len(limits) == 0:
            limits = usual_cutoffs(amounts[0])
        totals.append(totals_above(limits, *amounts) if amounts else None)
    if not any(totals):
        raise InputError("there are no blocks. Connect a block model to Input.")
    if len(totals) > 1:
        messages.headline(f"Of {len(totals):,} realizations. A tenth of them fall below P10, and a tenth above P90.")
    nothing = Totals(*np.zeros((3, len(limits))))
    return _means_and_percentiles(limits, [each or nothing for each in totals])


def _means_and_percentiles(cutoffs: Floats, realizations: Sequence[Totals]) -> Columns:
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
