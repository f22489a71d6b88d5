"""The uncertainty of a whole model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..potential.validation import Validation
from ..support.arrays import Floats, Ints
from .model import GeologicalModel


@dataclass(frozen=True, eq=False)
class ModelValidation:
    model: GeologicalModel

    @cached_property
    def fields(self) -> list[Validation]:
        return [Validation(field) for field in self.model._fields]

    def of_surfaces(self, points: Floats, surfaces: Ints) -> Floats:
        """The standard deviation of the position of the given surface, near each point."""
        out, listed = np.empty(len(points)), self.model._surfaces
        names, layer = (np.array([getattr(each, key) for each in listed])[surfaces] for key in ("name", "layer"))
        for index in np.unique(layer):
            out[layer == index] = self.fields[index].uncertainty(points[layer == index], names[layer == index])
        return out

    def at(self, points: Floats, layers: Floats) -> Floats:
        """The same for the nearest of the surfaces that bound the unit at each point, or for a bare potential."""
        model = self.model
        if not model._surfaces:
            return self.fields[0].uncertainty(points, np.full(len(points), ""))
        sides, count = model._sides(layers), model._layering_count or len(model._surfaces)
        units = model._units(layers, sides, air_above=np.inf)
        nearest, least = np.zeros(len(points), dtype=int), np.full(len(points), np.inf)
        for index in range(count):
            # Units are bounded by their own base, and by anything younger.
            distance = np.where(index <= units, np.abs(model._level(index, layers, sides)), np.inf)
            nearest[distance < least] = index
            least = np.minimum(least, distance)
        return self.of_surfaces(points, nearest)
