"""A solved field in dual form, and its evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..geometry.lattice import Lattice
from ..support.arrays import Floats
from ..support.work import in_chunks
from .boxes import LEAST_POINTS, BoxedSum
from .functionals import Covariance, Drift, Functionals, Sum
from .polynomial import Bowl, Polynomial

Placing = Callable[[Floats], Floats]
_LARGEST_CHUNK = 16384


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
    def _family(self) -> Family:
        return self.family or Family(np.ones((1, len(self.data))), np.ones((1, 1)))

    @property
    def field_count(self) -> int:
        return len(self._family.mixing)

    @cached_property
    def _sites(self) -> tuple[Functionals, Floats]:
        """Fewer rows that give the same fields, and their weights in each. A gradient's three rows become one."""
        data, weights, shares = self.data, self.weights, self._family.shares
        if data.order == 1:
            differs = np.diff(np.vstack([data.points.T, shares])).any(axis=0)
            starts = np.flatnonzero(np.r_[True, differs])
            data, weights, shares = data.merged(weights, starts), np.ones(len(starts)), shares[:, starts]
        # Not a matrix product: BLAS would start threads inside ours.
        return data, np.einsum("fg,gn->fn", self._family.mixing, shares * weights)

    @cached_property
    def _kernels(self) -> Sum:
        return self.covariance.summation(self.data, self._family.shares * self.weights, self._family.mixing)

    @cached_property
    def _against_sites(self) -> Callable[[Functionals], Floats]:
        return self.covariance.against(self._sites[0])

    def _drift(self, rows: Functionals) -> Floats:
        terms = np.einsum("ij,j->i", drift_matrix(self.drifts, rows), self.coefficients)
        return terms + self.constant * rows.value

    def values(self, points: Floats | Lattice, place: Placing = np.asarray) -> Floats:
        """The field at points, each first moved by `place`. On a large lattice it errs a little: see `boxes.py`."""
        return self.family_values(points, place)[0]

    def apply(self, rows: Functionals) -> Floats:
        """What any functionals read from the field: exact derivatives, for one."""
        return self.family_apply(rows)[0]

    def family_values(self, points: Floats | Lattice, place: Placing = np.asarray) -> Floats:
        """`values`, with a row for each field."""
        if not isinstance(points, Lattice) or len(points.entire) < LEAST_POINTS:
            return self._exact_values(points, place)
        if all(isinstance(drift, Polynomial | Bowl) for drift in self.drifts):
            return BoxedSum(self._kernels, self._drift_at, points, place).values()
        out = replace(self, drifts=(), coefficients=np.empty(0), constant=0.0).family_values(points, place)

        def add_drift(part: slice) -> None:
            out[:, part] += self._drift_at(place(points[part]))

        in_chunks("Evaluating", len(points), _LARGEST_CHUNK, add_drift)
        return out

    def _drift_at(self, points: Floats) -> Floats:
        return self._drift(Functionals.values(points))

    def _exact_values(self, points: Floats | Lattice, place: Placing) -> Floats:
        kernels = self._kernels
        every_site = np.arange(len(kernels))
        out = np.empty((kernels.field_count, len(points)))

        def evaluate(part: slice) -> None:
            chunk = place(points[part])
            out[:, part] = kernels.sums(kernels.targets(chunk), every_site) + self._drift_at(chunk)

        size = int(np.clip(40_000_000 // len(self.data), 1024, _LARGEST_CHUNK))
        in_chunks("Evaluating", len(points), size, evaluate)
        return out

    def family_apply(self, rows: Functionals) -> Floats:
        """`apply`, with a row for each field."""
        sites, weights = self._sites
        against_sites = self._against_sites
        out = np.empty((len(weights), len(rows)))

        def evaluate(part: slice) -> None:
            out[:, part] = np.einsum("ij,fj->fi", against_sites(rows[part]), weights) + self._drift(rows[part])

        in_chunks("Evaluating", len(rows), max(64, 250_000 // len(sites)), evaluate)
        return out
