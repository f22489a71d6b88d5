"""A model's surfaces, contoured one fault block at a time and cut where they end."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.ndimage import map_coordinates

from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh, clipped, compacted, joined, welded
from ..modelling.model.assembled import GROUND, AssembledModel, ModelAtPoints
from ..support.arrays import Bools, Floats, Ints
from ..support.errors import InputError, quoted
from ..support.messages import Messages
from ..support.work import report, require_memory
from .blocks import GridBlock, blocks_of, faults_that_matter
from .contouring import zero_level
from .refinement import refined_zero

# Takes the rock at a surface's points, and is negative where the surface does not exist.
Limit = Callable[[ModelAtPoints], Floats]

# Points this share of a cell apart are one point.
_WELD = 1e-4
_CELLS_OF_LEEWAY = 2.0
_BYTES_OF_A_REFINED_POINT = 200.0
# Each one takes four times the memory of the last.
_MOST_HALVINGS = 6
# Refinement packs a point's three indices into one 64-bit key.
_MOST_POINTS_ALONG_AN_AXIS = 1_000_000


@dataclass(frozen=True, eq=False)
class Mesher:
    """`rock` is a model on the lattice. Each of `halvings` makes the cells half as large."""

    rock: ModelAtPoints
    lattice: Lattice
    halvings: int = 0
    _known_blocks: dict[tuple[int, ...], list[GridBlock]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        is_allowed = 0 <= self.halvings <= _MOST_HALVINGS
        if not is_allowed or max(self.lattice.counts) * 2**self.halvings > _MOST_POINTS_ALONG_AN_AXIS:
            raise InputError("Surface Refinement must be from 0 to 6, and leave under a million points along an axis.")

    @property
    def model(self) -> AssembledModel:
        return self.rock.model

    def meshes(self, wanted: Collection[str], messages: Messages) -> list[Mesh]:
        """A mesh for each of the model's named surfaces. Those that are not `wanted` are empty."""
        names = [surface.name for surface in self.model.named_surfaces]
        meshes = []
        for surface in range(len(names)):
            report("Contouring", surface / len(names))
            meshes.append(self.mesh(surface) if names[surface] in wanted else self._nothing())
        absent = [name for name, mesh in zip(names, meshes) if name in wanted and len(mesh.cells) == 0]
        if absent:
            messages.note(f"No part of {quoted(absent)} shows in the grid. Check Bounds and Resolution.")
        return meshes

    def mesh(self, surface: int) -> Mesh:
        """One surface, facing its younger side. A vein's has both walls, which face into it."""
        if len(self.lattice) == 0:
            return self._nothing()
        other_wall = self.model.surfaces[surface].other_wall
        pieces = self._pieces(surface) + ([] if other_wall is None else self._pieces(other_wall))
        mesh = joined(pieces) if pieces else self._nothing()
        if len(pieces) > 1:
            mesh = self._welded(mesh)
        return Mesh(self.lattice.locate(mesh.points), mesh.cells)

    def _pieces(self, surface: int) -> list[Mesh]:
        """One for each fault block, in indices of the lattice."""
        faults = faults_that_matter(self.model, surface)
        if faults not in self._known_blocks:
            self._known_blocks[faults] = blocks_of(self.rock.sides, faults, self.lattice.shape)
        blocks = [block for block in self._known_blocks[faults] if self._reaches(surface, block)]
        pieces = []
        for block in blocks:
            rock = self._filling(block)
            piece = self._pinched_out(self._in_block(surface, block, rock), surface, block, rock)
            pieces.append(self._near_block(piece, _walls(self.model, surface, faults), block))

        limits = [_limits(self.model, surface, faults, block.sides) for block in blocks]
        if not any(limits):
            return pieces
        # The readings ride along as further coordinates, so each cut interpolates them.
        points = self.lattice.locate(joined(pieces).points)
        readings = self.model.evaluate(points, only=_limiting_fields(self.model, surface, faults)).readings.T
        by_piece = np.split(readings, np.cumsum([len(piece.points) for piece in pieces[:-1]], dtype=int))
        carrying = [Mesh(np.hstack([piece.points, own]), piece.cells) for piece, own in zip(pieces, by_piece)]
        return [self._trimmed(*each) for each in zip(carrying, limits, blocks)]

    def _nothing(self) -> Mesh:
        corners = 2 if min(self.lattice.counts) == 1 else 3
        return Mesh(np.empty((0, 3)), np.empty((0, corners), dtype=np.int64))

    def _reaches(self, surface: int, block: GridBlock) -> bool:
        """A fault is only on its own side of those that it stops on."""
        fault = self.model.fault_of(surface)
        stops = {} if fault is None else self.model.faults[fault].stops
        return all(block.sides[other] == side for other, side in stops.items())

    def _filling(self, block: GridBlock) -> ModelAtPoints:
        """The rock in a block's box, as if the block filled it. Its readings keep the shape of the box."""
        readings = self.rock.readings.reshape(len(self.rock.readings), *self.lattice.shape)
        return ModelAtPoints(self.model, readings[(slice(None), *block.box)], block=block.sides)

    def _in_block(self, surface: int, block: GridBlock, filling: ModelAtPoints) -> Mesh:
        """In indices of the lattice, one surface as it would be if a block filled its box."""
        own = self.model.surfaces[surface]
        corner = block.corner
        coarse = filling.level(surface)

        def level(indices: Floats) -> Floats:
            rock = self.model.evaluate(self.lattice.locate(indices + corner), only=[own.field])
            return rock.in_block(block.sides).level(surface)

        if not self.halvings:
            indices, cells = zero_level(coarse)
        elif min(coarse.shape) == 1:
            indices, cells = self._refined_lines(level, coarse.shape)
        else:
            contacts = self.model.fields[own.field].data.contacts
            seeds = self.lattice.indices_of(contacts.points[np.isin(contacts.surface_names, (own.picked_as, ""))])
            indices, cells = refined_zero(level, coarse, self.halvings, seeds - corner)
        return Mesh(indices + corner, cells)

    def _refined_lines(self, level: Callable[[Floats], Floats], coarse: tuple[int, ...]) -> tuple[Floats, Ints]:
        """A flat grid is small enough to evaluate whole."""
        factor = 2**self.halvings
        shape = tuple((size - 1) * factor + 1 for size in coarse)
        require_memory(_BYTES_OF_A_REFINED_POINT * math.prod(shape), "Refining the lines", "Lower Surface Refinement.")
        nodes = np.indices(shape).reshape(3, -1)[::-1].T / factor
        indices, cells = zero_level(level(nodes).reshape(shape))
        return indices / factor, cells

    def _pinched_out(self, mesh: Mesh, surface: int, block: GridBlock, filling: ModelAtPoints) -> Mesh:
        """Without the parts where the unit that the surface bounds has no thickness."""
        in_box = filling.thickness_above(surface) if len(mesh.cells) else None
        if in_box is None or (in_box >= 0).all():
            return mesh
        if not self.halvings:
            return clipped(mesh, map_coordinates(in_box, (mesh.points - block.corner).T[::-1], order=1, mode="nearest"))
        rock = self.model.evaluate(self.lattice.locate(mesh.points), only=[self.model.surfaces[surface].field])
        return clipped(mesh, np.asarray(rock.in_block(block.sides).thickness_above(surface)))

    def _near_block(self, mesh: Mesh, walls: list[int], block: GridBlock) -> Mesh:
        """Without the cells that the lattice shows to be far outside a block. That spares reading the model at them."""
        if not walls:
            return mesh
        nodes = np.ravel_multi_index(
            mesh.points[mesh.cells[:, 0]].round().astype(int).T[::-1], self.lattice.shape, "clip"
        )
        kept = np.arange(len(nodes))
        for fault in walls:
            wall = self.model.combination(self.model.contact_count + fault, block.sides)
            terms = (factor * self.rock.readings[reading, nodes[kept]] for reading, factor in wall.factors.items())
            inward = sum(terms, wall.constant) * (1 if block.sides[fault] else -1)
            kept = kept[inward > -self._leeways[fault]]
        return compacted(mesh.points, mesh.cells[kept])

    @cached_property
    def _leeways(self) -> list[float]:
        """For each fault, more than its level can change between a node and any cell beside it."""
        found = []
        for fault in range(len(self.model.faults)):
            sheet = self.rock.readings[self.model.reading_of(self.model.contact_count + fault)]
            sheet = sheet.reshape(self.lattice.shape)
            found.append(_CELLS_OF_LEEWAY * sum(np.abs(np.diff(sheet, axis=axis)).max(initial=0) for axis in range(3)))
        return found

    def _trimmed(self, mesh: Mesh, limits: list[list[Limit]], block: GridBlock) -> Mesh:
        """The points of the mesh have the model's readings as further coordinates, which the result has not."""

        def cut(whole: Mesh, limit: Limit, sign: float) -> Mesh:
            return clipped(whole, sign * limit(ModelAtPoints(self.model, whole.points[:, 3:].T, block=block.sides)))

        uncut = ModelAtPoints(self.model, mesh.points[:, 3:].T, block=block.sides)
        for *others, last in limits:
            # Of many faults, few pass through any one piece.
            if len(mesh.cells) == 0 or (not others and (last(uncut) >= 0).all()):
                continue
            # Each cut is by one smooth level, so that even a vein thinner than a cell leaves its gap.
            kept = []
            for limit in others:
                kept.append(cut(mesh, limit, 1))
                mesh = cut(mesh, limit, -1)
            mesh = joined([*kept, cut(mesh, last, 1)])
        mesh = Mesh(mesh.points[:, :3], mesh.cells)
        return self._welded(mesh) if len(mesh.cells) and max(map(len, limits)) > 1 else mesh

    def _welded(self, mesh: Mesh) -> Mesh:
        """Pieces meet again where a fault or a vein has died out."""
        return welded(mesh, _WELD / 2**self.halvings)[0]


