"""A weighted mean of rival fits to one series, and how far a field of any kind can be trusted.

Where hidden data hardly tell two rivals apart, their mean keeps one more pick from swinging the model. It honours
whatever both honour. A field in 3D that was fitted without some suspects is such a mean too, of itself alone.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...data.merging import SAME_PLACE
from ...data.structural import StructuralData
from ...geometry.lattice import Lattice
from ...solver.expansion import Placing
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Texts
from ..base.field import Field
from ..base.patches import Patches
from ..base.steps import Steps, ThrowField, Throws
from ..base.suspects import Suspects
from ..heights.field import HeightField
from ..heights.honouring import widest_patch
from ..heights.preparing import PreparedPile
from ..potential.field import FittedField
from ..variance.of_heights import HeightValidation
from ..variance.of_potentials import PotentialValidation


@dataclass(frozen=True, eq=False)
class MixedField(Field):
    """All its parts have the same surfaces. Their `weights` add up to 1."""

    parts: tuple[HeightField | FittedField, ...]
    weights: tuple[float, ...]
    # All the data, with the axis along which suspects are off.
    pile: PreparedPile
    doubted: Suspects
    meets_suspects: bool

    @classmethod
    def of(
        cls,
        parts: Iterable[HeightField | FittedField],
        weights: tuple[float, ...],
        pile: PreparedPile,
        doubted: Suspects,
    ) -> "MixedField":
        empty = cls((), np.empty(0), (), (), (), pile, doubted, not doubted.are_left_out)
        return empty.with_parts(parts, weights)

    def with_parts(self, parts: Iterable[HeightField | FittedField], weights: tuple[float, ...]) -> "MixedField":
        parts = tuple(parts)
        isovalues = np.array(weights) @ [part.isovalues for part in parts]
        return replace(self, surfaces=parts[0].surfaces, isovalues=isovalues, parts=parts, weights=weights)

    def _mean(self, of_part: Callable[[Field], Floats]) -> Floats:
        """Results that have one row for all the sheets are spread over them."""
        no_sheets = np.zeros((self.sheet_count, 1))
        total = sum((weight * of_part(part).T for weight, part in zip(self.weights, self.parts)), no_sheets.T)
        return np.ascontiguousarray(total.T)

    @property
    def data(self) -> StructuralData:
        return self.pile.data

    @property
    def frame(self) -> Frame:
        return self.parts[0].frame

    @property
    def is_inferred(self) -> bool:
        return any(part.is_inferred for part in self.parts)

    @property
    def contact_noise(self) -> float:
        return float(np.dot(self.weights, [part.contact_noise for part in self.parts]))

    @property
    def sheet_count(self) -> int:
        return len(self.surfaces)

    @property
    def steps(self) -> Steps | None:
        return self.parts[0].steps

    @property
    def shown_steps(self) -> Bools:
        return np.any([part.shown_steps for part in self.parts], axis=0)

    @cached_property
    def throws(self) -> Throws:
        terms: dict[int, list[tuple[float, ThrowField]]] = {}
        for weight, part in zip(self.weights, self.parts):
            for fault, field in part.throws.fields.items():
                terms.setdefault(fault, []).append((weight, field))
        fields = {fault: _MeanThrow(own) for fault, own in terms.items()}
        return Throws(self._mean(lambda part: part.throws.constants), fields)

    @property
    def suspects(self) -> Suspects:
        return self.doubted

    @property
    def may_overturn(self) -> bool:
        return any(part.may_overturn for part in self.parts)

    def crossing_sheets(self, points: Floats | Lattice) -> Floats:
        sheets = self._mean(lambda part: part.crossing_sheets(points))
        if self._patches is not None:
            self._patches.add_to(sheets, points, self.pile.attitude.in_plan)
        return sheets

    def crossing_gradients(self, points: Floats, with_steps: bool) -> Floats:
        gradients = self._mean(lambda part: part.crossing_gradients(points, with_steps))
        if self._patches is not None:
            attitude = self.pile.attitude
            in_plan = self._patches.gradients(attitude.in_plan(points))
            gradients += in_plan[:, :, : len(attitude.plan_axes)] @ attitude.plan_axes
        return gradients

    def without_patches(self) -> "MixedField":
        return replace(self, parts=tuple(part.without_patches() for part in self.parts), meets_suspects=False)

    def support_of(self, surface: str) -> Floats:
        return np.vstack([part.support_of(surface) for part in self.parts])

    @cached_property
    def _patches(self) -> Patches | None:
        """In plan, one for each suspect. It reaches no other pick of its surface, and so is exact at once."""
        contacts, rows = self.data.contacts, np.flatnonzero(self.doubted.mask)
        if not (self.meets_suspects and len(rows)):
            return None
        sheets = self.numbers_of(contacts.surface_names)
        misses = replace(self, meets_suspects=False).own_levels(contacts.take(rows))

        places = self.pile.attitude.in_plan(contacts.points)
        widest = widest_patch(self.pile)
        by_surface = places + np.outer(sheets, [0, 0, widest])
        apart = cKDTree(by_surface).query(by_surface[rows], k=2)[0][:, 1]
        patches = Patches.raising(self.sheet_count, sheets[rows], places[rows], widest, -misses)
        return replace(patches, radii=apart.clip(SAME_PLACE * self.frame.diameter, widest))


@dataclass(frozen=True, eq=False)
class _MeanThrow:
    terms: list[tuple[float, ThrowField]]

    def values(self, points: Floats | Lattice, place: Placing = np.asarray) -> Floats:
        return np.sum([weight * field.values(points, place) for weight, field in self.terms], axis=0)

    def apply(self, rows: Functionals) -> Floats:
        return np.sum([weight * field.apply(rows) for weight, field in self.terms], axis=0)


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
