"""Samples of equal length."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Bools, Floats, Ints, Texts
from ..support.errors import InputError, listing, require_choice
from ..support.messages import Messages
from ..support.work import require_memory
from .logs import Log, Pieces, cut_evenly, overlay, runs
from .short_composites import ROUNDING, mend_short, tell_of_dropped, tell_of_kept

ASSAYED_LENGTH = "assayed_length"
ASSAYED_MASS = "assayed_mass"
SHORT_COMPOSITES = ("merge", "keep", "drop")
# Core that was not measured still has a density.
NOT_A_GRADE = re.compile(r"dens|(?<![a-z])(sg|bd|rqd|rec|recovery)(?![a-z])", re.IGNORECASE)


def composites(
    logs: Sequence[Log],
    length: float,
    coverage: float,
    unit: str | None,
    messages: Messages,
    unassayed_as_zero: bool = False,
    short: str = "merge",
    density: str | None = None,
) -> Pieces:
    """Weighted means of numbers, and the commonest text. They start anew at each change of `unit`, if given.

    A composite is `short` if it has numbers over less than `coverage` of the length. A `length` of 0 takes the usual
    one of the intervals. Grades are weighted by length, times the column `density` if that is given.
    """
    if not (0 <= length < np.inf and 0 <= coverage <= 1):
        raise InputError("Composite Length must be zero or a positive length, and Minimum Coverage from 0 to 1.")
    require_choice(short, SHORT_COMPOSITES, "Short Composites")
    whole = overlay(logs)
    numeric = [name for name, values in whole.columns.items() if values.dtype.kind != "U"]
    if density is not None:
        _require_densities(whole, numeric, density)
    grades = [name for name in numeric if name != density and not NOT_A_GRADE.search(name)]

    has_values = _has_values(whole, numeric)
    if not has_values.any():
        return whole.take(has_values)
    length = length or _usual_length(whole.sizes[has_values], messages)
    require_memory(
        float(whole.sizes.sum()) / length * 100 * (3 + len(whole.columns)), "Compositing", "Raise Composite Length."
    )
    first, last = runs(whole, *([whole.columns[unit][1:] != whole.columns[unit][:-1]] if unit else []))
    cuts = Pieces(*cut_evenly(whole.tops[first], whole.bottoms[last], length), {})
    fine = overlay(logs, cuts.tops)
    if unassayed_as_zero:
        fine = _fill_with_zeros(fine, grades, messages)

    sliver = ROUNDING * cuts.sizes.max()
    least = max((coverage - ROUNDING) * length, sliver)
    if numeric and short != "drop":
        assayed = Pieces(fine.tops, fine.bottoms, {}).take(_has_values(fine, numeric))
        cuts = mend_short(cuts, np.isin(cuts.tops, whole.tops[first]), assayed, least, short == "merge", messages)
    sums = _Sums.over(cuts, fine)
    masses = sums.fine.sizes if density is None else _masses(sums, density, grades, messages)
    weights = {name: masses if name in grades else sums.fine.sizes for name in numeric}

    lengths = {name: sums.of_known(name, sums.fine.sizes) for name in numeric}
    totals = {name: sums.of(weights[name] * np.nan_to_num(sums.fine.columns[name])) for name in numeric}
    columns = dict[str, NDArray]()
    for name, values in sums.fine.columns.items():
        if name in numeric:
            counts = lengths[name] > (least if short == "drop" else sliver)
            columns[name] = totals[name] / np.where(counts, sums.of_known(name, weights[name]), np.nan)
        else:
            columns[name] = _commonest(values, sums.owners, sums.fine.sizes, sums.count)
    amounts = sums.amounts(ASSAYED_LENGTH, numeric, sums.fine.sizes)
    amounts |= sums.amounts(ASSAYED_MASS, grades, masses) if density else {}
    result = Pieces(cuts.tops, cuts.bottoms, columns | {n: each for n, each in amounts.items() if n not in columns})

    is_kept = _has_values(result, numeric)
    of_grades = {name: columns[name] for name in grades}
    if short == "drop" and numeric:
        is_lost = ~is_kept & (amounts[ASSAYED_LENGTH] > sliver)
        tell_of_dropped(of_grades, totals, int(is_lost.sum()), messages)
    else:
        tell_of_kept(of_grades, lengths, least, length, messages)
    return result.take(is_kept)


@dataclass(frozen=True, eq=False)
class _Sums:
    """Sums over each of `count` composites. Each of the `fine` pieces is in one, which is its owner."""

    fine: Pieces
    owners: Ints
    count: int

    @classmethod
    def over(cls, cuts: Pieces, fine: Pieces) -> "_Sums":
        owners = np.searchsorted(cuts.tops, fine.tops, side="right") - 1
        is_inside = (owners >= 0) & (fine.bottoms <= cuts.bottoms[owners])
        return cls(fine.take(is_inside), owners[is_inside], len(cuts.tops))

    def of(self, amounts: Floats) -> Floats:
        return np.bincount(self.owners, amounts, self.count).astype(float)

    def of_known(self, name: str, amounts: Floats) -> Floats:
        return self.of(amounts * ~np.isnan(self.fine.columns[name]))

    def amounts(self, label: str, names: list[str], amounts: Floats) -> dict[str, Floats]:
        """How much has a value in any of some columns. A column that has fewer values gets an array of its own."""
        if not names:
            return {}
        of_any = self.of(amounts * _has_values(self.fine, names))
        own = {f"{label} {name}": self.of_known(name, amounts) for name in names}
        tiny = ROUNDING * of_any.max()
        return {label: of_any} | {name: each for name, each in own.items() if (of_any - each).max() > tiny}


def _has_values(pieces: Pieces, numeric: list[str]) -> Bools:
    """Numbers, or text if the logs have no numbers."""
    return Pieces(pieces.tops, pieces.bottoms, {n: pieces.columns[n] for n in numeric or pieces.columns}).filled()


def _usual_length(sizes: Floats, messages: Messages) -> float:
    length = float(f"{np.median(sizes):.6g}")
    messages.note(f"Composite length: {length:g}, the median of the intervals.")
    return length


def _require_densities(pieces: Pieces, numeric: list[str], name: str) -> None:
    if name not in numeric:
        raise InputError(
            f"Density Array is '{name}', which is not among the intervals' numbers ({listing(numeric) or 'none'})."
        )
    densities = pieces.columns[name][~np.isnan(pieces.columns[name])]
    if len(densities) == 0:
        raise InputError(f"'{name}' is blank in every interval. Choose another Density Array, or none.")
    impossible = densities[(densities <= 0) | np.isinf(densities)]
    if len(impossible):
        raise InputError(f"'{name}' has a density of {impossible.min():g}. Leave it blank where it was not measured.")


def _masses(sums: _Sums, density: str, grades: list[str], messages: Messages) -> Floats:
    """Length times density. A blank takes the mean of its composite, so it is weighted neither up nor down."""
    fine = sums.fine
    densities = fine.columns[density]
    is_blank = np.isnan(densities)
    lengths = sums.of_known(density, fine.sizes)
    masses = sums.of(fine.sizes * np.nan_to_num(densities))
    overall = masses.sum() / lengths.sum()
    means = np.divide(masses, lengths, out=np.full(sums.count, overall), where=lengths > 0)

    messages.note(f"Grades are weighted by length times '{density}'.")
    assayed = fine.sizes * _has_values(fine, grades)
    if assayed[is_blank].any():
        messages.note(
            f"'{density}' is blank along {assayed[is_blank].sum():,.6g} of the {assayed.sum():,.6g} that is assayed. "
            f"There it is the mean of its composite, or {overall:.3g} if that has none."
        )
    return fine.sizes * np.where(is_blank, means[sums.owners], densities)


def _fill_with_zeros(pieces: Pieces, grades: list[str], messages: Messages) -> Pieces:
    for name in grades:
        unassayed = pieces.sizes[np.isnan(pieces.columns[name])].sum()
        messages.note(f"'{name}' is taken as 0 along {unassayed:,.6g} of hole.")
    zeroed = {name: np.nan_to_num(pieces.columns[name]) for name in grades}
    return Pieces(pieces.tops, pieces.bottoms, {**pieces.columns, **zeroed})


def _commonest(values: Texts, owner: Ints, sizes: Floats, count: int) -> Texts:
    labels, label = np.unique(np.append(values, ""), return_inverse=True)
    pairs, pair = np.unique(owner * len(labels) + label[:-1], return_inverse=True)
    best = np.zeros(count, dtype=int)
    order = np.argsort(np.bincount(pair, sizes * (values != "")), kind="stable")
    best[pairs[order] // len(labels)] = pairs[order] % len(labels)
    return labels[best]
