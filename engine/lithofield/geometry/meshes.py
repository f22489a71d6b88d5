"""Meshes of triangles or of line segments, and cutting them."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Bools, Floats, Ints
from ..support.records import first_at_same_place


@dataclass(frozen=True, eq=False)
class Mesh:
    """`points` is (n, 3). `cells` is (m, 3) for triangles and (m, 2) for segments, and indexes them."""

    points: Floats
    cells: Ints


def joined(meshes: list[Mesh]) -> Mesh:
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
