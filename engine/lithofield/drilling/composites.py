"""Samples of equal length."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Ints, Texts
from ..support.errors import InputError, counted
from ..support.messages import Messages
from ..support.work import require_memory
from .logs import Log, Pieces, cut_evenly, overlay, runs

ASSAYED_LENGTH = "assayed_length"
# Core that was not measured still has a density.
NOT_A_GRADE = re.compile(r"dens|(?<![a-z])(sg|bd|rqd|rec|recovery)(?![a-z])", re.IGNORECASE)


def composites(
    logs: Sequence[Log],
    length: float,
    coverage: float,
    unit: str | None,
    messages: Messages,
    unassayed_as_zero: bool = False,
) -> Pieces:
    """Length-weighted means of numbers, and the commonest text. They start anew at each change of `unit`, if given.

    A number needs values over `coverage` of the length. A `length` of 0 takes the usual one of the intervals.
    `assayed_length` is the length that has numbers. A column that has fewer gets one of its own.
    """
    if not (0 <= length < np.inf and 0 <= coverage <= 1):
        raise InputError("Composite Length must be zero or a positive length, and Minimum Coverage from 0 to 1.")
    whole = overlay(logs)
    numeric = [name for name, values in whole.columns.items() if values.dtype.kind != "U"]

    def valued(pieces: Pieces) -> NDArray:
        return Pieces(pieces.tops, pieces.bottoms, {n: pieces.columns[n] for n in numeric or pieces.columns}).filled()

    has_values = valued(whole)
    if not has_values.any():
        return whole.take(has_values)
    if not length:
        length = float(f"{np.median(whole.sizes[has_values]):.6g}")
        messages.note(f"Composite length: {length:g}, the median of the intervals.")
    require_memory(
        float(whole.sizes.sum()) / length * 100 * (3 + len(whole.columns)), "Compositing", "Raise Composite Length."
    )
    first, last = runs(whole, *([whole.columns[unit][1:] != whole.columns[unit][:-1]] if unit else []))
    tops, bottoms = cut_evenly(whole.tops[first], whole.bottoms[last], length)
    fine = overlay(logs, tops)
    owner = np.searchsorted(tops, fine.tops, side="right") - 1
    if unassayed_as_zero:
        fine = _fill_with_zeros(fine, numeric, messages)
    columns = dict[str, NDArray]()
    assayed = np.bincount(owner, fine.sizes * valued(fine), len(tops))
    lengths = {ASSAYED_LENGTH: assayed} if numeric else {}
    for name, values in fine.columns.items():
        if name not in numeric:
            columns[name] = _commonest(values, owner, fine.sizes, len(tops))
            continue
        covered = np.bincount(owner, fine.sizes * ~np.isnan(values), len(tops))
        means = np.bincount(owner, fine.sizes * np.nan_to_num(values), len(tops)) / np.where(covered > 0, covered, 1)
        columns[name] = np.where(covered > max(coverage - 1e-9, 1e-9) * length, means, np.nan)
        if not np.allclose(covered, assayed):
            lengths[f"{ASSAYED_LENGTH} {name}"] = covered
    result = Pieces(tops, bottoms, {**columns, **{name: each for name, each in lengths.items() if name not in columns}})
    kept = valued(result)
    touched = np.bincount(owner, valued(fine), len(tops)) > 0
    thin = int((touched & ~kept).sum())
    if thin:
        messages.note(f"Left out {counted(thin, 'composite')} with values over less than Minimum Coverage.")
    return result.take(kept)


def _fill_with_zeros(pieces: Pieces, numeric: list[str], messages: Messages) -> Pieces:
    grades = [name for name in numeric if not NOT_A_GRADE.search(name)]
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
