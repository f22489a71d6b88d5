"""A field that was fitted in three dimensions."""

from dataclasses import dataclass, replace

import numpy as np

from ...data.frame import Frame
from ...data.structural import StructuralData
from ...geometry.lattice import Lattice
from ...support.arrays import Bools, Floats, Texts
from ..base.field import Field
from ..base.steps import Steps, Throws
from .evaluation import raw_gradients, raw_sheets, read_distances
from .preparing import PreparedFit
from .problem import Problem
from .solving import Solution


@dataclass(frozen=True, eq=False)
class FittedField(Field):
    """Its surfaces may overturn, or close on themselves."""

    prepared: PreparedFit
    # What was solved in the end: perhaps a subset of the prepared problem, or that with inequalities added.
    problem: Problem
    solution: Solution

    @property
    def data(self) -> StructuralData:
        return self.prepared.data

    @property
    def frame(self) -> Frame:
        return self.problem.frame

    @property
    def is_inferred(self) -> bool:
        return self.problem.inferred is not None

    @property
    def contact_noise(self) -> float:
        equations = self.problem.equations
        return float(np.median(np.maximum(equations.scatter, equations.errors)[equations.contact_rows]))

    @property
    def sheet_count(self) -> int:
        return self.solution.sheet_count

    @property
    def steps(self) -> Steps | None:
        return self.problem.steps

    @property
    def shown_steps(self) -> Bools:
        return self.problem.shown_steps

    @property
    def throws(self) -> Throws:
        return self.solution.throws

    def crossing_sheets(self, points: Floats | Lattice) -> Floats:
        return raw_sheets(self.problem, self.solution, points)

    def crossing_gradients(self, points: Floats, with_steps: bool) -> Floats:
        return raw_gradients(self.problem, self.solution, points, with_steps)

    def without_patches(self) -> "FittedField":
        return replace(self, solution=replace(self.solution, patches=None))

    def support_of(self, surface: str) -> Floats:
        """Its contacts, and the points inside units that have moved it."""
        return np.vstack([super().support_of(surface), self.problem.equations.value_points_of(surface)])

    def as_lengths(self, levels: Floats, points: Floats, surfaces: Texts) -> Floats:
        return read_distances(self.problem, self.solution, points, surfaces, levels)
