"""Finding where units are far thinner in the model than a geologist would measure them.

At each dip, a unit's thickness is its outcrop's width times the sine of that dip: the step from the nearest contact of
its top to the nearest of its base, taken along the normal.
"""

import numpy as np
from scipy.spatial import cKDTree

from ...fields.base.field import Field
from ...support.arrays import Bools, Floats, Ints, dot_rows, lengths, unit_vectors

# A unit has collapsed where it has less than this share of the measured thickness. One such measure is rough, so
# several of them must agree.
_COLLAPSED = 2 / 3
_LEAST_DIPS = 3
_LEAST_SHARE_OF_DIPS = 2 / 3
# Enough to tell a share by.
_MOST_DIPS = 100
# The measure is lessened by what an error of this many radians in the dip would add to it.
_ERROR_OF_A_DIP = np.radians(5)
# A dip says nothing of an outcrop that is more than this many of its widths away.
_REACH = 2.0
_SAMPLES_IN_A_THICKNESS = 12


def collapsed_units(field: Field) -> tuple[Ints, Floats]:
    """For each dip that lies in a collapsed unit: the number of that unit's base, and the dip's point."""
    dips = field.data.orientations.thinned(_MOST_DIPS)
    if len(field.surfaces) < 2 or len(dips) < _LEAST_DIPS:
        return np.empty(0, dtype=int), np.empty((0, 3))
    bases, on_top, on_base = _nearest_unit(field, dips.points)
    normals = unit_vectors(dips.vectors)
    middles = (on_top + on_base) / 2
    widths = lengths(on_top - on_base)
    measured = np.abs(dot_rows(on_top - on_base, normals)) - _ERROR_OF_A_DIP * widths
    telling = (measured > _ERROR_OF_A_DIP * widths) & (lengths(dips.points - middles) < _REACH * widths)
    telling &= _in_one_block(field, on_top, dips.points) & _in_one_block(field, on_base, dips.points)

    shares = _shares_in_unit(field, middles, measured[:, None] * normals, bases)
    collapsed = telling & (shares < _COLLAPSED)
    if collapsed.sum() < max(_LEAST_DIPS, _LEAST_SHARE_OF_DIPS * telling.sum()):
        collapsed[:] = False
    return bases[collapsed], dips.points[collapsed]


def _nearest_unit(field: Field, points: Floats) -> tuple[Ints, Floats, Floats]:
    """For each point: the base of the unit whose two contacts are nearest, and those contacts."""
    contacts = field.data.contacts
    names = contacts.surface_names
    traces = [contacts.points[names == name] for name in field.surfaces]
    nearest = np.array([trace[cKDTree(trace, balanced_tree=False).query(points)[1]] for trace in traces])
    apart = np.linalg.norm(nearest - points, axis=2)
    bases = 1 + (apart[:-1] + apart[1:]).argmin(axis=0)
    each = np.arange(len(points))
    return bases, nearest[bases - 1, each], nearest[bases, each]


def _in_one_block(field: Field, first: Floats, second: Floats) -> Bools:
    return (field.fault_sides(first) == field.fault_sides(second)).all(axis=1)


def _shares_in_unit(field: Field, middles: Floats, thicknesses: Floats, bases: Ints) -> Floats:
    """Each unit's thickness in the model, as a share of a vector, found along twice that vector."""
    steps = np.linspace(-1, 1, 2 * _SAMPLES_IN_A_THICKNESS)
    points = middles[:, None] + steps[:, None] * thicknesses[:, None]
    sheets = field.sheets(points.reshape(-1, 3), with_steps=True)
    surfaces_above = (sheets < field.isovalues[:, None]).sum(axis=0).reshape(len(middles), -1)
    return 2 * np.mean(surfaces_above == bases[:, None], axis=1)
