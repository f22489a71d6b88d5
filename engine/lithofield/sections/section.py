"""A whole section: the units that it cuts, and the faults, holes and contacts drawn on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..geometry.meshes import Mesh
from ..support.arrays import Floats, Ints, Texts
from ..support.errors import InputError, counted, rounded
from ..support.messages import Messages
from ..support.names import name_key
from .cutting import Shapes, cut_areas, cut_lines, project_shapes
from .line import SectionLine

# What may be drawn, each with the number of its corners.
KINDS = {"contact": 1, "hole": 2, "fault": 2, "unit": 3}
NO_UNIT = -1
_AUTOMATIC_REACH = 0.05


@dataclass(frozen=True, eq=False)
class SectionLayer:
    """Shapes of one kind, labelled with their units. `names` says whose each is, and `offsets` how far it has moved."""

    shapes: Shapes
    names: Texts
    offsets: Floats
    # At each corner, in bits.
    entropy: Floats | None = None


@dataclass(frozen=True, eq=False)
class Section:
    """`layers` has those of the KINDS that were asked for. `colours`, if known, has one for each unit."""

    line: SectionLine
    unit_names: tuple[str, ...]
    layers: dict[str, SectionLayer] = field(default_factory=dict)
    colours: Sequence[str] = ()


def cut_solids(
    shells: Mesh, units: Ints, unit_names: Sequence[str], line: SectionLine, tallest: float = np.inf
) -> Section:
    areas = cut_areas(shells, units, line, tallest)
    if len(areas) == 0:
        low, high = shells.points.min(axis=0), shells.points.max(axis=0)
        raise InputError(
            f"the line misses the model, which lies at x {low[0]:.8g} to {high[0]:.8g} and "
            f"y {low[1]:.8g} to {high[1]:.8g}. Move Points."
        )
    layer = SectionLayer(areas, np.array(unit_names)[areas.labels], np.zeros(len(areas)))
    return Section(line, tuple(unit_names), {"unit": layer})


def draw_faults(section: Section, faults: Mesh, numbers: Ints, names: Sequence[str]) -> Section:
    """`numbers` gives each triangle's place in `names`."""
    cut = cut_lines(faults, numbers, section.line)
    cut = cut.take((cut.corners[:, 0] != cut.corners[:, 1]).any(axis=1))
    layer = SectionLayer(
        Shapes(cut.corners, np.full(len(cut), NO_UNIT)), np.array(names)[cut.labels], np.zeros(len(cut))
    )
    return replace(section, layers={**section.layers, "fault": layer})


def project_onto(
    section: Section, kind: str, corners: Floats, units: Texts, names: Texts, reach: float, messages: Messages
) -> Section:
    """With the holes or contacts that are within `reach`. Units that the model lacks join its legend."""
    if not 0 <= reach < np.inf:
        raise InputError(f"Projection Distance must be a length, or 0 for automatic, not {reach:g}.")
    reach = reach or _AUTOMATIC_REACH * section.line.length
    near, offsets = project_shapes(corners, section.line, reach)
    near_units = units[near.labels].tolist()
    names = names[near.labels]
    count = len(set(names.tolist())) if kind == "hole" else len(near)
    messages.note(f"Projected {counted(count, kind)} from within {rounded(reach)}. See Projection Distance.")

    unit_names = list(section.unit_names)
    numbers = {}
    for name in filter(None, dict.fromkeys(near_units)):
        keys = list(map(name_key, unit_names))
        if name_key(name) not in keys:
            unit_names.append(name)
        numbers[name] = [*keys, name_key(name)].index(name_key(name))
    labels = np.array([numbers.get(name, NO_UNIT) for name in near_units], dtype=np.int64)
    layer = SectionLayer(Shapes(near.corners, labels), names, offsets)
    return replace(section, unit_names=tuple(unit_names), layers={**section.layers, kind: layer})
