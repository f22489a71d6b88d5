"""Numbers that stand for no value, beyond those that the user lists."""

import re

import numpy as np

from ...support.arrays import Bools, Floats

# Such as 1e30, GSLIB's -1e21, and the largest 32-bit number.
_ABSURD = 1e20
_ALWAYS = (-32767.0, -32768.0, -2147483648.0, -2147483647.0)
_NINES = re.compile(r"-?(9+)(?:\.9+|\.25)?")
# A positive code is told from a high value by being this many times any other.
_APART = 5.0
_MOST_KINDS_OF_NEGATIVE = 4


def _nines(value: float) -> int:
    """How many nines come before the point, if the number has no other digits."""
    found = _NINES.fullmatch(f"{value:.12g}")
    return len(found[1]) if found else 0


def sure_codes(values: Floats) -> Bools:
    """Runs of nines that lie far beyond the other values, and absurd sizes. Only a column's extremes can be such."""
    coded = np.zeros(values.shape, dtype=bool)
    known = values[np.isfinite(values)]
    while len(known):
        extremes = (float(known.min()), float(known.max()))
        code = next((value for value in extremes if _is_code(value, known)), None)
        if code is None:
            break
        coded |= np.isfinite(values) & (np.abs(values) >= _ABSURD) if abs(code) >= _ABSURD else values == code
        known = values[np.isfinite(values) & ~coded]
    return coded


def _is_code(value: float, known: Floats) -> bool:
    if abs(value) >= _ABSURD:
        return True
    if not (value in _ALWAYS or _nines(value) >= (3 if value < 0 else 4)):
        return False
    others = known[known != value]
    if value < 0:
        # Another code may lie between this and the data.
        below = np.unique(others[others <= value / 2])
        return len(below) <= _MOST_KINDS_OF_NEGATIVE and all(_nines(each) >= 3 for each in below.tolist())
    return len(others) > 0 and value > _APART * np.abs(others).max()


def doubtful_codes(values: Floats) -> Floats:
    """The distinct values that could be real, but look like codes: a few negatives among positives, or a lone 99."""
    known = values[~np.isnan(values)]
    if len(known) < 3:
        return np.empty(0)
    found: list[Floats] = [np.empty(0)]
    negatives = known[known < 0]
    kinds = np.unique(negatives[:1000])
    if 0 < len(kinds) <= _MOST_KINDS_OF_NEGATIVE and np.isin(negatives, kinds).all():
        is_usual = np.array([value == -1 or _nines(value) > 0 for value in kinds.tolist()])
        # Laboratories also write a detection limit as its negative, which then comes again and again.
        is_repeated = len(negatives) >= 3 * len(kinds)
        positives = np.unique(known[known >= 0][:1000])
        has_code = is_usual.all() or any(_nines(value) >= 2 for value in kinds.tolist())
        if (has_code and len(positives) > 2) or (is_repeated and len(positives) > 5 * len(kinds)):
            found.append(kinds)
    highest = float(known.max())
    if _nines(highest) >= 2 and 0 < _APART * np.abs(known[known != highest]).max(initial=0) < highest:
        found.append(np.array([highest]))
    return np.concatenate(found)
