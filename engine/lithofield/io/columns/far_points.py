"""Points that lie so far from the rest that a coordinate must be wrong."""

import numpy as np

from ...support.arrays import Floats
from ...support.errors import place, rounded
from ...support.messages import Messages
from ...support.records import Records

# How many times the others' reach is far, for a few points, and for a whole group of them.
_FAR, _FAR_FOR_MANY = 10.0, 30.0
_LEAST_OTHERS = 4
# Beyond this many points, the middle and the reach come from a sample.
_SAMPLE = 20_000


def warn_of_far_points(data: Records, messages: Messages) -> None:
    if len(data) <= _LEAST_OTHERS:
        return
    middle = np.median(data.points[:: 1 + len(data) // _SAMPLE], axis=0)
    distances = np.linalg.norm(data.points - middle, axis=1)
    reach = _reach_of_the_rest(distances)
    is_far = distances > reach
    # One hole's samples are not all the rest, beside which the next hole would be far.
    if is_far.any() and np.ptp(data.points[~is_far, :2], axis=0).max() > 0.2 * reach:
        first = data.points[is_far][0]
        messages.warn(
            data.rows_at(is_far),
            f": {rounded(distances[is_far].min())} or more from the other points, which lie within {rounded(reach)} of "
            f"their middle. The first is at {place(first)}. Are x and y swapped, or in other coordinates?",
        )


def _reach_of_the_rest(distances: Floats) -> float:
    """The distance at which a wide gap starts, with most of the points inside it. Infinite if there is none."""
    least_inside = max(_LEAST_OTHERS, len(distances) // 2 + 1)
    outer = np.sort(np.partition(distances, least_inside - 1)[least_inside - 1 :])
    beyond = np.arange(len(outer) - 1, 0, -1)
    factors = np.where(beyond <= max(2, len(distances) // 50), _FAR, _FAR_FOR_MANY)
    gaps = np.flatnonzero((outer[1:] > factors * outer[:-1]) & (outer[:-1] > 0))
    return float(outer[gaps[0]]) if len(gaps) else np.inf
