"""The ways to fit one field: with one ellipsoid, by following hinge lines, or by convolution."""

from dataclasses import replace

import numpy as np

from ..covariance.convolution import Convolution
from ..covariance.ellipsoid import Ellipsoid
from ..covariance.stationary import Stationary
from ..covariance.tensors import TensorField
from ..data.folds import with_fold_axes
from ..data.frame import Frame, find_frame
from ..data.structural import FoldAxes, StructuralData
from ..fields.anisotropy import sources
from ..fields.anisotropy.hinges import Guided, across_hinges, extrusion_direction, fit_guides, smooth_lines
from ..fields.anisotropy.sources import ConvolutionOptions
from ..fields.base.field import Field
from ..fields.candidates import choose_field
from ..fields.inference.infer import infer, why_not
from ..fields.inference.lone_surfaces import stretched_across, with_varying_throws
from ..fields.inference.sample import sample_of
from ..fields.inference.styles import Styles
from ..fields.mixture import MixedField
from ..fields.potential.field import FittedField
from ..fields.potential.fit import solve_field
from ..fields.potential.known_slips import with_known_slips
from ..fields.potential.options import FieldOptions, PotentialOptions
from ..fields.potential.posing import Posed, Setting, pose_field
from ..fields.potential.problem import Problem
from ..solver.functionals import Covariance
from ..support.arrays import Floats
from ..support.errors import InputError, counted, listing
from ..support.lattice import Lattice
from ..support.messages import Messages
from ..support.work import in_chunks
from .plan import require_contacts
from .slop import overshooting

Options = PotentialOptions | ConvolutionOptions

# In diameters of the data. Anything from 1.6 to 5 does about as well.
_HINGE_RANGE = 3.0
_AS_GIVEN = Styles()


def fit_lone_field(data: StructuralData, options: Options) -> Field:
    """One field, with no column and no faults."""
    require_contacts(data.contacts)
    data.contacts.refuse(data.contacts.inside, "points inside units need a whole model. Use fit_model.")
    setting = Setting(find_frame(data, options.dimensions), options)
    return choose_field(data, setting, lambda some: fit_field(some, setting)).field


def fit_field(data: StructuralData, setting: Setting) -> FittedField:
    """Fit one series or fault, by the method that the options and the fold axes call for."""
    options = setting.options
    messages = Messages()
    if isinstance(options, ConvolutionOptions):
        return _by_convolution(data, setting, options)
    assert isinstance(options, PotentialOptions)
    use, axes = options.fold_axis_use, data.fold_axes
    if use == "follow hinge lines" or (use == "automatic" and (axes.line >= 0).any()):
        return _along_hinges(data, setting, options)
    data = _with_tangents_across(with_fold_axes(data, use, messages), axes, options)
    shape = "p8" if len(data.second_derivatives) else "cubic"
    automatic = not any(options.ranges)
    styles = Styles(smoother=automatic and options.covariance == "automatic" and shape == "cubic", stretched=automatic)
    return _fit(setting, data, _stationary(options, shape, setting.frame.diameter, setting.frame), messages, styles)


def _fit(
    setting: Setting, data: StructuralData, covariance: Covariance, messages: Messages, styles: Styles = _AS_GIVEN
) -> FittedField:
    """Pose the problem, infer what can be inferred, and solve."""

    def trial(fewer: StructuralData) -> FittedField:
        return _solved(pose_field(fewer, covariance, setting, Messages()), setting, Styles(quick=True))

    posed = pose_field(data, covariance, setting, Messages(messages))
    overshoots = overshooting(posed, trial)
    if overshoots.any():
        rows = data.contacts.rows_at(overshoots)
        messages.warn(rows, ": just across a fault from the rest of their contact, so not used.")
        posed = pose_field(replace(data, contacts=data.contacts.take(~overshoots)), covariance, setting, messages)
    return _solved(posed, setting, styles)


def _solved(posed: Posed, setting: Setting, styles: Styles) -> FittedField:
    messages = Messages(posed.messages)
    problem = _inferred_if_possible(posed.problem, setting, styles, messages)
    options = setting.options
    if isinstance(options, PotentialOptions) and (options.covariance == "automatic" or 0 in options.ranges):
        messages.note(describe_covariance(problem.covariance))
    return solve_field(replace(posed, problem=problem, messages=tuple(messages)))


