"""Making each series agree with the logs, and with single points that are known to lie inside a unit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from ...fields.base.field import Field
from ...fields.heights.field import HeightField
from ...fields.heights.fit import refit_within
from ...fields.inference.pinch_outs import pinch_out
from ...fields.inference.sample import in_order
from ...fields.potential.bounds import Bounds
from ...fields.potential.field import FittedField
from ...fields.potential.fit import solve_field
from ...fields.potential.honouring import honour_data
from ...fields.potential.options import FieldOptions
from ...fields.rivals.mixture import MixedField
from ...support.errors import InputError
from ...support.messages import Messages
from ..plan.planning import Plan
from .assembled import AssembledModel
from .cutting import assemble
from .log_constraints import Absence, InsidePoints, LogConstraints, inside_points
from .parts import Series

AnyField = TypeVar("AnyField", bound=Field)

# With more rows than this, solving again takes long, and gains little over patches.
_MOST_SOLVED_AGAIN = 3000
# The smooth field is not asked to honour a point that is within this many deviations of the noise from a contact.
_DEVIATIONS = 3.0


def enforce_logs(
    model: AssembledModel, plan: Plan, options: FieldOptions, messages: Messages
) -> tuple[AssembledModel, InsidePoints]:
    """The model made to agree with the logs, and the points at which to check that it does."""
    inside = inside_points(plan, model, options)
    series = _agreeing_series(model, LogConstraints(model, plan, inside), messages)
    if all(new.field is old.field for new, old in zip(series, model.series)):
        return model, inside
    agreeing = assemble(plan, series, model.faults, model.topography)
    # A model that was made to agree at the samples need not agree between them.
    return agreeing, inside_points(plan, agreeing, options, fineness=2)


def _agreeing_series(model: AssembledModel, constraints: LogConstraints, messages: Messages) -> list[Series]:
    """The model's series, with those changed that leave a point outside its unit."""
    kept = []
    for index, series in enumerate(model.series):
        field = _kept(series.field, index, constraints)
        if field is not series.field and (absences := constraints.absences(index, series.field)):
            names = [model.unit_names[absence.unit] for absence in absences]
            messages.note(f"Pinching out before the holes that lack them: {', '.join(map(repr, names))}.")
        kept.append(replace(series, field=field))
    return kept


def _kept(field: AnyField, index: int, constraints: LogConstraints) -> AnyField:
    """The very same field, if it needs no change."""
    if not field.has_named_surfaces or len(constraints.points_in_units) == 0:
        return field
    if isinstance(field, MixedField):
        parts = [_kept(part, index, constraints) for part in field.parts]
        return field if parts == list(field.parts) else cast(AnyField, field.with_parts(parts, field.weights))
    bounds = constraints.bounds(index, field)
    if isinstance(field, HeightField):
        return cast(AnyField, refit_within(field, bounds))
    if isinstance(field, FittedField) and _count_broken(field, bounds):
        return cast(AnyField, _mended(field, index, bounds, constraints.absences(index, field), constraints))
    return field


def _mended(
    field: FittedField, index: int, bounds: Bounds, absences: Sequence[Absence], constraints: LogConstraints
) -> FittedField:
    """From the largest change to the smallest: the whole series moves, units pinch out, and patches do the rest."""
    bounds = _for_the_smooth_field(field, bounds, absences)
    if len(field.problem.equations.rows) <= _MOST_SOLVED_AGAIN:
        field = _moved(field, bounds)
    if (field.data.contacts.surface_names == "").any():
        return field

    has_patches = field.solution.patches is not None
    smooth = youngest_first(field.without_patches())
    for absence in absences:
        solution = pinch_out(smooth.problem, smooth.solution, absence.sheet, absence.points, absence.tops)
        smooth = replace(smooth, solution=solution)
    bounds = constraints.bounds(index, smooth)
    if not (has_patches or absences or _count_broken(smooth, bounds)):
        return field
    with_lengths = field.prepared.options.gradient_norms == "as given"
    return replace(smooth, solution=honour_data(smooth.problem, smooth.solution, bounds, with_lengths))


def _count_broken(field: FittedField, bounds: Bounds) -> int:
    return int(bounds.broken(field.problem, field.solution).any(axis=0).sum())


def _for_the_smooth_field(field: FittedField, bounds: Bounds, absences: Sequence[Absence]) -> Bounds:
    """Without the bounds that a pinch-out will meet, or that only the noise of a contact breaks."""
    signs = bounds.signs.copy()
    for absence in absences:
        signs[absence.sheet] = 0.0
        signs[:, np.isin(bounds.intervals, absence.explains)] = 0.0
    equations = field.problem.equations
    noise = equations.scatter[equations.contact_rows].max()
    return replace(bounds, signs=signs).take(bounds.room > _DEVIATIONS * noise)


def _moved(field: FittedField, bounds: Bounds) -> FittedField:
    """The field solved again within the bounds, unless they contradict one another so that it is no better."""
    before = _count_broken(field, bounds)
    if before == 0:
        return field
    try:
        moved = solve_field(field.prepared, bounds)
    except InputError:
        return field
    if field.solution.ending is not None:
        moved = youngest_first(moved)
        moved = replace(moved, solution=replace(moved.solution, ending=field.solution.ending))
    return moved if moved.surfaces == field.surfaces and _count_broken(moved, bounds) < before else field


def youngest_first(field: FittedField) -> FittedField:
    """Sheets are in that order. The plain method leaves its equations' surfaces as they came."""
    problem = field.problem
    if problem.equations.surfaces == field.surfaces:
        return field
    ordered = replace(problem, equations=in_order(problem.equations, field.surfaces))
    return replace(field, problem=ordered, solution=replace(field.solution, isovalues=field.isovalues))
