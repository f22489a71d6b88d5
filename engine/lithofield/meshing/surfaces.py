"""A model's surfaces, contoured one fault block at a time and cut where they end."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.ndimage import find_objects

from ..modelling.model import GeologicalModel
from ..support.arrays import Bools, Floats, Ints
from ..support.lattice import Lattice
from ..support.records import first_at_same_place
from ..support.work import require_memory
from .refinement import refined_zero

# Takes a C-ordered array and gives its zero level: (i, j, k) indices, and triangles or line segments.
Contour = Callable[[Floats], tuple[Floats, Ints]]


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats
    cells: Ints


def joined(meshes: list[Mesh]) -> Mesh:
    if len(meshes) == 1:
        return meshes[0]
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    cells = [mesh.cells + start for mesh, start in zip(meshes, starts)]
    return Mesh(np.concatenate([mesh.points for mesh in meshes]), np.concatenate(cells))


def renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """The distinct numbers, and each one's place among them. They must be small: nothing is sorted."""
    present = np.bincount(numbers.ravel()) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[numbers]


def compacted(points: Floats, cells: Ints) -> Mesh:
    """Without the points that no cell uses."""
    used, cells = renumbered(cells)
    return Mesh(points[used], cells)


def clipped(mesh: Mesh, values: Floats) -> Mesh:
    """The part where `values` is not negative. Every column of the points is interpolated."""
    kept, size = values[mesh.cells] >= 0, mesh.cells.shape[1]
    count = kept.sum(axis=1)
    if (count == size).all():
        return mesh
    crossed = (count > 0) & (count < size)
    # Turn each crossed cell so that its odd corner comes first.
    alone = count[crossed] == 1
    first = (kept[crossed] == alone[:, None]).argmax(axis=1)
    corners = np.take_along_axis(mesh.cells[crossed], (first[:, None] + np.arange(size)) % size, axis=1)
    ends = np.sort(np.broadcast_arrays(corners[:, :1], corners[:, 1:]), axis=0)
    edges, new = np.unique(ends[0] * len(values) + ends[1], return_inverse=True)
    a, b = np.divmod(edges, len(values))
    share = (values[a] / (values[a] - values[b]))[:, None]
    cuts = len(values) + new.reshape(-1, size - 1)
    cells = [mesh.cells[count == size], np.column_stack([corners[:, 0], cuts])[alone]]
    if size == 3:
        cells += [
            np.column_stack([cuts[:, 0], corners[:, 1:]])[~alone],
            np.column_stack([cuts[:, ::-1], corners[:, 2]])[~alone],
        ]
    return compacted(np.vstack([mesh.points, (1 - share) * mesh.points[a] + share * mesh.points[b]]), np.vstack(cells))


def _faults_that_matter(model: GeologicalModel, index: int) -> list[int]:
    surface, count = model._surfaces[index], model._layering_count
    involved = [index, *surface.above, *(other for group in surface.below for other in group)]
    found = {int(fault) for other in involved for fault in np.flatnonzero(model._surfaces[other].throws)}
    found |= set(model._faults[index - count].stops) if index >= count else set()
    for fault in reversed(range(len(model._faults))):
        if fault in found:
            found |= {*model._faults[fault].stops, *np.flatnonzero(model._surfaces[count + fault].throws).tolist()}
    return sorted(found)


