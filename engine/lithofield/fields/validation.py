"""How far a field of any kind can be trusted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import Floats, Texts
from ..support.lattice import Lattice
from .base.field import Field
from .heights.errors import HeightValidation
from .heights.field import HeightField
from .mixture import MixedField
from .potential.field import FittedField
from .potential.validation import PotentialValidation


@dataclass(frozen=True, eq=False)
class MixedValidation:
    """Rivals err much alike, so the errors of their mean are the means of theirs."""

    field: MixedField

    @cached_property
    def parts(self) -> list[PotentialValidation | HeightValidation]:
        return [_of_one_fit(part) for part in self.field.parts]

    def _mean(self, of_parts: list[Floats]) -> Floats:
        return np.array(self.field.weights) @ of_parts

    def contact_errors(self) -> Floats:
        """A fit that was made without the suspects has left them out already."""
        contacts, of_parts = self.field.data.contacts, []
        for part in self.parts:
            errors = part.field.without_patches().contact_misfits(contacts)
            errors[contacts.are_among(part.field.data.contacts)] = part.contact_errors()
            of_parts.append(errors)
        return self._mean(of_parts)

    def orientation_errors(self) -> Floats:
        return self._mean([part.orientation_errors() for part in self.parts])

    @property
    def is_sparse(self) -> bool:
        return any(part.is_sparse for part in self.parts)

    def uncertainty(self, points: Floats, surfaces: Texts, lattice: Lattice | None = None) -> Floats:
        return self._mean([part.uncertainty(points, surfaces, lattice) for part in self.parts])


FieldValidation = PotentialValidation | HeightValidation | MixedValidation


def validation_of(field: Field) -> FieldValidation:
    return MixedValidation(field) if isinstance(field, MixedField) else _of_one_fit(field)


def _of_one_fit(field: Field) -> PotentialValidation | HeightValidation:
    if isinstance(field, HeightField):
        return HeightValidation(field)
    assert isinstance(field, FittedField)
    return PotentialValidation(field)
