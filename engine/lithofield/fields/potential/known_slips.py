"""Throws from faults whose slip is known. What a slip does to a potential depends on the layers' attitude."""

from dataclasses import replace

import numpy as np

from ...support.arrays import Floats
from .evaluation import raw_gradients
from .problem import Problem
from .solving import solve

# The attitude changes a little with the throw, so it is found again this many times.
_PASSES = 3


def slip_weights(problem: Problem, points: Floats) -> Floats:
    """What multiplies the gradients at points to give each known slip's throw, as (faults, points, axes)."""
    faults = np.flatnonzero(problem.stated_steps).tolist()
    weights = np.zeros((len(faults), len(points), len(problem.frame.axes)))
    for row, fault in enumerate(faults):
        assert problem.steps is not None
        weights[row] = -np.outer(problem.steps.nearness(fault, points), problem.frame.axes @ problem.steps.slips[fault])
    return weights


def apply_known_slips(problem: Problem, sample: Problem, solve_norms: bool) -> Problem:
    """For the plain method. `sample` is the problem on fewer rows."""
    points = sample.equations.rows.points[sample.equations.contact_rows]
    weights = slip_weights(problem, points)
    known = np.where(problem.stated_steps, 0.0, np.nan)
    for _ in range(_PASSES):
        trial = replace(sample, known_throws=known)
        gradients = raw_gradients(trial, solve(trial, solve_norms), points, with_steps=False)[0]
        known = known.copy()
        known[problem.stated_steps] = np.tensordot(weights, gradients @ problem.frame.axes.T)
    return replace(problem, known_throws=known)
