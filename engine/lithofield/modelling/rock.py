"""A model at some points: which unit they are in, which side of each surface they are on, and how far from it."""

from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np

from ..fields.base.blending import blended_potential, uncross
from ..support.arrays import Bools, Floats, Ints, Texts
from ..support.lattice import Lattice

if TYPE_CHECKING:
    from .model import Combination, FittedModel

# Points of the ground itself belong to the rock, even if rounding has lifted them by this share of the model's size.
_GROUND_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class ModelAtPoints:
    """Made by `FittedModel.evaluate`. Surfaces and faults are given by their index in the model.

    `readings` has a row for each of the model's. A mesher may interpolate them, and then has no `points`.
    """

    model: "FittedModel"
    readings: Floats
    points: Floats | Lattice | None = None
    # If given, a side of each fault that all the points are taken to be on.
    block: Bools | None = None
    _known_steps: dict[tuple[int, bytes], Floats | float] = field(default_factory=dict, init=False)

    def in_block(self, sides: Bools) -> "ModelAtPoints":
        """The rock as it would be if one fault block filled all space."""
        return replace(self, block=sides)

    @cached_property
    def sides(self) -> Bools:
        """Whether each point is on the positive side of each fault, as (faults, points)."""
        if self.block is not None:
            return self.block
        sides = np.zeros((len(self.model.faults), self.readings.shape[1]), dtype=bool)
        # A fault is moved only by those before it, whose sides are known by then.
        for fault in range(len(sides)):
            sides[fault] = self._sum(self.model.combination(self.model.contact_count + fault, sides)) >= 0
        return sides

    def level(self, surface: int) -> Floats:
        """The potential by which each point is on a surface's younger side. It is nearly a length."""
        own = self.model.surfaces[surface]
        level = self.readings[self.model.reading_of(surface)] + (self._steps(surface) - own.isovalue)
        return level if own.facing > 0 else -level

    def _steps(self, surface: int) -> Floats | float:
        """What faults add to a surface's sheet. The surfaces of a series usually share that."""
        own = self.model.surfaces[surface]
        key = (own.field, own.throws.tobytes())
        if key not in self._known_steps:
            self._known_steps[key] = self._sum(self.model.steps(surface, self.sides))
        return self._known_steps[key]

    def _sum(self, combination: "Combination") -> Floats | float:
        terms = (factor * self.readings[reading] for reading, factor in combination.factors.items())
        return sum(terms, combination.constant)

    def distance_above(self, surface: int) -> Floats:
        """The level as a length, to first order."""
        assert self.points is not None
        own = self.model.surfaces[surface]
        names = np.full(len(self.points), own.picked_as)
        return self.model.fields[own.field].as_lengths(self.level(surface), self.points[:], names)

    def thickness_above(self, surface: int) -> Floats | None:
        """Of the unit that a surface bounds, in potential, and negative where it has pinched out. None if it cannot."""
        own = self.model.surfaces[surface]
        if own.other_wall is not None:
            return self.level(surface) + self.level(own.other_wall)
        if own.number == 0 or self.model.fields[own.field].sheet_count == 1:
            return None
        return self.level(surface) - reduce(np.maximum, map(self.level, range(surface - own.number, surface)))

    @property
    def depth(self) -> Floats:
        """Below the ground, if the model has one."""
        return self.readings[-1]

    def within_tip(self, fault: int) -> Floats:
        """Positive where a finite fault has not yet died out."""
        return self.readings[self.model.tip_readings[fault]]

    @cached_property
    def uneroded_units(self) -> Ints:
        """Each point's unit, as if the rock went on above the ground."""
        return self.model.units_given(lambda surface: self.level(surface) >= 0, self.readings.shape[1])

    @cached_property
    def units(self) -> Ints:
        """Each point's index into the model's `unit_names`."""
        if self.model.topography is None:
            return self.uneroded_units
        is_air = self.depth < -_GROUND_ROUNDING * self.model.frame.diameter
        return np.where(is_air, np.int32(self.model.contact_count + 1), self.uneroded_units)

    @property
    def unit_names(self) -> Texts:
        return np.array(self.model.unit_names)[self.units]

    def potential(self, number: int) -> Floats:
        """One of the model's fields, with the steps of its faults."""
        model = self.model
        isovalues = model.fields[number].isovalues
        sheets = self.readings[model.readings_of_field(number)].copy()
        for index, surface in enumerate(model.surfaces):
            if surface.field == number and surface.number < len(sheets) and model.faults_moving(index):
                sheets[surface.number] += self._steps(index)
        uncross(sheets, isovalues)
        return blended_potential(sheets, isovalues)
