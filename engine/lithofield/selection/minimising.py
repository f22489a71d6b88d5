"""Finding the least of a smooth cost near a good start, so that the result does not depend on that start."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ..support.arrays import Floats

_MOST_ROUNDS = 5


def least_near(cost: Callable[[Floats], float], start: Floats, step: float) -> Floats:
    """Newton's method, by differences over `step`. That should be small beside the width of the cost's hollow."""
    here, least = start, cost(start)
    for _ in range(_MOST_ROUNDS):
        slope, curvature = _differences(cost, here, least, step)
        # Along a direction in which the cost is flat, no move is better than any other.
        sizes, directions = np.linalg.eigh(curvature)
        moves = -(slope @ directions) / np.maximum(np.abs(sizes), 1.0)
        move = directions @ moves.clip(-5 * step, 5 * step)
        if np.abs(move).max() < step:
            return here + move
        for shorter in (move, move / 3):
            if (there := cost(here + shorter)) < least:
                here, least = here + shorter, there
                break
        else:
            break
    return here


def _differences(cost: Callable[[Floats], float], here: Floats, value: float, step: float) -> tuple[Floats, Floats]:
    """The cost's gradient and its Hessian."""
    steps = step * np.eye(len(here))
    ahead, behind = (np.array([cost(here + side * each) for each in steps]) for side in (1, -1))
    curvature = np.diag(ahead - 2 * value + behind)
    for first, second in combinations(range(len(here)), 2):
        both = cost(here + steps[first] + steps[second])
        curvature[first, second] = curvature[second, first] = both - ahead[first] - ahead[second] + value
    return (ahead - behind) / (2 * step), curvature / step**2
