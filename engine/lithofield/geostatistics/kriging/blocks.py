"""Blocks, as weighted points about a target."""

import math
from dataclasses import dataclass

import numpy as np

from ...geometry.lattice import turned
from ...support.errors import InputError, require_choice
from .loops import Support
from .options import BLOCK_RULES


@dataclass(frozen=True)
class Block:
    """A box of `size`, turned clockwise by `rotation`, and averaged over `points` along each side that is not 0."""

    size: tuple[float, ...]
    points: tuple[int, ...] = (4, 4, 4)
    rule: str = "regular"
    rotation: float = 0.0

    def __post_init__(self) -> None:
        require_choice(self.rule, BLOCK_RULES, "The block rule")
        if len(self.size) != 3 or not all(0 <= side < math.inf for side in self.size):
            raise InputError(f"Block Size must be three lengths, not {self.size}.")
        if len(self.points) != 3 or not all(1 <= count <= 10 for count in self.points):
            raise InputError(f"Block Points must be three counts from 1 to 10, not {self.points}.")


def block_support(block: Block) -> Support:
    """The nugget averages out over any block."""
    nodes, weights = [], []
    for side, count in zip(block.size, block.points):
        count = count if side else 1
        regular = (2 * np.arange(count) + 1) / count - 1, np.full(count, 2 / count)
        places, shares = np.polynomial.legendre.leggauss(count) if block.rule == "gauss" else regular
        nodes.append(places * side / 2)
        weights.append(shares / 2)
    offsets = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1).reshape(-1, 3)
    return turned(offsets, block.rotation, np.zeros(3)), np.einsum("i,j,k", *weights).ravel(), 0.0
