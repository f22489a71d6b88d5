"""The likelihood of dips that give the gradient's direction, and not its length.

A dip says that the slopes along its plane are zero, and that the slope across it is some positive length. Setting
every length to 1 would make all layers keep their thickness, which those of most folds do not. So the lengths are
integrated out, by Laplace's method in their logarithms.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...data.frame import Frame
from ...data.structural import Orientations
from ...solver.expansion import drift_matrix
from ...solver.functionals import Covariance, Drift, Functionals
from ...solver.system import System
from ...support.arrays import Floats, Ints, unit_vectors

# In standard deviations of the field's slope. Only parallel planes, whose lengths nothing else limits, come near it.
_LONGEST = 1e3
# Newton's method has converged when a step would gain less than this.
_CONVERGED = 1e-10
_MOST_STEPS = 60
# A step may shorten a length by no more than this share, so that it stays positive.
_MOST_SHORTENING = 0.9


def rows_of_dips(dips: Orientations, frame: Frame) -> Functionals:
    """For each dip in turn, the slope along its normal, and then those along its plane."""
    normals = unit_vectors(frame.flatten(dips.vectors))
    in_plane = np.linalg.svd((normals @ frame.axes.T)[:, None, :])[2][:, 1:] @ frame.axes
    directions = np.concatenate([normals[:, None, :], in_plane], axis=1)
    return Functionals.slopes(np.repeat(frame.place(dips.points), len(frame.axes), axis=0), directions.reshape(-1, 3))


@dataclass(frozen=True, eq=False)
class DipLikelihood:
    """Slopes are in standard deviations of the field's. `scatter` is the noise of each dip's, in that unit."""

    rows: Functionals
    covariance: Covariance
    drifts: tuple[Drift, ...]
    scatter: Floats

    @property
    def rows_of_a_dip(self) -> int:
        return len(self.rows) // len(self.scatter)

    @property
    def normal_rows(self) -> Ints:
        return np.arange(0, len(self.rows), self.rows_of_a_dip)

    @cached_property
    def _matrix(self) -> Floats:
        return self.covariance.matrix(self.rows)

    @property
    def slope_variance(self) -> float:
        """Under the covariance as it is given."""
        return float(self._matrix.diagonal().mean())

    @cached_property
    def _system(self) -> System:
        noise = np.repeat(self.scatter**2, self.rows_of_a_dip)
        return System(lambda: self._matrix / self.slope_variance, drift_matrix(self.drifts, self.rows), noise)

    @cached_property
    def precision(self) -> Floats:
        """Of the lengths, given that the slopes along the planes are zero."""
        count = len(self.scatter)
        across = np.zeros((len(self.rows), count), order="F")
        across[self.normal_rows, np.arange(count)] = 1.0
        roots = self._system.whiten(across)
        return roots.T @ roots + np.eye(count) / (count * _LONGEST**2)

    def likeliest_lengths(self, signs: Floats | None = None) -> Floats:
        """They are negative where `signs` turn a dip over."""
        signs = np.ones(len(self.scatter)) if signs is None else signs
        precision, size = self.precision * np.outer(signs, signs), self.rows_of_a_dip
        lengths = np.full(len(signs), np.sqrt(size * len(signs) / precision.sum()))
        for _ in range(_MOST_STEPS):
            pull = size / lengths - precision @ lengths
            curvature = precision + np.diag(size / lengths**2)
            step = cho_solve(cho_factor(curvature, check_finite=False), pull, check_finite=False)
            lengths = lengths + step / max(1.0, (-step / lengths).max() / _MOST_SHORTENING)
            if pull @ step < _CONVERGED:
                break
        return signs * lengths

    def deviance(self, lengths: Floats) -> float:
        """Minus twice the logarithm of the directions' likelihood, given their likeliest lengths."""
        size = self.rows_of_a_dip
        of_lengths = lengths @ self.precision @ lengths - 2 * size * np.log(np.abs(lengths)).sum()
        curvature = self.precision * np.outer(lengths, lengths) + size * np.eye(len(lengths))
        of_their_spread = 2 * np.log(cho_factor(curvature, check_finite=False)[0].diagonal()).sum()
        return float(self._system.deviance(np.zeros(len(self.rows)), 1.0) + of_lengths + of_their_spread)

    def as_noisy_data(self, lengths: Floats) -> tuple[Floats, Floats]:
        """Values and variances for the rows, with which plain kriging gives the likeliest field.

        Hiding a dip's rows then also frees the other dips' lengths from its influence.
        """
        size = self.rows_of_a_dip
        limit = 1 / (len(lengths) * _LONGEST**2)
        looseness = 1 / (size / lengths**2 + limit)
        values, variances = np.zeros(len(self.rows)), np.repeat(self.scatter**2, size)
        values[self.normal_rows] = 2 * size / lengths * looseness
        variances[self.normal_rows] += looseness
        return values, variances
