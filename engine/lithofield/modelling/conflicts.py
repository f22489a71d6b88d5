"""Telling the user where a model does not do what its data or its column say."""

from collections.abc import Sequence

import numpy as np

from ..potential.data import Contacts
from ..support.errors import quoted
from ..support.messages import Messages
from .model import FittedModel
from .parts import Series
from .plan import Plan

# A contact may lie this share of the model's size beyond the surface that cuts it off.
_SLACK = 1e-3


def check_last_row(plan: Plan, series: Sequence[Series], messages: Messages) -> None:
    has_layers = any(each.field.surfaces for each in series)
    if plan.column_given and plan.column[-1].is_fault and has_layers:
        messages.note(f"'{plan.column[-1].surface}' is the column's last row, so it offsets nothing. Move it up.")


def check_data_show(model: FittedModel, plan: Plan, messages: Messages) -> None:
    """Each field honours its own data, but a younger one may have removed them."""
    if len(plan.inside):
        misplaced = model.evaluate(plan.inside.points).unit_names != plan.inside.surface
        if misplaced.any():
            rows = plan.inside.rows_at(misplaced)
            messages.note(rows, ": not inside the unit named, which the other data do not allow.")
    if any(surface.above or surface.below for surface in model.surfaces):
        _check_contacts_show(model, plan.data.contacts, messages)


def _check_contacts_show(model: FittedModel, contacts: Contacts, messages: Messages) -> None:
    """Name the contacts that lie below their surface's floor, or in younger rock that has eroded it."""
    rock = model.evaluate(contacts.points)
    levels = np.array([rock.level(index) for index in range(len(model.surfaces))])
    slack = _SLACK * model.frame.diameter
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


def check_column_was_used(model: FittedModel, plan: Plan, messages: Messages) -> None:
    """Say which of its thicknesses had no effect, or not the one meant."""
    used = []
    for series in model.series:
        has_potentials = len(series.field.data.contacts.known_potentials) > 1
        if series.field.is_inferred and not has_potentials:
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
