"""A covariance whose ellipsoid varies in space, as the convolution of local kernels gives it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..solver.functionals import Functionals
from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from ..support.work import in_chunks
from . import convolution_loops as loops
from .mixture import Mixture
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

    def summation(self, data: Functionals, weights: Floats, mixing: Floats) -> "ConvolutionSum":
        packed = self.packed(data)
        groups = [_fold_weights(packed[:, own != 0], own[own != 0]) for own in weights]
        return ConvolutionSum(self, np.hstack(groups), Mixture.of([group.shape[1] for group in groups], mixing))


@dataclass(frozen=True, eq=False)
class ConvolutionSum:
    """A `Sum`. Its sites and its targets are packed."""

    covariance: Convolution
    sites: Floats
    mixture: Mixture

    @property
    def field_count(self) -> int:
        return len(self.mixture.mixing)

    def __len__(self) -> int:
        return len(self.mixture.groups)

    def targets(self, points: Floats) -> Floats:
        return self.covariance.packed(Functionals.values(points))

    def sums(self, targets: Floats, sites: Ints) -> Floats:
        return loops.sum_sites(NUMBERS[self.covariance.shape], targets, self.sites, sites, *self.mixture)

    def distance_space(self, targets: Floats, sites: Ints) -> tuple[Floats, Floats]:
        """By the targets' mean ellipsoid."""
        mean = to_matrices(targets[loops.TENSOR : loops.SCALAR].mean(axis=1, keepdims=True))[0]
        shrink = np.linalg.inv(np.linalg.cholesky(mean))
        of_sites = self.sites[: loops.TENSOR].take(sites, axis=1)
        return np.einsum("ij,jn->in", shrink, targets[: loops.TENSOR]), np.einsum("ij,jn->in", shrink, of_sites)


def _fold_weights(packed: Floats, weights: Floats) -> Floats:
    """One site for each run of functionals at one point."""
    if len(weights) == 0:
        return np.empty((loops.PACKED, 0))
    points = packed[: loops.TENSOR]
    starts = np.flatnonzero(np.r_[True, (points[:, 1:] != points[:, :-1]).any(axis=0)])
    sites = np.ascontiguousarray(packed[:, starts])
    sites[loops.SCALAR :] = np.add.reduceat(packed[loops.SCALAR :] * weights, starts, axis=1)
    return sites
