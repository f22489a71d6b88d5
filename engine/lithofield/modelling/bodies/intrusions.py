"""Fitting an intrusion: one body or several, closed, or with a margin that leaves the data."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.ellipsoid import ellipsoid_from_axes
from ...data.merging import SAME_PLACE
from ...data.structural import Orientations, StructuralData
from ...fields.potential.field import FittedField
from ...fields.potential.options import PotentialOptions
from ...fields.potential.preparing import Facing, FitContext
from ...fields.rivals.methods import fit_field
from ...solver.functionals import Functionals
from ...solver.polynomial import Bowl
from ...support.arrays import Floats, dot_rows, lengths, unit_vectors
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.records import first_at_same_place, spread_subset
from ..plan.planning import Plan
from .drilled import MOST_SMOOTH_PICKS, DrilledBody, scale_normals_to_shape
from .hidden_holes import HiddenHoles
from .intercepts import Intercepts
from .margins import OPEN, Margin, face_inward, side_by_other_data, turned
from .ragged import MOST_PICKS, RaggedBody

# Below an outline, the range is this many times the other, so that the walls keep their dips and do not close.
_DOWNWARD = 10.0
# The margin's shape is read from this many picks at most, and this many of those get a guessed slope.
_MOST_READ = 2000
_MOST_SLOPES = 200
# Fewer say nothing of a body's proportions.
_LEAST_DIPS = 3
# With fewer holes in a body, hiding one says little.
_LEAST_HOLES_HIDDEN = 8


def fit_intrusion(name: str, data: StructuralData, plan: Plan, context: FitContext, messages: Messages) -> FittedField:
    picks = data.contacts.points
    picks = picks[np.unique(first_at_same_place(picks, SAME_PLACE * plan.frame.diameter))]
    margin = Margin(picks[spread_subset(picks, _MOST_READ)], context.frame)
    own = [entry.surface for entry in plan.entries_of(name)]
    drilled = DrilledBody(Intercepts.of(own[-1], plan), data, margin)

    is_drilled = len(drilled.crossings[0]) > 0
    is_mapped = np.isfinite(data.contacts.younger_side).all()
    if (is_mapped or margin.is_outline) and not (is_drilled or len(data.orientations)):
        messages.note(f"'{name}' is only an outline with no dip, so its walls are taken as vertical.")
        context = replace(context, frame=context.frame.as_map(picks))
        margin = replace(margin, frame=context.frame)
        if is_mapped:
            return _fit_mapped(data, margin, context)

    if not _is_closed(margin, drilled):
        return _fit_open(own, data, margin, drilled, plan, context, messages)
    if is_drilled and len(own) == 1 and _has_free_shape(context, data) and len(picks) <= MOST_PICKS:
        return _fit_drilled(drilled, context, messages)
    data = replace(data, orientations=face_inward(data.orientations, margin, True, messages))
    return _fit_closed(data, margin, drilled, context)


def _fit_drilled(smooth: DrilledBody, context: FitContext, messages: Messages) -> FittedField:
    """As a smooth body or as a ragged one, whichever predicts hidden holes better."""
    data, intercepts = smooth.data, smooth.intercepts
    # A rough field has no slopes to give these to, and a few holes cannot tell the two apart.
    if len(data.tangents) or len(data.second_derivatives) or intercepts.hole_count < _LEAST_HOLES_HIDDEN:
        return smooth.fit(context)
    hidden = HiddenHoles(intercepts, context.frame)
    ragged = RaggedBody(intercepts, data, context)
    rival = ragged.best_fit(hidden)
    if len(smooth.margin.points) <= MOST_SMOOTH_PICKS:
        # Holes that cross and disagree leave no smooth body.
        with suppress(InputError):
            field = smooth.fit(context)
            system = field.problem.factorise(field.solution.noise)
            if hidden.overlaps(field.problem, system, [field.solution.values])[0] >= rival.overlap:
                return field
    messages.note(
        f"'{intercepts.name}' is modelled as a ragged body. With each hole hidden in turn, its overlap with the logs "
        f"is {rival.overlap:.2f}."
    )
    return ragged.solve(rival, messages)


def _is_closed(margin: Margin, drilled: DrilledBody) -> bool:
    """It is, unless its normals all face much the same way. Of their sources, the first that can tell is taken."""
    dips = unit_vectors(drilled.data.orientations.vectors)
    entering = drilled.crossings[1]
    if margin.traced_normals is not None and 2 * len(entering) < len(margin.points):
        normals = margin.traced_normals
    elif len(entering):
        # Barren holes that reach as deep as the picks show that a body ends, even if no hole leaves it.
        # So do any at all if the others pass through it, though younger rock may have taken one of its walls.
        is_enclosed = drilled.intercepts.barren.any() and drilled.intercepts.are_passed_through
        normals = entering * (not (drilled.is_surrounded or is_enclosed))
    else:
        normals = dips if len(dips) >= max(_LEAST_DIPS, len(margin.points) / 2) else np.zeros((1, 3))
    return bool(np.linalg.norm(normals.mean(axis=0)) <= OPEN)


def _has_free_shape(context: FitContext, data: StructuralData) -> bool:
    options = context.options
    is_automatic = (
        isinstance(options, PotentialOptions) and options.covariance == "automatic" and not any(options.ranges)
    )
    is_plain = options.drift == "linear" and options.drift_grid is None and len(data.fold_axes) == 0
    return is_automatic and is_plain and options.infers


def _guessed_slopes(points: Floats, directions: Floats, context: FitContext) -> Functionals:
    some = spread_subset(points, _MOST_SLOPES)
    return Functionals.slopes(context.frame.place(points[some]), context.frame.flatten(directions[some]))


def _carried_down(context: FitContext, data: StructuralData) -> FitContext:
    if not _has_free_shape(context, data):
        return context
    ranges = context.frame.diameter * np.array([1, 1, _DOWNWARD])
    return replace(context, options=replace(context.options, ranges=tuple(ranges.tolist())))


def _fit_closed(data: StructuralData, margin: Margin, drilled: DrilledBody, context: FitContext) -> FittedField:
    """The field is a bowl, which closes it, and a covariance of the body's own proportions."""
    rounding = margin.rounding if _has_free_shape(context, data) else context.frame.axes
    if len(drilled.crossings[0]) and margin.traced_normals is None:
        slopes = _guessed_slopes(*drilled.crossings, context)
    else:
        # A step of 1 across the margin, in the coordinates where the body is round.
        unrounding = np.linalg.pinv(rounding)
        slopes = _guessed_slopes(margin.points, unit_vectors(margin.inward @ unrounding) @ unrounding.T, context)
        slopes = slopes[: len(slopes) * (margin.traced_normals is not None or len(data.orientations) == 0)]

    rates = lengths(rounding)
    if margin.is_outline:
        context = _carried_down(context, data)
    elif rates.min() < rates.max() * 0.99 and isinstance(context.options, PotentialOptions):
        ellipsoid = ellipsoid_from_axes(context.frame.diameter * rates.min() / rates, unit_vectors(rounding))
        options = replace(context.options, ranges=ellipsoid.ranges, angles=ellipsoid.angles)
        if options.gradient_norms == "unit":
            options, data = replace(options, gradient_norms="as given"), scale_normals_to_shape(data, rounding)
        context = replace(context, options=options)
    return fit_field(data, replace(context, facing=Facing(slopes, _bowl(margin, context))))


