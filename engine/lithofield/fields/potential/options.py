"""The settings of a potential field."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Integral

from ...covariance.model import VariogramModel
from ...covariance.shapes import SMOOTH_SHAPES
from ...geometry.spline import RegularGrid
from ...support.errors import InputError, require_choice
from ...support.messages import Messages

COVARIANCES = ("automatic", *SMOOTH_SHAPES)
DRIFTS = ("linear", "constant", "quadratic", "vertical")
GRADIENT_NORMS = ("unit", "as given", "solved")
DIMENSIONS = ("automatic", "3d", "flat")
INFERENCES = ("automatic", "on", "off")
FIT_AS = ("automatic", "heights", "field")
SUSPECTS = ("keep local", "leave out")
WAYS_UP = ("automatic", "as given")
# Each has a colour in a legend.
_MOST_FORM_SURFACES = 99

FOLD_AXIS_USES = (
    "automatic",
    "tangents",
    "second derivatives",
    "tangents and second derivatives",
    "follow hinge lines",
)


@dataclass(frozen=True, eq=False)
class FieldOptions:
    """What `PotentialOptions` and `ConvolutionOptions` share. They describe each of these."""

    ranges: tuple[float, ...] = (0.0, 0.0, 0.0)
    drift: str = "linear"
    drift_grid: RegularGrid | None = None
    gradient_norms: str = "unit"
    contact_error: float = 0.0
    orientation_error: float = 0.0
    dimensions: str = "automatic"
    tolerance: float = 0.0
    orientation_tolerance: float = 0.0
    _: KW_ONLY
    inference: str = "automatic"
    fit_as: str = "automatic"
    suspects: str = "keep local"
    form_surfaces: int = 8
    way_up: str = "automatic"
    reach: float = 0.0

    @property
    def infers(self) -> bool:
        return self.inference == "on" or (self.inference == "automatic" and not any(self.ranges))

    def __post_init__(self) -> None:
        require_choice(self.inference, INFERENCES, "Inference")
        require_choice(self.fit_as, FIT_AS, "Fit As")
        require_choice(self.suspects, SUSPECTS, "Suspects")
        require_choice(self.way_up, WAYS_UP, "Way Up")
        if not isinstance(self.form_surfaces, Integral) or not 1 <= self.form_surfaces <= _MOST_FORM_SURFACES:
            raise InputError(
                f"Form Surfaces must be a count from 1 to {_MOST_FORM_SURFACES}, not {self.form_surfaces}."
            )
        require_choice(self.drift, DRIFTS, "The drift")
        require_choice(self.gradient_norms, GRADIENT_NORMS, "Gradient norms")
        require_choice(self.dimensions, DIMENSIONS, "Dimensions")
        if len(self.ranges) != 3 or not all(0 <= length < math.inf for length in self.ranges):
            raise InputError(f"Ranges must be three finite lengths, or 0 for automatic, not {self.ranges}.")
        if not self.reach >= 0:
            raise InputError(f"Reach must be a positive length, or 0 for automatic, not {self.reach}.")
        for name in ("contact_error", "orientation_error", "tolerance", "orientation_tolerance"):
            size = getattr(self, name)
            if not 0 <= size < math.inf:
                raise InputError(f"The {name.replace('_', ' ')} must be zero or a positive number, not {size}.")


@dataclass(frozen=True, eq=False)
class PotentialOptions(FieldOptions):
    """The settings of a model with one ellipsoid. By default they are estimated from the data.

    Parameters
    ----------
    ranges : tuple of 3 float, optional
        How far a datum's influence reaches along the ellipsoid's main, lateral and third axes. 0 is automatic.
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
    covariance : str, optional
        How smooth the field is: "automatic", or a smooth shape such as "cubic", "matern" or "gaussian".
    angles : tuple of 3 float, optional
        The ellipsoid's azimuth, dip and roll, in degrees.
    fold_axis_use : str, optional
        What fold axes say, as Fold Axis Use has it. Automatic follows hinge lines, and takes other axes as
        tangents.
    axial_plane : tuple of 2 float, optional
        Its dip and dip direction.
    tangent_across_hinge : bool, optional
        Also make the layering square to the axial plane at each fold axis.
    hinge_stretch : float, optional
        When hinge lines are followed, a step across them counts for so many steps along them.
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
    >>> as_a_field = lf.PotentialOptions(fit_as="field", contact_error=0.5)
    >>> lf.fit_model(data, as_a_field).selection[0].winner
    'field'
    """

    covariance: str = "automatic"
    angles: tuple[float, ...] = (0.0, 0.0, 0.0)
    fold_axis_use: str = "automatic"
    axial_plane: tuple[float, ...] = (90.0, 0.0)
    tangent_across_hinge: bool = False
    hinge_stretch: float = 10.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice(self.covariance, COVARIANCES, "The covariance")
        require_choice(self.fold_axis_use, FOLD_AXIS_USES, "Fold axis use")
        if len(self.angles) != 3:
            raise InputError(f"Angles must be azimuth, dip and roll, not {self.angles}.")
        if len(self.axial_plane) != 2 or not all(map(math.isfinite, self.axial_plane)):
            raise InputError(f"Axial Plane must be a dip and a dip direction, not {self.axial_plane}.")
        if not 0 <= self.hinge_stretch < math.inf:
            raise InputError(f"Hinge Stretch must be zero or a positive number, not {self.hinge_stretch}.")


def options_from_model(options: PotentialOptions, model: VariogramModel, messages: Messages) -> PotentialOptions:
    """Let a variogram model of the potential set what the options leave automatic.

    Parameters
    ----------
    options : PotentialOptions
    model : VariogramModel
    messages : Messages

    Examples
    --------
    >>> host.options_from_model(lf.PotentialOptions(), lf.parse_model("cubic(800)"), lf.Messages()).covariance
    'cubic'
    """
    if model.variables not in [("",), ("potential",)]:
        raise InputError(
            f"Model is of '{model.variables[0]}', not of a potential. Fit it with Variogram on orientations."
        )
    factor = model.potential_factor()
    if options.covariance == "automatic":
        options = replace(options, covariance=factor.type)
        messages.note(f"The covariance, {factor.type}, comes from Model.")
    if not any(options.ranges):
        options = replace(options, ranges=factor.ellipsoid.ranges, angles=factor.ellipsoid.angles)
        messages.note(f"The ranges, {', '.join(f'{r:.6g}' for r in options.ranges)}, and angles come from Model.")
    return options
