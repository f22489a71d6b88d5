"""The ways to fit one field: with one ellipsoid, by following hinge lines, or by convolution."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...covariance.convolution import Convolution
from ...covariance.ellipsoid import Ellipsoid
from ...covariance.stationary import Stationary
from ...covariance.tensors import outer
from ...data.folds import apply_fold_axes
from ...data.frame import Frame, find_frame
from ...data.structural import FoldAxes, StructuralData, require_contacts
from ...geometry.lattice import Lattice
from ...solver.functionals import Covariance
from ...support.arrays import Floats
from ...support.errors import InputError, counted, listing
from ...support.messages import Messages
from ...support.work import in_chunks
from ..anisotropy.hinges import Guided, across_hinges, extrusion_direction, fit_guides, smooth_lines
from ..anisotropy.sources import ConvolutionOptions
from ..base.field import Field
from ..forms.field import FormField, fit_form_field
from ..forms.learning import SHAPE_OF_FORMS
from ..inference.infer import infer, reason_to_skip_inference
from ..inference.lone_surfaces import let_throws_vary, stretch_across_surface
from ..inference.sample import sample_of
from ..inference.styles import Styles
from ..potential.field import FittedField
from ..potential.fit import solve_field
from ..potential.known_slips import apply_known_slips
from ..potential.options import FieldOptions, PotentialOptions
from ..potential.preparing import FitContext, PreparedFit, prepare_fit
from ..potential.problem import Problem
from .candidates import choose_field
from .convolving import by_convolution
from .fault_overshoots import find_overshoots
from .mixture import MixedField

Options = PotentialOptions | ConvolutionOptions

# In diameters of the data. Anything from 1.6 to 5 does about as well.
_HINGE_RANGE = 3.0
_AS_GIVEN = Styles()


def fit_lone_field(data: StructuralData, options: Options) -> Field:
    """One field, with no column and no faults."""
    require_contacts(data.contacts)
    data.contacts.refuse(data.contacts.inside, "points inside units need a whole model. Use fit_model.")
    context = FitContext(find_frame(data, options.dimensions), options)
    return choose_field(data, context, lambda some: fit_field(some, context)).field


def fit_field(data: StructuralData, context: FitContext) -> FittedField:
    """Fit one series or fault, by the method that the options and the fold axes call for."""
    options = context.options
    messages = Messages()
    if isinstance(options, ConvolutionOptions):
        return by_convolution(data, context, options, partial(_fit, context))
    assert isinstance(options, PotentialOptions)
    use, axes = options.fold_axis_use, data.fold_axes
    if use == "follow hinge lines" or (use == "automatic" and (axes.line >= 0).any()):
        return _along_hinges(data, context, options)
    data = _add_tangents_across(apply_fold_axes(data, use, messages), axes, options)
    shape = "p8" if len(data.second_derivatives) else "cubic"
    automatic = not any(options.ranges)
    styles = Styles(smoother=automatic and options.covariance == "automatic" and shape == "cubic", stretched=automatic)
    return _fit(context, data, _stationary(options, shape, context.frame.diameter, context.frame), messages, styles)


def _fit(
    context: FitContext, data: StructuralData, covariance: Covariance, messages: Messages, styles: Styles = _AS_GIVEN
) -> FittedField:
    """Pose the problem, infer what can be inferred, and solve."""
    if len(data.contacts) == 0:
        return _fit_dips(context, data, covariance, messages, styles)

    def trial(fewer: StructuralData) -> FittedField:
        return _infer_and_solve(prepare_fit(fewer, covariance, context, Messages()), context, Styles(quick=True))

    prepared = prepare_fit(data, covariance, context, Messages(messages))
    overshoots = find_overshoots(prepared, trial)
    if overshoots.any():
        rows = data.contacts.rows_at(overshoots)
        messages.warn(rows, ": just across a fault from the rest of their contact, so not used.")
        prepared = prepare_fit(replace(data, contacts=data.contacts.take(~overshoots)), covariance, context, messages)
    return _infer_and_solve(prepared, context, styles)


def _fit_dips(
    context: FitContext, data: StructuralData, covariance: Covariance, messages: Messages, styles: Styles
) -> FittedField:
    if styles.smoother and isinstance(covariance, Stationary):
        covariance = replace(covariance, shape=SHAPE_OF_FORMS)
    field = fit_form_field(data, covariance, context, styles.stretched, messages)
    if styles.stretched:
        messages.note(describe_covariance(field.problem.covariance))
    return replace(field, messages=tuple(messages))


def _infer_and_solve(prepared: PreparedFit, context: FitContext, styles: Styles) -> FittedField:
    messages = Messages(prepared.messages)
    problem = _infer_if_possible(prepared.problem, context, styles, messages)
    options = context.options
    if isinstance(options, PotentialOptions) and (options.covariance == "automatic" or 0 in options.ranges):
        messages.note(describe_covariance(problem.covariance))
    return solve_field(replace(prepared, problem=problem, messages=tuple(messages)))


def _infer_if_possible(problem: Problem, context: FitContext, styles: Styles, messages: Messages) -> Problem:
    options = context.options
    if context.facing or options.inference == "off":
        return _apply_slips(problem, options)
    if not options.infers:
        messages.note("Nothing is inferred, since the ranges are given. See Inference.")
        return _apply_slips(problem, options)
    reason = reason_to_skip_inference(problem, context.borrowed_orientations)
    if reason is None:
        return infer(problem, options, context.pile, styles, messages)
    has_own_dips = len(problem.equations.orientation_rows) and not context.borrowed_orientations
    if styles.stretched and len(problem.equations.surfaces) == 1 and not has_own_dips:
        problem = stretch_across_surface(problem)
    problem = _apply_slips(problem, options)
    if not problem.shown_steps.any():
        messages.note(f"Nothing is inferred, since {reason}.")
        return problem
    messages.note(f"Nothing is inferred but the throws, since {reason}.")
    return let_throws_vary(problem, sample_of(problem))


def _apply_slips(problem: Problem, options: FieldOptions) -> Problem:
    if not problem.stated_steps.any():
        return problem
    return apply_known_slips(problem, sample_of(problem), options.gradient_norms == "solved")


def describe_covariance(covariance: Covariance) -> str:
    assert isinstance(covariance, Stationary)
    ellipsoid = covariance.ellipsoid
    text = f"Covariance: {covariance.shape}, with ranges {listing([f'{length:.6g}' for length in ellipsoid.ranges])}"
    if any(ellipsoid.angles):
        text += f" and angles {listing([f'{angle:.4g}' for angle in ellipsoid.angles])}"
    return f"{text}."


def _stationary(options: PotentialOptions, shape: str, reach: float, frame: Frame) -> Stationary:
    shape = shape if options.covariance == "automatic" else options.covariance
    ranges = tuple(length or reach for length in options.ranges)
    return Stationary(shape, Ellipsoid(ranges, *options.angles), frame.centre)


def _add_tangents_across(data: StructuralData, axes: FoldAxes, options: PotentialOptions) -> StructuralData:
    """At a hinge, the layering is square to the axial plane."""
    if not options.tangent_across_hinge:
        return data
    return data.with_tangents(replace(axes, vectors=across_hinges(axes, extrusion_direction(*options.axial_plane))))


def _along_hinges(data: StructuralData, context: FitContext, options: PotentialOptions) -> FittedField:
    """Krige in coordinates that bend with the hinge lines (Pizzella's thesis, 1.3.1.2 and 6.4)."""
    axes = data.fold_axes
    frame = context.frame
    messages = Messages()
    if len(axes) == 0:
        raise InputError("Follow Hinge Lines needs hinge lines. Connect polylines to Fold Axes.")
    if (axes.line < 0).all():
        messages.note("The fold axes have no 'line' column, so they are joined into one hinge line, in their order.")
        axes = axes.on_lines(np.zeros(len(axes), dtype=int))
    axes = smooth_lines(axes)
    hinges = axes.take(axes.line >= 0)
    extrusion = extrusion_direction(*options.axial_plane) if frame.across is None else frame.across
    guides = fit_guides(hinges, extrusion, frame.centre, frame.diameter)
    lines = counted(len(np.unique(hinges.line)), "hinge line")
    messages.note(f"Following {lines}, with {counted(len(guides), 'guide')}. See Fold Axis Use.")
    data = apply_fold_axes(replace(data, fold_axes=axes), "automatic", messages)
    plain = _stationary(options, "matern", _HINGE_RANGE * frame.diameter, frame)
    rate = options.hinge_stretch / max(plain.ellipsoid.ranges)
    covariance = Guided(plain.shape, plain.ellipsoid, plain.origin, guides, rate)
    return _fit(context, _add_tangents_across(data, hinges, options), covariance, messages)


def local_tensors(fitted: Field, points: Floats | Lattice) -> Floats:
    """The squared ellipsoids of a field fitted by convolution, as an (n, 6) array."""
    field = fitted.parts[0] if isinstance(fitted, MixedField) else fitted
    covariance = field.problem.covariance if isinstance(field, FittedField) else None
    out = np.empty((len(points), 6))
    if isinstance(covariance, Stationary) and isinstance(field, FormField):
        # For dips alone, one ellipsoid may have done better than any convolution.
        axes = covariance.ellipsoid.axes * np.array(covariance.ellipsoid.ranges)[:, None]
        return np.tile(outer(axes, axes).sum(axis=1), (len(points), 1))
    if not isinstance(covariance, Convolution):
        raise InputError("No series was fitted by convolution. If there are only faults, use Potential Field.")

    def evaluate(part: slice) -> None:
        out[part] = covariance.field.tensors(field.frame.place(points[part])).T

    in_chunks("Anisotropy", len(points), 16384, evaluate)
    return out
