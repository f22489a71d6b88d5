"""A solved field in dual form, and its evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import Floats
from ..support.lattice import Lattice
from ..support.work import in_chunks
from .functionals import Covariance, Drift, Functionals

Placing = Callable[[Floats], Floats]


def drift_matrix(drifts: Sequence[Drift], rows: Functionals) -> Floats:
    return np.hstack([np.empty((len(rows), 0)), *(drift.apply(rows) for drift in drifts)])


@dataclass(frozen=True, eq=False)
class Family:
    """Fields that share their data and drift, and differ in how much each group of data counts.

    `shares` is (groups, data), the part of each datum that is in each group, and `mixing` is (fields, groups).
    A datum is in one group or two, so all the fields together cost little more than one.
    """

    shares: Floats
    mixing: Floats


@dataclass(frozen=True, eq=False)
class Expansion:
    """Z(p) = weights . k(p) + coefficients . f(p) + constant. With a `family` it is several such fields."""

    covariance: Covariance
    data: Functionals
    weights: Floats
    drifts: tuple[Drift, ...]
    coefficients: Floats
    constant: float
    family: Family | None = None

    @cached_property
    def _group_weights(self) -> Floats:
        return self.weights[None, :] if self.family is None else self.family.shares * self.weights

    @cached_property
    def _field_weights(self) -> Floats:
        return self._mixed(self._group_weights)

    @cached_property
    def _summation(self) -> Callable[[Floats], Floats]:
        return self.covariance.summation(self.data, self._group_weights)

    @cached_property
    def _against_data(self) -> Callable[[Functionals], Floats]:
        return self.covariance.against(self.data)

    def _mixed(self, groups: Floats) -> Floats:
        # Not a matrix product: BLAS would start threads inside ours.
        return groups if self.family is None else np.einsum("fg,gn->fn", self.family.mixing, groups)

    def _drift(self, rows: Functionals) -> Floats:
        terms = np.einsum("ij,j->i", drift_matrix(self.drifts, rows), self.coefficients)
        return terms + self.constant * rows.value

    def values(self, points: Floats | Lattice, place: Placing | None = None) -> Floats:
        """The field at points, each first moved by `place` if that is given."""
        return self.family_values(points, place)[0]

    def apply(self, rows: Functionals) -> Floats:
        """What any functionals read from the field: exact derivatives, for one."""
        return self.family_apply(rows)[0]

    def family_values(self, points: Floats | Lattice, place: Placing | None = None) -> Floats:
        """`values`, with a row for each field."""
        out = np.empty((len(self._field_weights), len(points)))
        summation = self._summation

        def evaluate(part: slice) -> None:
            chunk = points[part] if place is None else place(points[part])
            out[:, part] = self._mixed(summation(chunk)) + self._drift(Functionals.values(chunk))

        size = int(np.clip(40_000_000 // len(self.data), 1024, 16384))
        in_chunks("Evaluating", len(points), size, evaluate)
        return out

    def family_apply(self, rows: Functionals) -> Floats:
        """`apply`, with a row for each field."""
        out = np.empty((len(self._field_weights), len(rows)))
        against_data = self._against_data

        def evaluate(part: slice) -> None:
            covariances = against_data(rows[part])
            out[:, part] = np.einsum("ij,fj->fi", covariances, self._field_weights) + self._drift(rows[part])

        in_chunks("Evaluating", len(rows), max(64, 500_000 // len(self.data)), evaluate)
        return out
