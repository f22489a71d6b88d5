"""Realizations of the thickness of a unit that pinches out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..fields.potential.lenses import Lens
from ..support.arrays import Floats
from .random_fields import DrawnExpansion, RandomFields, normals_for, square_root
from .waves import draw_waves


@dataclass(frozen=True, eq=False)
class LensSimulator:
    """A hole that lacks the unit counts as a noisy value, as it does in the fit. So a draw may yet reach that hole."""

    lens: Lens

    @cached_property
    def _kriging(self) -> tuple[Floats, Floats]:
        """From values at the holes to dual weights, and the root of the covariance that their noise adds to those."""
        thickness, precision = self.lens.parts[-1], self.lens.precision()
        covariances = self.lens.sill * thickness.covariance.matrix(thickness.data, thickness.data)
        return precision, square_root(precision - precision @ covariances @ precision)

    def draw(self, random: np.random.Generator) -> Lens:
        *roof, thickness = self.lens.parts
        waves = draw_waves(thickness.covariance, thickness.data.points, random)
        free = RandomFields.drawn(waves, np.full((1, 1), self.lens.sill), random)
        precision, noise = self._kriging
        weights = precision @ free.apply(thickness.data)[0] + noise @ normals_for(thickness.data, random)
        kriged = replace(thickness, weights=thickness.weights - self.lens.sill * weights)
        return replace(self.lens, parts=(*roof, DrawnExpansion.of(kriged, free)))
