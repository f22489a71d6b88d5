"""Boxes of a lattice's points, by their indices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..support.arrays import Ints
from .lattice import Lattice, Window


@dataclass(frozen=True)
class Box:
    """The first index and the number of points, along x, y and z of the entire lattice."""

    first: tuple[int, ...]
    counts: tuple[int, ...]

    @classmethod
    def of(cls, lattice: Lattice) -> "Box":
        return cls(lattice.first if isinstance(lattice, Window) else (0, 0, 0), lattice.counts)

    def __len__(self) -> int:
        return math.prod(self.counts)

    @property
    def indices(self) -> list[Ints]:
        return [np.arange(first, first + count) for first, count in zip(self.first, self.counts)]

    def halves(self, along: Sequence[bool]) -> list["Box"]:
        """The parts that halving it along some axes gives."""
        rows = [
            [(first, count // 2), (first + count // 2, count - count // 2)] if is_halved else [(first, count)]
            for first, count, is_halved in zip(self.first, self.counts, along)
        ]
        return [Box(*zip(*part)) for part in product(*rows)]

    def meets(self, other: "Box") -> bool:
        return all(part.start < part.stop for part in self.slices_of(other))

    def slices_of(self, other: "Box") -> tuple[slice, ...]:
        """Where the points that it shares with another box are, in a (z, y, x) array of its own."""
        ends = zip(self.first, self.counts, other.first, other.counts)
        found = [slice(max(start - own, 0), min(start + size - own, count)) for own, count, start, size in ends]
        return tuple(found[::-1])
