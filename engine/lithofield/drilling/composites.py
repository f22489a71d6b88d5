"""Samples of equal length."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Ints, Texts
from ..support.errors import InputError, counted
from ..support.messages import Messages
from ..support.work import require_memory
from .logs import Log, Pieces, cut_evenly, overlay, runs


def composites(logs: Sequence[Log], length: float, coverage: float, unit: str | None, messages: Messages) -> Pieces:
    """Length-weighted means of numbers, and the commonest text. They start anew at each change of `unit`, if given.

    A number needs values over `coverage` of the length. A `length` of 0 takes the usual one of the intervals.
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
    columns = dict[str, NDArray]()
    for name, values in fine.columns.items():
        if name not in numeric:
            columns[name] = _commonest(values, owner, fine.sizes, len(tops))
            continue
        covered = np.bincount(owner, fine.sizes * ~np.isnan(values), len(tops))
        means = np.bincount(owner, fine.sizes * np.nan_to_num(values), len(tops)) / np.where(covered > 0, covered, 1)
        columns[name] = np.where(covered > max(coverage - 1e-9, 1e-9) * length, means, np.nan)
    result = Pieces(tops, bottoms, columns)
    kept = valued(result)
    touched = np.bincount(owner, valued(fine), len(tops)) > 0
    thin = int((touched & ~kept).sum())
    if thin:
        messages.note(f"Left out {counted(thin, 'composite')} with values over less than Minimum Coverage.")
    return result.take(kept)


def _commonest(values: Texts, owner: Ints, sizes: Floats, count: int) -> Texts:
    labels, label = np.unique(np.append(values, ""), return_inverse=True)
    pairs, pair = np.unique(owner * len(labels) + label[:-1], return_inverse=True)
    best = np.zeros(count, dtype=int)
    order = np.argsort(np.bincount(pair, sizes * (values != "")), kind="stable")
    best[pairs[order] // len(labels)] = pairs[order] % len(labels)
    return labels[best]
