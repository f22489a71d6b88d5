"""How likely the samples are under an ellipsoid at each, and how that changes with every one of them.

The samples are put in a random order, and each is predicted from its nearest earlier ones (Vecchia, 1988). That tries
every scale, at a cost in proportion to their number.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.radial import radial_table
from ...covariance.tensors import from_matrices, to_matrices
from ...support.arrays import Floats, Ints
from ...support.records import untied
from . import loops

# Enough to surround a sample, on a map or in three dimensions. The cost grows as the square of this.
_NEIGHBOURS = 14
# Samples down one hole say nothing of the other directions, so few are taken while there are others near.
_MOST_FROM_A_HOLE = 3
_CANDIDATES = 96
# Added to every covariance, in sills, so that each prediction follows the local mean as ordinary kriging does.
_UNKNOWN_MEAN = 10.0
_STEP = 1e-5


class Slopes(NamedTuple):
    """Of the deviance: with each sample's log tensor, as (6, n), and with the logarithms of the other settings."""

    tensors: Floats
    nugget: float
    sills: Floats
    ranges: Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A row of `members` is a sample's neighbours, and then itself. `pairs` index `first` and `second`."""

    points: Floats
    values: Floats
    members: Ints
    pairs: Ints
    first: Ints
    second: Ints

    @classmethod
    def of(cls, points: Floats, values: Floats, holes: Ints, metric: Floats) -> "Likelihood":
        """The samples come in random order. Neighbours are the nearest through `metric`."""
        size = len(points)
        members = np.column_stack([_earlier_neighbours(untied(points @ metric.T), holes), np.arange(size)])
        rows, columns = (members[:, each].clip(min=0) for each in np.tril_indices(members.shape[1]))
        # Most pairs serve several predictions, and are worked out once.
        codes, pairs = np.unique(np.maximum(rows, columns) * size + np.minimum(rows, columns), return_inverse=True)
        places = np.ascontiguousarray(points.T)
        return cls(places, values - values.mean(), members, pairs.reshape(rows.shape), codes // size, codes % size)

    def __len__(self) -> int:
        return len(self.values)

    def deviance(
        self, logarithms: Floats, shapes: Sequence[str], nugget: float, sills: Floats, ranges: Floats
    ) -> tuple[float, float, Slopes]:
        """The deviance once all the sills are scaled by their best factor, that factor, and the slopes."""
        first, second = self.first, self.second
        sizes, axes = np.linalg.eigh(to_matrices(logarithms))
        tensors = from_matrices((axes * np.exp(sizes)[:, None]) @ axes.transpose(0, 2, 1))
        measures = loops.measure_pairs(self.points, tensors, first, second)
        roots = np.exp(sizes.sum(axis=1) / 4)
        scales = measures[:, 10] * roots[first] * roots[second]
        squares = measures[:, 9] / ranges[:, None] ** 2
        tables = np.array([_with_fall(shape, own) for shape, own in zip(shapes, squares)])
        parts, falls = (tables[:, order] * scales * sills[:, None] for order in range(2))
        continuous = parts.sum(axis=0)
        is_alone = first == second

        covariances = continuous + nugget * is_alone + _UNKNOWN_MEAN
        logs, errors, of_logs, of_errors = loops.predict_in_turn(covariances, self.pairs, self.members, self.values)
        factor = errors / len(self)
        of_pairs = of_logs + of_errors / factor

        of_lags = of_pairs * (ranges**-2 @ falls)
        sums = loops.sum_over_pairs(measures, first, second, -of_pairs * continuous / 4, -of_lags / 4, len(self))
        of_tensors = _through_exponential(to_matrices(sums[:, :6].T), sizes, axes) - sums[:, 6, None, None] * np.eye(3)
        slopes = Slopes(
            from_matrices(of_tensors),
            nugget * of_pairs[is_alone].sum(),
            parts @ of_pairs,
            -(falls * squares) @ of_pairs,
        )
        return logs + len(self) * np.log(factor), factor, slopes


def _with_fall(shape: str, squares: Floats) -> Floats:
    """The correlation, and twice its slope with the squared distance. Rough shapes do not tabulate that slope."""
    here, ahead = radial_table(shape, np.array([squares, squares * (1 + _STEP)]))[0]
    return np.array([here, 2 * (ahead - here) / (_STEP * squares + 1e-300)])


def _through_exponential(slopes: Floats, sizes: Floats, axes: Floats) -> Floats:
    """Slopes with some matrices, as slopes with their logarithms, whose eigenvalues and vectors are given."""
    halves = np.abs(sizes[:, :, None] - sizes[:, None]).clip(min=1e-8) / 2
    differences = np.exp((sizes[:, :, None] + sizes[:, None]) / 2) * np.sinh(halves) / halves
    back = axes.transpose(0, 2, 1)
    return axes @ (differences * (back @ slopes @ axes)) @ back


def _earlier_neighbours(points: Floats, holes: Ints) -> Ints:
    """For each point, the indices of some earlier ones near it, after as many -1 as are missing."""
    found = np.full((len(points), _NEIGHBOURS), -1)
    asked = _CANDIDATES if len(np.unique(holes)) < len(holes) else 2 * _NEIGHBOURS
    start = 1
    while start < len(points):
        # The tree also holds a few later points, which are passed over.
        stop = min(len(points), max(asked, start + start // 3))
        near = cKDTree(points[:stop]).query(points[start:stop], min(asked, stop))[1]
        is_later = near >= np.arange(start, stop)[:, None]
        is_surplus = _rank_within(np.where(is_later, -1, holes[near])) >= _MOST_FROM_A_HOLE
        best = np.argsort(2 * is_later + is_surplus, axis=1, kind="stable")[:, :_NEIGHBOURS]
        found[start:stop, -best.shape[1] :] = np.take_along_axis(np.where(is_later, -1, near), best, axis=1)[:, ::-1]
        start = stop
    return found


def _rank_within(labels: Ints) -> Ints:
    """How many times each entry's label has come before it in its row."""
    order = np.argsort(labels, axis=1, kind="stable")
    places = np.arange(labels.shape[1])
    is_first = np.diff(np.take_along_axis(labels, order, axis=1), axis=1, prepend=-2) != 0
    ranks = np.empty_like(order)
    np.put_along_axis(ranks, order, places - np.maximum.accumulate(places * is_first, axis=1), axis=1)
    return ranks
