"""Collars and the ground: heights for those that lack one, and a check of the others."""

import numpy as np

from ..data.topography import Topography
from ..support.arrays import Floats, Texts
from ..support.errors import counted, listing, rounded
from ..support.messages import Messages

# A collar is off the ground if it is further from it than this many times the scatter of them all.
_SCATTERS = 5.0
# But that is kept between these shares of the usual hole's length: a rig's floor is no error, and a tenth always is.
_LEAST, _MOST = 0.02, 0.1
# The standard deviation of a normal distribution, over its median absolute deviation.
_MAD_TO_DEVIATION = 1.4826


def on_ground_where_blank(names: Texts, points: Floats, ground: Topography, messages: Messages) -> Floats:
    """The collars, with the ground's height for each z that is NaN."""
    ground.require_near(np.nan_to_num(points))
    is_blank = np.isnan(points[:, 2])
    if is_blank.any():
        count = counted(int(is_blank.sum()), "collar")
        messages.note(f"Topography gives the height of {count}: {listing(names[is_blank].tolist(), 20)}.")
    low, high = ground.extent[:, :2].min(axis=0), ground.extent[:, :2].max(axis=0)
    # The ground of a section has no width.
    is_beyond = is_blank & (((points[:, :2] < low) | (points[:, :2] > high)) & (high > low)).any(axis=1)
    if is_beyond.any():
        beyond = listing(names[is_beyond].tolist(), 20)
        messages.warn(f"some collars lie beyond Topography, and take the height of its edge: {beyond}.")
    return np.column_stack([points[:, :2], np.where(is_blank, ground.height(points), points[:, 2])])


def warn_of_collars_off_ground(
    names: Texts, points: Floats, hole_lengths: Floats, ground: Topography, messages: Messages
) -> None:
    """The worst come first. They are not moved, since a hole may well start underground, or in a pit."""
    heights = points[:, 2] - ground.height(points)
    drilled = hole_lengths[hole_lengths > 0]
    length = np.median(drilled) if len(drilled) else np.ptp(ground.extent, axis=0).max() / 10
    scatter = _MAD_TO_DEVIATION * np.median(np.abs(heights - np.median(heights)))
    tolerance = np.clip(_SCATTERS * scatter, _LEAST * length, _MOST * length)

    worst_first = np.lexsort((names, -np.abs(heights)))
    off = [
        f"{names[hole]} is {rounded(abs(heights[hole]))} {'above' if heights[hole] > 0 else 'below'} it"
        for hole in worst_first
        if abs(heights[hole]) > tolerance
    ]
    if off:
        messages.warn(
            f"{counted(len(off), 'collar')} off the ground: {listing(off, 20)}. "
            "Correct the elevation, or leave it blank to take that of Topography."
        )
