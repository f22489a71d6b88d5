"""A covariance whose ellipsoid varies in space, as the convolution of local kernels gives it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..solver.functionals import Functionals
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.work import in_chunks
from . import convolution_loops as loops
from .shapes import NUMBERS
from .stationary import rows_per_chunk
from .tensors import TensorField, determinants, to_matrices


@dataclass(frozen=True, eq=False)
class Convolution:
    """`shape` must be valid in every dimension: Matern, Gaussian, Cauchy or exponential."""

    shape: str
    field: TensorField
    origin: Floats

    def packed(self, rows: Functionals) -> Floats:
        order = rows.order
        if order > 1:
            raise InputError("Second derivatives do not work with a varying anisotropy. Use Potential Field for them.")
        tensors = self.field.tensors(rows.points)
        packed = np.zeros((loops.PACKED, len(rows)))
        packed[: loops.TENSOR] = (rows.points - self.origin).T
        packed[loops.TENSOR : loops.SCALAR] = tensors
        packed[loops.SCALAR] = rows.value
        if order:
            changes = self.field.changes(rows.points, rows.first)
            relative = np.linalg.solve(to_matrices(tensors), to_matrices(changes))
            packed[loops.SCALAR] += np.trace(relative, axis1=1, axis2=2) / 4
            packed[loops.DIRECTION : loops.CHANGE] = rows.first.T
            packed[loops.CHANGE :] = changes
        packed[loops.SCALAR :] *= determinants(tensors) ** 0.25
        return packed

    def matrix(self, rows: Functionals, columns: Functionals | None = None) -> Floats:
        left = self.packed(rows)
        return self._fill(left, left if columns is None else self.packed(columns), columns is None)

    def against(self, columns: Functionals) -> Callable[[Functionals], Floats]:
        right = self.packed(columns)
        return lambda rows: self._fill(self.packed(rows), right, False)

    def _fill(self, left: Floats, right: Floats, upper: bool) -> Floats:
        out = np.zeros((left.shape[1], right.shape[1]))

        def fill(part: slice) -> None:
            loops.fill_matrix(NUMBERS[self.shape], left, part.start, part.stop, right, upper, out)

        in_chunks("Covariances", len(out), rows_per_chunk(out.shape[1]), fill)
        return out

    def summation(self, data: Functionals, weights: Floats) -> Callable[[Floats], Floats]:
        packed = self.packed(data)
        groups = [_fold_weights(packed[:, own != 0], own[own != 0]) for own in np.atleast_2d(weights)]

        def sums(points: Floats) -> Floats:
            targets = self.packed(Functionals.values(points))
            found = [loops.sum_sites(NUMBERS[self.shape], targets, sites) for sites in groups]
            return np.reshape(found, (*weights.shape[:-1], len(points)))

        return sums


def _fold_weights(packed: Floats, weights: Floats) -> Floats:
    """One site for each run of functionals at one point."""
    if len(weights) == 0:
        return np.empty((loops.PACKED, 0))
    points = packed[: loops.TENSOR]
    starts = np.flatnonzero(np.r_[True, (points[:, 1:] != points[:, :-1]).any(axis=0)])
    sites = np.ascontiguousarray(packed[:, starts])
    sites[loops.SCALAR :] = np.add.reduceat(packed[loops.SCALAR :] * weights, starts, axis=1)
    return sites
