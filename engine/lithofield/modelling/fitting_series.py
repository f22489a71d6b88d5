"""Fitting a field to each series, with a step at each fault that is younger."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..potential.data import StructuralData
from ..potential.posing import Setting
from ..support.errors import quoted
from ..support.messages import Messages
from .faults import Fault, FaultSteps
from .methods import Options, fit_field
from .parts import Series
from .plan import Plan

# An intrusion whose picks are less high than this share of their width is known only as an outline on the map.
_OUTLINE = 0.04


def fit_all_series(plan: Plan, faults: Sequence[Fault], options: Options, messages: Messages) -> list[Series]:
    """Youngest first."""
    has_bare_potentials = (plan.data.contacts.surface_names == "").any()
    names = plan.series_names or (["series"] if has_bare_potentials else [])
    return [_fit_series(name, plan, faults, options, messages) for name in names]


def _fit_series(name: str, plan: Plan, faults: Sequence[Fault], options: Options, messages: Messages) -> Series:
    entries = plan.entries_of(name)
    listed = [entry.surface for entry in entries]
    relation = entries[0].relation if entries else "erode"
    is_intrusion = relation == "intrusion"
    data, borrowed = _data_of_series(name, plan, with_unnamed=not is_intrusion)

    frame = plan.frame
    if is_intrusion and frame.across is None and _is_an_outline(data):
        messages.note(f"'{name}' is only an outline with no dip, so its walls are taken as vertical.")
        frame = replace(frame, across=np.array([0.0, 0.0, 1.0]))

    # Bare potentials have no row in the column, so every fault moves them.
    younger = plan.faults_younger_than(listed[0]) if listed else frozenset(fault.name for fault in faults)
    setting = Setting(frame, options, FaultSteps(faults, younger), is_intrusion, borrowed, plan.pile_of(name))
    with plan.naming_errors(name):
        field = fit_field(data, setting)

    if plan.column_given and list(field.surfaces) != listed:
        messages.conflict(
            f"the data order '{name}' as {quoted(field.surfaces)}, youngest first, and not as the column "
            "does. The data's order is used. Check the column, and the polarity of the orientations."
        )
    return Series(name, relation, field)


def _data_of_series(name: str, plan: Plan, with_unnamed: bool) -> tuple[StructuralData, bool]:
    """A series' data, and whether it had to borrow its orientations from other layers."""
    whole = plan.wholes.get(name, name)
    own = [entry.surface for entry in plan.entries_of(name)]
    # Data may name the series itself, unless that is also the name of a surface.
    if whole not in [entry.surface for entry in plan.column]:
        own.append(whole)
    data = plan.data_of(own, with_unnamed)
    if len(plan.wholes) < 2 or np.isin(data.orientations.surface, own).any():
        return data, False
    kin = [entry.surface for entry in plan.column if plan.wholes.get(entry.series) == whole]
    return replace(data, orientations=plan.data_of(kin, with_unnamed).orientations), True


def _is_an_outline(data: StructuralData) -> bool:
    east, north, height = np.ptp(data.contacts.points, axis=0)
    return len(data.orientations) == 0 and bool(height < _OUTLINE * min(east, north))