def _walls(model: AssembledModel, surface: int, faults: tuple[int, ...]) -> list[int]:
    return [fault for fault in faults if fault != model.fault_of(surface)]


def _limiting_fields(model: AssembledModel, surface: int, faults: tuple[int, ...]) -> set[int]:
    own = model.surfaces[surface]
    walls = [model.contact_count + fault for fault in _walls(model, surface, faults)]
    return {GROUND, *(model.surfaces[other].field for other in chain(walls, own.above, *own.below))}


def _limits(model: AssembledModel, surface: int, faults: tuple[int, ...], sides: Bools) -> list[list[Limit]]:
    """A surface ends at the walls of its block, at its floor, at younger rock, at a fault's tip and at the ground.

    It exists where at least one limit of each group allows.
    """
    own = model.surfaces[surface]
    own_fault = model.fault_of(surface)

    def side_of(other: int, sign: float) -> Limit:
        return lambda rock: sign * rock.level(other)

    walls = _walls(model, surface, faults)
    limits = [[side_of(model.contact_count + fault, 1 if sides[fault] else -1)] for fault in walls]
    limits += [[side_of(floor, 1)] for floor in own.above]
    limits += [[side_of(other, -1) for other in group] for group in own.below]
    if own_fault in model.tip_readings:
        limits.append([lambda rock: rock.within_tip(own_fault)])
    if model.topography is not None:
        limits.append([lambda rock: rock.depth])
    return limits
