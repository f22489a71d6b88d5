"""A solved field in dual form, and its evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..lattice import Lattice
from ..work import in_chunks
from .functionals import Covariance, Drift, Functionals


def drift_matrix(drifts: Sequence[Drift], rows: Functionals) -> Floats:
    return np.hstack([np.empty((len(rows), 0)), *(drift.apply(rows) for drift in drifts)])


@dataclass(frozen=True, eq=False)
class Expansion:
    """Z(p) = weights . k(p) + coefficients . f(p) + constant."""

    covariance: Covariance
    data: Functionals
    weights: Floats
    drifts: tuple[Drift, ...]
    coefficients: Floats
    constant: float

    @cached_property
    def _summation(self) -> Callable[[Floats], Floats]:
        return self.covariance.summation(self.data, self.weights)

    @cached_property
    def _against_data(self) -> Callable[[Functionals], Floats]:
        return self.covariance.against(self.data)

    def _drift(self, rows: Functionals) -> Floats:
        terms = np.einsum("ij,j->i", drift_matrix(self.drifts, rows), self.coefficients)
        return terms + self.constant * rows.value

    def values(self, points: Floats | Lattice, place: Callable[[Floats], Floats] | None = None) -> Floats:
        """The field at points, each first moved by `place` if that is given."""
        out, summation = np.empty(len(points)), self._summation

        def evaluate(part: slice) -> None:
            chunk = points[part] if place is None else place(points[part])
            out[part] = summation(chunk) + self._drift(Functionals.values(chunk))

        size = int(np.clip(40_000_000 // len(self.data), 1024, 16384))
        in_chunks("Evaluating", len(points), size, evaluate)
        return out

    def apply(self, rows: Functionals) -> Floats:
        """What any functionals read from the field: exact derivatives, for one."""
        out, against_data = np.empty(len(rows)), self._against_data

        def evaluate(part: slice) -> None:
            covariances = against_data(rows[part])
            out[part] = np.einsum("ij,j->i", covariances, self.weights) + self._drift(rows[part])

        in_chunks("Evaluating", len(rows), max(64, 500_000 // len(self.data)), evaluate)
        return out