def _inferred_if_possible(problem: Problem, setting: Setting, styles: Styles, messages: Messages) -> Problem:
    options = setting.options
    if setting.facing or options.inference == "off":
        return _with_slips(problem, options)
    if not options.infers:
        messages.note("Nothing is inferred, since the ranges are given. See Inference.")
        return _with_slips(problem, options)
    reason = why_not(problem, setting.borrowed_orientations)
    if reason is None:
        return infer(problem, options, setting.pile, styles, messages)
    has_own_dips = len(problem.equations.orientation_rows) and not setting.borrowed_orientations
    if styles.stretched and len(problem.equations.surfaces) == 1 and not has_own_dips:
        problem = stretched_across(problem)
    problem = _with_slips(problem, options)
    if not problem.shown_steps.any():
        messages.note(f"Nothing is inferred, since {reason}.")
        return problem
    messages.note(f"Nothing is inferred but the throws, since {reason}.")
    return with_varying_throws(problem, sample_of(problem))


def _with_slips(problem: Problem, options: FieldOptions) -> Problem:
    if not problem.stated_steps.any():
        return problem
    return with_known_slips(problem, sample_of(problem), options.gradient_norms == "solved")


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


def _with_tangents_across(data: StructuralData, axes: FoldAxes, options: PotentialOptions) -> StructuralData:
    """At a hinge, the layering is square to the axial plane."""
    if not options.tangent_across_hinge:
        return data
    return data.with_tangents(replace(axes, vectors=across_hinges(axes, extrusion_direction(*options.axial_plane))))


def _along_hinges(data: StructuralData, setting: Setting, options: PotentialOptions) -> FittedField:
    """Krige in coordinates that bend with the hinge lines (Pizzella's thesis, 1.3.1.2 and 6.4)."""
    axes = data.fold_axes
    frame = setting.frame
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
    data = with_fold_axes(replace(data, fold_axes=axes), "automatic", messages)
    plain = _stationary(options, "matern", _HINGE_RANGE * frame.diameter, frame)
    rate = options.hinge_stretch / max(plain.ellipsoid.ranges)
    covariance = Guided(plain.shape, plain.ellipsoid, plain.origin, guides, rate)
    return _fit(setting, _with_tangents_across(data, hinges, options), covariance, messages)


def _by_convolution(data: StructuralData, setting: Setting, options: ConvolutionOptions) -> FittedField:
    """Krige with an ellipsoid that varies in space (Pizzella's thesis, chapter 5)."""
    frame = setting.frame
    messages = Messages()
    axes = smooth_lines(data.fold_axes)
    source = options.source
    if source == "automatic":
        source = "grid" if options.grid is not None else "fold axes" if len(axes) else "first pass"
        messages.note(f"The anisotropy comes from the {source}. See Anisotropy Source.")
    # Axes that are not tangents still guide the field.
    used = axes if options.axes_as_tangents else axes.take(slice(0))
    data = with_fold_axes(replace(data, fold_axes=used), "automatic", messages)
    bends = data.second_derivatives
    bends.refuse(np.ones(len(bends), dtype=bool), "second derivatives do not work here. Use Potential Field for them.")

    def fitted(tensors: TensorField, said: Messages) -> FittedField:
        return _fit(setting, data, Convolution(options.kernel, tensors, frame.centre), said)

    if source == "fold axes":
        return fitted(sources.from_fold_axes(axes, frame, options, messages), messages)
    if source != "first pass":
        make = sources.from_grid if source == "grid" else sources.concentric
        return fitted(make(data, frame, options, messages), messages)
    field = _fit(setting, data, Stationary("cubic", Ellipsoid((frame.diameter,) * 3), frame.centre), Messages())
    for _ in range(options.passes):
        said = Messages(messages)
        field = fitted(sources.from_earlier_fit(field, data.points, frame, options, said), said)
    return field


def local_tensors(fitted: Field, points: Floats | Lattice) -> Floats:
    """The squared ellipsoids of a field fitted by convolution, as an (n, 6) array."""
    field = fitted.parts[0] if isinstance(fitted, MixedField) else fitted
    assert isinstance(field, FittedField)
    covariance = field.problem.covariance
    out = np.empty((len(points), 6))
    if not isinstance(covariance, Convolution):
        raise InputError("There are only faults, which have no anisotropy. Use Potential Field.")

    def evaluate(part: slice) -> None:
        out[part] = covariance.field.tensors(field.frame.place(points[part])).T

    in_chunks("Anisotropy", len(points), 16384, evaluate)
    return out
