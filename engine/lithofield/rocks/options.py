"""The choices of Rock Types and of Grade Shell."""

import math
from dataclasses import dataclass

from ..covariance.ellipsoid import Ellipsoid
from ..geostatistics.layering.layering import Layering
from ..support.arguments import require_type
from ..support.arrays import as_numbers
from ..support.errors import InputError

_FLATTEST = 10_000


@dataclass(frozen=True, kw_only=True)
class BodyOptions:
    """The shape of the bodies of `fit_rock_types` and `fit_grade_shell`. What is left as it is comes from the holes.

    Parameters
    ----------
    ratios : tuple of 3 float, optional
        How long bodies are along the main, lateral and third axes, such as (10, 5, 1). Only the ratios count.
    angles : tuple of 3 float, optional
        With `ratios`: the azimuth, dip and roll of those axes, in degrees, as in a variogram model.
    reach : float, optional
        How far a body may extend from where it was found, along its longest axis. With 0, ore in waste goes
        a little over half the intercepts' spacing beyond them, and other rock has no limit.
    layering : Layering, optional
        Beds to follow. The axes are then along and across those.

    Examples
    --------
    >>> flat = lf.BodyOptions(ratios=(20, 20, 1))
    >>> lf.fit_rock_types(lf.examples.holes(), flat).ellipsoid.dip
    0.0
    """

    ratios: tuple[float, ...] = (0.0, 0.0, 0.0)
    angles: tuple[float, ...] = (0.0, 0.0, 0.0)
    reach: float = 0.0
    layering: Layering | None = None

    def __post_init__(self) -> None:
        require_type(self.layering, Layering | None, "layering", "a Layering, as `model.layering()` gives")
        ratios, angles = as_numbers(self.ratios, "Ellipsoid Ratios"), as_numbers(self.angles, "Ellipsoid Angles")
        if ratios.shape != (3,) or (ratios.any() and not 0 < ratios.max() <= _FLATTEST * ratios.min() < math.inf):
            raise InputError(
                f"Ellipsoid Ratios must be three positive numbers within {_FLATTEST:,} times one another, or all 0, "
                f"not {self.ratios}."
            )
        if angles.shape != (3,) or not all(map(math.isfinite, angles)):
            raise InputError(f"Ellipsoid Angles must be an azimuth, a dip and a roll, not {self.angles}.")
        if angles.any() and not ratios.any():
            raise InputError(
                "Ellipsoid Angles turn the axes of Ellipsoid Ratios. Give those too, or set the angles to 0."
            )
        if not 0 <= self.reach < math.inf:
            raise InputError(f"Reach must be a length, or 0 for automatic, not {self.reach}.")

    @property
    def shape(self) -> Ellipsoid | None:
        """The ellipsoid, if one is given."""
        return Ellipsoid(tuple(map(float, self.ratios)), *self.angles) if any(self.ratios) else None
