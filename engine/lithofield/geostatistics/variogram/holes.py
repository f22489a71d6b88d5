"""What drillholes tell that a variogram of all pairs cannot.

Pairs down a hole are the only close ones, so they give the nugget. But they say nothing of how grades carry from one
hole to the next, which is what an estimate rests on. So the ellipsoid is the one that best predicts whole holes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import expit

from ...selection.likelihood import by_differences, likeliest
from ...support.arrays import Floats, Ints
from ..experimental.curves import Curve
from ..experimental.lags import Drilling
from .scoring import Trial, joint_scores
from .search import Piece, SillFit, stretch

LEAST_HOLES = 12
_FIRST_LAGS = 3
# Each target is predicted from this many other holes, at levels this many apart to either side of the nearest.
_HOLES = 3
_LEVELS = np.array([-0.6, -0.2, 0.0, 0.2, 0.6])
_MOST_TARGETS = 900
# As a share of the holes' spacing.
_TWINS = 0.2
# As a natural logarithm of their ratio.
_SAME_RANGE = 0.1
# Of the logarithms that are searched for: the two ranges over their usual ones, the ratio of sills, and the stretch.
_LIMITS = ((-2.5, 2.5), (-2.0, 2.0), (-4.0, 4.0))
_LIMITS_OF_STRETCH = (-4.0, 4.0)
# In deviance. Each try kriges thousands of samples.
_LEAST_GAIN = 0.1
# In deviance for a unit of a setting, as is usual for so many targets.
_STEEPNESS = 100.0
_LEAST_NUGGET = 1e-3
# The search starts from a disc across one of these.
_POLES = np.array([pole for pole in np.ndindex(3, 3, 3) if pole > (1, 1, 1)]) - 1.0


def downhole_nugget(curve: Curve) -> float | None:
    """Where a line through the first lags meets the axis. None if they are too few."""
    if len(curve.pairs) < _FIRST_LAGS:
        return None
    first = curve.take(np.arange(len(curve.pairs)) < _FIRST_LAGS)
    intercept = np.polynomial.polynomial.polyfit(first.distance, first.values, 1, w=1 / first.distance)[0]
    return float(np.clip(intercept, 0.0, first.values.min()))


def across_holes(points: Floats, values: Floats, holes: Ints, spacing: float) -> Trial:
    """Samples, each with a spread of samples from the nearest other holes, so that a layer of any dip is among them."""
    count = holes.max() + 1
    by_hole = np.split(np.argsort(holes, kind="stable"), np.cumsum(np.bincount(holes))[:-1])
    trees = [cKDTree(points[rows]) for rows in by_hole]
    targets = np.random.default_rng(1).permutation(len(points))[:_MOST_TARGETS]
    apart, nearest = (np.column_stack(each) for each in zip(*(tree.query(points[targets]) for tree in trees)))
    # A twin, or a wedge off the same collar, would give a target away as its own hole does.
    apart[apart <= _TWINS * spacing] = apart.max()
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
class _Layered:
    """A nugget, a short round structure for what each hole has to itself, and a long ellipsoid for what holes share.

    The parameters are logarithms: of the two ranges, of the long one's sill over the other's, and of its stretch.
    """

    # As a share of the sill.
    nugget: float
    usual_ranges: tuple[float, float]

    def fit(self, parameters: Floats) -> SillFit:
        short, long = np.array(self.usual_ranges) * np.exp(parameters[:2])
        share = float(expit(parameters[2]))
        is_stretched = bool(parameters[3:].any())
        terms = [
            (),
            (Piece("exponential", np.eye(3) / short),),
            (Piece("exponential", stretch(parameters[3:], 3) / long, anisotropic=is_stretched),),
        ]
        sills = np.array([[self.nugget, (1 - self.nugget) * (1 - share), (1 - self.nugget) * share]])
        return SillFit(terms, sills, np.inf, is_by_likelihood=True)


def fit_to_holes(trials: Sequence[Trial], drilling: Drilling, nugget: float) -> tuple[SillFit, SillFit]:
    """The likeliest fit that is round, and the likeliest of any shape, each with a sill of 1 and this `nugget`."""
    family = _Layered(min(max(nugget, _LEAST_NUGGET), 0.9), (4 * drilling.sample_spacing, 4 * drilling.hole_spacing))

    def cost(free: Floats) -> float:
        fit = family.fit(np.r_[free, np.zeros(8 - len(free))])
        # The slight pull holds still any stretch that the holes cannot see.
        return float(joint_scores(trials, fit.terms, fit.sills[0]).sum() + free[3:] @ free[3:])

    def search(start: Floats, steps: int) -> Floats:
        limits = [*_LIMITS, *[_LIMITS_OF_STRETCH] * (len(start) - len(_LIMITS))]
        return likeliest(by_differences(cost), start, limits, _LEAST_GAIN, steps, _STEEPNESS)

    round_one = search(np.zeros(3), 6)
    start = min((np.r_[round_one, _flattened(pole)] for pole in _POLES), key=cost)
    return _merged(family.fit(np.r_[round_one, np.zeros(5)])), family.fit(search(start, 12))


def _merged(fit: SillFit) -> SillFit:
    """Two round structures of nearly one range are one."""
    short, long = (term[0].transform[0, 0] for term in fit.terms[1:])
    if abs(np.log(short / long)) > _SAME_RANGE:
        return fit
    return replace(fit, terms=fit.terms[::2], sills=np.array([[fit.sills[0, 0], fit.sills[0, 1:].sum()]]))


def _flattened(pole: Floats) -> Floats:
    """The stretch of a disc that is three times as wide as it is thick."""
    logarithm = 2 * np.log(3) * np.outer(pole, pole) / (pole @ pole)
    logarithm -= logarithm[2, 2] * np.eye(3)
    return (logarithm - np.diag(logarithm.diagonal()) / 2)[np.triu_indices(3)][:5]
