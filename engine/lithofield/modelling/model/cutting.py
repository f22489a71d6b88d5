"""What cuts what: erosion, onlap, and faults that stop at younger rock."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from math import inf
from typing import TypeVar, cast

import numpy as np

from ...data.topography import Ground
from ...fields.base.field import Field
from ...fields.potential.field import FittedField
from ...stratigraphy.column import Entry
from ...support.arrays import Floats
from ...support.names import name_apart
from ..faults.fault import Fault
from ..plan.planning import Plan
from .assembled import AIR, AssembledModel
from .parts import Series, Surface

AnyModel = TypeVar("AnyModel", bound=AssembledModel)


def assemble(plan: Plan, series: Sequence[Series], faults: Sequence[Fault], ground: Ground | None) -> AssembledModel:
    unit_names = plan.unit_names([name for each in series for name in each.unit_bases])
    if ground is not None:
        unit_names.append(name_apart(AIR, unit_names, "open"))
    surfaces = _arrange_surfaces(plan.column, series, faults)
    return AssembledModel(tuple(unit_names), plan.frame, tuple(series), tuple(faults), surfaces, ground)


def _arrange_surfaces(
    column: Sequence[Entry], series: Sequence[Series], faults: Sequence[Fault]
) -> tuple[Surface, ...]:
    """The contacts, youngest first, then the faults, and last the hanging walls of veins."""
    contacts = _contacts(series, len(faults))
    rows = [entry.surface for entry in column]
    fault_surfaces = []
    for index, fault in enumerate(faults, start=len(series)):
        younger = rows[: rows.index(fault.name)]
        # A fault does not show in the units that are younger than it.
        cover = tuple(each.lower_bounds(unit) for unit, each in enumerate(contacts) if each.name in younger)
        isovalue = float(fault.field.isovalues[0])
        throws = _throws(fault.field, 0, len(faults))
        fault_surfaces.append(Surface(fault.name, index, 0, isovalue, throws, (), cover, picked_as=fault.name))
    footwalls = [(unit, each) for unit, each in enumerate(contacts) if each.other_wall is not None]
    hanging_walls = [_hanging_wall(footwall, unit, series[footwall.field].field) for unit, footwall in footwalls]
    return (*contacts, *fault_surfaces, *hanging_walls)


def replace_fields(model: AnyModel, fields: Sequence[Field]) -> AnyModel:
    """The same arrangement of other fields, which have the same surfaces."""
    series = tuple(replace(each, field=field) for each, field in zip(model.series, fields))
    of_faults = cast(Sequence[FittedField], fields[len(series) :])
    faults = tuple(replace(each, field=field) for each, field in zip(model.faults, of_faults))
    surfaces = []
    for surface in model.surfaces:
        field = fields[surface.field]
        throws = _throws(field, surface.number, len(faults))
        surfaces.append(replace(surface, isovalue=float(field.isovalues[surface.number]), throws=throws))
    return replace(model, series=series, faults=faults, surfaces=tuple(surfaces))


def _contacts(series: Sequence[Series], fault_count: int) -> list[Surface]:
    surfaces: list[Surface] = []
    hanging_walls = count(sum(len(each.unit_bases) for each in series) + fault_count)
    for index, each in enumerate(series):
        # A series that lies on this one, or on one above it, is kept off it by that floor.
        cutting = [unit for unit, other in enumerate(surfaces) if min(other.above, default=inf) > len(surfaces)]
        below = tuple(surfaces[unit].lower_bounds(unit) for unit in cutting)
        field = each.field
        for number, (name, isovalue) in enumerate(zip(field.surfaces, field.isovalues.tolist())):
            throws = _throws(field, number, fault_count)
            surface = Surface(name, index, number, isovalue, throws, _floor(series, index), below, picked_as=name)
            if each.relation != "vein":
                surfaces.append(surface)
            elif number == 1:
                surfaces.append(replace(surface, name=each.unit_bases[0], other_wall=next(hanging_walls)))
    return surfaces


def _hanging_wall(footwall: Surface, unit: int, field: Field) -> Surface:
    first = replace(footwall, number=0, isovalue=float(field.isovalues[0]), picked_as=field.surfaces[0])
    return replace(first, throws=_throws(field, 0, len(footwall.throws)), facing=-1.0, other_wall=unit)


def _floor(series: Sequence[Series], index: int) -> tuple[int, ...]:
    """An onlapping series lies on the top of each older one, down to the first that does not onlap."""
    tops = np.cumsum([0, *(len(each.unit_bases) for each in series)]).tolist()
    floors = []
    onlapping = series[index]
    for older in range(index + 1, len(series)):
        if onlapping.relation == "onlap" and not series[older].is_body:
            floors.append(tops[older])
            onlapping = series[older]
    return tuple(floors)


def _throws(field: Field, sheet: int, fault_count: int) -> Floats:
    """A fault's own field knows only the faults before it."""
    throws = field.throws.of_sheet(sheet)
    return np.pad(throws, (0, fault_count - len(throws)))
