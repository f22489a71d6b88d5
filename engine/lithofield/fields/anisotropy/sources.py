"""Choosing the tensor field of a convolution, and its ranges, from the data's geometry."""

from dataclasses import dataclass

import numpy as np

from ...covariance.ellipsoid import axes_from_angles
from ...covariance.gridded import Gridded, checked_tensors, holds_directions, tensors_from_directions
from ...covariance.tensors import IDENTITY, TensorField, outer, to_matrices
from ...data.frame import Frame
from ...data.structural import FoldAxes, StructuralData
from ...geometry.spline import RegularGrid
from ...support.arrays import Floats, lengths, unit_vectors
from ...support.errors import InputError, require_choice
from ...support.messages import Messages
from ..potential.field import FittedField
from ..potential.options import FieldOptions
from .averaged import Averaged
from .concentric import Concentric, fitted_centre

SOURCES = ("automatic", "fold axes", "first pass", "circular", "elliptical", "grid", "learned", "kriged directions")
KERNELS = ("matern", "gaussian", "cauchy")
GRID_VECTORS = ("axes", "normals")

# Defaults, as shares of the data's diameter. Ratios of 4 and more tear sparse folds apart.
RANGE_ALONG_AXES = 1.6
RANGE_ALONG_LAYERS = 3.2
_RATIO = 2.2
_AXIS_SMOOTHING = 0.18
_PASS_SMOOTHING = 0.6
# More axes than this resolve finer bends, so they are smoothed less.
_FEW_AXES = 50
# At one practical range the Gaussian is far stiffer than the Matern, and the Cauchy far looser.
_KERNEL_SCALES = {"matern": 1.0, "gaussian": 0.45, "cauchy": 3.0}
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class ConvolutionOptions(FieldOptions):
    """The settings of a model whose ellipsoid varies in space, to follow curved folds and veins.

    Parameters
    ----------
    ranges : tuple of 3 float, optional
        Along the structure, across it, and along the third axis. 0 is automatic.
    drift : {"linear", "constant", "quadratic", "vertical"}, optional
        The trend that the field returns to away from the data.
    drift_grid : RegularGrid, optional
        A further term of that trend, such as a seismic horizon's depth.
    gradient_norms : {"unit", "as given", "solved"}, optional
        The length of the field's gradient at each orientation.
    contact_error, orientation_error : float, optional
        Standard deviations, as a length and in degrees, for data that have none of their own.
    dimensions : {"automatic", "3d", "flat"}, optional
        Automatic models data in one plane in 2D, as a map or a section.
    tolerance, orientation_tolerance : float, optional
        With these, a subset of the data is fitted that keeps the others within that length and those degrees.
    source : {"automatic", "fold axes", "first pass", "circular", "elliptical", "grid", "learned", "kriged directions"}
        Where the directions come from. Automatic, the default, takes the grid if there is one. Otherwise it compares
        sources on hidden data or, if those are too few, takes the fold axes or else a first pass.
    kernel : {"matern", "gaussian", "cauchy"}, optional
    smoothing : float, optional
        The distance over which directions are averaged. 0 is automatic.
    passes : int, optional
        How many times a first pass, or learning, takes the anisotropy from the fit before.
    axes_as_tangents : bool, optional
        Also make the layering contain each fold axis.
    center : tuple of 3 float, optional
        Circles and ellipses turn about the vertical through it, or in a section about its normal. None finds it.
    ellipse_ratio, ellipse_azimuth : float, optional
        The ellipses' length over their width, and the direction of that length.
    grid : RegularGrid, optional
        Squared ellipsoids, or directions.
    grid_vectors : {"axes", "normals"}, optional
        Whether those directions are the long axes, or normals to the layering.
    inference : {"automatic", "on", "off"}, optional
        Whether thicknesses, throws and noise are inferred. Automatic is on unless a range is given.
    fit_as : {"automatic", "heights", "field"}, optional
        Automatic takes whichever predicts hidden data better.
    suspects : {"keep local", "leave out"}, optional
        Whether holes and picks that look wrong are honoured near themselves, or left out.
    form_surfaces : int, optional
        How many evenly spaced levels are drawn when there are dips and no contacts.
    way_up : {"automatic", "as given"}, optional
        With dips and no contacts, Automatic turns over any that face against the layering around them.
    reach : float, optional
        Intrusions and veins with no reach in the column end within this distance of their data. 0 is automatic.

    Examples
    --------
    >>> data = lf.examples.data()
    >>> model = lf.fit_model(data, lf.ConvolutionOptions(source="first pass"))
    >>> model.anisotropy([[500, 500, 50]]).shape
    (1, 6)
    """

    source: str = "automatic"
    kernel: str = "matern"
    smoothing: float = 0.0
    passes: int = 1
    axes_as_tangents: bool = True
    center: tuple[float, ...] | None = None
    ellipse_ratio: float = 2.0
    ellipse_azimuth: float = 90.0
    grid: RegularGrid | None = None
    grid_vectors: str = "axes"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice(self.source, SOURCES, "The anisotropy source")
        require_choice(self.kernel, KERNELS, "The kernel")
        require_choice(self.grid_vectors, GRID_VECTORS, "Grid vectors")
        if not (0 <= self.smoothing < np.inf and 1 <= self.passes <= 20):
            raise InputError("Smoothing must be zero or a positive length, and Passes from 1 to 20.")
        if not (0 < self.ellipse_ratio < np.inf and np.isfinite([self.ellipse_azimuth, *(self.center or ())]).all()):
            raise InputError("Ellipse Ratio must be positive, and Ellipse Azimuth and Center must be finite.")


