"""A geological model, and what it says of any points.

Every field is smooth, and faults only add steps. So a model is evaluated as a few smooth functions, its *readings*.
Within one fault block each surface is the zero of a fixed linear combination of them, so it can be meshed exactly.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from ...data.frame import Frame
from ...data.topography import Ground
from ...fields.base.blending import blended_potential, uncross
from ...fields.base.field import Field
from ...geometry.lattice import Lattice
from ...support.arrays import Bools, Floats, Ints, Texts
from ...support.work import in_chunks
from ..faults.fault import Fault
from .parts import Series, Surface

AIR = "air"
# In place of the index of a field.
GROUND = -1
# Enough to keep a thread busy, and few enough to stay in its cache.
_POINTS_IN_A_CHUNK = 65536

# Points of the ground itself belong to the rock, even if rounding has lifted them by this share of the model's size.
_GROUND_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Combination:
    """`constant` plus each reading times its factor.

    Each is one number within a fault block, or else an array with a value for each point.
    """

    factors: dict[int, Floats | float]
    constant: Floats | float


@dataclass(frozen=True, eq=False)
class AssembledModel:
    """`surfaces` holds the contacts, youngest first, then the faults. Unit k lies just above surface k.

    A vein's contact is its footwall. The hanging walls come last, and users see each as part of that contact.

    The readings are each field's sheets, then two for each finite fault, then the part of each throw that varies, and
    last the depth below the ground.
    """

    unit_names: tuple[str, ...]
    frame: Frame
    series: tuple[Series, ...]
    faults: tuple[Fault, ...]
    surfaces: tuple[Surface, ...]
    topography: Ground | None

    def evaluate(self, points: Floats | Lattice, only: Collection[int] | None = None) -> "ModelAtPoints":
        """The rock at (n, 3) points. Given `only` some fields, or GROUND, it can answer for those alone."""
        readings = np.zeros((self.reading_count, len(points)))
        for index, own in enumerate(self.fields):
            if only is None or index in only:
                readings[self.readings_of_field(index)] = own.crossing_sheets(points)

        def fill_the_others(part: slice) -> None:
            chunk = points[part]
            for fault, reading in self.tip_readings.items():
                extent = self.faults[fault].extent
                assert extent is not None
                readings[reading, part] = extent.depth(self.frame.place(chunk))
                readings[reading + 1, part] = readings[reading, part].clip(min=0) ** 2
            if self.topography is not None and (only is None or GROUND in only):
                readings[-1, part] = self.topography(chunk) - chunk[:, 2]

        if self.reading_count > self._first_readings[-1]:
            in_chunks("Evaluating", len(points), _POINTS_IN_A_CHUNK, fill_the_others)
        for (index, fault), reading in self.throw_readings.items():
            if only is None or index in only:
                readings[reading] = self._varying_throw(self.fields[index], fault, points, readings)
        return ModelAtPoints(self, readings, points)

    def _varying_throw(self, field: Field, fault: int, points: Floats | Lattice, readings: Floats) -> Floats:
        variation = field.throws.fields[fault]
        if fault not in self.tip_readings:
            return variation.values(points, field.frame.place)
        faded = readings[self.tip_readings[fault] + 1].copy()
        reached = np.flatnonzero(faded)
        places = points.at(reached) if isinstance(points, Lattice) else points[reached]
        faded[reached] *= variation.values(places, field.frame.place)
        return faded

    @property
    def fields(self) -> list[Field]:
        """Those of the series, then those of the faults."""
        return [part.field for part in self.series] + [part.field for part in self.faults]

    @property
    def field_names(self) -> list[str]:
        return [part.name for part in self.series] + [part.name for part in self.faults]

    @cached_property
    def contact_count(self) -> int:
        """Fault f is surface `contact_count + f`."""
        return sum(len(series.unit_bases) for series in self.series)

    @property
    def named_surfaces(self) -> tuple[Surface, ...]:
        """The contacts and the faults."""
        return self.surfaces[: self.contact_count + len(self.faults)]

    @property
    def fault_surfaces(self) -> list[int]:
        return list(range(self.contact_count, len(self.named_surfaces)))

    @property
    def cutting_order(self) -> list[int]:
        """All the surfaces. Faults come first, since they move the rest."""
        faults = self.fault_surfaces
        return faults + [surface for surface in range(len(self.surfaces)) if surface not in faults]

    def fault_of(self, surface: int) -> int | None:
        """The index among the faults of a surface that is one."""
        fault = surface - self.contact_count
        return fault if 0 <= fault < len(self.faults) else None

    @property
    def data_points(self) -> Floats:
        return np.vstack([field.data.points for field in self.fields])

    def units_given(self, is_above: Callable[[int], Bools], size: int) -> Ints:
        """The youngest unit that claims each of `size` points, given whether they are on a surface's younger side."""
        units = np.full(size, self.contact_count, dtype=np.int32)
        for unit in reversed(range(self.contact_count)):
            bounding = self.surfaces[unit].lower_bounds(unit)
            units[np.all([is_above(surface) for surface in bounding], axis=0)] = unit
        return units

    # The readings.

    @cached_property
    def _first_readings(self) -> list[int]:
        """The index of each field's first sheet, and last the number of all the sheets."""
        return np.cumsum([0, *(field.sheet_count for field in self.fields)]).tolist()

    @cached_property
    def tip_readings(self) -> dict[int, int]:
        """For each finite fault, the index of its 1 - r^2, which is zero at its tip. The next reading is its taper."""
        finite = [index for index, fault in enumerate(self.faults) if fault.extent]
        return {fault: self._first_readings[-1] + 2 * place for place, fault in enumerate(finite)}

    @cached_property
    def throw_readings(self) -> dict[tuple[int, int], int]:
        """For each field and each fault whose throw in it varies, the index of that variation times the taper."""
        pairs = [(index, fault) for index, field in enumerate(self.fields) for fault in field.throws.fields]
        first = self._first_readings[-1] + 2 * len(self.tip_readings)
        return {pair: reading for reading, pair in enumerate(pairs, first)}

    @property
    def reading_count(self) -> int:
        of_faults = 2 * len(self.tip_readings) + len(self.throw_readings)
        return self._first_readings[-1] + of_faults + (self.topography is not None)

    def faults_moving(self, surface: int) -> list[int]:
        own = self.surfaces[surface]
        return [fault for fault, throw in enumerate(own.throws) if throw or (own.field, fault) in self.throw_readings]

    def readings_of_field(self, field: int) -> slice:
        return slice(self._first_readings[field], self._first_readings[field + 1])

    def reading_of(self, surface: int) -> int:
        """The index of the reading that a surface is a level of."""
        sheets = self.readings_of_field(self.surfaces[surface].field)
        return min(sheets.start + self.surfaces[surface].number, sheets.stop - 1)

    def combination(self, surface: int, sides: Bools) -> Combination:
        """A surface's level. `sides` gives, for each fault, one side or a side for each point."""
        own = self.surfaces[surface]
        steps = self.steps(surface, sides)
        factors = {self.reading_of(surface): 1.0, **steps.factors}
        facing = {reading: own.facing * factor for reading, factor in factors.items()}
        return Combination(facing, own.facing * (steps.constant - own.isovalue))

    def steps(self, surface: int, sides: Bools) -> Combination:
        """What faults add to its sheet."""
        own = self.surfaces[surface]
        factors: dict[int, Floats | float] = {}
        constant: Floats | float = 0.0
        for fault in self.faults_moving(surface):
            shift = self.faults[fault].shift(fault, sides)
            if fault in self.tip_readings:
                factors[self.tip_readings[fault] + 1] = own.throws[fault] * shift
            else:
                constant = constant + own.throws[fault] * shift
            if (own.field, fault) in self.throw_readings:
                factors[self.throw_readings[own.field, fault]] = shift
        return Combination(factors, constant)


@dataclass(frozen=True, eq=False)
class ModelAtPoints:
    """Made by `AssembledModel.evaluate`. Surfaces and faults are given by their index in the model.

    `readings` has a row for each of the model's. A mesher may interpolate them, and then has no `points`.
    """

    model: AssembledModel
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

    def _sum(self, combination: Combination) -> Floats | float:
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
