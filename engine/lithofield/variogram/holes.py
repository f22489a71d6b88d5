"""What drillholes tell that a variogram of all pairs cannot.

Pairs down a hole are the only close ones, so they give the nugget. But they say nothing of how grades carry from one
hole to the next, which is what an estimate rests on. So the ellipsoid is the one that best predicts whole holes.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import cKDTree

from ..support.arrays import Floats, Ints
from .experimental import Curve
from .scoring import Trial, clearly_better
from .search import Fit, Terms, stretch

LEAST_HOLES = 12
_FIRST_LAGS = 3
# Each target is predicted from this many other holes, at levels this many apart to either side of the nearest.
_HOLES = 4
_LEVELS = np.array([-0.6, -0.2, 0.0, 0.2, 0.6])
_MOST_TARGETS = 1200


def downhole_nugget(curve: Curve) -> float | None:
    """Where a line through the first lags meets the axis. None if they are too few."""
    if len(curve.pairs) < _FIRST_LAGS:
        return None
    first = curve.take(np.arange(len(curve.pairs)) < _FIRST_LAGS)
    intercept = np.polynomial.polynomial.polyfit(first.distance, first.values, 1, w=1 / first.distance)[0]
    return float(np.clip(intercept, 0.0, first.values.min()))


def across_holes(points: Floats, values: Floats, holes: Ints) -> Trial:
    """Samples, each with a spread of samples from the nearest other holes, so that a layer of any dip is among them."""
    count = holes.max() + 1
    by_hole = np.split(np.argsort(holes, kind="stable"), np.cumsum(np.bincount(holes))[:-1])
    trees = [cKDTree(points[rows]) for rows in by_hole]
    targets = np.random.default_rng(1).permutation(len(points))[:_MOST_TARGETS]
    apart, nearest = (np.column_stack(each) for each in zip(*(tree.query(points[targets]) for tree in trees)))
    apart[np.arange(len(targets)), holes[targets]] = np.inf
    ways = [np.linalg.svd(points[rows] - points[rows].mean(axis=0), full_matrices=False)[2][0] for rows in by_hole]

    members = np.empty((len(targets), min(_HOLES, count - 1), len(_LEVELS)), dtype=np.intp)
    for rank, others in enumerate(np.argsort(apart, axis=1)[:, : members.shape[1]].T):
        for hole in np.unique(others):
            own = np.flatnonzero(others == hole)
            rows = by_hole[hole]
            steps = np.multiply.outer(apart[own, hole], _LEVELS)[:, :, None] * ways[hole]
            members[own, rank] = rows[trees[hole].query(points[rows[nearest[own, hole]]][:, None] + steps)[1]]
    return Trial.of_groups(points, values, np.column_stack([members.reshape(len(targets), -1), targets]))


@dataclass(frozen=True, eq=False)
class _Stretched:
    """A fit whose structures are all stretched alike, and whose longest may also grow."""

    fit: Fit

    def terms(self, parameters: Floats) -> Terms:
        matrix = stretch(parameters[1:], 3)
        last = len(self.fit.terms) - 1
        return [
            tuple(
                replace(
                    piece,
                    transform=piece.transform @ matrix * np.exp(-parameters[0] * (place == last)),
                    anisotropic=True,
                )
                for piece in term
            )
            for place, term in enumerate(self.fit.terms)
        ]


def likeliest_across_holes(starts: list[Fit], trial: Trial) -> Fit:
    """The best of some fits, or of the ellipsoids near it if one of those predicts clearly better."""
    start = min(starts, key=lambda fit: trial.scores(fit.terms, fit.sills[0]).sum())
    stretched = _Stretched(start)

    def scores(parameters: Floats) -> Floats:
        return trial.scores(stretched.terms(parameters), start.sills[0])

    unmoved = np.zeros(6)
    settings = {"maxfun": 140, "ftol": 1e-4, "eps": 1e-3}
    baseline = scores(unmoved)
    best = minimize(
        lambda p: (scores(p) - baseline).sum(), unmoved, method="L-BFGS-B", bounds=[(-2.5, 2.5)] * 6, options=settings
    )
    return replace(start, terms=stretched.terms(best.x)) if clearly_better(scores(best.x), baseline, 6) else start
