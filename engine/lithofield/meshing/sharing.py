"""How processes that make one model's surfaces share out that work."""

from dataclasses import dataclass

from ..geometry.lattice import Lattice, Window
from ..support.errors import InputError

# Each one takes four times the memory of the last.
_MOST_HALVINGS = 6
# Refinement packs a point's three indices into one 64-bit key.
_MOST_POINTS_ALONG_AN_AXIS = 1_000_000


@dataclass(frozen=True)
class Share:
    """The part of the grid that one process meshes in, and the surfaces that it meshes there."""

    lattice: Lattice
    surfaces: slice


def share_of_meshing(lattice: Lattice, halvings: int, own_extent: tuple[int, ...], rank: int, ranks: int) -> Share:
    """`own_extent` is this process's box of the lattice, as the first and last index along x, y and z."""
    if not 0 <= halvings <= _MOST_HALVINGS or max(lattice.counts) * 2**halvings > _MOST_POINTS_ALONG_AN_AXIS:
        raise InputError("Surface Refinement must be from 0 to 6, and leave under a million points along an axis.")
    if halvings:
        # Refinement follows a surface wherever it leads, so the processes take whole surfaces in turn.
        return Share(lattice, slice(rank, None, ranks))
    return Share(Window.of(lattice, own_extent), slice(None))
