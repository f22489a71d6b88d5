"""Potential fields and geological models."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..data.structural import StructuralData
from ..data.topography import Ground
from ..fields.anisotropy.sources import ConvolutionOptions
from ..fields.base.field import Field
from ..fields.potential.options import PotentialOptions
from ..fields.rivals.methods import fit_lone_field
from ..geometry.lattice import Lattice
from ..modelling.building import build_model
from ..modelling.model.fitted import FittedModel
from ..stratigraphy.column import Entry
from ..support.arrays import Floats, Ints, as_triples
from ..support.messages import as_texts


@dataclass(frozen=True, eq=False)
class PotentialField:
    """A field that rises toward younger rocks. `surfaces` and `isovalues` run youngest first."""

    surfaces: tuple[str, ...]
    isovalues: Floats
    messages: tuple[str, ...]
    _fitted: Field

    def potential(self, points: ArrayLike | Lattice) -> Floats:
        """The field at (n, 3) points, or at (n, 2) points of a map."""
        return self._fitted.potential(points if isinstance(points, Lattice) else as_triples(points, "Points"))

    def gradient(self, points: ArrayLike) -> Floats:
        """The exact gradient at points, as an (n, 3) array."""
        return self._fitted.gradient(as_triples(points, "Points"))


def fit_potential_field(
    data: StructuralData, options: PotentialOptions | ConvolutionOptions | None = None
) -> PotentialField:
    """Fit a field whose level sets pass through the contacts, by universal co-kriging in dual form.

    With no potential among the data, the field is zero on the first contact's surface.
    """
    field = fit_lone_field(data, options or PotentialOptions())
    return PotentialField(field.surfaces, field.isovalues, as_texts(field.messages), field)


@dataclass(frozen=True, eq=False)
class GeologicalModel:
    """The units of a column, with their faults and the ground. `unit_names` runs youngest first."""

    unit_names: tuple[str, ...]
    messages: tuple[str, ...]
    _fitted: FittedModel

    def units(self, points: ArrayLike) -> Ints:
        """The index into `unit_names` at each of (n, 3) points."""
        return self._fitted.evaluate(as_triples(points, "Points")).units


def fit_model(
    data: StructuralData,
    options: PotentialOptions | ConvolutionOptions | None = None,
    column: Sequence[Entry] = (),
    topography: Ground | None = None,
    contacts_are: str = "bases",
) -> GeologicalModel:
    """Fit a field to each fault and each series of a column. `options` applies to the series."""
    model = build_model(data, options or PotentialOptions(), column, topography, contacts_are)
    return GeologicalModel(model.unit_names, as_texts(model.messages), model)
