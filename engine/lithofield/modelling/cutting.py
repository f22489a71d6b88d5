"""What cuts what: erosion, onlap, and faults that stop at younger rock."""

from collections.abc import Sequence

import numpy as np

from ..potential.field import FittedField
from ..support.arrays import Floats
from .column import Entry
from .faults import Fault
from .parts import Series, Surface


def arrange_surfaces(column: Sequence[Entry], series: Sequence[Series], faults: Sequence[Fault]) -> tuple[Surface, ...]:
    """The contacts, youngest first, then the faults."""
    contacts = _contacts(series, len(faults))
    rows = [entry.surface for entry in column]
    fault_surfaces = []
    for index, fault in enumerate(faults, start=len(series)):
        younger = rows[: rows.index(fault.name)]
        # A fault does not show in the units that are younger than it.
        cover = tuple(_lower_bounds(unit, each) for unit, each in enumerate(contacts) if each.name in younger)
        isovalue = float(fault.field.isovalues[0])
        throws = _throws(fault.field, len(faults))
        fault_surfaces.append(Surface(fault.name, index, 0, isovalue, throws, above=(), below=cover))
    return (*contacts, *fault_surfaces)


def _lower_bounds(unit: int, base: Surface) -> tuple[int, ...]:
    """A unit's own base, and any floor that it onlaps. A point below any one of them is not in it."""
    return (unit, *base.above)


def _contacts(series: Sequence[Series], fault_count: int) -> list[Surface]:
    surfaces: list[Surface] = []
    for index, each in enumerate(series):
        floor = _floor(series, index)
        eroding = tuple((number,) for number, other in enumerate(surfaces) if series[other.field].relation != "onlap")
        throws = _throws(each.field, fault_count)
        for number, (name, isovalue) in enumerate(zip(each.field.surfaces, each.field.isovalues)):
            surfaces.append(Surface(name, index, number, float(isovalue), throws, above=floor, below=eroding))
    return surfaces


def _floor(series: Sequence[Series], index: int) -> tuple[int, ...]:
    """An onlapping series lies on the top of each older one, down to the first that does not onlap."""
    tops = np.cumsum([0, *(len(each.field.surfaces) for each in series)]).tolist()
    last = index
    while series[last].relation == "onlap" and last < len(series) - 1:
        last += 1
    return tuple(tops[index + 1 : last + 1])


def _throws(field: FittedField, fault_count: int) -> Floats:
    """A fault's own field knows only the faults before it."""
    throws = field.solution.throws
    return np.pad(throws, (0, fault_count - len(throws)))
