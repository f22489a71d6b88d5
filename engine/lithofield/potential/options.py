"""The settings of a potential field."""

import math
from dataclasses import dataclass, replace

from ..covariance.model import VariogramModel
from ..covariance.shapes import SMOOTH_SHAPES
from ..errors import InputError, require_choice

COVARIANCES = ("automatic", *SMOOTH_SHAPES)
DRIFTS = ("linear", "constant", "quadratic", "vertical")
GRADIENT_NORMS = ("unit", "as given", "solved")
DIMENSIONS = ("automatic", "3d", "flat")


@dataclass(frozen=True)
class PotentialOptions:
    """A range of 0 is automatic. Errors are standard deviations: a length, and degrees."""

    covariance: str = "automatic"
    ranges: tuple[float, ...] = (0.0, 0.0, 0.0)
    angles: tuple[float, ...] = (0.0, 0.0, 0.0)
    drift: str = "linear"
    gradient_norms: str = "unit"
    contact_error: float = 0.0
    orientation_error: float = 0.0
    dimensions: str = "automatic"

    def __post_init__(self) -> None:
        require_choice(self.covariance, COVARIANCES, "The covariance")
        require_choice(self.drift, DRIFTS, "The drift")
        require_choice(self.gradient_norms, GRADIENT_NORMS, "Gradient norms")
        require_choice(self.dimensions, DIMENSIONS, "Dimensions")
        if len(self.ranges) != 3 or not all(length >= 0 for length in self.ranges):
            raise InputError(f"Ranges must be three lengths, each positive or 0 for automatic, not {self.ranges}.")
        if len(self.angles) != 3:
            raise InputError(f"Angles must be azimuth, dip and roll, not {self.angles}.")
        for name, error in [("contact", self.contact_error), ("orientation", self.orientation_error)]:
            if not 0 <= error < math.inf:
                raise InputError(f"The {name} error must be zero or a positive number, not {error}.")


def options_from_model(options: PotentialOptions, model: VariogramModel, messages: list[str]) -> PotentialOptions:
    """Let a variogram model set what the options leave automatic."""
    factor = model.potential_factor()
    if options.covariance == "automatic":
        options = replace(options, covariance=factor.type)
        messages.append(f"The covariance, {factor.type}, comes from Model.")
    if not any(options.ranges):
        options = replace(options, ranges=factor.ellipsoid.ranges, angles=factor.ellipsoid.angles)
        messages.append(f"The ranges, {', '.join(f'{r:.6g}' for r in options.ranges)}, and angles come from Model.")
    return options
