"""The kinds of relief that a pile may have. Each has a variance of its own, which the data may take to zero."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from ...covariance.ellipsoid import ellipsoid_from_axes
from ...covariance.stationary import Stationary
from ...data.frame import perpendiculars
from ...solver.functionals import Drift, Functionals
from ...solver.polynomial import Polynomial
from ...support.arrays import Floats
from .attitude import Attitude
from .rows import PileRows

# Shapes, and ranges in diameters of the data. Folds are smooth, and finer detail is rough.
_LADDER = (("p8", 3.0), ("p8", 1.0), *(("cubic", 2.0 / 3**step) for step in range(8)))
# Those that may also be drawn out along the strike, and by how much.
_ALONG_STRIKE = (("p8", 1.5), ("p8", 0.5), ("cubic", 1 / 6))
_STRETCH = 4.0
# Places that are two thirds of a cubic's range apart have almost nothing in common.
_UNSHARED = 1.5
_WIDEST_DETAIL = 0.3
# In diameters of the data. A throw changes slowly along its fault.
_RANGE_OF_A_THROW = 1.5
# The ground's slope is taken over this share of the data's diameter.
_GROUND_STEP = 1e-4

# Which of the patterns of `prior.py` a scale may have.
EVERY_PATTERN = (True, True, True, True)
WHOLE_PILE = (True, False, False, False)
THICKNESSES = (False, True, True, False)


class Scale(Protocol):
    """A way in which surfaces vary from place to place, with a variance of about 1."""

    patterns: ClassVar[tuple[bool, ...]]

    def between(self, first: PileRows, second: PileRows) -> Floats:
        """The covariances of what two sets of rows read from it."""

    def variances(self, values: PileRows) -> Floats:
        """Of rows that read no slopes."""


@dataclass(frozen=True, eq=False)
class Relief:
    """Rises and hollows of about one size, which `reach` gives as a share of the data's diameter."""

    patterns: ClassVar[tuple[bool, ...]] = EVERY_PATTERN

    covariance: Stationary
    reach: float
    # Whether it is one of the ladder of round, rough reliefs. The others are smooth or drawn out, as folds are.
    is_rung: bool = False
    # Whether it holds all that no hole shares with another. That may be noise, which follows no law of relief.
    is_finest: bool = False

    def between(self, first: PileRows, second: PileRows) -> Floats:
        return self.covariance.matrix(first.functionals, second.functionals)

    def variances(self, values: PileRows) -> Floats:
        return np.ones(len(values))


@dataclass(frozen=True, eq=False)
class Trend:
    """Known shapes that each surface follows to some degree: a tilt, or the ground."""

    patterns: ClassVar[tuple[bool, ...]] = EVERY_PATTERN

    shapes: Drift

    def between(self, first: PileRows, second: PileRows) -> Floats:
        return self.shapes.apply(first.functionals) @ self.shapes.apply(second.functionals).T

    def variances(self, values: PileRows) -> Floats:
        return (self.shapes.apply(values.functionals) ** 2).sum(axis=1)


@dataclass(frozen=True, eq=False)
class VaryingThrow:
    """The change of a fault's throw from place to place."""

    patterns: ClassVar[tuple[bool, ...]] = WHOLE_PILE

    covariance: Stationary
    fault: int

    def between(self, first: PileRows, second: PileRows) -> Floats:
        # A fault that dies out moves few of the rows.
        left, right = (np.flatnonzero(rows.step_sizes[:, self.fault]) for rows in (first, second))
        found = np.zeros((len(first), len(second)))
        if len(left) and len(right):
            moved = first.through(self.fault)[left], second.through(self.fault)[right]
            found[np.ix_(left, right)] = self.covariance.matrix(*moved)
        return found

    def variances(self, values: PileRows) -> Floats:
        return values.steps[:, self.fault] ** 2


@dataclass(frozen=True, eq=False)
class Growth:
    """The change of a fault's throw from surface to surface, as where it moved while the layers were laid down."""

    patterns: ClassVar[tuple[bool, ...]] = THICKNESSES

    fault: int

    def between(self, first: PileRows, second: PileRows) -> Floats:
        return np.outer(first.steps[:, self.fault], second.steps[:, self.fault])

    def variances(self, values: PileRows) -> Floats:
        return values.steps[:, self.fault] ** 2


