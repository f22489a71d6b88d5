"""Several fields that are mixed from the sums over groups of sites."""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.compiled import inlined


class Mixture(NamedTuple):
    """The group of each site, and the (fields, groups) share of each group in each field."""

    groups: Ints
    mixing: Floats

    @classmethod
    def of(cls, sizes: list[int], mixing: Floats) -> "Mixture":
        """For sites that come group after group."""
        return cls(np.repeat(np.arange(len(sizes)), sizes), np.ascontiguousarray(mixing, dtype=np.float64))


@inlined
def mix(mixing: Floats, totals: Floats, out: Floats, low: int, count: int) -> None:
    """From each group's totals at a block of points, fill `count` columns of each field's row of `out`."""
    for field in range(len(mixing)):
        row = out[field, low : low + count]
        row[:] = 0.0
        for group in range(len(totals)):
            share = mixing[field, group]
            total = totals[group]
            for j in range(count):
                row[j] += share * total[j]
