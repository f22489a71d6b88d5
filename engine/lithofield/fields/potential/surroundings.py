"""The rock around a field's data, and the way up that the data lead one to expect there."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ...data.frame import Frame
from ...geometry.lattice import Lattice
from ...support.arrays import Floats

# Normals agree on a way up if their mean is at least this long, as it is for limbs that dip 45 degrees each way.
AGREED = 0.7
# The box is this much wider than the data, and reaches at least this share of their diameter to each side of them:
# a map is usually modelled to a depth of up to a quarter of its width.
_WIDENING = 1.1
_LEAST_REACH = 0.25
# As a share of the data's diameter, so that data in one plane still have rock beside them.
_LEAST_CLOSE_REACH = 0.005
# Within this share of the diameter, all normals count alike.
_NEAR = 0.02


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A box. Each row of `half_sides` runs from its centre to the middle of a face."""

    centre: Floats
    half_sides: Floats

    @classmethod
    def of(cls, points: Floats, frame: Frame) -> "Surroundings":
        """A box that turns with the points, and reaches well above and below flat ones."""
        return cls._around(points, frame, _LEAST_REACH)

    @classmethod
    def close_to(cls, points: Floats, frame: Frame) -> "Surroundings":
        return cls._around(points, frame, _LEAST_CLOSE_REACH)

    @classmethod
    def _around(cls, points: Floats, frame: Frame, least_reach: float) -> "Surroundings":
        middle = points.mean(axis=0)
        offsets = (points - middle) @ frame.axes.T
        axes = np.linalg.eigh(offsets.T @ offsets)[1].T @ frame.axes
        along = (points - middle) @ axes.T
        low, high = along.min(axis=0), along.max(axis=0)
        reach = np.maximum(_WIDENING * (high - low) / 2, least_reach * frame.diameter)
        return cls(middle + (low + high) / 2 @ axes, reach[:, None] * axes)

    @classmethod
    def of_lattice(cls, lattice: Lattice) -> "Surroundings":
        """It has no side along an axis with one point."""
        last = np.array(lattice.counts) - 1.0
        half_sides = (lattice.locate(np.diag(last)) - lattice.locate(np.zeros((1, 3)))) / 2
        return cls(lattice.centre, half_sides[last > 0])

    def holds(self, other: "Surroundings") -> bool:
        return bool((np.abs((other.points(2) - self.centre) @ np.linalg.pinv(self.half_sides)) <= 1).all())

    def points(self, count: int) -> Floats:
        """`count` points along each axis, the last axis fastest."""
        steps = np.meshgrid(*[np.linspace(-1, 1, count)] * len(self.half_sides), indexing="ij")
        return self.centre + np.reshape(steps, (len(steps), -1)).T @ self.half_sides


@dataclass(frozen=True, eq=False)
class WayUp:
    """Unit normals toward the younger side, at some sites."""

    sites: Floats
    normals: Floats
    frame: Frame

    def at(self, points: Floats) -> Floats:
        """The mean of the normals, weighted by nearness. It is short where they disagree."""
        squares = cdist(points, self.sites, "sqeuclidean") / self.frame.diameter**2 + _NEAR**2
        weights = 1 / squares**2
        return weights @ self.normals / weights.sum(axis=1, keepdims=True)

    def with_more(self, other: "WayUp") -> "WayUp":
        return WayUp(np.vstack([self.sites, other.sites]), np.vstack([self.normals, other.normals]), self.frame)