def ranges_of(
    options: ConvolutionOptions, frame: Frame, messages: Messages, automatic: float = RANGE_ALONG_AXES
) -> Floats:
    along, across, third = options.ranges
    along = along or _RATIO * across or third or automatic * _KERNEL_SCALES[options.kernel] * frame.diameter
    across = across or along / _RATIO
    ranges = np.array([along, across, third or along])
    messages.note(
        f"Ranges: {along:.6g} along the structure, {across:.6g} across it, {ranges[2]:.6g} on the third axis."
    )
    return ranges


def _smoothing(options: ConvolutionOptions, automatic: float, messages: Messages) -> float:
    messages.note(f"Smoothing: {options.smoothing or automatic:.6g}.")
    return options.smoothing or automatic


def from_fold_axes(axes: FoldAxes, frame: Frame, options: ConvolutionOptions, messages: Messages) -> TensorField:
    """Only t t' of an axis enters, so its sign cannot matter, and the field turns round where axes disagree."""
    if len(axes) == 0:
        raise InputError("The anisotropy source is Fold Axes, and there are none. Connect them to Fold Axes.")
    along, across, third = ranges_of(options, frame, messages)
    main = unit_vectors(frame.flatten(axes.vectors))
    lateral = np.cross(main, _UP if frame.across is None else frame.across)
    tensors = third**2 * IDENTITY + (along**2 - third**2) * outer(main, main)
    # A vertical axis has no one lateral direction, so there the ellipsoid is short all round.
    steepness = 1 - lengths(lateral) ** 2
    tensors += (across**2 - third**2) * (outer(lateral, lateral) + steepness * (IDENTITY - outer(main, main)))
    width = _smoothing(options, _AXIS_SMOOTHING * frame.diameter * min(1.0, np.sqrt(_FEW_AXES / len(axes))), messages)
    return Averaged(frame.place(axes.points), np.ascontiguousarray(tensors), width)


def from_earlier_fit(
    field: FittedField, points: Floats, frame: Frame, options: ConvolutionOptions, messages: Messages
) -> TensorField:
    """Flat ellipsoids across the gradient of an earlier field, sampled in a box that turns with the data."""
    along, across, _ = ranges_of(options, frame, messages, RANGE_ALONG_LAYERS)
    width = _smoothing(options, _PASS_SMOOTHING * frame.diameter, messages)
    offsets = (points - frame.centre) @ frame.axes.T
    principal = np.linalg.eigh(offsets.T @ offsets)[1].T
    low, high = (offsets @ principal.T).min(axis=0), (offsets @ principal.T).max(axis=0)
    counts = np.clip(np.ceil((high - low) / width * 5 - 1e-6) + 1, 2, 14).astype(int)
    box = np.stack(np.meshgrid(*map(np.linspace, low, high, counts)), axis=-1).reshape(-1, len(low))
    sites = frame.centre + box @ principal @ frame.axes
    normals = unit_vectors(field.gradient(sites))
    tensors = along**2 * IDENTITY + (across**2 - along**2) * outer(normals, normals)
    return Averaged(sites, np.ascontiguousarray(tensors), width)


def concentric(data: StructuralData, frame: Frame, options: ConvolutionOptions, messages: Messages) -> TensorField:
    ratio = options.ellipse_ratio if options.source == "elliptical" else 1.0
    axes = axes_from_angles(options.ellipse_azimuth, 0.0, 0.0)
    if frame.across is not None and abs(frame.across[2]) < 1:
        # In a section the azimuth is measured from straight up.
        up = unit_vectors(frame.flatten(_UP[None, :]))[0]
        level = np.cross(up, frame.across)
        level *= 1 if (level[0], level[1]) > (0, 0) else -1
        axes = axes @ np.array([level, up, frame.across])
    centre = fitted_centre(data, axes, ratio) if options.center is None else np.array(options.center)
    if centre is None:
        raise InputError("The data do not curve about any centre. Turn Automatic Center off and give Center.")
    messages.note(f"Center: {', '.join(f'{value:.8g}' for value in centre)}.")
    radius = float(np.median(lengths((data.points - centre) @ axes[:2].T))) or frame.diameter
    core = _smoothing(options, 0.7 * min(radius, frame.diameter), messages)
    return Concentric(centre, axes, ratio, tuple(ranges_of(options, frame, messages, RANGE_ALONG_LAYERS)), core)


def from_grid(data: StructuralData, frame: Frame, options: ConvolutionOptions, messages: Messages) -> TensorField:
    grid = options.grid
    if grid is None:
        raise InputError("The anisotropy source is Grid, and there is none. Connect one to Anisotropy Grid.")
    for kind in (data.contacts, *data.directed):
        grid.require_covers(kind)
    if holds_directions(grid):
        along, across, _ = ranges_of(options, frame, messages)
        lengthwise = (along, across) if options.grid_vectors == "axes" else (across, along)
        return Gridded.of(grid, tensors_from_directions(grid, *lengthwise))
    tensors = checked_tensors(grid)
    longest = float(np.sqrt(np.median(np.linalg.eigvalsh(to_matrices(tensors))[:, 2])))
    messages.note(f"The ranges come from the tensors. The longest is typically {options.ranges[0] or longest:.6g}.")
    if not options.ranges[0] and longest < 0.05 * frame.diameter:
        messages.note("That is far shorter than the data's extent. Give a first range to rescale the tensors.")
    return Gridded.of(grid, tensors * ((options.ranges[0] or longest) / longest) ** 2)
