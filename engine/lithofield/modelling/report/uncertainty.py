"""The uncertainty of a whole model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...fields.rivals.mixture import FieldValidation, validation_of
from ...geometry.lattice import Lattice
from ...support.arrays import Floats, Ints
from ...support.errors import InputError
from ..model.assembled import ModelAtPoints
from ..model.fitted import FittedModel


@dataclass(frozen=True, eq=False)
class ModelValidation:
    """It factorises nothing until it is asked, and then keeps that work."""

    model: FittedModel

    def __post_init__(self) -> None:
        if self.model.forms:
            raise InputError(
                "Form surfaces mark no particular bed, so their positions have no uncertainty and no realizations. "
                "Turn off Compute Uncertainty and Realizations, or add contacts. Validation has the errors of the dips."
            )

    @cached_property
    def fields(self) -> list[FieldValidation]:
        return [validation_of(field) for field in self.model.fields]

    def of_surfaces(self, points: Floats, surfaces: Ints, lattice: Lattice | None = None) -> Floats:
        """For each of (n, 3) points, the standard deviation of its surface's position there, as a length.

        It is far quicker if they lie in a `lattice`.
        """
        names = np.array([surface.picked_as for surface in self.model.surfaces])[surfaces]
        fields = np.array([surface.field for surface in self.model.surfaces])[surfaces]
        deviations = np.empty(len(points))
        for field in np.unique(fields):
            own = fields == field
            deviations[own] = self.fields[field].uncertainty(points[own], names[own], lattice)
        return deviations

    def of_rock(self, rock: ModelAtPoints) -> Floats:
        """The same for the nearest of the surfaces that bound the unit at each point, or for a bare potential."""
        assert rock.points is not None
        points = rock.points[:]
        lattice = rock.points.entire if isinstance(rock.points, Lattice) else None
        if not self.model.surfaces:
            return self.fields[0].uncertainty(points, np.full(len(points), ""), lattice)
        nearest = np.zeros(len(points), dtype=int)
        least = np.full(len(points), np.inf)
        for unit in range(self.model.contact_count or len(self.model.surfaces)):
            other_wall = self.model.surfaces[unit].other_wall
            for surface in [unit] if other_wall is None else [unit, other_wall]:
                # A unit is bounded by its own base, and by anything younger.
                distance = np.where(unit <= rock.uneroded_units, np.abs(rock.level(surface)), np.inf)
                nearest[distance < least] = surface
                least = np.minimum(least, distance)
        return self.of_surfaces(points, nearest, lattice)
