"""A closed shell for each unit.

The cells that any surface passes through become tetrahedra, which are cut by each fault, then each
surface and the ground. Every piece then lies in one unit, and a shell is the faces between unlike
pieces. So shells are watertight, and neighbours share their faces exactly.
"""

from itertools import product

import numpy as np

from ..modelling.model import GeologicalModel
from ..support.arrays import Bools, Floats, Ints
from ..support.lattice import Lattice
from ..support.work import report, require_memory
from .surfaces import Mesh, compacted, renumbered
from .tetrahedra import FACES, Tetrahedra

# A cut that passes within about this share of a cell from a vertex goes through the vertex.
_SNAP = 1e-4


def _cells_to_cut(levels: list[Floats], tolerances: list[float], shape: tuple[int, ...]) -> Bools:
    cells = np.ones([size - 1 for size in shape], dtype=bool)
    cells[1:-1, 1:-1, 1:-1] = False
    for level, tolerance in zip(levels, tolerances):
        signs = ((level > tolerance).astype(np.int8) - (level < -tolerance)).reshape(shape)
        for corner in product((slice(-1), slice(1, None)), repeat=3):
            cells |= signs[corner] != signs[1:, 1:, 1:]
    return cells


def _factors(model: GeologicalModel, surface: int, patterns: Bools) -> Floats:
    factors = np.zeros((len(patterns), 3 + model._layer_count + 1))
    for layer, factor in model._combination(model._surfaces[surface], patterns.T).items():
        factors[:, -1 if layer is None else 3 + layer] = factor
    return factors


def _labelled_pieces(model: GeologicalModel, lattice: Lattice, layers: Floats) -> tuple[Tetrahedra, Ints]:
    count, sides, grounded = model._layering_count, model._sides(layers), model._topography is not None
    levels = [model._level(index, layers, sides) for index in range(len(model._surfaces))] + [layers[-1]] * grounded
    tolerances = [_SNAP * float(np.ptp(level)) / max(lattice.counts) for level in levels]
    cells = _cells_to_cut(levels, tolerances, lattice.shape)
    require_memory(4000.0 * cells.sum(), "Building solids on this grid", "Lower Resolution.")
    pieces, patterns = Tetrahedra.of_cells(cells, layers), np.zeros((1, len(model._faults)), dtype=bool)
    for fault in range(len(model._faults)):
        report("Building solids", fault / len(levels))
        positive = pieces.cut(_factors(model, count + fault, patterns), tolerances[count + fault])
        present, pieces.block = renumbered(2 * pieces.block + positive)
        patterns = patterns[present // 2]
        patterns[:, fault] = present % 2
    # From here each piece's block also records the side of each surface that it was found on.
    found = np.zeros((len(patterns), len(levels)), dtype=bool)
    for index in [*range(count), *[len(levels) - 1] * grounded]:
        report("Building solids", (len(model._faults) + index) / (len(levels) + len(model._faults)))
        ground = np.eye(3 + len(layers) + 1)[[-2] * len(patterns)]
        positive = pieces.cut(_factors(model, index, patterns) if index < count else ground, tolerances[index])
        present, pieces.block = renumbered(2 * pieces.block + positive)
        patterns, found = patterns[present // 2], found[present // 2]
        found[:, index] = present % 2
    units = model._units_from(found.T[:count], len(found))
    units[~found[:, -1] & grounded] = -1
    return pieces, units[pieces.block]


def unit_shells(model: GeologicalModel, lattice: Lattice, layers: Floats) -> tuple[list[Mesh], Floats]:
    """An outward-facing shell for each unit but the air, and its volume."""
    pieces, units = _labelled_pieces(model, lattice, layers)
    places = pieces.vertices[:, :3]
    walls = np.packbits(np.hstack([places == 0, places == np.array(lattice.counts) - 1]), axis=1)[:, 0]
    # Only a face whose corners all lie on cuts or walls can be part of a shell.
    piece, side = np.nonzero((pieces.on_cut | (walls > 0))[pieces.corners][:, FACES].all(axis=2))
    faces, unit = np.take_along_axis(pieces.corners[piece], FACES[side], axis=1), units[piece]
    corners = np.sort(faces, axis=1)
    order = np.lexsort((corners[:, 2], corners[:, 0] << 32 | corners[:, 1]))
    faces, unit, corners = faces[order], unit[order], corners[order]
    between = (corners[1:] == corners[:-1]).all(axis=1) & (unit[1:] != unit[:-1])
    outer = np.r_[between, False] | np.r_[False, between] | (np.bitwise_and.reduce(walls[faces], axis=1) > 0)
    shells = [compacted(places, faces[outer & (unit == each)]) for each in range(model._layering_count + 1)]
    volumes = [np.linalg.det(shell.points[shell.cells]).sum() / 6 * lattice.spacing.prod() for shell in shells]
    return [Mesh(lattice.locate(shell.points), shell.cells) for shell in shells], np.array(volumes)
