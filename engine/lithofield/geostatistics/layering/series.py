"""Which series a point is in, more finely than the grid shows it: a vein is often thinner than a cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, Ints


def _sides(levels: Sequence[Sequence[float]], potentials: Floats) -> Ints:
    """For each point and each series, how many of its levels are below the point."""
    return np.column_stack([np.searchsorted(np.sort(own), each, "right") for own, each in zip(levels, potentials.T)])


def _as_keys(sides: Ints) -> np.ndarray:
    """As bytes, whole rows sort quickly."""
    return np.ascontiguousarray(sides, dtype=np.int8).view(f"V{sides.shape[1]}").ravel()


@dataclass(frozen=True, eq=False)
class SeriesBySides:
    """Rock on the same side of every series' first and last surface is in one series. The nodes show which."""

    levels: Sequence[Sequence[float]]
    known: dict[bytes, int]

    @classmethod
    def of(cls, levels: Sequence[Sequence[float]], potentials: Floats, series: Ints) -> "SeriesBySides":
        keys, which = np.unique(_as_keys(_sides(levels, potentials.reshape(-1, len(levels)))), return_inverse=True)
        votes = np.bincount(which.ravel() * len(levels) + series.ravel(), minlength=len(keys) * len(levels))
        return cls(levels, dict(zip(map(bytes, keys), votes.reshape(len(keys), -1).argmax(axis=1).tolist())))

    def at(self, potentials: Floats, nearest: Ints) -> Ints:
        """Where no node is on the same sides: the youngest series that encloses the point, or else the `nearest`."""
        sides = _sides(self.levels, potentials)
        keys, which = np.unique(_as_keys(sides), return_inverse=True)
        shown = np.array([self.known.get(bytes(key), -1) for key in keys], dtype=int)[which.ravel()]
        encloses = (sides > 0) & (sides < [len(own) for own in self.levels])
        return np.where(shown >= 0, shown, np.where(encloses.any(axis=1), encloses.argmax(axis=1), nearest))
