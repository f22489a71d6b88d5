"""Fitting a field to each series, with a step at each fault that is younger.

A series that is seen in one block alone takes a fault's throw from a series that shows it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.structural import StructuralData
from ...data.topography import Ground
from ...fields.potential.field import FittedField
from ...fields.potential.preparing import FitContext
from ...fields.rivals.candidates import Chosen, choose_field
from ...fields.rivals.methods import Options, fit_field
from ...stratigraphy.column import BODIES
from ...support.arrays import lengths, spans_a_plane
from ...support.errors import quoted, rounded
from ...support.messages import Messages
from ..bodies.intercepts import Intercepts
from ..bodies.intrusions import fit_intrusion
from ..bodies.reach import with_ending
from ..bodies.veins import fit_vein, is_curved_sheet
from ..faults.fault import Fault, FaultSteps
from ..plan.planning import Plan
from .enforcing_logs import youngest_first
from .parts import Series

# Layers that are within about 10 degrees of parallel to a fault's dip show nothing of its slip.
_LEAST_SINE = 0.17
_MOST_PICKS = 300


def fit_all_series(
    plan: Plan, faults: Sequence[Fault], options: Options, ground: Ground | None, messages: Messages
) -> list[Series]:
    """Youngest first."""
    has_bare_potentials = (plan.data.contacts.surface_names == "").any()
    names = plan.series_names or (["series"] if has_bare_potentials else [])
    said = {name: Messages() for name in names}
    alone = [_fit_series(name, plan, faults, options, ground, said[name]) for name in names]
    series = list(alone)
    for index, name in enumerate(names):
        with_slips = borrow_slips(index, alone, faults, messages)
        if with_slips is None:
            messages.extend(said[name])
        else:
            series[index] = _fit_series(name, plan, with_slips, options, ground, messages)
    return series


def _fit_series(
    name: str, plan: Plan, faults: Sequence[Fault], options: Options, ground: Ground | None, messages: Messages
) -> Series:
    entries = plan.entries_of(name)
    listed = [entry.surface for entry in entries]
    relation = entries[0].relation if entries else "erode"
    data, borrowed = _data_of_series(name, plan, with_unnamed=relation not in BODIES)

    # Bare potentials have no row in the column, so every fault moves them.
    younger = plan.faults_younger_than(listed[0]) if listed else frozenset(fault.name for fault in faults)
    if relation == "intrusion":
        # A step in its field would swell or shrink a body, and not move it.
        faults = [replace(fault, displacement=None) for fault in faults]
    context = FitContext(plan.frame, options, FaultSteps(faults, younger), None, borrowed, plan.pile_of(name), ground)
    with plan.naming_errors(name):
        if relation in BODIES:
            relation, body = _fit_body(name, data, plan, context, messages)
            if relation == "vein":
                return Series(name, relation, body, (listed[0],))
            chosen = Chosen(body, None)
        else:
            chosen = choose_field(data, context, lambda some: fit_field(some, context))

    field = chosen.field
    if plan.column_given and list(field.surfaces) != listed:
        messages.conflict(
            f"the data order '{name}' as {quoted(field.surfaces)}, youngest first, and not as the column "
            "does. The data's order is used. Check the column, and the polarity of the orientations."
        )
    return Series(name, relation, field, field.surfaces, chosen.misses, chosen.contest)


def _fit_body(
    name: str, data: StructuralData, plan: Plan, context: FitContext, messages: Messages
) -> tuple[str, FittedField]:
    """The relation that it is modelled with, and its field."""
    entry, *inner = reversed(plan.entries_of(name))
    relation, options = entry.relation, context.options
    intercepts = Intercepts.of(entry.surface, plan)
    if relation == "intrusion" and not inner and options.infers and is_curved_sheet(intercepts):
        messages.note(f"The holes show '{entry.surface}' as a thin, curved sheet, so it is modelled as a vein.")
        relation = "vein"
    if relation == "vein":
        field = fit_vein(entry, data, plan.logs, context, messages)
    else:
        field = fit_intrusion(name, data, plan, context, messages)
    if inner:
        if entry.reach or any(each.reach for each in inner):
            messages.warn(f"the reach in '{name}' is not used, since it has several rows. Give each its own series.")
        return relation, field
    reach = entry.reach or options.reach
    return relation, with_ending(youngest_first(field), intercepts, entry.relation, reach, messages)


def _data_of_series(name: str, plan: Plan, with_unnamed: bool) -> tuple[StructuralData, bool]:
    """A series' data, and whether it had to borrow its orientations from other layers."""
    whole = plan.wholes.get(name, name)
    own = [entry.surface for entry in plan.entries_of(name)]
    # Data may name the series itself, unless that is also the name of a surface.
    if whole not in [entry.surface for entry in plan.column]:
        own.append(whole)
    data = plan.data_of(own, with_unnamed)
    # Bedding says nothing of an unconformity, unless its own picks are too few to give it an attitude.
    if own and own[0] in plan.unconformities and spans_a_plane(data.contacts.points):
        return StructuralData(data.contacts), False
    if len(plan.wholes) < 2 or np.isin(data.orientations.surface, own).any():
        return data, False
    kin = [entry.surface for entry in plan.column if plan.wholes.get(entry.series) == whole]
    return replace(data, orientations=plan.data_of(kin, with_unnamed).orientations), True


def borrow_slips(
    borrower: int, series: Sequence[Series], faults: Sequence[Fault], messages: Messages
) -> list[Fault] | None:
    """The faults, with a displacement for each that one series lacks and another has. None if there is none."""
    own = series[borrower]
    # The nearest in age has moved most nearly as far.
    by_age = sorted(range(len(series)), key=lambda other: (abs(other - borrower), other))
    lenders = [series[other] for other in by_age if other != borrower and not series[other].is_body]
    found = list(faults)
    for index, fault in enumerate(faults):
        if own.relation == "intrusion" or fault.name not in own.field.unfixed_faults:
            continue
        for lender in lenders:
            slip = _slip_shown_by(lender, index, fault)
            if slip is not None:
                found[index] = replace(fault, displacement=slip)
                messages.note(
                    f"'{own.name}' does not show the throw of '{fault.name}', so it takes the displacement "
                    f"that '{lender.name}' shows, {rounded(slip)}."
                )
                break
    return found if any(new is not old for new, old in zip(found, faults)) else None


def _slip_shown_by(series: Series, index: int, fault: Fault) -> float | None:
    field = series.field
    if field.steps is None or not field.shown_steps[index]:
        return None
    picks = field.data.contacts.thinned(_MOST_PICKS)
    weights = field.steps.nearness(index, picks.points)
    gradient = weights @ field.without_patches().slopes(picks.points, picks.surface_names)
    rise = gradient @ fault.down_dip
    if abs(rise) < _LEAST_SINE * lengths(gradient[None, :])[0]:
        return None
    # A finite fault's displacement is that at its centre.
    tapers = 2 * np.abs(field.stepped(picks.points).halves[:, index])
    throws = field.throws_at(picks.points, picks.surface_names)[index]
    return float(-fault.hanging * (weights @ throws) / max(weights @ tapers, 1e-300) / rise)
