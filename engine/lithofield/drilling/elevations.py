"""How far down a hole an elevation is."""

import numpy as np

from ..support.arrays import Floats, Ints
from .paths import Paths, holes_of, places

# Longer than any hole, in any unit.
_FAR = 1e7
_HALVINGS = 60


def depths_at_elevations(paths: Paths, holes: Ints, elevations: Floats) -> Floats:
    """Where each hole first comes down to an elevation. It is negative above the collar, and NaN if it never does."""
    drops = paths.collars[holes, 2] - elevations
    vertices = np.union1d(paths.bends(), places(np.arange(len(paths.collars)), _FAR))
    vertex_holes = holes_of(vertices)
    # A hole may rise again, so search the greatest drop so far, which never falls.
    greatest = np.maximum.accumulate(places(vertex_holes, paths.collars[vertex_holes, 2] - paths.at(vertices)[:, 2]))
    beyond = np.searchsorted(greatest, places(holes, np.nan_to_num(drops)))
    is_reached = (drops > 0) & (np.r_[vertex_holes, -1][beyond] == holes)

    short, long = vertices[beyond[is_reached] - 1], vertices[beyond[is_reached]]
    for _ in range(_HALVINGS):
        middle = (short + long) / 2
        is_short = paths.at(middle)[:, 2] > elevations[is_reached]
        short, long = np.where(is_short, middle, short), np.where(is_short, long, middle)
    depths = np.where(drops <= 0, drops, np.nan)
    depths[is_reached] = long.imag
    return depths.round(8)
