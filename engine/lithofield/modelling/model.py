"""A geological model: series, faults and the ground.

Every field is smooth, and faults only add steps. So a model is evaluated as a few smooth functions, its *readings*.
Within one fault block each surface is the zero of a fixed linear combination of them, so it can be meshed exactly.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..data.frame import Frame
from ..data.structural import Contacts
from ..fields.base.field import Field
from ..support.arrays import Bools, Floats, Ints
from ..support.lattice import Lattice
from ..support.messages import Message
from ..support.work import in_chunks
from .faults import Fault
from .parts import Series, Surface
from .rock import ModelAtPoints
from .topography import Ground

if TYPE_CHECKING:
    from .demands import LogConstraints
    from .throws import Throw

AIR = "air"
# In place of the index of a field.
GROUND = -1
# Enough to keep a thread busy, and few enough to stay in its cache.
_POINTS_IN_A_CHUNK = 65536


@dataclass(frozen=True, eq=False)
class Combination:
    """`constant` plus each reading times its factor.

    Each is one number within a fault block, or else an array with a value for each point.
    """

    factors: dict[int, Floats | float]
    constant: Floats | float


@dataclass(frozen=True, eq=False)
class FittedModel:
    """`surfaces` holds the contacts, youngest first, then the faults. Unit k lies just above surface k.

    A vein's contact is its footwall. The hanging walls come last, and users see each as part of that contact.

    The readings are each field's sheets, then two for each finite fault, then the part of each throw that varies, and
    last the depth below the ground.
    """

    unit_names: tuple[str, ...]
    messages: tuple[Message, ...]
    frame: Frame
    series: tuple[Series, ...]
    faults: tuple[Fault, ...]
    surfaces: tuple[Surface, ...]
    topography: Ground | None
    # Stretches of log, and single points, that are not in the unit they name.
    contradicted: Contacts
    # For each fault, once they have been measured.
    throws: tuple["Throw", ...] = ()
    # What the logs ask of any other fields that are put in the place of these.
    constraints: "LogConstraints | None" = None

    def evaluate(self, points: Floats | Lattice, only: Collection[int] | None = None) -> ModelAtPoints:
        """The rock at (n, 3) points. Given `only` some fields, or GROUND, it can answer for those alone."""
        readings = np.zeros((self.reading_count, len(points)))
        for index, field in enumerate(self.fields):
            if only is None or index in only:
                readings[self.readings_of_field(index)] = field.crossing_sheets(points)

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
