"""A name that covers several mapped faults. One surface through all their traces would be the ground itself."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...data.merging import SAME_PLACE
from ...data.structural import Contacts, StructuralData
from ...data.topography import Ground, on_the_ground
from ...stratigraphy.column import Entry
from ...support.arrays import Floats, Ints
from ...support.errors import quoted
from ...support.messages import Messages
from ...support.names import name_key
from ..plan.planning import Plan
from .relief import pole_from_relief
from .strands import Strand, distances_to, find_strands
from .traces import are_drilled, down_dip, longest_path

# With no topography: ground is usually less steep than this, as judged by so many contacts near each pick.
_STEEPEST_GROUND = 0.4
_NEIGHBOURS = 8
# Lines are usually at least this many of their own steps apart. Nearer ones are only rows of picks over a surface.
_STEPS_APART = 1.25
# A piece ends at another fault if it gets within this many steps of it.
_STEPS_TO_END = 2.0


def separate_splays(plan: Plan, topography: Ground | None, messages: Messages) -> Plan:
    """Each strand of a mapped fault becomes a fault, in the rows below it. The main one keeps the name."""
    told = []
    for entry in [entry for entry in plan.column if entry.is_fault]:
        strands = _strands_of(plan.data_of([entry.surface], with_unnamed=False), plan, topography)
        if len(strands) > 1 and not _are_offset_pieces(strands, entry, plan):
            names = _names(entry.surface, len(strands), plan)
            plan = _split(plan, entry, strands, names)
            told.append(f"'{entry.surface}' is {quoted(names)}")
    if told:
        messages.note(f"Traces that fork, double back or lie side by side are several faults: {'; '.join(told)}.")
    return plan


def _strands_of(fault: StructuralData, plan: Plan, topography: Ground | None) -> list[Strand]:
    """None if the picks may well be of one surface."""
    points = np.unique(fault.contacts.points, axis=0)
    is_section = plan.frame.across is not None and not plan.frame.is_map
    if is_section or len(points) < 2 or are_drilled(fault.contacts) or not _are_mapped(points, plan, topography):
        return []
    strands = find_strands(points)
    if len(strands) == 1 or _fill_an_area(strands):
        return []
    # A fault that dips gently makes a V in every valley, but is one line when seen down its dip.
    poles = fault.orientations.vectors
    if len(poles) == 0 and topography is not None:
        pole = pole_from_relief(longest_path(points[:: 1 + len(points) // 500])[0], topography)
        poles = poles if pole is None else pole[None, :]
    if len(poles) == 0:
        return strands
    down = down_dip(poles * np.where(poles @ poles[0] < 0, -1, 1)[:, None])
    if not down.any():
        return []
    levelled = points - np.outer((points[:, 2] - points[:, 2].mean()) / down[2], down)
    return strands if len(find_strands(levelled)) > 1 else []


def _fill_an_area(strands: list[Strand]) -> bool:
    steps_apart = [
        np.min([distances_to(other.line, strand.line) for other in strands if other is not strand], axis=0)
        / strand.step
        for strand in strands
    ]
    return len(strands) > 2 and bool(np.median(np.concatenate(steps_apart)) < _STEPS_APART)


def _are_offset_pieces(strands: list[Strand], entry: Entry, plan: Plan) -> bool:
    """Whether they are one fault that younger ones have cut up, so that each piece ends at one of those."""
    younger = plan.faults_younger_than(entry.surface) - set(entry.stops_on) if plan.column_given else frozenset()
    if not younger or any(strand.stops_on is not None for strand in strands):
        return False
    picks = plan.data.contacts
    cuts = [each.line for name in younger for each in find_strands(picks.points[picks.surface == name])]
    return all(
        min(distances_to(cut, strand.line[[0, -1]]).min() for cut in cuts) < _STEPS_TO_END * strand.step
        for strand in strands
    )


def _are_mapped(points: Floats, plan: Plan, topography: Ground | None) -> bool:
    """With no topography, picks are on the ground if they lie as gently as it would, with no rock known above them."""
    if topography is not None:
        return bool(on_the_ground(points, topography, plan.frame).all())
    pole = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][-1]
    if np.hypot(*pole[:2]) > _STEEPEST_GROUND * abs(pole[2]):
        return False
    contacts = plan.data.contacts
    layers = contacts.take(~np.isin(contacts.surface, [entry.surface for entry in plan.column if entry.is_fault]))
    if len(layers) == 0:
        return True
    apart, near = cKDTree(layers.points[:, :2]).query(points[:, :2], k=range(1, min(_NEIGHBOURS, len(layers)) + 1))
    holes = layers.hole_numbers(SAME_PLACE * plan.frame.diameter)
    # A mapped contact may be higher because it is up a hill. One that has others straight above or below is buried.
    hills = np.where(np.bincount(holes)[holes][near] > 1, 0.0, _STEEPEST_GROUND * apart)
    is_above = layers.points[near, 2] - points[:, 2:] > hills + plan.frame.slack
    return bool(is_above.any(axis=1).mean() < 0.25)


def _names(name: str, count: int, plan: Plan) -> list[str]:
    taken = set(map(name_key, [*plan.known_names, plan.end_unit]))
    numbered = (f"{name} ({number})" for number in range(2, count + len(taken) + 2))
    return [name, *(each for each in numbered if name_key(each) not in taken)][:count]


def _nearest(strands: list[Strand], points: Floats) -> Ints:
    """A pick at a fork is the trunk's, and so it is the earlier strand's wherever two are as near."""
    apart = np.array([distances_to(strand.line, points) for strand in strands])
    tie = SAME_PLACE * np.ptp(strands[0].line, axis=0).max()
    return (apart <= apart.min(axis=0) + tie).argmax(axis=0)


def _split(plan: Plan, whole: Entry, strands: list[Strand], names: list[str]) -> Plan:
    def renamed(kind: Any) -> Any:
        surfaces = kind.surface.astype(object)
        own = kind.surface == whole.surface
        surfaces[own] = np.array(names)[_nearest(strands, kind.points[own])]
        return replace(kind, surface=surfaces.astype(str))

    data = StructuralData(*map(renamed, (plan.data.contacts, *plan.data.directed)))
    column = []
    for entry in plan.column:
        if whole.surface in entry.stops_on:
            reached = names[_reached(strands, data.contacts.take(data.contacts.surface == entry.surface))]
            entry = replace(entry, stops_on=tuple(reached if to == whole.surface else to for to in entry.stops_on))
        column.append(entry)
        if entry.surface == whole.surface:
            # The row's size and displacement describe the main strand alone.
            for name, strand in zip(names[1:], strands[1:]):
                stops = entry.stops_on if strand.stops_on is None else (*entry.stops_on, names[strand.stops_on])
                column.append(Entry(name, relation="fault", stops_on=stops))
    return replace(plan, data=data, column=column)


def _reached(strands: list[Strand], picks: Contacts) -> int:
    """The strand that another fault comes nearest to."""
    return int(np.argmin([distances_to(strand.line, picks.points).min() for strand in strands]))
