"""What can be done for a series that has too little for full inference, such as one surface with no dips."""

from dataclasses import replace

import numpy as np

from ...covariance.stationary import Stationary
from ...support.work import on_one_thread
from ..base.steps import Variation
from ..potential.problem import Problem
from .search import LADDERS, PRICES
from .styles import stretched

# Picks are heights above a plane if there are this many, and they are at most this share as thick as wide.
_LEAST_PICKS = 10
_THIN = 0.3
# On redrawn samples of real horizons, this took 6% off the error over reefs, and added up to 2% on smooth ones.
_STRETCH = 2.0


def stretch_across_surface(problem: Problem) -> Problem:
    """With a longer range across a surface that does not turn over, steep flanks overshoot their picks less."""
    points = problem.equations.rows.points[problem.equations.contact_rows]
    covariance = problem.covariance
    if len(points) < _LEAST_PICKS or not isinstance(covariance, Stationary):
        return problem
    offsets = (points - points.mean(axis=0)) @ problem.frame.axes.T
    variances, directions = np.linalg.eigh(offsets.T @ offsets)
    if not variances[0] < _THIN**2 * variances[1]:
        return problem
    pole = directions[:, :1].T @ problem.frame.axes
    ellipsoid = stretched(covariance.ellipsoid.ranges[0], pole, _STRETCH)
    return replace(problem, covariance=replace(covariance, ellipsoid=ellipsoid))


def let_throws_vary(problem: Problem, sample: Problem) -> Problem:
    """Restricted likelihood decides whether they vary. `sample` is the problem on fewer rows."""
    equations = sample.equations
    values = equations.values - sample.known_steps
    values[equations.facing_rows] = 1.0
    freedom = len(values) - sample.drift_columns.shape[1]
    if not problem.shown_steps.any() or equations.rows.order > 1 or equations.errors.any() or freedom < 1:
        return problem
    # Exact planes would be infinitely likely.
    least_energy = (1e-7 * problem.frame.diameter) ** 2

    def variation(size: float) -> Variation | None:
        return Variation(size * problem.shown_steps, np.zeros(len(problem.shown_steps))) if size else None

    def cost(size: float) -> float:
        system = replace(sample, variation=variation(size)).factorise(np.zeros(len(values)))
        sill = ((system.whiten(values) ** 2).sum() + least_energy) / freedom
        return system.deviance(values, sill) + PRICES["varying_throw"] * bool(size)

    with on_one_thread():
        return replace(problem, variation=variation(min(LADDERS["varying_throw"], key=cost)))
