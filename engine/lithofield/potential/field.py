"""A fitted potential field, and all that can be asked of it."""

from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Floats, Texts, dot_rows, lengths, unit_vectors
from ..support.lattice import Lattice
from ..support.messages import Message
from .blending import blended_potential
from .data import Contacts, Directed, Orientations, StructuralData
from .frame import Frame
from .posing import Posed
from .problem import Problem
from .reading import raw_sheets, read_distances, read_gradient, read_levels, read_sheets, read_slopes
from .solving import Solution


@dataclass(frozen=True, eq=False)
class FittedField:
    """The field of one series or one fault. `surfaces` and `isovalues` run youngest first.

    Points are (n, 3). The field is smooth, and the faults that cut it add steps to it.
    """

    surfaces: tuple[str, ...]
    isovalues: Floats
    messages: tuple[Message, ...]
    posed: Posed
    # What was solved in the end: perhaps a subset of the posed problem, or that with inequalities added.
    problem: Problem
    solution: Solution

    @property
    def data(self) -> StructuralData:
        """The data as they were used, before repeats were merged."""
        return self.posed.data

    @property
    def frame(self) -> Frame:
        return self.problem.frame

    @property
    def is_inferred(self) -> bool:
        return self.problem.inferred is not None

    @property
    def contact_noise(self) -> float:
        """The usual standard deviation of a contact, stated or inferred."""
        equations = self.problem.equations
        return float(np.median(np.maximum(equations.scatter, equations.errors)[equations.contact_rows]))

    def without_patches(self) -> "FittedField":
        """The field before it was made to pass through each noisy datum."""
        return replace(self, solution=replace(self.solution, patches=None))

    def potential(self, points: Floats | Lattice) -> Floats:
        """Without the steps of faults."""
        return blended_potential(self.sheets(points), self.isovalues)

    def gradient(self, points: Floats, with_steps: bool = False) -> Floats:
        """As (n, 3). The step of a finite fault fades, so it has a gradient too."""
        return read_gradient(self.problem, self.solution, points, with_steps)

    def sheets(self, points: Floats | Lattice, with_steps: bool = False) -> Floats:
        """Each surface's own field as (surfaces, n), or (1, n) if they are all levels of one."""
        return read_sheets(self.problem, self.solution, points, with_steps)

    def crossing_sheets(self, points: Floats | Lattice) -> Floats:
        """The same, but where a unit has pinched out, its base goes on through its top."""
        return raw_sheets(self.problem, self.solution, points)

    def slopes(self, points: Floats, surfaces: Texts) -> Floats:
        """The gradient of the sheet that each point names, as (n, 3)."""
        return read_slopes(self.problem, self.solution, points, surfaces)

    def as_lengths(self, levels: Floats, points: Floats, surfaces: Texts) -> Floats:
        """Differences of potential from the named surfaces as distances from them, to first order."""
        return read_distances(self.problem, self.solution, points, surfaces, levels)

    def contact_misfits(self, contacts: Contacts) -> Floats:
        """How far each contact lies on the younger side of its surface, as a length."""
        names = contacts.surface_names
        levels = read_levels(self.problem, self.solution, contacts.points, names)
        levels -= np.where(names == "", contacts.potential, 0)
        return self.as_lengths(levels, contacts.points, names)

    def angle_misfits(self, data: Directed) -> Floats:
        """Degrees between each orientation and the model's normal, or each tangent and the model's layering."""
        normals = unit_vectors(self.gradient(data.points, with_steps=True))
        vectors = unit_vectors(self.frame.flatten(data.vectors))
        sines = lengths(np.cross(normals, vectors))
        angles = np.degrees(np.arctan2(sines, dot_rows(normals, vectors)))
        return angles if isinstance(data, Orientations) else np.abs(90 - angles)
