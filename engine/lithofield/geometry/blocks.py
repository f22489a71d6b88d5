"""Blocks that tile a box."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support.arguments import require_type
from ..support.arrays import Floats, as_numbers
from ..support.errors import InputError, require_choice
from .lattice import Lattice, turned

# A box that is this small a share of a block too long needs no more blocks.
_ROUNDING = 1e-6
MOST_BLOCK_POINTS = 10
BLOCK_RULES = ("regular", "gauss")


@dataclass(frozen=True)
class Block:
    """A box over which a value is averaged.

    Parameters
    ----------
    size : tuple of 3 float
        Its sides. A side of 0 is across flat data.
    points : tuple of 3 int, optional
        How many points stand for it along each side, from 1 to 10.
    rule : {"regular", "gauss"}, optional
        Whether kriging spreads those points evenly, or by Gauss's rule.
    rotation : float, optional
        Degrees by which it is turned clockwise, seen from above.

    Examples
    --------
    >>> lf.Block((10, 10, 0), points=(2, 2, 2)).offsets.tolist()
    [[-2.5, -2.5, 0.0], [-2.5, 2.5, 0.0], [2.5, -2.5, 0.0], [2.5, 2.5, 0.0]]
    """

    size: tuple[float, ...]
    points: tuple[int, ...] = (4, 4, 4)
    rule: str = "regular"
    rotation: float = 0.0

    def __post_init__(self) -> None:
        require_choice(self.rule, BLOCK_RULES, "The block rule")
        if len(self.size) != 3 or not all(0 <= side < np.inf for side in self.size):
            raise InputError(f"Block Size must be three lengths, not {self.size}.")
        if len(self.points) != 3 or not all(1 <= count <= MOST_BLOCK_POINTS for count in self.points):
            raise InputError(f"Block Points must be three counts from 1 to {MOST_BLOCK_POINTS}, not {self.points}.")

    @classmethod
    def between(cls, corners: Lattice) -> "Block":
        """The block that lies between eight neighbouring points of a lattice. Across a flat one its side is 0.

        Blocks about the lattice's own points reach half a block beyond its box. To fill a box exactly, make the
        lattice of their centres, from half a block inside each corner.
        """
        sides = np.abs(corners.spacing) * (np.array(corners.counts) > 1)
        return cls(tuple(sides.tolist()), rotation=corners.rotation)

    @property
    def offsets(self) -> Floats:
        """From its centre to those of its equal parts, as an (n, 3) array."""
        sides = zip(self.size, self.points)
        steps = [side * ((np.arange(count) + 0.5) / count - 0.5) if side else [0.0] for side, count in sides]
        offsets = np.stack(np.meshgrid(*steps, indexing="ij"), axis=-1).reshape(-1, 3)
        return turned(offsets, self.rotation, np.zeros(3))


def as_block(given: Any) -> Block:
    """What a script gives as its `block`, which may be only the three sides."""
    require_type(given, Block | tuple | list | np.ndarray, "block", "a Block, or its three sides")
    return given if isinstance(given, Block) else Block(tuple(as_numbers(given, "The block's sides").ravel().tolist()))


def block_centres(corners: Lattice) -> Lattice:
    """The centres of the blocks between the points of a lattice.

    Parameters
    ----------
    corners : Lattice

    Examples
    --------
    >>> host.block_centres(lf.Lattice((0, 0, 0), (20, 10, 10), (3, 2, 2)))[:].tolist()
    [[5.0, 5.0, 5.0], [15.0, 5.0, 5.0]]
    """
    counts = np.maximum(np.array(corners.counts) - 1, 1)
    half = np.subtract(corners.high, corners.low) / counts / 2
    low, high = (corners.low + half).tolist(), (corners.high - half).tolist()
    return Lattice(tuple(low), tuple(high), tuple(counts.tolist()), corners.rotation)


def tile_box(low: Floats, high: Floats, counts: Floats, size: Floats, anchor: str) -> tuple[Floats, Floats, Floats]:
    """A box grown to hold whole blocks, and their counts.

    Parameters
    ----------
    low, high, counts : array
        Along an axis with no size, they stay as they are.
    size : array
        Of a block.
    anchor : {"corner", "centre", "zero"}
        What stays put. Zero gives round coordinates.

    Examples
    --------
    >>> host.tile_box(np.zeros(3), np.full(3, 25.0), np.ones(3), np.full(3, 10.0), "corner")[1].tolist()
    [30.0, 30.0, 30.0]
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
