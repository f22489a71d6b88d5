"""Named and coloured meshes, as CAD and mining packages hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Part:
    """`cells` has one corner for points, two for segments, or three for triangles. `colour` is #rrggbb, or blank."""

    name: str
    colour: str
    points: Floats
    cells: Ints
    on_points: Mapping[str, NDArray] = field(default_factory=dict)
    on_cells: Mapping[str, NDArray] = field(default_factory=dict)

    @classmethod
    def of_corners(cls, name: str, colour: str, corners: Floats) -> "Part":
        """From (cells, corners, 3). Corners at one place become one point, and points stay in the order they came."""
        points, first, cells = np.unique(corners.reshape(-1, 3), axis=0, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return cls(name, colour, points[order], np.argsort(order)[cells.ravel()].reshape(corners.shape[:2]))

    def polylines(self) -> list[Floats]:
        """Its segments, with each joined to the last if it starts where that one ends."""
        ends = self.points[self.cells]
        breaks = np.flatnonzero((ends[1:, 0] != ends[:-1, 1]).any(axis=1)) + 1
        return [np.vstack([run[:, 0], run[-1, 1]]) for run in np.split(ends, breaks)]


def as_bytes(colour: str) -> list[int]:
    """Red, green and blue. Grey stands for none."""
    return list(bytes.fromhex(colour[1:] or "999999"))


def distinct(names: Sequence[str]) -> list[str]:
    """Numbered where they would be the same but for case."""
    found: dict[str, str] = {}
    for name in names:
        own, number = name, 1
        while own.casefold() in found:
            number += 1
            own = f"{name} {number}"
        found[own.casefold()] = own
    return list(found.values())
