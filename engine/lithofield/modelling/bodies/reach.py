"""Whether a body ends beyond its intercepts, and how far from them."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...fields.base.ending import Ending
from ...fields.potential.field import FittedField
from ...support.arrays import lengths
from ...support.errors import rounded
from ...support.messages import Messages
from .intercepts import Intercepts

# A hole is taken as points that are this share of the reach apart.
_FINE = 0.1


def with_ending(
    field: FittedField, intercepts: Intercepts, relation: str, stated: float, messages: Messages
) -> FittedField:
    """The field of a body, returning to its host. `stated` is 0 to infer the reach. Its surfaces run youngest first."""
    name, is_logged = intercepts.name, intercepts.own.any()
    if stated and relation == "intrusion" and not is_logged:
        messages.warn(
            f"the reach of '{name}' is not used, since no log has it. Picks alone say where an intrusion ends."
        )
        return field
    reach = stated or (intercepts.reach if is_logged and _is_shown_to_end(field, intercepts, relation) else np.inf)
    if reach == np.inf:
        if is_logged and not stated and relation == "vein":
            messages.note(f"The data do not show where '{name}' ends, so it goes on beyond them. See Reach.")
        return field

    sites = np.vstack([field.data.contacts.points, intercepts.along(intercepts.own, _FINE * reach)[0]])
    reaches = np.full(len(sites), float(stated)) if stated else intercepts.reaches_at(sites)
    if not stated:
        wider = f", or {rounded(reaches.max())} where the holes step out" * bool(reaches.max() > reach)
        messages.note(f"By their spacing, '{name}' ends within {rounded(reach)} of its intercepts{wider}. See Reach.")
    levels = field.levels(sites)
    inside = levels[0] if len(levels) == 1 else levels[1] - levels[0]
    ending = Ending(field.frame.place(sites), reaches, max(float(inside.max()), field.frame.slack))
    return replace(field, solution=replace(field.solution, ending=ending))


def _is_shown_to_end(field: FittedField, intercepts: Intercepts, relation: str) -> bool:
    """The holes speak for the whole body only if it was not also mapped or picked far from them."""
    logged = np.vstack([intercepts.logs.tops[intercepts.own], intercepts.logs.bottoms[intercepts.own]])
    if cKDTree(logged).query(field.data.contacts.points)[0].max() > intercepts.reach:
        return False
    return intercepts.are_passed_through if relation == "intrusion" else _is_missed(field, intercepts)


def _is_missed(vein: FittedField, intercepts: Intercepts) -> bool:
    """Whether a barren hole passes from one side of a vein to the other, and not by way of a fault."""
    points, runs = intercepts.along(intercepts.barren, _FINE * min(intercepts.reach, vein.frame.diameter))
    if len(points) == 0:
        return False
    is_above = vein.levels(points).mean(axis=0) > 0
    in_one_block = lengths(np.diff(vein.fault_sides(points), axis=0)) == 0
    in_one_hole = np.diff(intercepts.logs.holes[runs]) == 0
    return bool((in_one_hole & in_one_block & (is_above[1:] != is_above[:-1])).any())
