"""Tops that were picked where erosion has removed the units above them. They lie on the unconformity."""

from dataclasses import replace

import numpy as np

from ..potential.data import Contacts, StructuralData
from ..potential.merging import SAME_PLACE
from ..potential.options import PotentialOptions
from ..potential.posing import Setting
from ..potential.validation import Validation
from ..support.arrays import Bools, Floats, Ints
from ..support.errors import InputError
from ..support.messages import Messages
from .methods import fit_field
from .plan import Plan

# A hole's first top is on the unconformity unless it lies this many standard deviations below it.
_DEVIATIONS = 3.0


def with_eroded_tops(plan: Plan, messages: Messages) -> Plan:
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
    layers = [entry.surface for entry in plan.column if not (entry.is_fault or entry.is_body)]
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
        depths, deviations = _depths_below(known, contacts.points[doubtful], plan)
        in_a_hole = count_in_hole(ranks >= 0)[doubtful] > 1
        eroded[doubtful] = depths <= plan.frame.slack + _DEVIATIONS * deviations * in_a_hole
    # A surface cannot do without all its picks.
    return eroded & np.isin(contacts.surface, contacts.surface[~eroded])


def _depths_below(picks: Contacts, points: Floats, plan: Plan) -> tuple[Floats, Floats]:
    """How far points are below the surface through some picks, and the standard deviations of that."""
    data = StructuralData(replace(picks, surface=np.array("")))
    try:
        field = fit_field(data, Setting(plan.frame, PotentialOptions(inference="off")))
    except InputError:
        return np.full(len(points), np.inf), np.zeros(len(points))
    on_surface = Contacts(points)
    return -field.contact_misfits(on_surface), Validation(field).uncertainty(points, on_surface.surface_names)
