"""Tops that were picked where erosion has removed the units above them. They lie on the unconformity."""

from dataclasses import replace

import numpy as np

from ..data.merging import SAME_PLACE
from ..data.structural import Contacts
from ..support.arrays import Bools, Ints
from ..support.messages import Messages
from ..support.records import spread_subset
from .offsets import heights_above
from .plan import Plan

_MOST_PICKS = 1000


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
        picks = known.points[spread_subset(known.points, _MOST_PICKS)]
        heights, leeway = heights_above(picks, contacts.points[doubtful], plan.frame)
        # A pick by itself is as likely to be bedding, so it gets no benefit of the doubt.
        in_a_hole = count_in_hole(ranks >= 0)[doubtful] > 1
        eroded[doubtful] = heights >= -np.where(in_a_hole, leeway, plan.frame.slack)
    # A surface cannot do without all its picks.
    return eroded & np.isin(contacts.surface, contacts.surface[~eroded])
