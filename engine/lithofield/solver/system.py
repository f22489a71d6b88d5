"""The kriging system [K F; F' 0] [a; b] = [y; 0], factorised once."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack, qr, solve_triangular

from ..arrays import Floats
from ..errors import InputError
from ..work import report, require_memory

# Shares of each datum's variance that are added, in turn, until K factorises.
_STABILISERS = (0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6)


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
        require_memory(8.0 * size**2, f"An exact solve for {size:,} unknowns", "Use fewer data.")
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
        remainder = reduced - self._basis @ along
        weights = solve_triangular(self._lower, remainder, lower=True, trans="T", check_finite=False)
        return weights, np.linalg.solve(self._triangle, along)

    def deviance(self, values: Floats, sill: float) -> float:
        """-2 log of the restricted likelihood, up to a constant, when the covariance is sill * K."""
        pivots = np.concatenate([self._lower.diagonal(), np.abs(self._triangle.diagonal())])
        freedom = len(self) - len(self._triangle)
        return float(2 * np.log(pivots).sum() + freedom * np.log(sill) + (self.whiten(values) ** 2).sum() / sill)
