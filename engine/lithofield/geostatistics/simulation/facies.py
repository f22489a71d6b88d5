"""Truncated Gaussian facies, and Gaussian values that agree with observed ones."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_matrix, identity
from scipy.special import ndtri

from ...support.arrays import Floats, Ints
from ..kriging.kernel import Kernel
from ..kriging.options import EstimationOptions
from .loops import gibbs_sweep
from .sequential import Path

# Passes of the Gibbs sampler over the samples, for it to forget where it started.
_SWEEPS = 400


def thresholds(proportions: tuple[float, ...]) -> Floats:
    """Facies k lies between thresholds k and k + 1."""
    return ndtri(np.r_[0, np.cumsum(proportions)[:-1] / sum(proportions), 1].clip(max=1))


def middle_scores(proportions: tuple[float, ...]) -> Floats:
    return ndtri(((np.cumsum(proportions) - np.array(proportions) / 2) / sum(proportions)).clip(1e-9, 1 - 1e-9))


@dataclass(frozen=True, eq=False)
class Gibbs:
    """Draws values within `limits`. Their precision is B'B, from kriging each on its nearest earlier ones."""

    factor: csc_matrix
    limits: Floats

    @classmethod
    def of(cls, kernel: Kernel, sites: Floats, limits: Floats, options: EstimationOptions) -> "Gibbs":
        size = sites.shape[1]
        order: Ints = np.random.default_rng(0).permutation(size)
        path = Path.through(kernel, np.ascontiguousarray(sites[:, order]), 0, options)
        places = np.repeat(order, path.weights.shape[1]), order[path.neighbours].ravel()
        factor = identity(size) - csc_matrix((path.weights.ravel(), places), shape=(size, size))
        return cls(csc_matrix(factor.multiply(1 / path.deviations[np.argsort(order), None].clip(min=1e-6))), limits)

    def draw(self, start: Floats, random: np.random.Generator) -> Floats:
        values = start.copy()
        factor = self.factor
        residuals = factor @ values
        columns = (factor.indptr.astype(np.int64), factor.indices.astype(np.int64), factor.data)
        for _ in range(_SWEEPS):
            gibbs_sweep(values, self.limits, columns, residuals, random.random((len(values), 2)))
        return values
