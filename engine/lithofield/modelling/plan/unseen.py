"""Surfaces that have no contacts, but lie a stated thickness from one that has."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import find_frame
from ...data.structural import Contacts, Orientations, StructuralData
from ...stratigraphy.column import Entry
from ...support.arrays import Floats, spans_a_plane, unit_vectors
from ...support.errors import quoted
from ...support.messages import Messages
from ...support.records import spread_subset

# The surface follows the others of its series, so these only have to set its level.
_MOST_POINTS = 6
# A fault that dips 45 degrees lies this many thicknesses aside at that depth, with as much again to spare.
_CLEAR_OF_FAULTS = 2.0


def add_unseen_surfaces(
    data: StructuralData, column: Sequence[Entry], dimensions: str, are_tops: bool, messages: Messages
) -> StructuralData:
    """The data with a few contacts on each such surface, stepped off across the bedding from its neighbour's.

    Logs say for themselves which units there are, and how thick, so nothing is added to them.
    """
    layers = [entry for entry in column if entry.is_layer]
    # From one surface to the next: down the column, and then up it.
    gaps = [(upper, lower, upper if are_tops else lower) for upper, lower in pairwise(layers)]
    gaps = [gap for gap in gaps if gap[0].field_name == gap[1].field_name and gap[2].thickness]
    steps = [(*gap, -1.0) for gap in gaps] + [(lower, upper, unit, 1.0) for upper, lower, unit in reversed(gaps)]
    picks = data.contacts.take(~data.contacts.inside)
    if not steps or len(picks) == 0 or data.contacts.is_interval.any() or find_frame(data, dimensions).is_map:
        return data

    faults = picks.points[np.isin(picks.surface, [entry.surface for entry in column if entry.is_fault])]
    placed = []
    for seen, unseen, unit, way in steps:
        starts = picks.take(picks.surface == seen.surface)
        if way < 0 and not are_tops:
            # Where another unit is known to lie below, this one has wedged out.
            starts = starts.take(np.isin(starts.top_of, ["", unseen.surface]))
        if unseen.surface in picks.surface or len(starts) == 0 or unit.thickness is None:
            continue
        own = [
            name for entry in layers if entry.field_name == seen.field_name for name in (entry.surface, entry.series)
        ]
        dips = data.orientations.take(np.isin(data.orientations.surface, ["", *own]))
        points = _stepped_off(starts.points[starts.in_standard_order()], way * unit.thickness, dips, faults)
        if len(points):
            source = np.array(f"the thickness of '{unit.surface}'")
            placed.append(Contacts(points, surface=np.array(unseen.surface), source=source))
            picks = Contacts.join([picks, placed[-1]])
    if placed:
        names = quoted([str(each.surface[0]) for each in placed])
        messages.note(
            f"Nothing shows the {'top' if are_tops else 'base'} of {names}, so the column's thickness places it."
        )
    return replace(data, contacts=Contacts.join([data.contacts, *placed]))


def _stepped_off(points: Floats, step: float, dips: Orientations, faults: Floats) -> Floats:
    """From where the bedding is best known. A dip that is 10 degrees out shortens the step by under 2%."""
    is_clear = cKDTree(faults).query(points)[0] > _CLEAR_OF_FAULTS * abs(step)
    points = points[is_clear] if is_clear.any() else points
    if len(dips):
        dips = dips.take(dips.in_standard_order())
        points = points[np.unique(cKDTree(points).query(dips.points)[1])]
        apart, nearest = cKDTree(dips.points).query(points)
        chosen = np.argsort(apart, kind="stable")[:_MOST_POINTS]
        return points[chosen] + step * unit_vectors(dips.vectors[nearest[chosen]])
    if not spans_a_plane(points):
        return np.empty((0, 3))
    normal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][2]
    return points[spread_subset(points, _MOST_POINTS)] + step * np.copysign(1.0, normal[2]) * normal
