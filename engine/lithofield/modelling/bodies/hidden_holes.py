"""How well a body's field predicts each hole from the others."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...fields.potential.problem import Problem
from ...solver.functionals import Functionals
from ...solver.system import System
from ...support.arrays import Bools, Floats, Ints, dot_rows
from ...support.work import in_chunks
from .intercepts import Intercepts

# The holes are compared at this many points in an intercept of the usual length.
_POINTS_IN_AN_INTERCEPT = 5
_MOST_POINTS = 8000
_CHUNK = 1000


@dataclass(frozen=True, eq=False)
class HiddenHoles:
    intercepts: Intercepts
    frame: Frame

    @cached_property
    def _along_holes(self) -> tuple[Floats, Ints]:
        body = self.intercepts
        points, runs = body.along(body.own | body.older, body.usual_length / _POINTS_IN_AN_INTERCEPT)
        return self.frame.place(points), runs

    @cached_property
    def _compared(self) -> tuple[Floats, Ints, Floats, Bools]:
        """The points nearest the body, their holes, the lengths that they stand for, and whether they are in it."""
        body = self.intercepts
        points, runs = self._along_holes
        sizes = body.sizes[runs] / np.bincount(runs)[runs]
        apart = cKDTree(points[body.own[runs]]).query(points)[0]
        near = np.flatnonzero(apart < body.reach / 2)
        near = near[:: 1 + len(near) // _MOST_POINTS]
        return points[near], body.logs.holes[runs[near]], sizes[near], body.own[runs[near]]

    def overlaps(self, problem: Problem, system: System, choices: list[Floats]) -> Floats:
        """For each choice of the rows' values: the length that is both logged and predicted, over that in either."""
        equations = problem.equations
        every_point, runs = self._along_holes
        row_holes = self.intercepts.logs.holes[runs[cKDTree(every_point).query(equations.rows.points)[1]]]
        points, holes, sizes, is_inside = self._compared
        weights = system.solve(np.transpose(choices))[0]
        errors = np.nan_to_num(system.left_out(np.arange(len(weights)), row_holes, weights)[0])
        solutions = [self._without_each_hole(system, *each, row_holes) for each in zip(choices, errors.T)]
        levels = np.empty((len(choices), len(points)))

        def predict(part: slice) -> None:
            rows = Functionals.values(points[part])
            names = np.full(len(rows), self.intercepts.name)
            terms = np.hstack([problem.against_data(rows, names), problem.columns(rows, names)])
            levels[:, part] = [dot_rows(terms, solution[holes[part]]) for solution in solutions]

        in_chunks("Hiding each hole", len(points), _CHUNK, predict, threads=False)
        is_found = levels > np.nan_to_num(equations.given[0])
        return (is_found & is_inside) @ sizes / ((is_found | is_inside) @ sizes)

    def _without_each_hole(self, system: System, values: Floats, errors: Floats, row_holes: Ints) -> Floats:
        """For each hole, the weights and then the drift's coefficients. A row that equals its prediction has no say."""
        predicted = np.tile(values[:, None], len(self.intercepts.logs.hole_names))
        predicted[np.arange(len(values)), row_holes] -= errors
        return np.vstack(system.solve(predicted)).T
