"""Picks that lie on an unconformity, and not on the surface that they name: eroded tops, and beds that onlap.

Where a bed rests directly on older rock, either the beds between have pinched out, or the older rock stands up
through them. In the first case the contact is on the bed's own base, and in the second it is above that.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.frame import Frame
from ...data.merging import SAME_PLACE
from ...data.structural import Contacts, StructuralData
from ...fields.potential.options import PotentialOptions
from ...fields.potential.preparing import FitContext
from ...fields.rivals.methods import fit_field
from ...fields.variance.of_potentials import PotentialValidation
from ...stratigraphy.column import Entry
from ...support.arrays import Bools, Floats, Ints
from ...support.errors import InputError, quoted
from ...support.messages import Messages
from ...support.records import spread_subset
from .planning import Plan, make_plan

# A point is off a surface only if it is further from it than this, which chance hardly ever is.
_DEVIATIONS = 3.0

# A limit on the work of each trial surface.
_MOST_PICKS_OF_EROSION = 1000

# The beds abut if this share of such contacts are clearly too high, and there are at least so many.
_LEAST_SHARE = 0.6
_LEAST_CONTACTS = 2
# Smaller, since a trial surface is fitted for every bed.
_MOST_PICKS_OF_BEDDING = 400


def heights_above(picks: Floats, points: Floats, frame: Frame) -> tuple[Floats, Floats]:
    """How far the points are above that surface, and how far the surface itself may be out there. NaN if unknown."""
    try:
        field = fit_field(StructuralData(Contacts(picks)), FitContext(frame, PotentialOptions(inference="off")))
    except InputError:
        return np.full(len(points), np.nan), np.full(len(points), np.nan)
    on_surface = Contacts(points)
    deviations = PotentialValidation(field).uncertainty(points, on_surface.surface_names)
    return field.contact_misfits(on_surface), frame.slack + _DEVIATIONS * deviations


def move_eroded_tops(plan: Plan, messages: Messages) -> Plan:
    """The plan with such tops as contacts of the unconformity, and as points just inside their own units."""
    if plan.contacts_are != "tops":
        return plan
    for unconformity in plan.unconformities:
        contacts = plan.data.contacts
        eroded = _eroded(plan, unconformity)
        if not eroded.any():
            continue
        messages.note(contacts.rows_at(eroded), f": eroded tops, which lie on the same surface as '{unconformity}'.")
        tops = contacts.take(eroded)
        just_below = replace(tops, points=tops.points - [0, 0, plan.frame.slack / 10], inside=np.array(True))
        moved = replace(contacts, surface=np.where(eroded, unconformity, contacts.surface))
        plan = replace(plan, data=replace(plan.data, contacts=moved), inside=Contacts.join([plan.inside, just_below]))
    return plan


def _eroded(plan: Plan, unconformity: str) -> Bools:
    contacts = plan.data.contacts
    layers = [entry.surface for entry in plan.column if entry.is_layer]
    own_rank = layers.index(unconformity)
    ranks = np.array([layers.index(name) if name in layers else -1 for name in contacts.surface.tolist()])
    holes = contacts.hole_numbers(SAME_PLACE * plan.frame.diameter)

    def count_in_hole(chosen: Bools) -> Ints:
        return np.bincount(holes[chosen], minlength=holes.max() + 1)[holes]

    # The youngest top of the older rock in each hole.
    youngest = np.full(holes.max() + 1, len(layers))
    np.minimum.at(youngest, holes[ranks >= own_rank], ranks[ranks >= own_rank])
    suspect = (ranks > own_rank) & (ranks == youngest[holes])
    # A named hole lists all that it met. Picks that only lie above one another may have left a surface out.
    eroded = suspect & (contacts.hole != "") & (count_in_hole((ranks >= 0) & (ranks < own_rank)) > 0)
    doubtful = suspect & ~eroded
    if doubtful.any():
        known = contacts.take(eroded | (ranks == own_rank))
        picks = known.points[spread_subset(known.points, _MOST_PICKS_OF_EROSION)]
        heights, leeway = heights_above(picks, contacts.points[doubtful], plan.frame)
        # A pick by itself is as likely to be bedding, so it gets no benefit of the doubt.
        in_a_hole = count_in_hole(ranks >= 0)[doubtful] > 1
        eroded[doubtful] = heights >= -np.where(in_a_hole, leeway, plan.frame.slack)
    # A surface cannot do without all its picks.
    return eroded & np.isin(contacts.surface, contacts.surface[~eroded])


def plan_with_onlap(
    data: StructuralData, column: Sequence[Entry], dimensions: str, contacts_are: str, messages: Messages
) -> Plan:
    """The plan by the column as it is, unless the logs show that some of its series onlap."""
    said = Messages()
    plan = make_plan(data, column, dimensions, contacts_are, said)
    abutting = _abutting_series(plan)
    if not abutting:
        messages.extend(said)
        return plan
    messages.note(f"The logs show the beds of {quoted(sorted(abutting))} abutting older rock, so they onlap it.")
    return make_plan(data, column, dimensions, contacts_are, messages, abutting)


def _abutting_series(plan: Plan) -> frozenset[str]:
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
                picks = bedding[spread_subset(bedding, _MOST_PICKS_OF_BEDDING)]
                heights, leeway = heights_above(picks, contacts.points[own & rests], plan.frame)
                too_high += (heights > leeway).tolist()
        if sum(too_high) >= max(_LEAST_CONTACTS, _LEAST_SHARE * len(too_high)):
            found.add(series)
    return frozenset(found)


def _is_whole(series: str, plan: Plan) -> bool:
    """Whether no fault's row splits it."""
    return list(plan.wholes.values()).count(series) == 1
