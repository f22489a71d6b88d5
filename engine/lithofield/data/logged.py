"""Rock of known type, along holes or at points."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..support.arrays import Floats, Ints, Texts, lengths, steps_within
from ..support.lengths import Units
from ..support.records import Records, column


@dataclass(frozen=True, eq=False, kw_only=True)
class Stretches(Records):
    """Straight lengths of hole, from `points` to `stops`. The two are one for a lone point.

    `depth` orders the rows of a hole. `unit` is blank where nothing was logged.
    """

    noun: ClassVar[str] = "interval"

    stops: Floats
    unit: Texts = column("")
    hole: Texts = column("")
    depth: Floats = column(0.0)

    @cached_property
    def lengths(self) -> Floats:
        return lengths(self.stops - self.points)

    @property
    def middles(self) -> Floats:
        return (self.points + self.stops) / 2

    @property
    def ends(self) -> Floats:
        return np.vstack([self.points, self.stops])

    @property
    def sizes(self) -> Floats:
        """What each counts for in a share of them all: its length, or 1 if they are all lone points."""
        return self.lengths if self.lengths.any() else np.ones(len(self))

    def no_longer_than(self, longest: float) -> tuple["Stretches", Ints]:
        """Each cut into equal parts, and the stretch that each part is of."""
        counts = np.ceil(self.lengths / longest).clip(min=1).astype(int)
        owners = np.repeat(np.arange(len(self)), counts)
        parts = self.take(owners)
        steps = (parts.stops - parts.points) / counts[owners, None]
        before = steps_within(counts)
        starts = parts.points + before[:, None] * steps
        return replace(parts, points=starts, stops=starts + steps, depth=parts.depth + before * lengths(steps)), owners


@dataclass(frozen=True, eq=False)
class LoggedRock:
    """The rock that was seen, along holes or at points. `lithofield.io.read_rock_types` makes it.

    Attributes
    ----------
    stretches : object
        Straight lengths of hole, from their `points` to their `stops`, each with its `unit` and `hole`.
    units : tuple of str
        The unit of x and y, and that of z. Each is blank if it is not known.
    colours : mapping of str to str
        Those that the holes' column gives.

    Examples
    --------
    >>> logged = lf.io.read_rock_types(lf.examples.holes())
    >>> sorted(logged.names)
    ['granite', 'sand', 'shale']
    """

    stretches: Stretches
    units: Units = Units()
    colours: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the rock types, in alphabetical order."""
        return tuple(name for name in np.unique(self.stretches.unit).tolist() if name)

    def __repr__(self) -> str:
        return f"LoggedRock(names={self.names})"
