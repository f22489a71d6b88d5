"""What logs, and single points inside units, ask of each series: sides to be on, and places to be absent."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ...data.merging import SAME_PLACE
from ...data.structural import Contacts
from ...fields.base.field import Field
from ...fields.potential.bounds import Bounds
from ...fields.potential.options import FieldOptions
from ...support.arrays import Bools, Floats, Ints, Texts
from ...support.errors import quoted
from ..faults.breaks import are_misplaced
from ..faults.fault import near_faults
from ..plan.planning import Plan
from .assembled import AssembledModel

# A contact may be this many stated errors, or tolerances, from its surface, measured along a slanting hole.
_LEEWAY = 3.0

# The first surface of a series is usually cut off by the one above, as an unconformity cuts bedding. It is taken to
# pinch out instead if it would otherwise show in this share of the holes that lack it.
_LEAST_SHARE_SHOWING = 0.25


@dataclass(frozen=True, eq=False)
class InsidePoints:
    """`rows` name their units. A single point is an interval by itself, in no hole, with endless room."""

    rows: Contacts
    holes: Ints
    intervals: Ints
    # The distance along the hole to the interval's nearer end.
    room: Floats
    # Those that are not enforced are still checked.
    is_enforced: Bools

    def take(self, which: Bools) -> "InsidePoints":
        return InsidePoints(self.rows.take(which), *(getattr(self, item.name)[which] for item in fields(self)[1:]))

    @property
    def touches_next(self) -> Bools:
        """Whether the stretch of hole that each stands for runs on into that of the next."""
        touches = np.isclose(self.rows.from_depth[1:], self.rows.to_depth[:-1], rtol=1e-9)
        return np.r_[touches & (self.holes[1:] == self.holes[:-1]), False][: len(self.rows)]


def inside_points(plan: Plan, model: AssembledModel, options: FieldOptions, fineness: int = 1) -> InsidePoints:
    logs = plan.logs
    is_in_end_unit = np.isin(plan.inside.surface, plan.end_units)
    single = replace(plan.inside, surface=np.where(is_in_end_unit, plan.end_unit, plan.inside.surface))
    unknown = ~np.isin(single.surface, model.unit_names)
    single.refuse(unknown, f"there is no unit {quoted(np.unique(single.surface[unknown]).tolist())} to be inside.")
    samples = logs.samples(plan.frame.diameter, fineness)
    points = InsidePoints(
        Contacts.join([samples.rows, single]),
        np.r_[logs.holes[samples.runs], np.full(len(single), -1)],
        np.r_[samples.runs, len(logs) + np.arange(len(single))],
        np.r_[samples.room, np.full(len(single), np.inf)],
        np.ones(len(samples.runs) + len(single), dtype=bool),
    )
    errors = plan.data.contacts.errors_or(options.contact_error)
    points = points.take(points.room > _LEEWAY * (errors.max() + options.tolerance))
    # Beside a fault, a wrong unit means that the fault is out of place, which is no reason to bend the layers.
    beside_a_fault = (points.holes >= 0) & near_faults(model.faults, points.rows.points).any(axis=0)
    by_name = {entry.surface: entry for entry in plan.column}
    as_fitted = [by_name[name] for name in model.unit_names if name in by_name]
    misplaced = np.isin(points.intervals, np.flatnonzero(are_misplaced(logs, as_fitted, model.faults)))
    return replace(points, is_enforced=~(beside_a_fault | misplaced))


@dataclass(frozen=True, eq=False)
class Absence:
    """Where a unit would be, in the holes that lack it. Its base is this `sheet` of its field."""

    unit: int
    sheet: int
    points: Floats
    # The unit's top in the holes that have it.
    tops: Floats
    # The intervals that ask nothing more of the field once the unit has pinched out.
    explains: Ints


@dataclass(frozen=True, eq=False)
class LogConstraints:
    """`model` is as it was first fitted. A series is given by its index there, and by its field as that is now."""

    model: AssembledModel
    plan: Plan
    inside: InsidePoints

    def _numbers(self, names: Texts) -> Ints:
        """Of units. A name that the model lacks is taken as the basement."""
        numbers = {name: number for number, name in enumerate(self.model.unit_names)}
        return np.array([numbers.get(name, self.model.contact_count) for name in names.tolist()], dtype=int)

    @cached_property
    def _enforced(self) -> InsidePoints:
        return self.inside.take(self.inside.is_enforced)

    @property
    def points_in_units(self) -> Floats:
        return self._enforced.rows.points

    @cached_property
    def _units(self) -> Ints:
        return self._numbers(self._enforced.rows.surface)

    def _surfaces_of(self, series: int) -> list[int]:
        return [number for number in range(self.model.contact_count) if self.model.surfaces[number].field == series]

    def bounds(self, series: int, field: Field) -> Bounds:
        points = self._enforced
        own = self._surfaces_of(series)
        if self.model.series[series].relation == "vein":
            return self._bounds_of_vein(own[0], field)
        signs = np.array([self._sides_by_unit(surface)[self._units] for surface in own])
        parts = [Bounds(points.rows, field.surfaces, signs, points.intervals, points.room)]
        # A unit that a log passes over could be left as a sliver between two samples.
        for sheet, unit in enumerate(own):
            skips = self._skips(unit, within_series=True)
            below_base = -np.outer(np.arange(len(own)) == sheet, np.ones(len(skips)))
            runs = self.plan.logs.changes_at(skips)
            parts.append(Bounds(skips, field.surfaces, below_base, runs, np.full(len(skips), np.inf)))
        return self._without_doubts(Bounds.join(parts), series, field)

    def _without_doubts(self, bounds: Bounds, series: int, field: Field) -> Bounds:
        """A field that does not meet some suspects cannot meet their logs either."""
        suspects = self.model.series[series].field.suspects
        if field.suspects.mask.any() and not suspects.are_left_out:
            return bounds
        is_doubted = np.array([suspects.apply_to(name, bounds.points) for name in bounds.surfaces])
        return replace(bounds, signs=bounds.signs * ~is_doubted)

    def _sides_by_unit(self, surface: int) -> Floats:
        """A unit is above its own base and its floors, and below every younger surface that could claim it."""
        surfaces = self.model.surfaces
        sides = np.zeros(self.model.contact_count + 1)
        # A surface that onlaps cannot claim what lies below its floor.
        oldest = min(surfaces[surface].above, default=self.model.contact_count)
        sides[surface + 1 : oldest + 1] = -1.0
        sides[[unit for unit in range(surface + 1) if surface in (unit, *surfaces[unit].above)]] = 1.0
        return sides

    def _bounds_of_vein(self, vein: int, field: Field) -> Bounds:
        """Older rock is above the hanging wall or below the footwall, whichever is the nearer."""
        points = self._enforced
        middle = field.levels(points.rows.points).mean(axis=0)
        is_vein, is_older = self._units == vein, self._units > vein
        signs = np.array([1.0 * (is_older & (middle >= 0)) - is_vein, is_vein - 1.0 * (is_older & (middle < 0))])
        # A thin vein could pass between two samples. Where its middle does, it must have no thickness.
        before, crossings = self._barren_crossings(vein, field, middle)
        sampled = Bounds(points.rows, field.surfaces, signs, points.intervals, points.room)
        barren = sampled.take(before)
        outside_both = np.tile([[1.0], [-1.0]], len(before))
        return Bounds.join(
            [sampled, replace(barren, points=replace(barren.points, points=crossings), signs=outside_both)]
        )

    def absences(self, series: int, field: Field) -> list[Absence]:
        """Of the units that the field puts in holes which lack them, youngest first."""
        own = self._surfaces_of(series)
        if self.model.series[series].relation == "vein":
            return self._absence_of_vein(own[0], field)
        found = []
        for sheet, unit in enumerate(own * (self.model.series[series].relation != "intrusion")):
            points = self._skips(unit, within_series=sheet > 0).points
            if sheet == 0:
                points = np.vstack([points, self._collars_in_older_rock(unit)])
            shows = field.levels(points)[sheet] > SAME_PLACE * field.frame.diameter
            if shows.sum() > (_LEAST_SHARE_SHOWING * len(points) if sheet == 0 else 0):
                tops = self.plan.logs.tops[self._logged_units == unit]
                found.append(Absence(unit, sheet, points, tops, np.empty(0, dtype=int)))
        return found

    @cached_property
    def _logged_units(self) -> Ints:
        return self._numbers(self.plan.logs.units)

    @cached_property
    def _logged_contacts(self) -> tuple[Contacts, Ints, Ints]:
        """The contacts that are changes in a log, their surfaces, and the unit on their older side."""
        contacts = self.plan.data.contacts
        upper = self.plan.logs.changes_at(contacts)
        logged = upper >= 0
        older = np.maximum(self._logged_units[upper[logged]], self._logged_units[upper[logged] + 1])
        return contacts.take(logged), self._numbers(contacts.surface[logged]), older

    def _skips(self, unit: int, within_series: bool) -> Contacts:
        """The contacts at which a log passes over a unit: all of them, or those of the unit's own series."""
        contacts, surfaces, older = self._logged_contacts
        own = self.model.surfaces[unit].field
        may_skip = [
            surface.field == own if within_series else not self.model.series[surface.field].is_body
            for surface in self.model.surfaces[: self.model.contact_count]
        ]
        return contacts.take(np.array(may_skip)[surfaces] & (surfaces < unit) & (unit < older))

    def _collars_in_older_rock(self, unit: int) -> Floats:
        logs = self.plan.logs
        return logs.tops[logs.starts_hole & (self._logged_units > unit)]

    def _barren_crossings(self, vein: int, field: Field, levels: Floats) -> tuple[Ints, Floats]:
        """Where holes pass through the zero of some levels in older rock: the sample before, and the point."""
        points = self._enforced
        places = points.rows.points
        is_older = self._units > vein
        crossed = (levels[1:] >= 0) != (levels[:-1] >= 0)
        before = np.flatnonzero(points.touches_next[:-1] & is_older[1:] & is_older[:-1] & crossed)
        sides_at = field.fault_sides
        before = before[(sides_at(places[before]) == sides_at(places[before + 1])).all(axis=1)]
        share = (levels[before] / (levels[before] - levels[before + 1]))[:, None]
        return before, (1 - share) * places[before] + share * places[before + 1]

    def _absence_of_vein(self, vein: int, field: Field) -> list[Absence]:
        points = self._enforced
        hanging, foot = field.levels(points.rows.points)
        before, crossings = self._barren_crossings(vein, field, hanging)
        if not (foot[before] > hanging[before]).any():
            return []
        return [
            Absence(vein, 1, crossings, crossings[:0], points.intervals[np.isin(points.holes, points.holes[before])])
        ]
