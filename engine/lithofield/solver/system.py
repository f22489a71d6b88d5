"""The kriging system [K F; F' 0] [a; b] = [y; 0], factorised once."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack, qr, solve_triangular

from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from ..support.work import in_chunks, report, require_memory

# Shares of each datum's variance that are added, in turn, until K factorises.
_STABILISERS = (0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6)
# Multiplying by L^-1 is twice as fast as solving with L, and takes a second matrix.
_MOST_INVERTED = 3000
_BANDS = 8
_LEAST_BAND = 72


class UndeterminedDriftError(InputError):
    """The data leave some combination of drift terms free."""


def free_combinations(drift: Floats) -> Floats:
    """The combinations of the columns of `drift` that are zero on every row, as rows."""
    terms = drift.shape[1]
    if terms == 0 or len(drift) == 0:
        return np.eye(terms)
    _, sizes, combinations = np.linalg.svd(np.linalg.qr(drift, mode="r"))
    return combinations[np.count_nonzero(sizes > 1e-8 * max(sizes[0], 1.0)) :]


class System:
    """K = L L' by Cholesky, then the drift by a QR factorisation of L^-1 F.

    `assemble` gives the upper triangle of K, which is factorised in place, so only one matrix is ever
    held. `noise` adds to its diagonal. Q below is the data block of the whole system's inverse.
    """

    def __init__(
        self, assemble: Callable[[], Floats], drift: Floats, noise: Floats | float = 0.0, least: float = 0.0
    ) -> None:
        size = len(drift)
        require_memory(8.0 * size**2, f"An exact solve for {size:,} unknowns", "Set a Tolerance, or use fewer data.")
        for self.stabiliser in [least, *(share for share in _STABILISERS if share > least)]:
            matrix = assemble()
            variances = matrix.diagonal().copy()
            matrix.flat[:: size + 1] += noise + self.stabiliser * variances
            report("Solving", 0.0)
            self._lower, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
            # A pivot at the level of rounding is a failure that LAPACK happened to miss.
            if not failed and (self._lower.diagonal() ** 2 > 1e-15 * variances).all():
                break
            del matrix, self._lower
        else:
            raise InputError("The data contradict one another under this covariance. Allow them some error.")
        self._take_drift(drift, variances)

    def extended(self, columns: Floats, drift: Floats, noise: Floats) -> "System | None":
        """The system with more rows, or None if they make it singular. `columns` holds their covariances with all."""
        old, size = len(self), len(columns)
        require_memory(8.0 * size**2, f"A solve for {size:,} unknowns", "Raise Tolerance.")
        variances = columns[old:].diagonal()
        side = self._forward(columns[:old])
        corner = (
            columns[old:] + np.diag(noise + self.stabiliser * variances) - blas.dsyrk(1.0, side, trans=True, lower=True)
        )
        corner, failed = lapack.dpotrf(corner, lower=True)
        if failed or not (corner.diagonal() ** 2 > 1e-15 * variances).all():
            return None
        larger = object.__new__(System)
        larger.stabiliser = self.stabiliser
        larger._lower = np.zeros((size, size), order="F")
        larger._lower[:old, :old] = self._lower
        larger._lower[old:, :old] = side.T
        larger._lower[old:, old:] = corner
        larger._take_drift(drift, np.r_[self._variances, variances])
        return larger

    def _take_drift(self, drift: Floats, variances: Floats) -> None:
        size = len(drift)
        self._variances = variances
        if len(free_combinations(drift / np.sqrt(variances)[:, None])):
            raise UndeterminedDriftError("The data cannot fix the drift. Choose a simpler one, or add data.")
        self._basis, self._triangle = np.empty((size, 0)), np.empty((0, 0))
        if drift.shape[1]:
            self._basis, self._triangle = qr(self._forward(drift), mode="economic", check_finite=False)

    def __len__(self) -> int:
        return len(self._lower)

    def _forward(self, columns: Floats) -> Floats:
        return solve_triangular(self._lower, columns, lower=True, check_finite=False)

    def whiten(self, columns: Floats) -> Floats:
        """W such that W'W = columns' Q columns."""
        reduced = self._forward(columns)
        return reduced - self._basis @ (self._basis.T @ reduced)

    def solve(self, values: Floats) -> tuple[Floats, Floats]:
        """The dual weights a and the drift coefficients b."""
        reduced = self._forward(values)
        along = self._basis.T @ reduced
        return self.weights_of(reduced - self._basis @ along), np.linalg.solve(self._triangle, along)

    def weights_of(self, whitened: Floats) -> Floats:
        """The dual weights of values that `whiten` has been applied to."""
        return solve_triangular(self._lower, whitened, lower=True, trans="T", check_finite=False)

    @cached_property
    def _inverse(self) -> Floats:
        return np.tril(lapack.dtrtri(self._lower, lower=True)[0])

    def _times_inverse(self, columns: Floats, transposed: bool = False) -> Floats:
        """L^-1 times the columns, in bands that skip most of its zeros. Unlike scipy, numpy lets other threads run."""
        if len(self) > _MOST_INVERTED:
            return solve_triangular(self._lower, columns, lower=True, trans=int(transposed), check_finite=False)
        out = np.empty(columns.shape)
        size = max(len(self) // _BANDS, _LEAST_BAND)
        for start in range(0, len(self), size):
            band, end = slice(start, start + size), start + size
            if transposed:
                np.matmul(self._inverse[start:, band].T, columns[start:], out=out[band])
            else:
                np.matmul(self._inverse[band, :end], columns[:end], out=out[band])
        return out

    @cached_property
    def _precision(self) -> tuple[Floats, Floats] | None:
        """K^-1 and L^-T times the drift's basis, if K is small and far enough from singular for them to keep digits."""
        pivots = self._lower.diagonal()
        if len(self) > _MOST_INVERTED or pivots.min() < 0.03 * pivots.max():
            return None
        return self._inverse.T @ self._inverse, self._inverse.T @ self._basis

    def error_roots(self, covariances: Floats, drift: Floats) -> tuple[Floats, Floats]:
        """A and B, with a column for each target, such that the errors' covariance is the prior - A'A + B'B.

        `covariances` may be overwritten.
        """
        if len(covariances) > 256 and len(self) <= _MOST_INVERTED:
            reduced = blas.dtrmm(1.0, self._inverse, covariances.T, lower=True, overwrite_b=True)
        else:
            reduced = self._forward(covariances.T)
        along = blas.dgemm(1.0, self._basis, reduced, trans_a=True) if self._basis.size else reduced[:0]
        return reduced, np.linalg.inv(self._triangle.T) @ drift.T - along

    def _roots_beside_threads(self, covariances: Floats, drift: Floats) -> tuple[Floats, Floats]:
        reduced = self._times_inverse(covariances.T)
        return reduced, np.linalg.inv(self._triangle.T) @ drift.T - self._basis.T @ reduced

    def explained_beside_threads(self, covariances: Floats, drift: Floats) -> Floats:
        """`explained`, for a caller that is one of several threads."""
        known, unknown = self._roots_beside_threads(covariances, drift)
        return np.einsum("ij,ij->j", known, known) - np.einsum("ij,ij->j", unknown, unknown)

    def explained(self, covariances: Floats, drift: Floats) -> Floats:
        """The prior variance less the kriging variance, from each target's row of covariances and of drift."""
        used = np.flatnonzero(covariances.any(axis=0))
        if len(covariances) > 256 and 0 < len(used) < 0.8 * len(self) and self._precision is not None:
            # With a compact covariance, nearby targets see only some data, and so only a block of K^-1.
            precision, along = self._precision
            near = covariances.take(used, axis=1).T
            root = lapack.dpotrf(precision[np.ix_(used, used)])[0]
            unknown = np.linalg.inv(self._triangle.T) @ drift.T - np.einsum("ik,ij->kj", along[used], near)
            known = blas.dtrmm(1.0, root, near, overwrite_b=True)
        else:
            known, unknown = self.error_roots(covariances, drift)
        return np.einsum("ij,ij->j", known, known) - np.einsum("ij,ij->j", unknown, unknown)

    @cached_property
    def _drift_weights(self) -> Floats:
        return solve_triangular(self._lower, self._basis, lower=True, trans="T", check_finite=False)

    def multipliers(self, covariances: Floats, drift: Floats) -> Floats:
        """For each target, the variance of its estimate less the estimate's covariance with the truth."""
        if not self._basis.size:
            return np.zeros(len(covariances))
        wanted = np.einsum("ij,jk->ik", drift, np.linalg.inv(self._triangle))
        return np.einsum("ik,ik->i", wanted, wanted - np.einsum("ij,kj->ik", covariances, self._drift_weights.T))

    def predictors(self, covariances: Floats, drift: Floats, drift_of_data: Floats) -> tuple[Floats, Floats]:
        """The kriging weights of some targets, as (data, targets), and K times them."""
        known, unknown = self._roots_beside_threads(covariances, drift)
        weights = self._times_inverse(known + self._basis @ unknown, transposed=True)
        return weights, covariances.T + drift_of_data @ (np.linalg.inv(self._triangle) @ unknown)

    def error_covariance(self, covariances: Floats, drift: Floats, prior: Floats) -> Floats:
        """The covariance of the kriging errors at some targets, whose own covariance is `prior`."""
        known, unknown = self.error_roots(covariances, drift)
        return prior - known.T @ known + unknown.T @ unknown

    def precision_roots(self, rows: Ints) -> Floats:
        """R such that R R' is Q among some rows."""
        columns = self._inverse[:, rows]
        return np.ascontiguousarray((columns - self._basis @ (self._basis.T @ columns)).T)

    def left_out(self, rows: Ints, groups: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """Some rows less their predictions with their whole groups hidden, and the variances of that (Dubrule, 1983).

        Rows with the same number in `groups` are hidden together. NaN for a group without which the drift is not fixed.
        `weights` may have a column for each of several sets of values, and then so do the errors.
        """
        errors, variances = np.empty((len(rows), *weights.shape[1:])), np.empty(len(rows))
        for members in groups_by_size(groups):
            errors[members], variances[members] = self._left_out_alike(rows[members], weights)
        return errors, variances

    def _left_out_alike(self, groups: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """Each row of `groups` is the rows of one."""
        errors, variances = np.full((*groups.shape, *weights.shape[1:]), np.nan), np.full(groups.shape, np.nan)

        def leave_out(part: slice) -> None:
            rows = groups[part]
            unit = np.zeros((len(self), rows.size), order="F")
            unit[rows.ravel(), np.arange(rows.size)] = 1.0
            reduced = self._forward(unit)
            scale = np.einsum("ij,ij->j", reduced, reduced).reshape(rows.shape).min(axis=1)
            roots = (reduced - self._basis @ (self._basis.T @ reduced)).T.reshape(*rows.shape, -1)
            precisions = roots @ roots.transpose(0, 2, 1)
            fixed = np.linalg.eigvalsh(precisions)[:, 0] > 1e-12 * scale
            inverses = np.linalg.inv(precisions[fixed])
            errors[part][fixed] = np.einsum("nij,nj...->ni...", inverses, weights[rows[fixed]])
            variances[part][fixed] = np.einsum("nii->ni", inverses)

        in_chunks("Leaving out each datum", len(groups), 1 + 512 // groups.shape[1], leave_out, threads=False)
        return errors, variances

    @property
    def log_determinant(self) -> float:
        """Of K with its noise."""
        return float(2 * np.log(self._lower.diagonal()).sum())

    def deviance(self, values: Floats, sill: float) -> float:
        """-2 log of the restricted likelihood, up to a constant, when the covariance is sill * K."""
        pivots = np.concatenate([self._lower.diagonal(), np.abs(self._triangle.diagonal())])
        freedom = len(self) - len(self._triangle)
        return float(2 * np.log(pivots).sum() + freedom * np.log(sill) + (self.whiten(values) ** 2).sum() / sill)


def groups_by_size(groups: Ints) -> Iterator[Ints]:
    """For each size in turn, the indices of the members of all groups that have it, as (groups, size)."""
    in_order = np.argsort(groups, kind="stable")
    sizes = np.bincount(groups)[groups[in_order]]
    for size in np.unique(sizes):
        yield in_order[sizes == size].reshape(-1, size)