@dataclass(frozen=True, eq=False)
class UsualThrow(Growth):
    """A throw whose size is roughly known before any data. Its variance is given, and not learned."""

    patterns: ClassVar[tuple[bool, ...]] = WHOLE_PILE


class Noise(ABC):
    """What each datum has for itself alone. It is no part of the surfaces."""

    patterns: ClassVar[tuple[bool, ...]] = WHOLE_PILE

    @abstractmethod
    def of_rows(self, rows: PileRows) -> Floats: ...

    def between(self, first: PileRows, second: PileRows) -> Floats:
        if first is not second:
            return np.zeros((len(first), len(second)))
        return np.diag(self.of_rows(first))

    def variances(self, values: PileRows) -> Floats:
        return np.zeros(len(values))


class DipNoise(Noise):
    """What a measured dip has that the layers around it have not, in radians."""

    def of_rows(self, rows: PileRows) -> Floats:
        return rows.steepness**2


class TraceNoise(Noise):
    """How far a trace wanders, and the ground under it is off. A vertex with a small vote is that much noisier."""

    def of_rows(self, rows: PileRows) -> Floats:
        return np.divide(1, rows.votes, out=np.zeros(len(rows)), where=rows.is_traced)


@dataclass(frozen=True, eq=False)
class GroundShape:
    """The ground's height as a drift, scaled to be of order 1 among the data."""

    height: Callable[[Floats], Floats]
    middle: float
    spread: float
    step: float

    @classmethod
    def among(cls, points: Floats, height: Callable[[Floats], Floats], diameter: float) -> "GroundShape":
        heights = height(points)
        return cls(height, float(heights.mean()), float(heights.std()), _GROUND_STEP * diameter)

    def __len__(self) -> int:
        return 1

    def apply(self, rows: Functionals) -> Floats:
        read = rows.value * (self.height(rows.points) - self.middle)
        if rows.order:
            ahead, behind = (self.height(rows.points + side * self.step * rows.first) for side in (1, -1))
            read += (ahead - behind) / (2 * self.step)
        return read[:, None] / self.spread


def _covariance(shape: str, reach: float, attitude: Attitude, strike: Floats | None = None) -> Stationary:
    """It does not change along the pile's axis, nor across a section."""
    axes = attitude.plan_axes
    ranges = np.full(len(axes), reach * attitude.frame.diameter)
    if strike is not None:
        axes = np.array([strike, np.cross(attitude.axis, strike)])
        ranges[0] *= _STRETCH
    unvarying = perpendiculars(axes)
    ellipsoid = ellipsoid_from_axes(np.r_[ranges, np.full(len(unvarying), np.inf)], np.vstack([axes, unvarying]))
    return Stationary(shape, ellipsoid, attitude.frame.centre)


def tilt(attitude: Attitude) -> Trend:
    return Trend(Polynomial(attitude.frame.centre, 2 * attitude.plan_axes / attitude.frame.diameter))


def reliefs(attitude: Attitude, closest: float) -> list[Relief]:
    """`closest` is the least distance between holes. To the data, all finer detail looks alike, so one scale has it.

    That scale is as wide as it can be. A narrower one would make a spike of each pick.
    """
    finest = float(np.clip(_UNSHARED * closest / attitude.frame.diameter, _LADDER[-1][1], _WIDEST_DETAIL))
    ladder = [(shape, reach) for shape, reach in _LADDER if reach > finest]
    found = [Relief(_covariance(shape, reach, attitude), reach, shape == "cubic") for shape, reach in ladder]
    return [*found, Relief(_covariance("cubic", finest, attitude), finest, is_finest=True)]


def reliefs_along(strike: Floats, attitude: Attitude) -> list[Relief]:
    return [Relief(_covariance(shape, reach, attitude, strike), reach) for shape, reach in _ALONG_STRIKE]


def varying_throw(fault: int, attitude: Attitude) -> VaryingThrow:
    return VaryingThrow(_covariance("cubic", _RANGE_OF_A_THROW, attitude), fault)
