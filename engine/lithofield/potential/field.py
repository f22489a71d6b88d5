"""A fitted potential field."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats, as_triples, dot_rows, lengths, unit_vectors
from ..support.lattice import Lattice
from .blending import blended_potential
from .data import Contacts, Directed, Orientations, StructuralData
from .problem import Problem
from .reading import read_distances, read_gradient, read_levels, read_sheets
from .solving import Solution


@dataclass(frozen=True, eq=False)
class PotentialField:
    """A field that rises toward younger rocks. `surfaces` and `isovalues` run youngest first."""

    surfaces: tuple[str, ...]
    isovalues: Floats
    messages: tuple[str, ...]
    # The data as they were used, before repeats were merged.
    _data: StructuralData
    _problem: Problem
    _solution: Solution

    def potential(self, points: ArrayLike | Lattice) -> Floats:
        """The field at (n, 3) points, or at (n, 2) points of a map."""
        where = points if isinstance(points, Lattice) else as_triples(points, "Points")
        return blended_potential(read_sheets(self._problem, self._solution, where), self.isovalues)

    def gradient(self, points: ArrayLike) -> Floats:
        """The exact gradient at points, as an (n, 3) array."""
        return read_gradient(self._problem, self._solution, as_triples(points, "Points"), with_steps=False)


def moved_gradient(field: PotentialField, points: Floats) -> Floats:
    """The gradient with that of the steps, which a finite fault has."""
    return read_gradient(field._problem, field._solution, points)


def contact_misfits(field: PotentialField, contacts: Contacts) -> Floats:
    """How far each contact lies on the younger side of its surface, to first order."""
    points, names = contacts.points, contacts.surface_names
    levels = read_levels(field._problem, field._solution, points, names) - np.where(names == "", contacts.potential, 0)
    return read_distances(field._problem, field._solution, points, names, levels)


def angle_misfits(field: PotentialField, data: Directed) -> Floats:
    """Degrees between each orientation and the model's normal, or each tangent and the model's layering."""
    normals = unit_vectors(moved_gradient(field, data.points))
    vectors = unit_vectors(field._problem.frame.flatten(data.vectors))
    angles = np.degrees(np.arctan2(lengths(np.cross(normals, vectors)), dot_rows(normals, vectors)))
    return angles if isinstance(data, Orientations) else np.abs(90 - angles)
