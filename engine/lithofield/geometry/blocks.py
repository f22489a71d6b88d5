"""Blocks that tile a box."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.arguments import require_type
from ..support.arrays import Floats, Ints, as_numbers
from ..support.errors import InputError, require_choice
from .lattice import Lattice, turned

# A box that is this small a share of a block too long needs no more blocks.
_ROUNDING = 1e-6
MOST_BLOCK_POINTS = 10
BLOCK_RULES = ("regular", "gauss")
# Sub-blocks whose sides agree to one part in this many of the largest are kriged together, so that few systems are
# set up. It divides by all the usual splits of a parent block, which therefore stay exact.
_STEPS_OF_A_SIDE = 240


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
    sizes : (blocks, 3) array, optional
        In a sub-blocked model, the sides of each block. `size` is then the largest. `of_each` sets both.

    Examples
    --------
    >>> lf.Block((10, 10, 0), points=(2, 2, 2)).offsets.tolist()
    [[-2.5, -2.5, 0.0], [-2.5, 2.5, 0.0], [2.5, -2.5, 0.0], [2.5, 2.5, 0.0]]
    """

    size: tuple[float, ...]
    points: tuple[int, ...] = (4, 4, 4)
    rule: str = "regular"
    rotation: float = 0.0
    sizes: Floats | None = field(default=None, compare=False, repr=False)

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

    @classmethod
    def of_each(cls, sides: ArrayLike, points: tuple[int, ...] = (4, 4, 4), rotation: float = 0.0) -> "Block":
        """The blocks of a sub-blocked model, from a row of three sides for each, in the order of their centres."""
        sizes = as_numbers(sides, "The blocks' sides")
        if sizes.shape[1:] != (3,) or len(sizes) == 0 or not ((sizes >= 0) & (sizes < np.inf)).all():
            raise InputError("The blocks' sides must be three lengths for each block, none of them blank or negative.")
        largest = tuple(sizes.max(axis=0).tolist())
        return cls(largest, points, rotation=rotation, sizes=None if (sizes == largest).all() else sizes)

    @property
    def volume(self) -> Floats | float:
        """Of the block, or of each in a sub-blocked model. A flat block has its area."""
        size = np.array(self.size)
        sides = size if self.sizes is None else self.sizes
        return sides[..., size > 0].prod(axis=-1) * size.any()

    def sides(self, count: int) -> Floats:
        """Those of each of so many blocks, as a (count, 3) array."""
        if self.sizes is not None and len(self.sizes) != count:
            raise InputError(f"There are sides for {len(self.sizes):,} blocks, but {count:,} centres.")
        return np.broadcast_to(self.size if self.sizes is None else self.sizes, (count, 3))

    @property
    def offsets(self) -> Floats:
        """From its centre to those of its equal parts, as an (n, 3) array. Of sub-blocks, those of the largest."""
        sides = zip(self.size, self.points)
        steps = [side * ((np.arange(count) + 0.5) / count - 0.5) if side else [0.0] for side, count in sides]
        offsets = np.stack(np.meshgrid(*steps, indexing="ij"), axis=-1).reshape(-1, 3)
        return turned(offsets, self.rotation, np.zeros(3))


def offsets_in_each(block: Block, count: int) -> Iterator[Floats]:
    """For each of a block's points in turn, its offset: the same in so many blocks, or a row for each sub-block."""
    if block.sizes is None:
        return iter(block.offsets)
    sides = block.sides(count)
    shares = Block(tuple(float(side > 0) for side in block.size), block.points).offsets
    return (turned(share * sides, block.rotation, np.zeros(3)) for share in shares)


def blocks_by_size(block: Block, count: int) -> tuple[list[Block], Ints | int]:
    """A block of each size that there is among so many, and which of those each one is."""
    if block.sizes is None:
        return [block], 0
    step = np.where(block.size, block.size, 1.0) / _STEPS_OF_A_SIDE
    sides = block.sides(count)
    steps = np.maximum(np.rint(sides / step), sides > 0)
    distinct, kinds = np.unique(steps, axis=0, return_inverse=True)
    return [replace(block, size=tuple(size), sizes=None) for size in (distinct * step).tolist()], kinds.ravel()


def parent_centres(centres: Floats, block: Block) -> Floats:
    """For upright sub-blocks, the centre of the largest block that each would be part of."""
    if block.sizes is None:
        return centres
    size = np.array(block.size)
    anchor = np.where(block.sizes == size, centres, np.inf).min(axis=0)
    if not np.isfinite(anchor).all():
        anchor = (centres - block.sizes / 2).min(axis=0) + size / 2
    return np.where(size > 0, anchor + np.rint((centres - anchor) / np.where(size > 0, size, 1.0)) * size, centres)


def as_block(given: Any) -> Block:
    """What a script gives as its `block`, which may be only the three sides, or a row of those for each block."""
    require_type(given, Block | tuple | list | np.ndarray, "block", "a Block, or its three sides")
    if isinstance(given, Block):
        return given
    sides = as_numbers(given, "The block's sides")
    return Block.of_each(sides) if sides.ndim == 2 and sides.size > 3 else Block(tuple(sides.ravel().tolist()))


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