def _blocks(sides: Bools, faults: list[int], shape: tuple[int, ...]) -> list[tuple[Bools, tuple[slice, ...]]]:
    """Each combination of sides of these faults that occurs, and a box of nodes that holds its block."""
    if not faults:
        return [(np.zeros(len(sides), dtype=bool), (slice(None),) * 3)]
    block: Ints = np.zeros(sides.shape[1], dtype=np.int32)
    patterns = np.zeros((1, len(sides)), dtype=bool)
    for fault in faults:
        present, block = renumbered(2 * block + sides[fault])
        patterns = patterns[present // 2]
        patterns[:, fault] = present % 2
    boxes = find_objects(block.reshape(shape) + 1)
    # A block can reach a few cells past its last node, where it thins to a wedge.
    return [(p, tuple(slice(max(s.start - 3, 0), s.stop + 3) for s in box)) for p, box in zip(patterns, boxes)]


def _limits(model: GeologicalModel, index: int, faults: list[int], pattern: Bools) -> list[Callable[[Floats], Floats]]:
    """Functions of the layers that are negative where the surface does not exist."""
    surface, count = model._surfaces[index], model._layering_count

    def side_of(others: tuple[int, ...], sign: float) -> Callable[[Floats], Floats]:
        return lambda layers: sign * np.min([model._level(other, layers, pattern) for other in others], axis=0)

    limits = [side_of((count + fault,), 1 if pattern[fault] else -1) for fault in faults if count + fault != index]
    limits += [side_of((other,), 1) for other in surface.above] + [side_of(group, -1) for group in surface.below]
    if index - count in model._extent_layers:
        limits.append(lambda layers: layers[model._extent_layers[index - count]])
    if model._topography is not None:
        limits.append(lambda layers: layers[-1])
    return limits


@dataclass(frozen=True, eq=False)
class Mesher:
    """`layers` are the model's, on the lattice. Each of `halvings` makes the cells half as large."""

    model: GeologicalModel
    lattice: Lattice
    layers: Floats
    contour: Contour
    halvings: int = 0
    _known_blocks: dict[tuple[int, ...], list[tuple[Bools, tuple[slice, ...]]]] = field(default_factory=dict)

    @cached_property
    def _sides(self) -> Bools:
        return self.model._sides(self.layers)

    def nothing(self) -> Mesh:
        return Mesh(np.empty((0, 3)), np.empty((0, 3 if min(self.lattice.counts) != 1 else 2), dtype=np.int64))

    def _zero(self, index: int, pattern: Bools, box: tuple[slice, ...]) -> Mesh:
        """In indices of the lattice, one surface as it would be if a block filled its box."""
        model, first = self.model, np.array([part.start or 0 for part in box[::-1]])
        coarse = model._level(
            index, self.layers.reshape(len(self.layers), *self.lattice.shape)[(slice(None), *box)], pattern
        )
        surface = model._surfaces[index]

        def level(indices: Floats) -> Floats:
            return model._level(index, model._layers(self.lattice.locate(indices + first), surface.layer), pattern)

        if not self.halvings:
            indices, cells = self.contour(coarse)
        elif min(coarse.shape) == 1:
            shape = tuple((size - 1) * 2**self.halvings + 1 for size in coarse.shape)
            require_memory(200.0 * math.prod(shape), "Refining the lines", "Lower Surface Refinement.")
            indices, cells = self.contour(
                level(np.indices(shape).reshape(3, -1)[::-1].T / 2**self.halvings).reshape(shape)
            )
            indices = indices / 2**self.halvings
        else:
            contacts = model._fields[surface.layer]._data.contacts
            seeds = self.lattice.indices_of(contacts.points[np.isin(contacts.surface_names, (surface.name, ""))])
            indices, cells = refined_zero(level, coarse, self.halvings, seeds - first)
        return Mesh(indices + first, cells)

    def mesh(self, index: int) -> Mesh:
        """One surface, facing its younger side."""
        model, lattice, parts = self.model, self.lattice, []
        if len(lattice) == 0:
            return self.nothing()
        faults, fault = _faults_that_matter(model, index), index - model._layering_count
        if tuple(faults) not in self._known_blocks:
            self._known_blocks[tuple(faults)] = _blocks(self._sides, faults, lattice.shape)
        for pattern, box in self._known_blocks[tuple(faults)]:
            if fault >= 0 and any(pattern[other] != side for other, side in model._faults[fault].stops.items()):
                continue
            mesh = self._zero(index, pattern, box)
            if len(mesh.cells) and (limits := _limits(model, index, faults, pattern)):
                mesh = Mesh(np.hstack([mesh.points, model._layers(lattice.locate(mesh.points)).T]), mesh.cells)
                for limit in limits:
                    mesh = clipped(mesh, limit(mesh.points[:, 3:].T))
            parts.append(Mesh(mesh.points[:, :3], mesh.cells))
        mesh = joined(parts) if parts else self.nothing()
        if len(parts) > 1:
            # Where a fault has died out, the pieces on its two sides meet again.
            cells = first_at_same_place(mesh.points, 1e-4 / 2**self.halvings)[mesh.cells]
            mesh = compacted(mesh.points, cells[(cells != np.roll(cells, 1, axis=1)).all(axis=1)])
        return Mesh(lattice.locate(mesh.points), mesh.cells)
