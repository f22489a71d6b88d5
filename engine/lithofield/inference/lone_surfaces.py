"""Whether throws vary, in a series that has too little else to infer from. Restricted likelihood decides."""

from dataclasses import replace

import numpy as np

from ..potential.problem import Problem
from ..potential.steps import Variation
from ..support.work import on_one_thread
from .search import LADDERS, PRICES


def with_varying_throws(problem: Problem, sample: Problem) -> Problem:
    """`sample` is the problem on fewer rows."""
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
