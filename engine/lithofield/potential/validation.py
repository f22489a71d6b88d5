"""How far a field can be trusted: leave-one-out errors, and an uncertainty calibrated on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri

from ..solver.functionals import Functionals
from ..solver.system import System
from ..support.arrays import Floats, Ints, Texts, dot_rows, lengths
from ..support.work import in_chunks
from .data import Contacts
from .field import FittedField
from .honouring import contact_spacing
from .merging import SAME_PLACE

# The sill is set so that this share of the leave-one-out errors falls in the band of the same probability.
_CALIBRATED_SHARE = 0.9
_LEAST_CONTACTS = 8


@dataclass(frozen=True, eq=False)
class Validation:
    """Leave-one-out errors come in closed form from one factorisation (Dubrule, 1983)."""

    field: FittedField

    @cached_property
    def _system(self) -> System:
        return self.field.problem.factorise(self.field.solution.noise)

    @cached_property
    def _smooth(self) -> FittedField:
        """A patch serves a single datum, so it goes when that datum is left out."""
        return self.field.without_patches()

    @cached_property
    def _groups(self) -> Ints:
        """A number for each contact. Those that share one are left out together."""
        problem = self.field.problem
        if problem.inferred is None:
            return np.arange(len(problem.equations.contact_rows))
        contacts = self.field.data.contacts
        points = problem.equations.rows.points[problem.equations.contact_rows]
        holes = contacts.hole[cKDTree(problem.frame.place(contacts.points)).query(points)[1]]
        return Contacts(points, hole=holes).hole_numbers(SAME_PLACE * problem.frame.diameter)

    @cached_property
    def _contacts(self) -> tuple[Floats, Floats]:
        """Each contact's potential less its prediction from the other groups, and the variance of that."""
        rows = self.field.problem.equations.contact_rows
        weights = self.field.solution.expansion.weights
        errors, variances = np.empty((2, len(rows)))
        by_group = np.argsort(self._groups, kind="stable")
        sizes = np.bincount(self._groups)[self._groups[by_group]]
        for size in np.unique(sizes):
            members = by_group[sizes == size].reshape(-1, size)
            errors[members], variances[members] = self._system.left_out(rows[members], weights)
        return errors, variances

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
        predicted = given - self._system.left_out(rows, self.field.solution.expansion.weights)[0]
        cosines = dot_rows(given, predicted) / np.maximum(lengths(given) * lengths(predicted), 1e-300)
        angles = np.degrees(np.arccos(cosines.clip(-1, 1)))
        return self._for_all(rows[:, 0], angles, orientations.points, self.field.angle_misfits(orientations))

    @cached_property
    def _sill(self) -> float:
        errors, variances = self._contacts
        scores = (np.abs(errors) / np.sqrt(variances))[~np.isnan(errors)]
        if len(scores) >= _LEAST_CONTACTS:
            return float(np.quantile(scores, _CALIBRATED_SHARE) / ndtri((1 + _CALIBRATED_SHARE) / 2)) ** 2
        if self.field.problem.inferred:
            return self.field.problem.inferred.sill
        solution = self.field.solution
        freedom = len(self._system) - self.field.problem.drift_columns.shape[1]
        # With no datum to spare, the gradient is taken to vary by a third of itself.
        prior = (self.field.problem.frame.diameter / 10) ** 2
        return float(abs(solution.values @ solution.expansion.weights) + prior) / (freedom + 1)

    def uncertainty(self, points: Floats, surfaces: Texts) -> Floats:
        """The standard deviation of each point's distance from its surface, as a length."""
        problem = self.field.problem
        out = np.empty(len(points))

        def evaluate(part: slice) -> None:
            placed = problem.frame.place(points[part])
            names = surfaces[part]
            variances = self._smooth_variances(placed, names)
            for name, roughness in self._roughness.items():
                variances[names == name] += roughness.variances(placed[names == name])
            slopes = np.maximum(lengths(self._smooth.slopes(points[part], names)), 1e-300)
            out[part] = np.minimum(np.sqrt(self._sill * variances.clip(min=0)) / slopes, problem.frame.diameter)

        in_chunks("Uncertainty", len(points), max(256, 4_000_000 // len(self._system)), evaluate, threads=False)
        return out

    def _smooth_variances(self, points: Floats, surfaces: Texts) -> Floats:
        """The kriging variances, as shares of the sill."""
        problem = self.field.problem
        rows = Functionals.values(points)
        explained = self._system.explained(problem.against_data(rows, surfaces), problem.columns(rows, surfaces))
        return problem.variances(points, surfaces) - explained

    @cached_property
    def _roughness(self) -> dict[str, "_Roughness"]:
        """For each surface whose contacts are noisier than their stated errors."""
        problem = self.field.problem
        equations = self.field.problem.equations
        rows = equations.contact_rows
        rows = rows[equations.scatter[rows] > equations.errors[rows]]
        if len(rows) == 0:
            return {}
        points = equations.rows.points[rows]
        names = equations.row_surfaces[rows]
        unstated = 1 - (equations.errors[rows] / equations.scatter[rows]) ** 2
        noise = self.field.solution.noise[rows]
        removed = unstated * (noise + self._smooth_variances(points, names))
        reach = contact_spacing(problem)
        found = {}
        for name in np.unique(names).tolist():
            own = names == name
            found[name] = _Roughness(
                float(np.median((unstated * noise)[own])), cKDTree(points[own]), removed[own], reach
            )
        return found


@dataclass(frozen=True, eq=False)
class _Roughness:
    """Inferred noise is part of the surface. It adds to the variance, except near a contact, where it is known."""

    variance: float
    contacts: cKDTree
    # The variance that each contact removes at its own place, and how far it removes any.
    removed: Floats
    reach: float

    def variances(self, points: Floats) -> Floats:
        apart, nearest = self.contacts.query(points)
        r = np.minimum(apart / self.reach, 1.0)
        correlation = (1 - r) ** 4 * (1 + 4 * r)
        return self.variance - correlation**2 * self.removed[nearest]
