"""A closed shell for each unit.

The cells that any surface passes through become tetrahedra, which are cut by each fault, then each
surface and the ground. Every piece then lies in one unit, and a shell is the faces between unlike
pieces. So shells are watertight, and neighbours share their faces exactly.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..modelling.fault_blocks import FaultBlocks
from ..modelling.model import FittedModel
from ..modelling.rock import Rock
from ..support.arrays import Bools, Floats, Ints
from ..support.lattice import Lattice
from ..support.messages import Messages
from ..support.work import report, require_memory
from .blocks import level_factors, split_blocks
from .meshes import Mesh, compacted, joined
from .tetrahedra import FACES, Tetrahedra

# A cut that passes within about this share of a cell from a vertex goes through the vertex.
_SNAP = 1e-4
_BYTES_OF_A_CUT_CELL = 4000.0
_AIR = -1


@dataclass(frozen=True, eq=False)
class Solids:
    """An outward-facing shell for each unit but the air, with its name and its volume."""

    shells: list[Mesh]
    names: tuple[str, ...]
    volumes: Floats
    # For each shell, the fault block behind each of its triangles.
    blocks: list[Ints]


def unit_solids(rock: Rock, lattice: Lattice, messages: Messages, split_at_faults: bool = False) -> Solids | None:
    """`rock` is a model on the lattice. None if that is flat. If split, a unit is closed in each fault block."""
    if min(lattice.counts) < 2:
        messages.note("A flat grid has no solids. Give Bounds a thickness to extrude the model.")
        return None
    pieces, units, blocks = _labelled_pieces(rock, lattice)
    # The air is one body, wherever it is.
    bodies = np.where(units == _AIR, _AIR, units * (blocks.max() + 1) + blocks) if split_at_faults else units
    faces, behind = _outer_faces(pieces, bodies, lattice)
    names = rock.model.unit_names[: rock.model.contact_count + 1]
    shells, shell_blocks = [], []
    for unit in range(len(names)):
        own = np.flatnonzero(units[behind] == unit)
        parts = [own[bodies[behind[own]] == body] for body in np.unique(bodies[behind[own]])] or [own]
        shells.append(joined([compacted(pieces.vertices[:, :3], faces[part]) for part in parts]))
        shell_blocks.append(blocks[behind[np.concatenate(parts)]])
    # By the divergence theorem, a shell's volume is the sum of the cones from the origin to its triangles.
    cells = np.array([np.linalg.det(shell.points[shell.cells]).sum() / 6 for shell in shells])
    volumes = cells * lattice.spacing.prod()
    messages.note(f"Volumes: {', '.join(f'{name} {volume:.6g}' for name, volume in zip(names, volumes))}.")
    return Solids([Mesh(lattice.locate(shell.points), shell.cells) for shell in shells], names, volumes, shell_blocks)


def _cells_to_cut(levels: list[Floats], tolerances: list[float], shape: tuple[int, ...]) -> Bools:
    """Those that a level passes through, and those on the walls of the box."""
    cells = np.ones([size - 1 for size in shape], dtype=bool)
    cells[1:-1, 1:-1, 1:-1] = False
    for level, tolerance in zip(levels, tolerances):
        signs = ((level > tolerance).astype(np.int8) - (level < -tolerance)).reshape(shape)
        for corner in product((slice(-1), slice(1, None)), repeat=3):
            cells |= signs[corner] != signs[1:, 1:, 1:]
    return cells


def _ground_factors(model: FittedModel, blocks: int) -> Floats:
    factors = np.zeros((blocks, 3 + model.reading_count + 1))
    factors[:, -2] = 1.0
    return factors


def _labelled_pieces(rock: Rock, lattice: Lattice) -> tuple[Tetrahedra, Ints, Ints]:
    """Tetrahedra that nothing passes through, and the unit and the fault block of each."""
    model = rock.model
    faults = model.fault_surfaces
    ground = [] if model.topography is None else [len(model.surfaces)]
    levels = [rock.level(surface) for surface in range(len(model.surfaces))] + [rock.depth for _ in ground]
    tolerances = [_SNAP * float(np.ptp(level)) / max(lattice.counts) for level in levels]
    cells = _cells_to_cut(levels, tolerances, lattice.shape)
    require_memory(_BYTES_OF_A_CUT_CELL * cells.sum(), "Building solids on this grid", "Lower Resolution.")

    pieces = Tetrahedra.of_cells(cells, rock.readings)
    # A row for each block of pieces, with the side of each level that it lies on.
    sides = np.zeros((1, len(levels)), dtype=bool)
    for done, level in enumerate(model.cutting_order + ground):
        report("Building solids", done / len(levels))
        is_ground = level in ground
        factors = _ground_factors(model, len(sides)) if is_ground else level_factors(model, level, sides[:, faults])
        positive = pieces.cut(factors, tolerances[level])
        pieces.block, sides = split_blocks(pieces.block, sides, level, positive)

    units = model.units_given(lambda surface: sides[:, surface], len(sides))
    blocks = FaultBlocks(model).numbers(sides[:, faults].T, units)
    if ground:
        units[~sides[:, -1]] = _AIR
    return pieces, units[pieces.block], blocks[pieces.block]


def _outer_faces(pieces: Tetrahedra, bodies: Ints, lattice: Lattice) -> tuple[Ints, Ints]:
    """The faces between bodies or on the walls of the box, as (faces, 3) vertices, and the piece behind each."""
    places = pieces.vertices[:, :3]
    # A bit for each of the six walls.
    walls = np.packbits(np.hstack([places == 0, places == np.array(lattice.counts) - 1]), axis=1)[:, 0]
    # Only a face whose corners all lie on cuts or walls can be part of a shell.
    piece, side = np.nonzero((pieces.on_cut | (walls > 0))[pieces.corners][:, FACES].all(axis=2))
    faces = np.take_along_axis(pieces.corners[piece], FACES[side], axis=1)

    # Sorting brings the two sides of a face together.
    corners = np.sort(faces, axis=1)
    order = np.lexsort((corners[:, 2], corners[:, 0] << 32 | corners[:, 1]))
    faces = faces[order]
    corners = corners[order]
    piece = piece[order]
    body = bodies[piece]
    between = (corners[1:] == corners[:-1]).all(axis=1) & (body[1:] != body[:-1])
    on_a_wall = np.bitwise_and.reduce(walls[faces], axis=1) > 0
    outer = np.r_[between, False] | np.r_[False, between] | on_a_wall
    return faces[outer], piece[outer]
