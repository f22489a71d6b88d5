"""A covariance with one shape and one ellipsoid everywhere."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..solver.functionals import Functionals
from ..support.arrays import Floats, Ints
from ..support.work import in_chunks
from .ellipsoid import Ellipsoid
from .mixture import Mixture
from .shapes import NUMBERS
from .stationary_loops import Rows, fill_matrix, sum_sites, transformed


@dataclass(frozen=True, eq=False)
class Stationary:
    """`origin` is any point near the data: subtracting it first keeps the digits of map coordinates."""

    shape: str
    ellipsoid: Ellipsoid
    origin: Floats

    @cached_property
    def _transform(self) -> Floats:
        return np.ascontiguousarray(self.ellipsoid.transform)

    def coordinates(self, points: Floats) -> Floats:
        """Points as (coordinates, n), in the space where the covariance is isotropic with range 1."""
        return self._map(points - self.origin)

    def mapped(self, rows: Functionals) -> Rows:
        """The same functionals in that space."""
        value = np.array(rows.value, dtype=np.float64)
        return self.coordinates(rows.points), value, self._map(rows.first), self._map(rows.second)

    def _map(self, vectors: Floats) -> Floats:
        # Not a matrix product: BLAS would start threads inside ours.
        return transformed(self._transform, np.array(vectors, dtype=np.float64, order="C"))

    def matrix(self, rows: Functionals, columns: Functionals | None = None) -> Floats:
        if columns is not None:
            return self.against(columns)(rows)
        mapped = self.mapped(rows)
        return self._fill(rows.order, mapped, mapped, True)

    def against(self, columns: Functionals) -> Callable[[Functionals], Floats]:
        order = columns.order
        right = self.mapped(columns)
        return lambda rows: self._fill(max(order, rows.order), self.mapped(rows), right, False)

    def _fill(self, order: int, left: Rows, right: Rows, upper: bool) -> Floats:
        out = np.zeros((len(left[1]), len(right[1])))

        def fill(part: slice) -> None:
            fill_matrix(NUMBERS[self.shape], order, left, part.start, part.stop, right, upper, out)

        in_chunks("Covariances", len(out), rows_per_chunk(out.shape[1]), fill)
        return out

    def summation(self, data: Functionals, weights: Floats, mixing: Floats) -> "StationarySum":
        groups = [_fold_weights(self.mapped(data[own != 0]), own[own != 0]) for own in weights]
        points, scalars, vectors, directions = (np.concatenate(each, axis=-1) for each in zip(*groups))
        sizes = [len(group[1]) for group in groups]
        return StationarySum(self, (points, scalars, vectors, directions), Mixture.of(sizes, mixing))


@dataclass(frozen=True, eq=False)
class StationarySum:
    """A `Sum`. Its targets are the covariance's own coordinates."""

    covariance: Stationary
    sites: Rows
    mixture: Mixture

    @property
    def field_count(self) -> int:
        return len(self.mixture.mixing)

    def __len__(self) -> int:
        return len(self.mixture.groups)

    def targets(self, points: Floats) -> Floats:
        return self.covariance.coordinates(points)

    def sums(self, targets: Floats, sites: Ints) -> Floats:
        return sum_sites(NUMBERS[self.covariance.shape], targets, self.sites, sites, *self.mixture)

    def distance_space(self, targets: Floats, sites: Ints) -> tuple[Floats, Floats]:
        return targets, self.sites[0].take(sites, axis=1)


def rows_per_chunk(columns: int) -> int:
    return max(1, 500_000 // max(columns, 1))


def _fold_weights(rows: Rows, weights: Floats) -> Rows:
    """One site for each value, for each second derivative, and for each run of slopes at one point."""
    points, value, first, second = rows
    valued = value != 0
    sloped = first.any(axis=0)
    bent = second.any(axis=0)
    slope_points = points[:, sloped]
    vectors = (first * weights)[:, sloped]
    if sloped.any():
        starts = np.flatnonzero(np.r_[True, (slope_points[:, 1:] != slope_points[:, :-1]).any(axis=0)])
        slope_points = slope_points[:, starts]
        vectors = np.add.reduceat(vectors, starts, axis=1)

    def joined(*parts: Floats) -> Floats:
        return np.ascontiguousarray(np.concatenate(parts, axis=-1))

    no_values = 0 * points[:, valued]
    no_slopes = 0 * vectors
    no_bends = 0 * points[:, bent]
    return (
        joined(points[:, valued], slope_points, points[:, bent]),
        joined((value * weights)[valued], no_slopes[0], weights[bent]),
        joined(no_values, vectors, no_bends),
        joined(no_values, no_slopes, second[:, bent]),
    )
