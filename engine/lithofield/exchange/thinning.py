"""Fewer vertices for a line, all of them on it."""

import numpy as np

from ..support.arrays import Floats, lengths


def thinned(line: Floats, tolerance: float, longest: float) -> Floats:
    """Douglas and Peucker's method. A chord is also halved while it is over `longest`, if it has a vertex."""
    along = np.r_[0.0, np.cumsum(lengths(np.diff(line, axis=0)))]
    kept = np.zeros(len(line), dtype=bool)
    kept[[0, -1]] = True
    waiting = [(0, len(line) - 1)]
    while waiting:
        first, last = waiting.pop()
        if last - first < 2:
            continue
        offsets, chord = line[first + 1 : last] - line[first], line[last] - line[first]
        shares = (offsets @ chord / (chord @ chord or 1.0)).clip(0, 1)
        apart = lengths(offsets - shares[:, None] * chord)
        if apart.max() > tolerance:
            split = first + 1 + int(apart.argmax())
        elif along[last] - along[first] > longest:
            split = first + 1 + int(np.abs(along[first + 1 : last] - (along[first] + along[last]) / 2).argmin())
        else:
            continue
        kept[split] = True
        waiting += [(first, split), (split, last)]
    return line[kept]
