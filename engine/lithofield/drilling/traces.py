"""Holes as straight pieces, for drawing."""

from collections.abc import Sequence

import numpy as np

from ..support.arrays import Floats
from .logs import Log, Pieces, overlay
from .paths import Paths, holes_of, places


def trace_pieces(stated_lengths: Floats, paths: Paths, logs: Sequence[Log]) -> Pieces:
    """Each hole, broken at every bend and at every end of an interval. `stated_lengths` is NaN where none is given."""
    ends = np.nan_to_num(stated_lengths).clip(min=0)
    for log in logs:
        np.maximum.at(ends, holes_of(log.bottoms), log.bottoms.imag)
    # A hole of no known length ends at its last station.
    surveyed = paths.stations[ends[holes_of(paths.stations)] == 0]
    np.maximum.at(ends, holes_of(surveyed), surveyed.imag)

    bends = paths.bends()
    drilled_bends = bends[bends.imag <= ends[holes_of(bends)]]
    return overlay(logs, drilled_bends, places(np.arange(len(ends)), ends))
