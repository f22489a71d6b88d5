"""How far a field can be trusted: leave-one-out errors, and an uncertainty calibrated on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri

from ..arrays import Floats, Ints, Texts, dot_rows, lengths
from ..solver.functionals import Functionals
from ..solver.system import System
from ..work import in_chunks
from .field import PotentialField, angle_misfits, contact_misfits, moved_gradient
from .merging import SAME_PLACE

# The sill is set so that this share of the leave-one-out errors falls in the band of the same probability.
_CALIBRATED_SHARE = 0.9
_LEAST_CONTACTS = 8


@dataclass(frozen=True, eq=False)
class Validation:
    field: PotentialField

    @cached_property
    def _system(self) -> System:
        return self.field._problem.factorise(self.field._solution.noise)

    @cached_property
    def _contacts(self) -> tuple[Floats, Floats]:
        rows = self.field._problem.equations.contact_rows
        errors, variances = self._system.left_out(rows[:, None], self.field._solution.expansion.weights)
        return errors[:, 0], variances[:, 0]

    def _for_all(self, rows: Ints, results: Floats, points: Floats, misfits: Floats) -> Floats:
        """Merged repeats take the result at their place, and data outside a fitted subset are left out already."""
        problem = self.field._problem
        apart, nearest = cKDTree(problem.equations.rows.points[rows]).query(problem.frame.place(points))
        return np.where(apart <= 2 * SAME_PLACE * problem.frame.diameter, results[nearest], misfits)

    def contact_errors(self) -> Floats:
        """How far each contact lies on the younger side of the surface that the other data give."""
        contacts, rows = self.field._data.contacts, self.field._problem.equations.contact_rows
        # A wrong pick bends the field around it, so the gradient is taken from the field without it.
        errors = -self._contacts[0] / np.maximum(self._slopes_without_contacts(), 1e-300)
        return self._for_all(rows, errors, contacts.points, contact_misfits(self.field, contacts))

    def _slopes_without_contacts(self) -> Floats:
        problem, system = self.field._problem, self._system
        rows, axes = problem.equations.contact_rows, problem.frame.axes
        points, names = problem.equations.rows.points[rows], problem.equations.row_surfaces[rows]
        slopes = moved_gradient(self.field, points) @ axes.T

        def correct(part: slice) -> None:
            unit = np.zeros((len(system), len(rows[part])))
            unit[rows[part], np.arange(unit.shape[1])] = np.nan_to_num(self._contacts[0][part])
            weights, coefficients = system.solve(unit)
            for index, axis in enumerate(axes):
                along = Functionals.slopes(points[part], np.tile(axis, (unit.shape[1], 1)))
                change = dot_rows(problem.covariance.matrix(along, problem.equations.rows), weights.T)
                slopes[part, index] -= change + dot_rows(problem.columns(along, names[part]), coefficients.T)

        in_chunks("Leaving out each contact", len(rows), 512, correct, threads=False)
        return lengths(slopes)

    def orientation_errors(self) -> Floats:
        """Degrees between each orientation and the one that the other data give."""
        rows, orientations = self.field._problem.equations.orientation_rows, self.field._data.orientations
        if len(rows) < 2:
            return np.full(len(orientations), np.nan)
        given = self.field._solution.values[rows]
        predicted = given - self._system.left_out(rows, self.field._solution.expansion.weights)[0]
        cosines = dot_rows(given, predicted) / np.maximum(lengths(given) * lengths(predicted), 1e-300)
        angles = np.degrees(np.arccos(cosines.clip(-1, 1)))
        return self._for_all(rows[:, 0], angles, orientations.points, angle_misfits(self.field, orientations))

    @cached_property
    def _sill(self) -> float:
        errors, variances = self._contacts
        scores = (np.abs(errors) / np.sqrt(variances))[~np.isnan(errors)]
        if len(scores) >= _LEAST_CONTACTS:
            return float(np.quantile(scores, _CALIBRATED_SHARE) / ndtri((1 + _CALIBRATED_SHARE) / 2)) ** 2
        solution, freedom = self.field._solution, len(self._system) - self.field._problem.drift_columns.shape[1]
        # With no datum to spare, the gradient is taken to vary by a third of itself.
        prior = (self.field._problem.frame.diameter / 10) ** 2
        return float(abs(solution.values @ solution.expansion.weights) + prior) / (freedom + 1)

    def uncertainty(self, points: Floats, surfaces: Texts) -> Floats:
        """The standard deviation of each point's distance from its surface, as a length."""
        problem, out = self.field._problem, np.empty(len(points))
        against_data = problem.covariance.against(problem.equations.rows)

        def evaluate(part: slice) -> None:
            rows = Functionals.values(problem.frame.place(points[part]))
            variances = 1 - self._system.explained(against_data(rows), problem.columns(rows, surfaces[part]))
            slopes = np.maximum(lengths(moved_gradient(self.field, points[part])), 1e-300)
            out[part] = np.minimum(np.sqrt(self._sill * variances.clip(min=0)) / slopes, problem.frame.diameter)

        in_chunks("Uncertainty", len(points), max(256, 4_000_000 // len(self._system)), evaluate, threads=False)
        return out
