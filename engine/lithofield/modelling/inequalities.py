"""Points known only to lie inside a unit, as bounds on the fields around it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..potential.bounds import Bounds
from ..potential.data import Contacts
from ..potential.fit import solve_field
from ..support.errors import quoted
from .cutting import arrange_surfaces
from .faults import Fault
from .parts import Series, Surface
from .plan import Plan


def kept_inside_units(plan: Plan, series: Sequence[Series], faults: Sequence[Fault]) -> list[Series]:
    """The series, with those solved again that leave such a point outside its unit."""
    kept = list(series)
    if len(plan.inside) == 0:
        return kept
    surfaces = arrange_surfaces(plan.column, series, faults)
    contacts = surfaces[: len(surfaces) - len(faults)]
    units = plan.unit_names([surface.name for surface in contacts])
    for index, each in enumerate(series):
        bounds = _bounds_of_field(plan.inside, units, contacts, index)
        if len(bounds.signs) and not bounds.are_met(each.field.problem, each.field.solution):
            with plan.naming_errors(each.name):
                kept[index] = replace(each, field=solve_field(each.field.posed, bounds))
    return kept


def _bounds_of_field(inside: Contacts, units: Sequence[str], contacts: Sequence[Surface], field: int) -> Bounds:
    """What being inside their units demands of one field."""
    unknown = ~np.isin(inside.surface, units)
    inside.refuse(unknown, f"there is no unit {quoted(np.unique(inside.surface[unknown]).tolist())} to be inside.")
    parts = []
    signs = [np.empty(0)]
    for unit, name in enumerate(units):
        points = inside.take(inside.surface == name)
        above = [unit, *contacts[unit].above] if unit < len(contacts) else []
        # A younger surface that onlaps cannot claim a point that lies below its floor.
        below = [younger for younger in range(unit) if all(unit <= floor for floor in contacts[younger].above)]
        for sign, bounding in [(1.0, above), (-1.0, below)]:
            for surface in (contacts[index] for index in bounding if contacts[index].field == field):
                parts.append(replace(points, surface=np.array(surface.name)))
                signs.append(np.full(len(points), sign))
    return Bounds(Contacts.join(parts), np.concatenate(signs))
