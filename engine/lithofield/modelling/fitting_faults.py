"""Fitting the faults, each after those that cut it or that it stops on."""

from dataclasses import replace

import numpy as np

from ..potential.data import Orientations, StructuralData, Tangents
from ..potential.frame import Frame
from ..potential.options import PotentialOptions
from ..potential.posing import Setting
from ..solver.functionals import Functionals
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.messages import Messages
from ..support.records import spread_subset
from .column import Entry, faults_in_order
from .faults import Extent, Fault, FaultSteps, steps_at
from .methods import Options, fit_field
from .plan import Plan

# Picks are a trace if their line plunges less than 45 degrees (this is its sine), and they are either level or straight
# to within these shares of its length.
_STEEPEST_TRACE = 0.7
_LEVEL = 0.02
_STRAIGHT = 0.04
_POINTS_HELD_UPRIGHT = 20
_UP = np.array([0.0, 0.0, 1.0])


def fit_faults(plan: Plan, options: Options, messages: Messages) -> list[Fault]:
    """Faults take only the errors and tolerances of `options`. The rest describes the layers."""
    plain = PotentialOptions(
        contact_error=options.contact_error,
        orientation_error=options.orientation_error,
        tolerance=options.tolerance,
        orientation_tolerance=options.orientation_tolerance,
        inference="off",
    )
    faults: list[Fault] = []
    for entry in faults_in_order(plan.column):
        try:
            faults.append(_fit_fault(entry, plan, plain, tuple(faults), messages))
        except InputError as error:
            # With no column it was only guessed to be a fault, so the rest of the model is still worth having.
            if plan.column_given or len(plan.column) == 1:
                raise
            messages.warn(f"'{entry.surface}' is left out. {error}")
    return faults


def _fit_fault(
    entry: Entry, plan: Plan, options: PotentialOptions, earlier: tuple[Fault, ...], messages: Messages
) -> Fault:
    data = _upright_if_a_trace(plan.data_of([entry.surface], with_unnamed=False), plan.frame, messages)
    _, sides = steps_at(earlier, Functionals.values(data.contacts.points))

    # A fault picked on only one side of another is not known to cross it.
    crossed = {fault.name for fault, side in zip(earlier, sides) if side.any() and not side.all()}
    younger = plan.faults_younger_than(entry.surface) if plan.column_given else frozenset()
    steps = FaultSteps(earlier, (younger & crossed) - set(entry.stops_on))
    with plan.naming_errors(entry.surface):
        field = fit_field(data, Setting(plan.frame, options, steps))

    ends = [index for index, fault in enumerate(earlier) if fault.name in entry.stops_on]
    stops = {index: bool(sides[index].mean() >= 0.5) for index in ends}
    return Fault(entry.surface, field, Extent.of(entry, field) if entry.is_finite else None, stops)


def _upright_if_a_trace(data: StructuralData, frame: Frame, messages: Messages) -> StructuralData:
    """A fault known only as a line on the map is taken to be vertical."""
    points = data.contacts.points
    if len(data.orientations) or frame.across is not None:
        return data
    strike = _direction_of_trace(points)
    if strike is None:
        return data
    messages.note(f"'{data.contacts.surface[0]}' is only a trace with no dip, so it is taken as vertical.")

    # One pole gives the field a side, and vertical tangents leave the trace free to curve.
    some = data.contacts.take(spread_subset(points, _POINTS_HELD_UPRIGHT))
    middle = np.argmin(np.abs((some.points - points.mean(axis=0)) @ strike))
    centre = some.take(np.array([middle]))
    others = some.take(np.arange(len(some)) != middle)
    pole = Orientations(centre.points, np.cross([strike], _UP), **centre.shared_columns)
    upright = Tangents(others.points, np.tile(_UP, (len(others), 1)), **others.shared_columns)
    return replace(data, orientations=pole).with_tangents(upright)


def _direction_of_trace(points: Floats) -> Floats | None:
    """None if the points fix a dip by themselves."""
    _, spread, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    if len(points) < 2 or abs(axes[0, 2]) > _STEEPEST_TRACE:
        return None
    is_level = np.ptp(points[:, 2]) <= _LEVEL * np.ptp(points @ axes[0])
    is_straight = len(points) == 2 or spread[1] <= _STRAIGHT * spread[0]
    return axes[0] if is_level or is_straight else None
