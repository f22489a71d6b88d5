"""The ways to fit one field: with one ellipsoid, by following hinge lines, or by convolution."""

from dataclasses import replace

import numpy as np

from ..anisotropy import sources
from ..anisotropy.hinges import Guided, across_hinges, extrusion_direction, fit_guides, smooth_lines
from ..anisotropy.sources import ConvolutionOptions
from ..covariance.convolution import Convolution
from ..covariance.ellipsoid import Ellipsoid
from ..covariance.stationary import Stationary
from ..covariance.tensors import TensorField
from ..inference.infer import infer, why_not
from ..inference.styles import Styles
from ..potential.data import FoldAxes, StructuralData
from ..potential.field import PotentialField
from ..potential.fit import FieldFitter
from ..potential.folds import with_fold_axes
from ..potential.frame import Frame, find_frame
from ..potential.options import PotentialOptions
from ..solver.functionals import Covariance
from ..support.arrays import Floats
from ..support.errors import InputError, counted, listing
from ..support.lattice import Lattice
from ..support.work import in_chunks

# In diameters of the data. Anything from 1.6 to 5 does about as well.
_HINGE_RANGE = 3.0
_AS_GIVEN = Styles()


def fit_potential_field(
    data: StructuralData, options: PotentialOptions | ConvolutionOptions | None = None
) -> PotentialField:
    """Fit a field whose level sets pass through the contacts, by universal co-kriging in dual form.

    With no potential among the data, the field is zero on the first contact's surface.
    """
    options = options or PotentialOptions()
    if len(data.contacts) == 0:
        raise InputError("There are no contacts. Give at least one point on a surface.")
    data.contacts.refuse(data.contacts.inside, "points inside units need a whole model. Use fit_model.")
    return fit_field(data, FieldFitter(find_frame(data, options.dimensions), options))


def fit_field(data: StructuralData, fitter: FieldFitter) -> PotentialField:
    options, messages = fitter.options, list[str]()
    if isinstance(options, ConvolutionOptions):
        return _by_convolution(data, fitter, options)
    assert isinstance(options, PotentialOptions)
    use, axes = options.fold_axis_use, data.fold_axes
    if use == "follow hinge lines" or (use == "automatic" and (axes.line >= 0).any()):
        return _along_hinges(data, fitter, options)
    data = _with_tangents_across(with_fold_axes(data, use, messages), axes, options)
    shape = "p8" if len(data.second_derivatives) else "cubic"
    automatic = not any(options.ranges)
    styles = Styles(smoother=automatic and options.covariance == "automatic" and shape == "cubic", stretched=automatic)
    return _fit(fitter, data, _stationary(options, shape, fitter.frame.diameter, fitter.frame), messages, styles)


def _fit(
    fitter: FieldFitter, data: StructuralData, covariance: Covariance, messages: list[str], styles: Styles = _AS_GIVEN
) -> PotentialField:
    """Pose the problem, infer what can be inferred, and solve."""
    options = fitter.options
    posed = fitter.pose(data, covariance, messages)
    if options.infers and not fitter.closed:
        reason = why_not(posed.problem, fitter.borrowed_orientations)
        if reason is None:
            posed = replace(posed, problem=infer(posed.problem, options, fitter.pile, styles, messages))
        else:
            messages.append(f"Nothing is inferred, since {reason}.")
    elif options.inference == "automatic" and not fitter.closed:
        messages.append("Nothing is inferred, since the ranges are given. See Inference.")
    if isinstance(options, PotentialOptions) and (options.covariance == "automatic" or 0 in options.ranges):
        messages.append(_describe_covariance(posed.problem.covariance))
    return fitter.solve(posed, messages)


def _describe_covariance(covariance: Covariance) -> str:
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


def _along_hinges(data: StructuralData, fitter: FieldFitter, options: PotentialOptions) -> PotentialField:
    axes, frame, messages = data.fold_axes, fitter.frame, list[str]()
    if len(axes) == 0:
        raise InputError("Follow Hinge Lines needs hinge lines. Connect polylines to Fold Axes.")
    if (axes.line < 0).all():
        messages.append("The fold axes have no 'line' column, so they are joined into one hinge line, in their order.")
        axes = axes.on_lines(np.zeros(len(axes), dtype=int))
    axes = smooth_lines(axes)
    hinges = axes.take(axes.line >= 0)
    extrusion = extrusion_direction(*options.axial_plane) if frame.across is None else frame.across
    guides = fit_guides(hinges, extrusion, frame.centre, frame.diameter)
    lines = counted(len(np.unique(hinges.line)), "hinge line")
    messages.append(f"Following {lines}, with {counted(len(guides), 'guide')}. See Fold Axis Use.")
    data = with_fold_axes(replace(data, fold_axes=axes), "automatic", messages)
    plain = _stationary(options, "matern", _HINGE_RANGE * frame.diameter, frame)
    rate = options.hinge_stretch / max(plain.ellipsoid.ranges)
    covariance = Guided(plain.shape, plain.ellipsoid, plain.origin, guides, rate)
    return _fit(fitter, _with_tangents_across(data, hinges, options), covariance, messages)


def _by_convolution(data: StructuralData, fitter: FieldFitter, options: ConvolutionOptions) -> PotentialField:
    frame, messages, axes = fitter.frame, list[str](), smooth_lines(data.fold_axes)
    source = options.source
    if source == "automatic":
        source = "grid" if options.grid is not None else "fold axes" if len(axes) else "first pass"
        messages.append(f"The anisotropy comes from the {source}. See Anisotropy Source.")
    # Axes that are not tangents still guide the field.
    used = axes if options.axes_as_tangents else axes.take(slice(0))
    data = with_fold_axes(replace(data, fold_axes=used), "automatic", messages)
    bends = data.second_derivatives
    bends.refuse(np.ones(len(bends), dtype=bool), "second derivatives do not work here. Use Potential Field for them.")

    def fitted(tensors: TensorField, said: list[str]) -> PotentialField:
        return _fit(fitter, data, Convolution(options.kernel, tensors, frame.centre), said)

    if source == "fold axes":
        return fitted(sources.from_fold_axes(axes, frame, options, messages), messages)
    if source != "first pass":
        make = sources.from_grid if source == "grid" else sources.concentric
        return fitted(make(data, frame, options, messages), messages)
    field = _fit(fitter, data, Stationary("cubic", Ellipsoid((frame.diameter,) * 3), frame.centre), [])
    for _ in range(options.passes):
        said = list(messages)
        field = fitted(sources.from_earlier_fit(field, data.points, frame, options, said), said)
    return field


def local_tensors(field: PotentialField, points: Floats | Lattice) -> Floats:
    """The squared ellipsoids of a field fitted by convolution, as an (n, 6) array."""
    covariance, out = field._problem.covariance, np.empty((len(points), 6))
    if not isinstance(covariance, Convolution):
        raise InputError("There are only faults, which have no anisotropy. Use Potential Field.")

    def evaluate(part: slice) -> None:
        out[part] = covariance.field.tensors(field._problem.frame.place(points[part])).T

    in_chunks("Anisotropy", len(points), 16384, evaluate)
    return out
