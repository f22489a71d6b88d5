"""Geometric anisotropy: three ranges along three turned axes."""

import math
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from ..support.errors import InputError


@dataclass(frozen=True)
class Ellipsoid:
    """Practical ranges along the main, lateral and third axes, and the angles of those axes in degrees.

    The main axis points to `azimuth`, clockwise from north, and rises by `dip`. With no `roll` the
    lateral axis is level. An infinite range means no variation along that axis.
    """

    ranges: tuple[float, ...]
    azimuth: float = 0.0
    dip: float = 0.0
    roll: float = 0.0

    def __post_init__(self) -> None:
        if len(self.ranges) != 3 or not all(length > 0 for length in self.ranges):
            raise InputError(f"An ellipsoid needs three positive ranges, not {self.ranges}.")
        if not all(map(math.isfinite, self.angles)):
            raise InputError(f"An ellipsoid's angles must be finite, not {self.angles}.")

    @property
    def angles(self) -> tuple[float, float, float]:
        return self.azimuth, self.dip, self.roll

    @property
    def axes(self) -> Floats:
        """The three unit axes, as rows."""
        return axes_from_angles(*self.angles)

    @property
    def transform(self) -> Floats:
        """The matrix that turns the ellipsoid into the unit sphere."""
        return self.axes / np.array(self.ranges)[:, None]


def axes_from_angles(azimuth: float, dip: float, roll: float) -> Floats:
    a, d, r = np.radians([azimuth, dip, roll])
    main = np.array([np.sin(a) * np.cos(d), np.cos(a) * np.cos(d), np.sin(d)])
    left = np.array([-np.cos(a), np.sin(a), 0.0])
    up = np.array([-np.sin(a) * np.sin(d), -np.cos(a) * np.sin(d), np.cos(d)])
    return np.array([main, left * np.cos(r) + up * np.sin(r), up * np.cos(r) - left * np.sin(r)])


def ellipsoid_from_axes(ranges: Floats, axes: Floats) -> Ellipsoid:
    """The ellipsoid with these ranges along these orthonormal rows, its longest axis first.

    With fewer than three axes, the shortest range also holds across them.
    """
    order = np.argsort(-ranges, kind="stable")
    lengths = (*ranges[order].tolist(), *[float(ranges.min())] * (3 - len(ranges)))
    if lengths[2] >= lengths[0] * (1 - 1e-9):
        return Ellipsoid((lengths[0],) * 3)
    main, lateral = axes[order[:2]]
    if (main[0], main[1], main[2]) < (0, 0, 0):
        main = -main
    azimuth = math.degrees(math.atan2(main[0], main[1]))
    dip = math.degrees(math.asin(np.clip(main[2], -1, 1)))
    _, left, up = axes_from_angles(azimuth, dip, 0.0)
    roll = (math.degrees(math.atan2(lateral @ up, lateral @ left)) + 90) % 180 - 90
    return Ellipsoid(lengths, *(round(angle, 9) + 0.0 for angle in (azimuth, dip, roll)))