def _bowl(margin: Margin, context: FitContext) -> Bowl | None:
    has_bowl = context.options.drift == "linear" and len(margin.points) > len(context.frame.axes) + 1
    return margin.bowl if has_bowl else None


def _fit_mapped(data: StructuralData, margin: Margin, context: FitContext) -> FittedField:
    """Polygons show which side of each vertex is inside, however many bodies there are, and however thin."""
    mapped = data.contacts.take(data.contacts.in_standard_order())
    bearings = np.radians(mapped.younger_side)
    inward = np.column_stack([np.sin(bearings), np.cos(bearings), np.zeros(len(mapped))])
    some = spread_subset(mapped.points, _MOST_READ)
    slopes = Functionals.slopes(context.frame.place(mapped.points[some]), inward[some])
    is_closed = np.linalg.norm(inward.mean(axis=0)) <= OPEN
    return fit_field(data, replace(context, facing=Facing(slopes, _bowl(margin, context) if is_closed else None)))


def _fit_open(
    own: list[str],
    data: StructuralData,
    margin: Margin,
    drilled: DrilledBody,
    plan: Plan,
    context: FitContext,
    messages: Messages,
) -> FittedField:
    """The margin is a surface like any other, with the intrusion on its younger side."""
    dips = face_inward(data.orientations, margin, False, messages)
    inside = plan.inside.points[np.isin(plan.inside.surface, own)]
    outside = np.vstack(
        [rows.points[plan.is_older(rows.surface, own[-1])] for rows in (plan.data.contacts, plan.inside)]
    )
    points, inward = drilled.crossings
    if len(points):
        inside, outside = points + context.frame.slack * inward, outside[:0]
    elif margin.traced_normals is not None:
        points, inward = margin.points, margin.traced_normals

    if len(dips):
        side = side_by_other_data(*_normals_at_picks(points, inward, dips), inside, outside)
        dips = turned(dips, np.full(len(dips), side or 1), messages)
        points, inward = _normals_at_picks(points, inward, dips)
    elif len(drilled.crossings[0]) == 0:
        side = side_by_other_data(points, inward, inside, outside)
        if side == 0:
            messages.warn(
                f"nothing says which side of its margin '{own[-1]}' is on, so that is a guess. "
                "Add a normal that points into it, or a point inside it."
            )
        # A gentle margin is more often a roof than a floor.
        inward = inward * (side or (-1 if inward[:, 2].mean() > OPEN else 1))
    if margin.is_outline:
        context = _carried_down(context, data)
    has_own_slopes = margin.traced_normals is not None or len(dips) == 0
    slopes = _guessed_slopes(points, inward, context)
    facing = Facing(slopes if has_own_slopes else slopes[:0])
    return fit_field(replace(data, orientations=dips), replace(context, facing=facing))


def _normals_at_picks(points: Floats, normals: Floats, dips: Orientations) -> tuple[Floats, Floats]:
    """The normals, all turned the way that most dips face. With none, the dips themselves."""
    if len(points) == 0:
        return dips.points, unit_vectors(dips.vectors)
    nearest = cKDTree(points).query(dips.points)[1]
    return points, normals * (1 if dot_rows(normals[nearest], unit_vectors(dips.vectors)).sum() >= 0 else -1)
