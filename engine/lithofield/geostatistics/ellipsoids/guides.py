"""Directions that the ellipsoids are told to follow: a grid's vectors or tensors, or some lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from ...covariance.tensors import IDENTITY, outer
from ...data.samples import diameter
from ...support.arrays import Floats, as_triples, lengths, unit_vectors
from ...support.errors import InputError
from ...support.work import in_chunks

# At (n, 3) points it gives (6, n) logarithms of squared ellipsoids, which may be scaled to change their ratios.
Guide = Callable[[Floats], Floats]

# The lines are cut into about this many equal steps, which smooths away a shaky hand.
_STEPS = 400
# Points are weighed against the steps or the nodes so many at a time, which keeps that within the cache.
CHUNK = 256


@dataclass(frozen=True, eq=False)
class AlongLines:
    """A guide of length 1 along the nearest lines, and of ratio e. It turns round where they disagree.

    A step at distance d weighs (1 + d^2 / width^2)^-3, so far from a line its general course counts, and not its bends.
    """

    middles: Floats
    # As (steps, 7): the outer product of each direction, then 1, both times the step's length.
    products: Floats
    width: float

    @classmethod
    def of(cls, lines: Sequence[ArrayLike], axes: Floats) -> "AlongLines":
        """`axes` are rows that span the samples. Lines above or below a map are taken as drawn on it."""
        paths = [as_triples(line, "Each line of Trends") @ axes.T @ axes for line in lines]
        distances = [np.r_[0.0, lengths(np.diff(path, axis=0)).cumsum()] for path in paths]
        for number, (line, along) in enumerate(zip(lines, distances), 1):
            if along[-1] <= 1e-9 * diameter(as_triples(line, "Each line of Trends")):
                raise InputError(
                    f"Line {number} of Trends has no length in the samples' plane. Give it two distinct points there."
                )
        width = sum(along[-1] for along in distances) / _STEPS
        even = [_resampled(path, along, width) for path, along in zip(paths, distances)]
        steps = np.vstack([np.diff(path, axis=0) for path in even])
        middles = np.vstack([path[:-1] for path in even]) + steps / 2
        directions = unit_vectors(steps)
        products = np.vstack([outer(directions, directions), np.ones(len(steps))]) * lengths(steps)
        return cls(middles, products.T, width)

    def __call__(self, points: Floats) -> Floats:
        sums = np.empty((len(points), 7))

        def fill(part: slice) -> None:
            nearness = 1 / (1 + cdist(points[part], self.middles, "sqeuclidean") / self.width**2)
            sums[part] = (nearness * nearness * nearness) @ self.products

        in_chunks("Following the trends", len(points), CHUNK, fill)
        return 2 * (sums[:, :6].T / sums[:, 6] - IDENTITY)


def _resampled(path: Floats, along: Floats, step: float) -> Floats:
    # A closed line needs three steps to have any direction.
    places = np.linspace(0, along[-1], max(4, round(along[-1] / step) + 1))
    return np.column_stack([np.interp(places, along, axis) for axis in path.T])
