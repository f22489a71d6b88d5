"""Points known only to lie inside a unit, as bounds on the fields around it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..potential.bounds import Bounds
from ..potential.data import Contacts
from ..support.errors import quoted
from .model import Surface


def bounds_of_series(inside: Contacts, units: Sequence[str], layering: Sequence[Surface], layer: int) -> Bounds:
    """What being inside their units demands of the field at `layer`."""
    unknown = ~np.isin(inside.surface, units)
    inside.refuse(unknown, f"there is no unit {quoted(np.unique(inside.surface[unknown]).tolist())} to be inside.")
    parts, signs = [], []
    for unit, name in enumerate(units):
        above = [unit, *layering[unit].above] if unit < len(layering) else []
        # A younger surface that onlaps cannot claim a point that lies below its floor.
        below = [k for k in range(unit) if all(unit <= floor for floor in layering[k].above)]
        points = inside.take(inside.surface == name)
        for sign, surfaces in [(1.0, above), (-1.0, below)]:
            for surface in (layering[k] for k in surfaces if layering[k].layer == layer):
                parts.append(replace(points, surface=np.array(surface.name)))
                signs.append(np.full(len(points), sign))
    return Bounds(Contacts.join(parts), np.concatenate([np.empty(0), *signs]))
