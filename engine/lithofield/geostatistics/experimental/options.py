"""The settings of a variogram."""

import math
from dataclasses import dataclass

from ...support.arguments import require_type
from ...support.errors import InputError, require_choice
from ..layering.layering import Layering

ESTIMATORS = ("classical", "cressie hawkins")
CROSS_MEASURES = ("automatic", "variogram", "covariance")
WEIGHTS = ("pairs over squared distance", "pairs", "equal")
# More would be a slip of the keyboard.
MOST_LAGS = 1000


@dataclass(frozen=True)
class VariogramOptions:
    """The settings of a variogram.

    Parameters
    ----------
    lags : int, optional
        The number of distance classes.
    lag_width : float, optional
        0 is automatic.
    directions : tuple of (azimuth, dip), optional
        In degrees, with the dip positive upward. With none, an anisotropic model's main axes are used.
    angle_tolerance : float, optional
        The half-angle of a direction's cone, in degrees.
    bandwidth : float, optional
        The greatest distance from a cone's axis. 0 is no limit.
    estimator : {"classical", "cressie hawkins"}, optional
        The second resists outliers.
    cross_measure : {"automatic", "variogram", "covariance"}, optional
        Automatic takes the cross-covariance if two variables share few sites.
    thinning : float, optional
        One sample is kept in each cell of this size. 0 keeps all.
    model : str, optional
        A model's text: where the fit starts or, with `fit` off, the model itself.
    fit : bool, optional
    fit_anisotropy : bool, optional
        With no `model`, fit an anisotropy if the data support one.
    weights : {"pairs over squared distance", "pairs", "equal"}, optional
        Of each lag in an isotropic fit.
    layering : Layering, optional
        Distances are then along and across its beds, and the model has a range for each.

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> north_and_east = lf.VariogramOptions(lags=6, directions=((0, 0), (90, 0)), fit=False)
    >>> [curve.direction for curve in lf.compute_variogram(samples, north_and_east).curves]
    ['omni', 'azimuth 0', 'azimuth 90']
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
    layering: Layering | None = None

    def __post_init__(self) -> None:
        require_type(self.layering, Layering | None, "layering", "a Layering, as from `model.layering()`")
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
