"""Data as linear functionals of one field, and what covariances and drifts must do with them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..support.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Functionals:
    """Row i reads value[i] Z + first[i] . grad Z + second[i]' Hess Z second[i], at points[i]."""

    points: Floats
    value: Floats
    first: Floats
    second: Floats

    @classmethod
    def values(cls, points: Floats) -> "Functionals":
        none = np.broadcast_to(0.0, points.shape)
        return cls(points, np.ones(len(points)), none, none)

    @classmethod
    def slopes(cls, points: Floats, directions: Floats) -> "Functionals":
        return cls(points, np.zeros(len(points)), directions, np.zeros(points.shape))

    @classmethod
    def gradients(cls, points: Floats, axes: Floats) -> "Functionals":
        """The slope along each of `axes`, point after point."""
        return cls.slopes(np.repeat(points, len(axes), axis=0), np.tile(axes, (len(points), 1)))

    @classmethod
    def second_derivatives(cls, points: Floats, directions: Floats) -> "Functionals":
        return cls(points, np.zeros(len(points)), np.zeros(points.shape), directions)

    @classmethod
    def join(cls, parts: Sequence["Functionals"]) -> "Functionals":
        columns = zip(*((part.points, part.value, part.first, part.second) for part in parts))
        return cls(*(np.concatenate(column) for column in columns))

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, which: slice | Ints | Bools) -> "Functionals":
        return Functionals(self.points[which], self.value[which], self.first[which], self.second[which])

    def merged(self, weights: Floats, starts: Ints) -> "Functionals":
        """The weighted sum of each run of rows, which share a point and take no second derivative."""
        value = np.add.reduceat(weights * self.value, starts)
        first = np.add.reduceat(weights[:, None] * self.first, starts)
        return Functionals(self.points[starts], value, first, np.zeros(first.shape))

    @cached_property
    def order(self) -> int:
        """The highest derivative that any row takes."""
        return 2 if self.second.any() else 1 if self.first.any() else 0


class Sum(Protocol):
    """The kernels of some data, with their weights in one or more fields. Data at one point are a *site*."""

    @property
    def field_count(self) -> int: ...

    def __len__(self) -> int:
        """The number of sites."""

    def targets(self, points: Floats) -> Floats:
        """(n, 3) points as the columns that the other methods take."""

    def sums(self, targets: Floats, sites: Ints) -> Floats:
        """What some of the sites add up to at the targets, as (fields, targets)."""

    def distance_space(self, targets: Floats, sites: Ints) -> tuple[Floats, Floats]:
        """Some nearby targets, and some sites, as (coordinates, n) arrays in which distances are in ranges."""


class Covariance(Protocol):
    """The covariance of a field of unit variance."""

    @property
    def shape(self) -> str: ...

    def matrix(self, rows: Functionals, columns: Functionals | None = None) -> Floats:
        """Covariances of rows with columns. Without `columns`, the upper triangle among the rows."""

    def against(self, columns: Functionals) -> Callable[[Functionals], Floats]:
        """`matrix` as a function of its rows, with the columns prepared once."""

    def summation(self, data: Functionals, weights: Floats, mixing: Floats) -> Sum:
        """`weights` is (groups, data), and mostly zero. `mixing` is (fields, groups): each field's share of each."""


class Drift(Protocol):
    """Known functions whose coefficients are solved for. Each is of order 1 among the data."""

    def __len__(self) -> int: ...

    def apply(self, rows: Functionals) -> Floats:
        """What each row reads from each function, as a (rows, functions) array."""
