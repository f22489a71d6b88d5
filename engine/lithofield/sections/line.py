"""The line of a section, and the place of any point against it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats
from ..support.errors import InputError


@dataclass(frozen=True, eq=False)
class SectionLine:
    """`bends` holds the x and y of both ends and of each bend. The stretches between them are its legs."""

    bends: Floats

    @classmethod
    def through(cls, coordinates: ArrayLike) -> "SectionLine":
        """From x, y and z of each point in turn. The section is vertical, so z is not used."""
        numbers = np.ravel(np.asarray(coordinates, dtype=np.float64))
        if len(numbers) % 3 or not np.isfinite(numbers).all():
            raise InputError("Points must hold three numbers for each bend: x, y and z. Any z will do.")
        bends = numbers.reshape(-1, 3)[:, :2]
        bends = bends[np.r_[True, np.diff(bends, axis=0).any(axis=1)]]
        if len(bends) < 2:
            raise InputError("Points must hold at least two different places on the map.")
        return cls(bends)

    @cached_property
    def distances(self) -> Floats:
        """Of each bend, along the line."""
        return np.r_[0.0, np.cumsum(np.linalg.norm(np.diff(self.bends, axis=0), axis=1))]

    @property
    def length(self) -> float:
        return float(self.distances[-1])

    @property
    def legs(self) -> range:
        return range(len(self.bends) - 1)

    def along_and_across(self, points: Floats, leg: int) -> tuple[Floats, Floats]:
        """Each point's distance along the line as if this leg went on for ever, and its distance to the left."""
        east, north = (self.bends[leg + 1] - self.bends[leg]) / (self.distances[leg + 1] - self.distances[leg])
        x = points[:, 0] - self.bends[leg, 0]
        y = points[:, 1] - self.bends[leg, 1]
        return self.distances[leg] + east * x + north * y, east * y - north * x

    def in_place(self, flat: Floats) -> Floats:
        """x, y and z, from the distance along and the elevation."""
        x, y = (np.interp(flat[:, 0], self.distances, self.bends[:, axis]) for axis in range(2))
        return np.column_stack([x, y, flat[:, 1]])


def line_across(bounds: ArrayLike) -> list[float]:
    """The ends of a line through the middle of a box, along its longer side and on its top.

    Parameters
    ----------
    bounds : array
        xmin, xmax, ymin, ymax, zmin and zmax.

    Examples
    --------
    >>> host.line_across([0, 100, 0, 40, -10, 5])
    [0, 20.0, 5, 100, 20.0, 5]
    """
    west, east, south, north, _, top = np.ravel(bounds).tolist()
    if east - west >= north - south:
        return [west, (south + north) / 2, top, east, (south + north) / 2, top]
    return [(west + east) / 2, south, top, (west + east) / 2, north, top]
