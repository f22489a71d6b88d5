"""How well a model predicts the samples, which tells real structure from the noise of a variogram."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...support.arrays import Floats, Ints
from .search import Terms, gamma_basis

# Enough neighbours, and enough targets, to tell two models apart quickly.
_NEIGHBOURS = 12
_MOST_TARGETS = 2000


@dataclass(frozen=True, eq=False)
class Trial:
    """Samples in random order, each to be kriged from its nearest earlier ones.

    The sum of their log scores is Vecchia's approximation to the likelihood, and tries every scale.
    """

    lags: Floats
    values: Floats

    @classmethod
    def of(cls, points: Floats, values: Floats) -> "Trial":
        distinct = np.unique(points, axis=0, return_index=True)[1] if len(points) < 200_000 else np.arange(len(points))
        order = np.random.default_rng(1).permutation(np.sort(distinct))[:200_000]
        count = min(_NEIGHBOURS, len(order) // 3)
        groups = [np.empty((0, count + 1), dtype=np.intp)]
        known = max(count, 1)
        while count and known < len(order):
            until = min(len(order), known + 1 + known // 3)
            share = min(1.0, _MOST_TARGETS / len(order))
            targets = order[known:until][: max(40, int(share * (until - known)))]
            tree = cKDTree(points[order[:known]], balanced_tree=False, compact_nodes=False)
            groups.append(np.column_stack([order[tree.query(points[targets], list(range(1, count + 1)))[1]], targets]))
            known = until
        return cls.of_groups(points, values, np.vstack(groups))

    @classmethod
    def of_groups(cls, points: Floats, values: Floats, members: Ints) -> "Trial":
        """In each row of `members`, the last is predicted from the others."""
        i, j = np.triu_indices(members.shape[1], 1)
        return cls(points[members[:, i]] - points[members[:, j]], values[members])

    def thinned(self, count: int) -> "Trial":
        """Quicker, with no more than so many targets, spread over all the scales."""
        step = -(-len(self.values) // count)
        return Trial(self.lags[::step], self.values[::step])

    def scores(self, terms: Terms, sills: Floats) -> Floats:
        return joint_scores([self], terms, sills)

    def errors(self, terms: Terms, sills: Floats) -> tuple[Floats, Floats]:
        """Each target's squared error over its kriging variance, and that variance."""
        targets, size = self.values.shape
        flat = self.lags.reshape(-1, self.lags.shape[-1])
        gamma = np.zeros((targets, size, size))
        i, j = np.triu_indices(size, 1)
        between = np.sum([sill * gamma_basis(term, flat) for term, sill in zip(terms, sills)], axis=0)
        gamma[:, i, j] = gamma[:, j, i] = between.reshape(targets, -1) + 1e-9 * between.max()
        system = gamma.copy()
        system[:, -1, :-1] = system[:, :-1, -1] = between.max()
        right = np.column_stack([gamma[:, :-1, -1], np.full(targets, between.max())])
        weights = np.linalg.solve(system, right[:, :, None])[:, :, 0]
        variances = np.maximum((weights * right).sum(axis=1), 1e-12 * between.max())
        squares = ((weights[:, :-1] * self.values[:, :-1]).sum(axis=1) - self.values[:, -1]) ** 2 / variances
        return squares, variances


def joint_scores(trials: Sequence[Trial], terms: Terms, sills: Floats) -> Floats:
    """Minus twice the log density of each sample, the model's overall scale being set to its best."""
    squares, variances = np.hstack([trial.errors(terms, sills) for trial in trials])
    scale = squares.mean() or 1.0
    return np.log(scale * variances) + squares / scale
