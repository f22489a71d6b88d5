"""A field in 3D as a rival: fitted without the suspects, and tested on hidden data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data.structural import StructuralData
from ...support.arrays import Bools, Floats, unit_vectors
from ...support.errors import InputError
from ..base.hiding import HiddenMisses, Hiding
from ..base.traces import widening
from ..heights.attitude import axis_for
from ..potential.field import FittedField
from ..variance.of_potentials import PotentialValidation

FitIn3D = Callable[[StructuralData], FittedField]

# With more rows than the first, it is tried on about so many contacts, and on at most so many dips.
_MOST_TRIED_WHOLE = 1500
_IN_A_TRIAL = 700
_DIPS_IN_A_TRIAL = 100
# A miss along an axis is at most twice that across the layers. Where they are steep, it would say little.
_LEAST_COSINE = 0.5


@dataclass(frozen=True, eq=False)
class FieldTrial:
    """Hiding takes a second factorisation, so with many data the field is tried on some of them."""

    data: StructuralData
    hiding: Hiding
    fit: FitIn3D
    is_suspect: Bools

    @classmethod
    def of(cls, data: StructuralData, hiding: Hiding, fit: FitIn3D) -> "FieldTrial":
        return cls(data, hiding, fit, np.zeros(len(data.contacts), dtype=bool))

    @property
    def is_whole(self) -> bool:
        return len(self.data.contacts) + 3 * len(self.data.orientations) <= _MOST_TRIED_WHOLE

    @cached_property
    def _is_tried(self) -> Bools:
        return np.ones(len(self.data.contacts), dtype=bool) if self.is_whole else self.hiding.trial(_IN_A_TRIAL)

    @cached_property
    def tried_hiding(self) -> Hiding:
        return self.hiding.take(self._is_tried)

    @cached_property
    def tried_data(self) -> StructuralData:
        if self.is_whole:
            return self.data
        dips, tangents = self.data.orientations.thinned(_DIPS_IN_A_TRIAL), self.data.tangents.thinned(_DIPS_IN_A_TRIAL)
        return replace(self.data, contacts=self.tried_hiding.contacts, orientations=dips, tangents=tangents)

    @cached_property
    def whole(self) -> FittedField:
        """The field of all the data that are trusted."""
        return self._fitted(self.data, self.is_suspect)

    @cached_property
    def tried(self) -> FittedField | None:
        """None if a field cannot fit these data, as where two surfaces are picked at one point."""
        try:
            return self.whole if self.is_whole else self._fitted(self.tried_data, self.is_suspect[self._is_tried])
        except InputError:
            return None

    def _fitted(self, data: StructuralData, is_suspect: Bools) -> FittedField:
        return self.fit(replace(data, contacts=data.contacts.take(~is_suspect)))

    def misses(self, axis: Floats | None = None) -> HiddenMisses:
        """Along an axis, or else along the one that heights would have."""
        assert self.tried is not None
        smooth, hiding = self.tried.without_patches(), self.tried_hiding
        contacts = hiding.contacts
        normals = unit_vectors(smooth.slopes(contacts.points, contacts.surface_names))
        axis = axis_for(normals.sum(axis=0)) if axis is None else axis

        # What the field was fitted without is hidden already.
        was_used = contacts.are_among(smooth.data.contacts)
        validation = PotentialValidation(self.tried, hiding.groups[was_used])
        errors = smooth.contact_misfits(contacts)
        errors[was_used] = validation.contact_errors()
        along_axis = errors / np.maximum(np.abs(normals @ axis), _LEAST_COSINE)
        misses = HiddenMisses(hiding, axis, along_axis, np.radians(validation.orientation_errors()))
        return misses.on_the_map(errors, widening(smooth, contacts.take(hiding.is_traced)))
