"""Meshes of triangles or of line segments, and cutting them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Bools, Floats, Ints, as_numbers, as_triples
from ..support.compiled import loop
from ..support.errors import InputError
from ..support.lengths import Units, as_units
from ..support.records import first_at_same_place


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles, line segments or single points, with a name, a colour and arrays.

    Parameters
    ----------
    points : (n, 3) array
    cells : (m, 3), (m, 2) or (m, 1) array of int
        The corners of each triangle, segment or point, as indices into `points`.
    name : str, optional
    colour : str, optional
        As `#rrggbb`, or a name such as "tan".
    on_points, on_cells : mapping of str to array, optional
        Arrays with a value for each point, or for each cell.
    units : tuple of str, optional
        The unit of x and y, and that of z, such as "m" or "ft". Each is blank if it is not known.

    Examples
    --------
    >>> corners = np.array([[0.0, 0, 0], [6, 0, 0], [0, 1, 0], [0, 0, 1]])
    >>> faces = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
    >>> lf.Mesh(corners, faces, "wedge").volume
    1.0
    """

    points: Floats
    cells: Ints
    name: str = ""
    colour: str = ""
    on_points: Mapping[str, NDArray] = field(default_factory=dict)
    on_cells: Mapping[str, NDArray] = field(default_factory=dict)
    units: Units = Units()

    def __post_init__(self) -> None:
        if not isinstance(self.points, np.ndarray):
            object.__setattr__(self, "points", as_triples(self.points, "A mesh's points"))
        if not isinstance(self.cells, np.ndarray):
            object.__setattr__(self, "cells", as_numbers(self.cells, "A mesh's cells").astype(np.int64))
        if not isinstance(self.units, Units):
            object.__setattr__(self, "units", as_units(self.units))
        for name in ("on_points", "on_cells"):
            object.__setattr__(self, name, {key: np.asarray(values) for key, values in getattr(self, name).items()})

    def require_valid(self) -> None:
        """Raise `InputError` unless its points are in 3D, and each of its cells is one to three of them."""
        what = f"the mesh '{self.name}'" if self.name else "the mesh"
        if self.points.shape[1:] != (3,):
            raise InputError(f"The points of {what} must each have x, y and z, not shape {self.points.shape}.")
        if self.cells.shape[1:] not in ((1,), (2,), (3,)) or self.cells.dtype.kind not in "iu":
            raise InputError(f"The cells of {what} must be rows of one to three integers. Split others into triangles.")
        if self.cells.size and not 0 <= self.cells.min() <= self.cells.max() < len(self.points):
            raise InputError(f"The cells of {what} must number its points from 0 to {len(self.points) - 1}.")

    @property
    def volume(self) -> float:
        """What a closed shell of triangles holds, if they face outward."""
        self.require_valid()
        if self.cells.shape[1] != 3:
            raise InputError("Only a mesh of triangles has a volume.")
        return _volume(np.asarray(self.points, dtype=np.float64), self.cells.astype(np.int32, copy=False))

    def take(self, which: Bools) -> "Mesh":
        """Some of the cells, with only their own points."""
        used, cells = renumbered(self.cells[which])
        on_points = {name: values[used] for name, values in self.on_points.items()}
        on_cells = {name: values[which] for name, values in self.on_cells.items()}
        return replace(self, points=self.points[used], cells=cells, on_points=on_points, on_cells=on_cells)


@loop
def _volume(points: Floats, triangles: Ints) -> float:
    """By the divergence theorem, it is the sum of the cones from any point to the triangles."""
    total = 0.0
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        for x, y, z in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
            # From the first point, and along the edges, so that large coordinates lose no digits.
            area = (points[b, y] - points[a, y]) * (points[c, z] - points[a, z])
            area -= (points[b, z] - points[a, z]) * (points[c, y] - points[a, y])
            total += (points[a, x] - points[0, x]) * area
    return total / 6


def mesh_of_corners(corners: Floats, name: str, colour: str) -> Mesh:
    """From (cells, corners, 3). Corners at one place become one point, and points stay in the order they came."""
    points, first, cells = np.unique(corners.reshape(-1, 3), axis=0, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return Mesh(points[order], np.argsort(order)[cells.ravel()].reshape(corners.shape[:2]), name, colour)


def runs_of_segments(mesh: Mesh) -> list[Ints]:
    """The points along each line, where a segment goes on from the last if they share that point."""
    breaks = np.flatnonzero(mesh.cells[1:, 0] != mesh.cells[:-1, 1]) + 1
    return [np.r_[run[:, 0], run[-1, 1]] for run in np.split(mesh.cells, breaks) if len(run)]


def polylines(mesh: Mesh) -> list[Floats]:
    """Its segments, with each joined to the last if it starts where that one ends."""
    ends = mesh.points[mesh.cells]
    breaks = np.flatnonzero((ends[1:, 0] != ends[:-1, 1]).any(axis=1)) + 1
    return [np.vstack([run[:, 0], run[-1, 1]]) for run in np.split(ends, breaks)]


def joined(meshes: Sequence[Mesh]) -> Mesh:
    """Their points and cells as one mesh.

    Parameters
    ----------
    meshes : sequence of Mesh

    Examples
    --------
    >>> point = lf.Mesh(np.zeros((1, 3)), np.array([[0]]))
    >>> host.joined([point, point]).cells.tolist()
    [[0], [1]]
    """
    if len(meshes) == 1:
        return meshes[0]
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)]).tolist()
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


def welded(mesh: Mesh, tolerance: float, among: Ints | None = None) -> tuple[Mesh, Bools]:
    """With points that are this close made one, and which of the cells are left. `among` are the only ones to try."""
    same = np.arange(len(mesh.points))
    among = same if among is None else among
    same[among] = among[first_at_same_place(mesh.points[among], tolerance)]
    cells = same[mesh.cells]
    has_area = (cells != np.roll(cells, 1, axis=1)).all(axis=1)
    return compacted(mesh.points, cells[has_area]), has_area


def clipped(mesh: Mesh, values: Floats) -> Mesh:
    """The part where `values` is not negative. Every column of the points is interpolated."""
    kept = values[mesh.cells] >= 0
    size = mesh.cells.shape[1]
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
