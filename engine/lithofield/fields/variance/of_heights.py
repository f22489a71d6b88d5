"""How far the surfaces of a pile may lie from the true ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.lattice import Lattice
from ...support.arrays import Floats, Texts, lengths, unit_vectors
from ...support.work import in_chunks
from ..base.hiding import HiddenMisses
from ..base.traces import widening
from ..heights.field import HeightField
from ..heights.hiding import is_doubted
from ..heights.kriging import PileKriging
from ..heights.rows import PileRows
from .of_potentials import LEAST_CONTACTS, calibrated_variance

# The variances were learned from the hidden holes too. With fewer than this, small misses may be due to that.
_HOLES_TO_TRUST = 100


@dataclass(frozen=True, eq=False)
class HeightValidation:
    """Kriging's own variances, scaled so that they are as large as the misses at hidden holes."""

    field: HeightField

    def _of_contacts(self, of_rows: Floats) -> Floats:
        """NaN for the contacts that are not among the rows."""
        rows = self.field.kriging.rows
        found = np.full(len(self.field.data.contacts), np.nan)
        found[rows.contacts[rows.is_pick]] = of_rows[rows.is_pick]
        return found

    def misses(self) -> HiddenMisses:
        prepared = self.field.prepared
        hiding, turns = prepared.hiding, np.radians(self.orientation_errors())
        misses = HiddenMisses(hiding, prepared.attitude.axis, self._height_errors(), turns)
        if not hiding.is_traced.any():
            return misses
        return misses.on_the_map(self.contact_errors(), widening(self.field, hiding.contacts.take(hiding.is_traced)))

    def _height_errors(self) -> Floats:
        """How far each contact is above the surface that the other holes give, along the pile's axis."""
        return self._of_contacts(-self.field.hidden.errors / self.field.prepared.attitude.cosine)

    def contact_errors(self) -> Floats:
        """The same across the layers."""
        contacts = self.field.data.contacts
        levels = self._of_contacts(-self.field.hidden.errors)
        return self.field.without_patches().as_lengths(levels, contacts.points, contacts.surface_names)

    def orientation_errors(self) -> Floats:
        """Degrees between each orientation and the one that the other data give."""
        field, attitude = self.field, self.field.prepared.attitude
        rows = field.kriging.rows
        dips = field.data.orientations
        angles = np.full(len(dips), np.nan)
        for hole in np.unique(rows.holes[rows.is_slope]):
            own = np.flatnonzero(rows.holes == hole)
            directions = rows.functionals.first[own] @ attitude.plan_axes.T
            if len(own) == len(attitude.plan_axes) and np.isfinite(field.hidden.errors[own]).all():
                slopes = np.linalg.solve(directions, np.array([rows.values[own] - field.hidden.errors[own]]).T).T
                here = lengths(field.frame.place(dips.points) - rows.points[own[0]]) <= 1e-6 * field.frame.diameter
                cosines = (
                    unit_vectors(dips.vectors[here]) @ unit_vectors(attitude.rise + slopes @ attitude.plan_axes)[0]
                )
                angles[here] = np.degrees(np.arccos(cosines.clip(-1, 1)))
        return angles

    @property
    def is_sparse(self) -> bool:
        """Whether it has too few holes to show how much it varies."""
        return len(self.field.prepared.hiding) < LEAST_CONTACTS

    @cached_property
    def scale(self) -> float:
        """What multiplies kriging's variances."""
        rows, hidden = self.field.kriging.rows, self.field.hidden
        counted = rows.is_pick & ~is_doubted(rows) & np.isfinite(hidden.errors)
        if counted.sum() < LEAST_CONTACTS:
            return 1.0
        scale = calibrated_variance(hidden.errors[counted], hidden.variances[counted])
        holes = len(self.field.prepared.hiding)
        return scale if scale > 1 else scale ** (holes / (holes + _HOLES_TO_TRUST))

    def uncertainty(self, points: Floats, surfaces: Texts, lattice: Lattice | None = None) -> Floats:
        """The standard deviation of each point's distance from its surface, as a length."""
        field = self.field
        targets = field.prepared.values_at(points, field.numbers_of(surfaces))
        # A surface is as uncertain all the way up a column, unless a fault parts that.
        kinds = field.relief.columns(points)[1] * len(field.surfaces) + targets.sheets
        for steps in targets.steps.T[field.shown_steps]:
            kinds = np.unique(kinds + 1j * steps, return_inverse=True)[1]
        _, distinct, kind_of = np.unique(kinds, return_index=True, return_inverse=True)

        deviations = np.sqrt(self.scale * self._variances(targets[distinct]))
        across = field.without_patches().as_lengths(deviations, points[distinct], surfaces[distinct])
        return np.minimum(across, field.frame.diameter)[kind_of]

    def _variances(self, targets: PileRows) -> Floats:
        places = self.field.prepared.attitude.in_plan(targets.points)
        variances = np.zeros(len(targets))
        for tile, kriging in self.field.kriging.each("Uncertainty"):
            inside, weights = tile.weights(places)
            variances[inside] += weights * _in_chunks(kriging, targets[inside])
        return variances


def _in_chunks(kriging: PileKriging, targets: PileRows) -> Floats:
    variances = np.empty(len(targets))

    def fill(part: slice) -> None:
        variances[part] = kriging.error_variances(targets[part])

    in_chunks("Uncertainty", len(targets), max(512, 500_000 // len(kriging.rows)), fill, threads=False)
    return variances
