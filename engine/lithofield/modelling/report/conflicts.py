"""Telling the user where a model does not do what its data or its column say."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.structural import Contacts
from ...support.errors import listing, quoted
from ...support.messages import Messages
from ..model.assembled import AssembledModel
from ..model.log_constraints import InsidePoints
from ..model.parts import Series
from ..plan.planning import Plan

# Residuals has them all.
_MOST_NAMED = 20


def check_last_row(plan: Plan, series: Sequence[Series], messages: Messages) -> None:
    has_layers = any(each.field.surfaces for each in series)
    if plan.column_given and plan.column[-1].is_fault and has_layers:
        messages.note(f"'{plan.column[-1].surface}' is the column's last row, so it offsets nothing. Move it up.")


def check_inside_points(model: AssembledModel, inside: InsidePoints, messages: Messages) -> Contacts:
    """Name, and give, the stretches of log and the single points that the model puts in another unit."""
    rows = inside.rows
    if len(rows) == 0:
        return rows
    found = np.array(model.unit_names)[model.evaluate(rows.points).uneroded_units]
    is_wrong = found != np.where(
        np.isin(rows.surface, model.unit_names), rows.surface, model.unit_names[model.contact_count]
    )
    is_wrong &= ~np.isin(rows.hole, _holes_left_out(model))
    stretches = _stretches(inside.take(is_wrong & (inside.holes >= 0)))
    if len(stretches):
        places = listing([_place_in_hole(stretches, row) for row in range(len(stretches))], _MOST_NAMED)
        length = (stretches.to_depth - stretches.from_depth).sum()
        messages.conflict(
            f"the model contradicts the logs over a length of {length:.4g}: {places}. "
            "Residuals shows them all. Check these logs, and look for a fault or a unit that the column lacks."
        )
    single = rows.take(is_wrong & (inside.holes < 0))
    if len(single):
        messages.conflict(single.rows_at(), ": not inside the unit named, which the other data do not allow.")
    return Contacts.join([stretches, single])


def _holes_left_out(model: AssembledModel) -> list[str]:
    """Those with suspects that the model is not meant to meet. A warning has named them."""
    found = [each.field.suspects for each in model.series]
    return [name for own in found if own.are_left_out for name in own.contacts.hole[own.mask].tolist() if name]


def _stretches(samples: InsidePoints) -> Contacts:
    """A row for each series of samples that follow one another in an interval."""
    goes_on = samples.touches_next[:-1] & (np.diff(samples.intervals) == 0)
    first = np.flatnonzero(np.r_[True, ~goes_on][: len(samples.rows)])
    last = np.flatnonzero(np.r_[~goes_on, True][: len(samples.rows)])
    middles = samples.rows.take((first + last) // 2)
    return replace(middles, from_depth=samples.rows.from_depth[first], to_depth=samples.rows.to_depth[last])


def _place_in_hole(stretches: Contacts, row: int) -> str:
    depths = f"{stretches.from_depth[row]:.5g} to {stretches.to_depth[row]:.5g}"
    return f"{stretches.hole[row]} from {depths} ('{stretches.surface[row]}')"


def check_contacts_show(model: AssembledModel, plan: Plan, messages: Messages) -> None:
    """Name the contacts that lie below their surface's floor, or in younger rock that has eroded it."""
    if not any(surface.above or surface.below for surface in model.surfaces):
        return
    # Those that were put inside a body are meant to be hidden.
    bodies = [entry.surface for entry in plan.column if entry.is_body]
    contacts = plan.data.contacts
    contacts = contacts.take(~np.isin(plan.logs.units_at(contacts), bodies) | (plan.logs.changes_at(contacts) >= 0))
    rock = model.evaluate(contacts.points)
    levels = np.array([rock.level(index) for index in range(len(model.surfaces))])
    slack = model.frame.slack
    for surface in model.surfaces[: model.contact_count]:
        hiding = [(floor, levels[floor] < -slack) for floor in surface.above]
        hiding += [(group[0], levels[list(group)].min(axis=0) > slack) for group in surface.below]
        remaining = contacts.surface_names == surface.name
        # The oldest surface that hides a contact is the one that cut it off.
        for other, beyond in sorted(hiding, key=lambda pair: -pair[0]):
            cut_off = beyond & remaining
            remaining = remaining & ~cut_off
            if cut_off.any():
                messages.conflict(
                    contacts.rows_at(cut_off),
                    f" put '{surface.name}' beyond '{model.surfaces[other].name}', where it is cut off. "
                    "Check these contacts and the column.",
                )


def check_column_was_used(model: AssembledModel, plan: Plan, messages: Messages) -> None:
    """Say which of its thicknesses had no effect, or not the one meant."""
    used = list[str]()
    for series in model.series:
        has_potentials = len(series.field.data.contacts.known_potentials) > 1
        if series.relation == "vein":
            used += series.unit_bases
        elif series.field.is_inferred and not has_potentials:
            used += plan.pile_of(series.name).units_between(series.field.surfaces)
    given = [entry.surface for entry in plan.column if entry.thickness is not None]
    unused = [name for name in given if name not in used]
    if unused:
        messages.note(
            f"The thickness of {quoted(unused)} is not used. That needs Inference, a unit whose top and base are "
            "in one series, and contacts with no potentials."
        )
    if given and model.frame.is_map:
        messages.warn("a 2D map takes a thickness as the width of an outcrop. Set Dimensions to 3D.")
