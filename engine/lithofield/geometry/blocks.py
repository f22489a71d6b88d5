"""Blocks that tile a box."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from ..support.errors import InputError
from .lattice import Lattice, turned

# A box that is this small a share of a block too long needs no more blocks.
_ROUNDING = 1e-6
MOST_BLOCK_POINTS = 10


@dataclass(frozen=True)
class BlockShape:
    """A box, turned clockwise by `rotation`. A side of 0 is across flat data."""

    size: tuple[float, ...]
    rotation: float = 0.0

    @classmethod
    def between(cls, corners: Lattice) -> "BlockShape":
        return cls(tuple((corners.spacing * (np.array(corners.counts) > 1)).tolist()), corners.rotation)

    def offsets(self, counts: tuple[int, ...]) -> Floats:
        """From the centre to those of its equal parts, of which `counts` are along each side."""
        if not all(1 <= count <= MOST_BLOCK_POINTS for count in counts):
            raise InputError(f"Block Points must be three counts from 1 to {MOST_BLOCK_POINTS}, not {counts}.")
        steps = [side * ((np.arange(n) + 0.5) / n - 0.5) if side else [0.0] for side, n in zip(self.size, counts)]
        offsets = np.stack(np.meshgrid(*steps, indexing="ij"), axis=-1).reshape(-1, 3)
        return turned(offsets, self.rotation, np.zeros(3))


def block_centres(corners: Lattice, parts: tuple[int, ...] = (1, 1, 1)) -> Lattice:
    """Of the blocks between the points of a lattice, or of so many `parts` of each along its sides."""
    counts = np.maximum((np.array(corners.counts) - 1) * parts, 1)
    half = np.subtract(corners.high, corners.low) / counts / 2
    low, high = (corners.low + half).tolist(), (corners.high - half).tolist()
    return Lattice(tuple(low), tuple(high), tuple(counts.tolist()), corners.rotation)


def tile_box(low: Floats, high: Floats, counts: Floats, size: Floats, anchor: str) -> tuple[Floats, Floats, Floats]:
    """A box grown to hold whole blocks, and their counts. Along an axis with no `size`, it stays as it is.

    The `anchor` is what stays put: the box's "corner" or its "centre", or "zero", which gives round coordinates.
    """
    is_sized = (size > 0) & (low < high)
    step = np.where(is_sized, size, 1.0)
    start = np.floor(low / step + _ROUNDING) * step if anchor == "zero" else low
    needed = np.maximum(np.ceil((high - start) / step - _ROUNDING), 1)
    if anchor == "centre":
        start = (low + high - needed * step) / 2
    return (
        np.where(is_sized, start, low),
        np.where(is_sized, start + needed * step, high),
        np.where(is_sized, needed, counts),
    )
