"""Finding where units are far thinner in the model than a geologist would measure them.

At each dip, a unit's thickness is its outcrop's width times the sine of that dip: the step from the nearest contact of
its top to the nearest of its base, taken along the normal.
"""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, dot_rows, lengths, unit_vectors
from ..potential.field import PotentialField
from ..potential.reading import read_distances, read_levels
from ..solver.functionals import Functionals

# A unit has collapsed where it has less than this share of the measured thickness. One such measure is rough, so
# several of them must agree.
_COLLAPSED = 2 / 3
_LEAST_DIPS, _LEAST_SHARE_OF_DIPS, _MOST_DIPS = 3, 1 / 3, 100
# A step that is within 5 degrees of the bedding measures only the error of the dip.
_LEAST_SINE = 0.087


def collapsed_units(field: PotentialField) -> tuple[Ints, Floats]:
    """For each dip that lies in a collapsed unit: the number of that unit's base, and the dip's point."""
    dips = field._data.orientations
    dips = dips.take(np.lexsort(dips.points.T)[:: 1 + len(dips) // _MOST_DIPS])
    if len(field.surfaces) < 2 or len(dips) < _LEAST_DIPS:
        return np.empty(0, dtype=int), np.empty((0, 3))
    bases, on_top, on_base = _nearest_unit(field, dips.points)
    measured = dot_rows(on_top - on_base, unit_vectors(dips.vectors))
    telling = np.abs(measured) > _LEAST_SINE * lengths(on_top - on_base)
    telling &= _in_one_block(field, on_top, dips.points) & _in_one_block(field, on_base, dips.points)

    modelled = _height_above(field, dips.points, bases) - _height_above(field, dips.points, bases - 1)
    collapsed = telling & (modelled < _COLLAPSED * measured)
    if collapsed.sum() < max(_LEAST_DIPS, _LEAST_SHARE_OF_DIPS * telling.sum()):
        collapsed[:] = False
    return bases[collapsed], dips.points[collapsed]


def _nearest_unit(field: PotentialField, points: Floats) -> tuple[Ints, Floats, Floats]:
    """For each point: the base of the unit whose two contacts are nearest, and those contacts."""
    contacts = field._data.contacts
    names = contacts.surface_names
    traces = [contacts.points[names == name] for name in field.surfaces]
    nearest = np.array([trace[cKDTree(trace, balanced_tree=False).query(points)[1]] for trace in traces])
    apart = np.linalg.norm(nearest - points, axis=2)
    bases, each = 1 + (apart[:-1] + apart[1:]).argmin(axis=0), np.arange(len(points))
    return bases, nearest[bases - 1, each], nearest[bases, each]


def _in_one_block(field: PotentialField, first: Floats, second: Floats) -> Bools:
    first_sides, second_sides = (np.sign(field._problem.all_steps(Functionals.values(at))) for at in (first, second))
    return (first_sides == second_sides).all(axis=1)


def _height_above(field: PotentialField, points: Floats, surfaces: Ints) -> Floats:
    names = np.array(field.surfaces)[surfaces]
    levels = read_levels(field._problem, field._solution, points, names)
    return read_distances(field._problem, field._solution, points, names, levels)
