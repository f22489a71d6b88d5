"""Fitting the faults, each after those that cut it or that it stops on."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.structural import Contacts, Orientations, StructuralData
from ...data.topography import Ground
from ...fields.base.steps import ZONE
from ...fields.potential.field import FittedField
from ...fields.potential.options import PotentialOptions
from ...fields.potential.preparing import FitContext
from ...fields.potential.sides import agreeing_signs
from ...fields.rivals.methods import Options, fit_field
from ...solver.functionals import Functionals
from ...stratigraphy.column import Entry, faults_in_order
from ...support.arrays import Bools, Floats, unit_vectors
from ...support.errors import InputError
from ...support.messages import Messages
from ..plan.planning import Plan
from .fault import Fault, FaultExtent, FaultSteps, steps_at
from .notes import FaultNotes
from .tips import Tips
from .trace_dips import descent_of
from .traces import Trace, eastward, find_trace

# A fault that dips more than 89 degrees has no hanging wall. This is the cosine.
_VERTICAL = 0.0175
# Picks may overshoot the fault that they stop on by this many of the frame's slacks.
_OVERSHOOT = 3.0
# The throws of mapped faults that die out are usually up to about this share of their length.
_THROW_TO_LENGTH = 0.03


def fit_faults(plan: Plan, options: Options, topography: Ground | None, messages: Messages) -> list[Fault]:
    faults: list[Fault] = []
    notes = FaultNotes()
    for entry in faults_in_order(plan.column):
        try:
            faults.append(_FaultFit(entry, plan, options, topography, tuple(faults), notes, messages).run())
        except InputError as error:
            # With no column it was only guessed to be a fault, so the rest of the model is still worth having.
            if plan.column_given or len(plan.column) == 1:
                raise
            messages.warn(f"'{entry.surface}' is left out. {error}")
    notes.tell(messages)
    return faults


@dataclass(frozen=True, eq=False)
class _FaultFit:
    """The steps of fitting one fault, after some `earlier` ones."""

    entry: Entry
    plan: Plan
    options: Options
    topography: Ground | None
    earlier: tuple[Fault, ...]
    notes: FaultNotes
    messages: Messages

    def run(self) -> Fault:
        name = self.entry.surface
        data = self.plan.data_of([name], with_unnamed=False)
        data = replace(data, orientations=_describing_one_fault(data.orientations))
        trace = find_trace(data, self.plan.frame, self.topography)
        _, sides = steps_at(self.earlier, Functionals.values(data.contacts.points))
        fitted, context = data, self._context(trace, sides)
        if trace is not None:
            descent = descent_of(name, trace, data, self.plan.frame, self.topography, self.notes)
            fitted, context = descent.applied(trace, data, context)
        with self.plan.naming_errors(name):
            field = fit_field(fitted, context)

        ends = [index for index, fault in enumerate(self.earlier) if fault.name in self.entry.stops_on]
        stops = {index: bool(sides[index].mean() >= 0.5) for index in ends}
        pole = _mean_pole(field)
        fault = Fault(name, field, None, stops, pole, _hanging_side(pole, data), self.entry.displacement, trace=trace)
        if self.entry.is_finite:
            fault = replace(fault, extent=FaultExtent.of(self.entry, data.contacts.points, pole))
        if trace is not None and self.entry.length == np.inf and self.options.infers:
            fault = self._with_tips(fault, trace)
        self._check_picks_show(fault, data.contacts)
        return replace(fault, still_wall=self._still_wall(fault))

    def _still_wall(self, fault: Fault) -> int:
        """The wall that faces the nearest tip of the faults that it stops on, if they have any."""
        extents = [self.earlier[other].extent for other in fault.stops]
        tips = np.vstack([np.empty((0, 3)), *(extent.tips for extent in extents if extent)])
        if len(tips) == 0:
            return 0
        nearest = cKDTree(fault.field.data.contacts.points).query(tips)[0].argmin()
        return 1 if fault.distances(tips)[nearest] >= 0 else -1

    def _context(self, trace: Trace | None, sides: Bools) -> FitContext:
        """Faults take only the errors and tolerances of the options. The rest describes the layers."""
        name, options = self.entry.surface, self.options
        plain = PotentialOptions(
            contact_error=options.contact_error,
            orientation_error=options.orientation_error,
            tolerance=options.tolerance,
            orientation_tolerance=options.orientation_tolerance,
            inference="off",
        )
        # A fault picked on only one side of another is not known to cross it.
        crossed = {fault.name for fault, side in zip(self.earlier, sides) if side.any() and not side.all()}
        if trace is not None:
            # Nor is a trace cut by another that ends short of it.
            reach = ZONE * self.plan.frame.diameter
            crossed -= {each.name for each in self.earlier if each.trace and each.trace.distance_to(trace) > reach}
        younger = self.plan.faults_younger_than(name) if self.plan.column_given else frozenset()
        steps = FaultSteps(self.earlier, (younger & crossed) - set(self.entry.stops_on))
        return FitContext(self.plan.frame, plain, steps)

    def _with_tips(self, fault: Fault, trace: Trace) -> Fault:
        contacts = self.plan.data.contacts
        older = contacts.take(self.plan.is_older(contacts.surface, fault.name))
        tips = Tips(trace, fault.field, older, self.plan.frame, self.topography)
        dies_out = tips.dies_out() & ~self._are_stopped(tips.ends, fault)
        if not dies_out.any():
            return fault
        self.notes.tips[fault.name] = tips.ends[dies_out]
        extent = FaultExtent.of_trace(tips.ends, dies_out, fault.pole, self.entry.height)
        return replace(fault, extent=extent, usual_throw=_THROW_TO_LENGTH * 2 * extent.half_length)

    def _are_stopped(self, ends: Floats, fault: Fault) -> Bools:
        """Whether each end is the one that is nearer to a fault that this one stops on."""
        stopped = np.zeros(2, dtype=bool)
        for other in fault.stops:
            stopped[np.abs(self.earlier[other].distances(ends)).argmin()] = True
        return stopped

    def _check_picks_show(self, fault: Fault, picks: Contacts) -> None:
        leeway = _OVERSHOOT * self.plan.frame.slack
        for other, side in fault.stops.items():
            cut_off = self.earlier[other].distances(picks.points) * (1 if side else -1) < -leeway
            if cut_off.any():
                self.messages.conflict(
                    picks.rows_at(cut_off),
                    f" put '{fault.name}' beyond '{self.earlier[other].name}', which it stops on, "
                    "so it is cut off there. Check stops_on, or give these points another fault's name.",
                )


def _describing_one_fault(dips: Orientations) -> Orientations:
    """A fault has no younger side. So dips on either side of vertical are turned to face as most do, or the first."""
    if len(dips) == 0:
        return dips
    signs = agreeing_signs(dips.points, dips.vectors)
    return replace(dips, vectors=dips.vectors * (signs if signs.sum() >= 0 else -signs)[:, None])


def _mean_pole(field: FittedField) -> Floats:
    normals = unit_vectors(field.gradient(field.data.contacts.points))
    return unit_vectors(normals.mean(axis=0, keepdims=True))[0]


def _hanging_side(pole: Floats, data: StructuralData) -> int:
    """1 for the field's positive side. On a vertical fault it is the side that its dips face, or else the east."""
    if abs(pole[2]) > _VERTICAL:
        return 1 if pole[2] > 0 else -1
    return 1 if len(data.orientations) else eastward(pole)
