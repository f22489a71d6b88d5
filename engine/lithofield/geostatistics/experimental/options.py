"""The settings of a variogram."""

import math
from dataclasses import dataclass

from ...support.errors import InputError, require_choice

ESTIMATORS = ("classical", "cressie hawkins")
CROSS_MEASURES = ("automatic", "variogram", "covariance")
WEIGHTS = ("pairs over squared distance", "pairs", "equal")
# More would be a slip of the keyboard.
MOST_LAGS = 1000


@dataclass(frozen=True)
class VariogramOptions:
    """A `lag_width` of 0 is automatic, and a `bandwidth` or `thinning` of 0 is none.

    `directions` are (azimuth, dip) pairs in degrees, the dip positive upward. `model` is a model text:
    the starting point of the fit, or with `fit` off the model itself.
    """

    lags: int = 15
    lag_width: float = 0.0
    directions: tuple[tuple[float, float], ...] = ()
    angle_tolerance: float = 22.5
    bandwidth: float = 0.0
    estimator: str = "classical"
    cross_measure: str = "automatic"
    thinning: float = 0.0
    model: str = ""
    fit: bool = True
    fit_anisotropy: bool = True
    weights: str = WEIGHTS[0]

    def __post_init__(self) -> None:
        require_choice(self.estimator, ESTIMATORS, "The estimator")
        require_choice(self.cross_measure, CROSS_MEASURES, "The cross measure")
        require_choice(self.weights, WEIGHTS, "The weighting")
        if not 1 <= self.lags <= MOST_LAGS:
            raise InputError(f"Lags must be from 1 to {MOST_LAGS}, not {self.lags}.")
        if not 0 < self.angle_tolerance <= 90:
            raise InputError(f"Angle Tolerance must be above 0 and at most 90 degrees, not {self.angle_tolerance:g}.")
        for name, length in [("Lag Width", self.lag_width), ("Bandwidth", self.bandwidth), ("Thinning", self.thinning)]:
            if not 0 <= length < math.inf:
                raise InputError(f"{name} must be zero or a positive length, not {length:g}.")
        if not all(len(pair) == 2 and all(map(math.isfinite, pair)) for pair in self.directions):
            raise InputError("Directions must be pairs of numbers: an azimuth and a dip for each.")
