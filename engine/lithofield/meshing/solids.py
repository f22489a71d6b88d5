"""A closed shell for each unit. Shells are watertight, and neighbours share their faces exactly."""

from collections.abc import Sequence
from itertools import product
from typing import Protocol

import numpy as np

from ..geometry.boxes import Box
from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh, joined, renumbered
from ..modelling.model.assembled import ModelAtPoints
from ..support.arrays import Bools, Ints
from ..support.messages import Messages
from ..support.work import in_chunks, require_memory
from .tiles import Faces, TileCutter

# Cells along each side of a tile. Its pieces then stay in the processor's cache.
TILE = 20
_BYTES_OF_A_CUT_CELL = 1200.0


def unit_solids(rock: ModelAtPoints, lattice: Lattice, messages: Messages, split_at_faults: bool = False) -> list[Mesh]:
    """An outward-facing shell for each unit but the air, with the `FaultBlock` behind each triangle.

    `rock` is a model on the lattice. If split, a unit is closed in each fault block.
    """
    cutter = TileCutter(rock, lattice, split_at_faults)
    return solids_of(cutter, rock.model.unit_names[: rock.model.contact_count + 1], messages, split_at_faults)


class Cutter(Protocol):
    """It knows which cells of its lattice have faces, as (z, y, x), and finds those of a tile."""

    @property
    def lattice(self) -> Lattice: ...

    @property
    def cells(self) -> Bools: ...

    def faces(self, tile: Box) -> Faces: ...


def solids_of(cutter: Cutter, names: Sequence[str], messages: Messages, split_at_faults: bool = False) -> list[Mesh]:
    lattice = cutter.lattice
    if min(lattice.counts) < 2:
        messages.note("A flat grid has no solids. Give Bounds a thickness to extrude the model.")
        return []
    tiles = _cut_tiles(cutter)
    solids = []
    for unit, name in enumerate(names):
        shell, behind = _shell(tiles, unit, split_at_faults)
        solids.append(Mesh(lattice.locate(shell.points), shell.cells, name, on_cells={"FaultBlock": behind}))
    messages.note(f"Volumes: {', '.join(f'{solid.name} {solid.volume:.6g}' for solid in solids)}.")
    return solids


def _cut_tiles(cutter: Cutter) -> list[Faces]:
    cells = cutter.cells
    require_memory(_BYTES_OF_A_CUT_CELL * cells.sum(), "Building solids on this grid", "Lower Resolution.")
    every_cell = Box((0, 0, 0), cells.shape[::-1])
    boxes = [Box(first, (TILE,) * 3) for first in product(*(range(0, count, TILE) for count in every_cell.counts))]
    boxes = [box for box in boxes if cells[every_cell.slices_of(box)].any()]
    found = {}

    def cut(part: slice) -> None:
        found[part.start] = cutter.faces(boxes[part.start])

    in_chunks("Building solids", len(boxes), 1, cut)
    return [found[number] for number in range(len(boxes))]


def _shell(tiles: list[Faces], unit: int, split_at_faults: bool) -> tuple[Mesh, Ints]:
    """One unit's faces from every tile, and the fault block behind each."""
    in_unit = [tile.units == unit for tile in tiles]
    blocks = np.concatenate([tile.blocks[own] for tile, own in zip(tiles, in_unit)])
    if not split_at_faults or len(blocks) == 0:
        return _stitched(tiles, in_unit), blocks
    bodies = [
        _stitched(tiles, [own & (tile.blocks == block) for tile, own in zip(tiles, in_unit)])
        for block in np.unique(blocks)
    ]
    return joined(bodies), np.sort(blocks)


def _stitched(tiles: list[Faces], chosen: list[Bools]) -> Mesh:
    """Some faces of each tile as one mesh. Two tiles give a point that they share the very same coordinates."""
    parts = []
    for tile, own in zip(tiles, chosen):
        used, triangles = renumbered(tile.triangles[own])
        parts.append(Mesh(tile.points[used], triangles))
    whole = joined(parts)
    same = np.arange(len(whole.points))
    on_a_seam = np.flatnonzero((whole.points % TILE == 0).any(axis=1))
    # As bytes, whole rows sort quickly.
    places = whole.points[on_a_seam].view("V24").ravel()
    _, first, which = np.unique(places, return_index=True, return_inverse=True)
    same[on_a_seam] = on_a_seam[first[which]]
    used, numbers = renumbered(same)
    return Mesh(whole.points[used], numbers.astype(np.int32)[whole.cells])
