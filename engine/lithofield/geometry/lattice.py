"""A regular grid of points that are made on demand, so that only results take memory."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..support.arrays import Bools, Floats, Ints, as_numbers
from ..support.errors import InputError

# Of a cell.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Lattice:
    """A regular grid whose points are made on demand. They run along x fastest, then y, and then z.

    Parameters
    ----------
    low, high : tuple of 3 float
        The corners of its box.
    counts : tuple of 3 int
        Of points along x, y and z, or one count for every axis that has a length.
        An axis with one point has it in the middle.
    rotation : float, optional
        Degrees by which the box is turned clockwise about its vertical centre line.

    Examples
    --------
    >>> lattice = lf.Lattice((0, 0, 0), (100, 50, 0), (3, 2, 1))
    >>> len(lattice), lattice.shape
    (6, (1, 2, 3))
    >>> lattice[:2].tolist()
    [[0.0, 0.0, 0.0], [50.0, 0.0, 0.0]]
    """

    low: tuple[float, ...]
    high: tuple[float, ...]
    counts: tuple[int, ...]
    rotation: float = 0.0

    def __post_init__(self) -> None:
        for name in ("low", "high"):
            corner = as_numbers(getattr(self, name), f"A lattice's `{name}`")
            if corner.shape != (3,):
                raise InputError(f"A lattice's `{name}` must be x, y and z, not {getattr(self, name)}.")
            object.__setattr__(self, name, tuple(getattr(self, name)))
        counts = as_numbers(self.counts, "A lattice's `counts`")
        if counts.ndim == 0:
            counts = np.where(np.equal(self.low, self.high), 1, counts)
        if counts.shape != (3,) or not all(count >= 0 and count.is_integer() for count in counts.tolist()):
            raise InputError(f"A lattice's `counts` must be one whole number or three, not {self.counts}.")
        object.__setattr__(self, "counts", tuple(map(int, counts)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self[:], dtype=dtype)

    def __len__(self) -> int:
        return math.prod(self.counts)

    def __getitem__(self, part: slice | int) -> Floats:
        if not isinstance(part, slice):
            return self.at(np.array([range(len(self))[part]]))[0]
        return self.at(np.arange(*part.indices(len(self))))

    def at(self, numbers: Ints) -> Floats:
        """The points that have these places in the lattice's order."""
        rows, i = np.divmod(numbers, max(self.counts[0], 1))
        k, j = np.divmod(rows, max(self.counts[1], 1))
        return self.locate(np.column_stack([i, j, k]).astype(np.float64))

    def crossing(self, i: Floats | Ints, j: Floats | Ints, k: Floats | Ints) -> Floats:
        """The points at every combination of these indices, x fastest."""
        indices = np.empty((3, len(k), len(j), len(i)))
        indices[0], indices[1], indices[2] = i, j[:, None], k[:, None, None]
        return self.locate(indices.reshape(3, -1).T)

    def moved(self, offset: Floats) -> "Lattice":
        return replace(self, low=tuple(offset + self.low), high=tuple(offset + self.high))

    @property
    def ascending(self) -> "Lattice":
        """The same points, running toward greater x, y and z even if its corners were given the other way round."""
        low, high = tuple(map(min, self.low, self.high)), tuple(map(max, self.low, self.high))
        return self if low == self.low else replace(self, low=low, high=high)

    @property
    def entire(self) -> "Lattice":
        """Itself, unless it is a window on a larger one."""
        return self

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that values take as a C-ordered array."""
        return self.counts[::-1]

    @cached_property
    def origin(self) -> Floats:
        """The first point before rotation. An axis with one point has it in the middle."""
        return np.where(np.array(self.counts) > 1, self.low, self.centre)

    @property
    def centre(self) -> Floats:
        return (np.array(self.low) + self.high) / 2

    @cached_property
    def spacing(self) -> Floats:
        steps = np.array(self.counts) - 1
        return np.where(steps > 0, np.subtract(self.high, self.low) / np.maximum(steps, 1), 1.0)

    def locate(self, indices: Floats) -> Floats:
        """Coordinates of (i, j, k) indices, which need not be whole."""
        points = indices * self.spacing + self.origin
        return turned(points, self.rotation, self.centre) if self.rotation else points

    def indices_of(self, points: Floats) -> Floats:
        upright = turned(points, -self.rotation, self.centre) if self.rotation else points
        return (upright - self.origin) / self.spacing

    def holds(self, points: Floats) -> Bools:
        """Whether each point is in its box, up to rounding."""
        indices = self.indices_of(points)
        return ((indices > -_ROUNDING) & (indices < np.subtract(self.counts, 1) + _ROUNDING)).all(axis=1)


@dataclass(frozen=True, kw_only=True)
class Window(Lattice):
    """A box of a lattice's points, with exactly their coordinates.

    Examples
    --------
    >>> whole = lf.Lattice((0, 0, 0), (3, 0, 0), (4, 1, 1))
    >>> host.Window.of(whole, (2, 3, 0, 0, 0, 0))[:][:, 0].tolist()
    [2.0, 3.0]
    """

    whole: Lattice
    first: tuple[int, ...]

    @classmethod
    def of(cls, whole: Lattice, extent: tuple[int, ...]) -> Lattice:
        """`extent` holds the first and last index along x, y and z."""
        counts = tuple(max(last - first + 1, 0) for first, last in zip(extent[::2], extent[1::2]))
        return whole if counts == whole.counts else cls(whole.low, whole.high, counts, whole=whole, first=extent[::2])

    def moved(self, offset: Floats) -> Lattice:
        whole = self.whole.moved(offset)
        return replace(self, low=whole.low, high=whole.high, whole=whole)

    @property
    def entire(self) -> Lattice:
        return self.whole

    def locate(self, indices: Floats) -> Floats:
        return self.whole.locate(indices + self.first)

    def indices_of(self, points: Floats) -> Floats:
        return self.whole.indices_of(points) - self.first


def turned(points: Floats, degrees: float, centre: Floats) -> Floats:
    """Turn points clockwise, seen from above, about the vertical through `centre`.

    Parameters
    ----------
    points : (n, 3) array
    degrees : float
    centre : array

    Examples
    --------
    >>> host.turned(np.array([[0.0, 1, 0]]), 90, np.zeros(3)).round().tolist()
    [[1.0, 0.0, 0.0]]
    """
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    x, y = points[:, 0] - centre[0], points[:, 1] - centre[1]
    return np.column_stack([centre[0] + cos * x + sin * y, centre[1] - sin * x + cos * y, points[:, 2]])


def box_around(points: Floats, least_shares: Floats, rotation: float = 0.0) -> tuple[Floats, Floats]:
    """The corners of a box that holds some points with a margin.

    Parameters
    ----------
    points : (n, 3) array
    least_shares : array
        Each side is at least its share of the longest. A share of 0 makes the box flat along that axis.
    rotation : float, optional
        It holds them once it is turned by this.

    Examples
    --------
    >>> host.box_around(np.array([[0.0, 0, 0], [100, 0, 0]]), np.array([0.1, 0.2, 0]))[1].round().tolist()
    [105.0, 11.0, 0.0]
    """
    pivot = points.mean(axis=0)
    upright = turned(points, -rotation, pivot) if rotation else points
    low, high = upright.min(axis=0), upright.max(axis=0)
    if rotation:
        least_shares = np.array([*[least_shares[:2].max()] * 2, least_shares[2]])
    sides = np.maximum(high - low, least_shares * (np.max(high - low) or 1.0))
    half = np.where(least_shares > 0, 0.55 * sides, 0.0)
    centre = (low + high) / 2
    if rotation:
        centre = turned(centre[None, :], rotation, pivot)[0]
    return centre - half, centre + half
