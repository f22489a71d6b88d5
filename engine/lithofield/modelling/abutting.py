"""Series whose beds abut the rock below them, though the column does not say that they onlap.

Where a bed rests directly on older rock, either the beds between have pinched out, or the older rock stands up
through them. In the first case the contact is on the bed's own base, and in the second it is above that.
"""

import numpy as np

from ..support.records import spread_subset
from .offsets import heights_above
from .plan import Plan

# The beds abut if this share of such contacts are clearly too high, and there are at least so many.
_LEAST_SHARE = 0.6
_LEAST_CONTACTS = 2
_MOST_PICKS = 400


def abutting_series(plan: Plan) -> frozenset[str]:
    if not (plan.is_ordered and len(plan.logs)):
        return frozenset()
    contacts = plan.data.contacts
    upper = plan.logs.changes_at(contacts)
    unit_below = plan.logs.units[upper + 1]
    is_upright = (upper >= 0) & (plan.logs.units[upper] == contacts.surface)
    bodies = [entry.surface for entry in plan.column if entry.is_body]

    found = set()
    for series in plan.series_names:
        *higher, oldest = plan.entries_of(series)
        rests = is_upright & plan.is_older(unit_below, oldest.surface) & ~np.isin(unit_below, bodies)
        too_high = list[bool]()
        for entry in higher if oldest.relation == "erode" and _is_whole(series, plan) else []:
            own = contacts.surface == entry.surface
            bedding = contacts.points[own & ~rests]
            if (own & rests).any() and len(bedding):
                picks = bedding[spread_subset(bedding, _MOST_PICKS)]
                heights, leeway = heights_above(picks, contacts.points[own & rests], plan.frame)
                too_high += (heights > leeway).tolist()
        if sum(too_high) >= max(_LEAST_CONTACTS, _LEAST_SHARE * len(too_high)):
            found.add(series)
    return frozenset(found)


def _is_whole(series: str, plan: Plan) -> bool:
    """Whether no fault's row splits it."""
    return list(plan.wholes.values()).count(series) == 1
