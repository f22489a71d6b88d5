"""How far a field can be trusted: leave-one-out errors, and an uncertainty calibrated on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri

from ...covariance.shapes import SHAPES
from ...data.merging import SAME_PLACE
from ...data.structural import Contacts
from ...geometry.lattice import Lattice
from ...solver.functionals import Functionals
from ...solver.system import System
from ...support.arrays import Floats, Ints, Texts, dot_rows, lengths
from ...support.work import in_chunks
from ..potential.field import FittedField
from .deviations import FieldErrors

# The sill is set so that this share of the leave-one-out errors falls in the band of the same probability.
_CALIBRATED_SHARE = 0.9
LEAST_CONTACTS = 8


def calibrated_variance(errors: Floats, variances: Floats) -> float:
    """What multiplies the variances of some errors, so that the right share of those falls within their band."""
    scores = np.abs(errors) / np.sqrt(variances)
    return float(np.quantile(scores, _CALIBRATED_SHARE) / ndtri((1 + _CALIBRATED_SHARE) / 2)) ** 2


@dataclass(frozen=True, eq=False)
class PotentialValidation:
    """Leave-one-out errors come in closed form from one factorisation (Dubrule, 1983)."""

    field: FittedField
    # If given, a number for each of the field's contacts. Those that share one are left out together.
    groups: Ints | None = None

    @cached_property
    def _system(self) -> System:
        return self.field.problem.factorise(self.field.solution.noise)

    @cached_property
    def _smooth(self) -> FittedField:
        """A patch serves a single datum, so it goes when that datum is left out."""
        return self.field.without_patches()

    @property
    def _is_of_distances(self) -> bool:
        """As a ragged body's is. Its other rows are distances from the contacts, and would give them away."""
        return SHAPES[self.field.problem.covariance.shape].is_rough

    @cached_property
    def _groups(self) -> Ints:
        """A number for each contact. Those that share one are left out together."""
        problem = self.field.problem
        if problem.inferred is None and self.groups is None and not self._is_of_distances:
            return np.arange(len(problem.equations.contact_rows))
        contacts = self.field.data.contacts
        points = problem.equations.rows.points[problem.equations.contact_rows]
        own = cKDTree(problem.frame.place(contacts.points)).query(points)[1]
        if self.groups is not None:
            return self.groups[own]
        return Contacts(points, hole=contacts.hole[own]).hole_numbers(SAME_PLACE * problem.frame.diameter)

    @cached_property
    def _contacts(self) -> tuple[Floats, Floats]:
        """Each contact's potential less its prediction from the other groups, and the variance of that."""
        equations, weights = self.field.problem.equations, self.field.solution.expansion.weights
        rows, points = equations.contact_rows, equations.rows.points
        if not self._is_of_distances:
            return self._system.left_out(rows, self._groups, weights)
        groups = self._groups[cKDTree(points[rows]).query(points)[1]]
        errors, variances = self._system.left_out(np.arange(len(points)), groups, weights)
        return errors[rows], variances[rows]

    def _for_all(self, rows: Ints, results: Floats, points: Floats, misfits: Floats) -> Floats:
        """Merged repeats take the result at their place, and data outside a fitted subset are left out already."""
        problem = self.field.problem
        apart, nearest = cKDTree(problem.equations.rows.points[rows]).query(problem.frame.place(points))
        return np.where(apart <= 2 * SAME_PLACE * problem.frame.diameter, results[nearest], misfits)

    def contact_errors(self) -> Floats:
        """How far each contact lies on the younger side of the surface that the other data give.

        With inference, the other contacts of its hole are left out with it.
        """
        contacts = self.field.data.contacts
        rows = self.field.problem.equations.contact_rows
        # A wrong pick bends the field around it, so the gradient is taken from the field without it.
        errors = -self._contacts[0] / np.maximum(self._slopes_without_contacts(), 1e-300)
        return self._for_all(rows, errors, contacts.points, self._smooth.contact_misfits(contacts))

    def _slopes_without_contacts(self) -> Floats:
        """The gradient's length at each contact, in the field that is fitted without that contact's group."""
        problem = self.field.problem
        system = self._system
        rows, axes = problem.equations.contact_rows, problem.frame.axes
        points = problem.equations.rows.points[rows]
        names = problem.equations.row_surfaces[rows]
        slopes = self._smooth.slopes(points, names) @ axes.T
        if self._is_of_distances:
            return lengths(slopes)

        def correct(part: slice) -> None:
            unit = np.zeros((len(system), len(rows[part])))
            unit[rows] = np.nan_to_num(self._contacts[0])[:, None] * (self._groups[:, None] == self._groups[part])
            weights, coefficients = system.solve(unit)
            for index, axis in enumerate(axes):
                along = Functionals.slopes(points[part], np.tile(axis, (unit.shape[1], 1)))
                change = dot_rows(problem.against_data(along, names[part]), weights.T)
                slopes[part, index] -= change + dot_rows(problem.columns(along, names[part]), coefficients.T)

        in_chunks("Leaving out each contact", len(rows), 512, correct, threads=False)
        return lengths(slopes)

    def orientation_errors(self) -> Floats:
        """Degrees between each orientation and the one that the other data give."""
        rows = self.field.problem.equations.orientation_rows
        orientations = self.field.data.orientations
        if len(rows) < 2:
            return np.full(len(orientations), np.nan)
        given = self.field.solution.values[rows]
        each_dip = np.repeat(np.arange(len(rows)), rows.shape[1])
        errors = self._system.left_out(rows.ravel(), each_dip, self.field.solution.expansion.weights)[0]
        predicted = given - errors.reshape(rows.shape)
        cosines = dot_rows(given, predicted) / np.maximum(lengths(given) * lengths(predicted), 1e-300)
        angles = np.degrees(np.arccos(cosines.clip(-1, 1)))
        return self._for_all(rows[:, 0], angles, orientations.points, self.field.angle_misfits(orientations))

    @cached_property
    def _sill(self) -> float:
        errors, variances = self._contacts
        known = ~np.isnan(errors)
        problem, solution = self.field.problem, self.field.solution
        freedom = len(self._system) - problem.drift_columns.shape[1]
        # With no datum to spare, the gradient is taken to vary by a third of itself.
        prior = (problem.frame.diameter / 10) ** 2
        # A plane fits a hole or two exactly, which is no reason to trust it.
        least = prior * problem.inferred.slope**2 / (freedom + 1) if problem.inferred and self.is_sparse else 0.0
        if known.sum() >= LEAST_CONTACTS:
            return max(calibrated_variance(errors[known], variances[known]), least)
        if problem.inferred:
            return max(problem.inferred.sill, least)
        return float(abs(solution.values @ solution.expansion.weights) + prior) / (freedom + 1)

    @property
    def is_sparse(self) -> bool:
        """Whether it has too few contacts, or holes, to show how much it varies."""
        return len(np.unique(self._groups)) < LEAST_CONTACTS

    def uncertainty(self, points: Floats, surfaces: Texts, lattice: Lattice | None = None) -> Floats:
        """The standard deviation of each point's distance from its surface, as a length.

        If the points lie in a large `lattice`, it is worked out tile by tile, to within 2%.
        """
        return self.errors.deviations(points, surfaces, lattice)

    @cached_property
    def errors(self) -> FieldErrors:
        return FieldErrors(self._smooth, self._system, self._sill)
