"""Ellipsoids that lie along circles or ellipses about an axis."""

from dataclasses import dataclass

import numpy as np

from ...covariance.tensors import outer
from ...data.structural import StructuralData
from ...support.arrays import Floats, dot_rows, unit_vectors


@dataclass(frozen=True, eq=False)
class Concentric:
    """`axes` are the ellipses' long and short axes and their pole; `ranges` run around, outward and along the pole.

    Within about `core` of the axis, where the directions meet, the ellipsoid turns round.
    """

    centre: Floats
    axes: Floats
    ratio: float
    ranges: tuple[float, ...]
    core: float

    def _outward(self, vectors: Floats) -> Floats:
        pull = (self.axes[:2].T / [self.ratio, 1 / self.ratio]) @ self.axes[:2] / self.core
        return np.einsum("ij,jk->ik", vectors, pull)

    def _radial_share(self, outward: Floats) -> Floats:
        in_plane = outer(self.axes[:2], self.axes[:2]).sum(axis=1, keepdims=True)
        return (outer(outward, outward) + in_plane / 2) / (dot_rows(outward, outward) + 1)

    def tensors(self, points: Floats) -> Floats:
        around, across, along = np.square(self.ranges)
        round_one = (outer(self.axes, self.axes) * [around, around, along]).sum(axis=1, keepdims=True)
        return round_one + (across - around) * self._radial_share(self._outward(points - self.centre))

    def changes(self, points: Floats, directions: Floats) -> Floats:
        outward = self._outward(points - self.centre)
        moved = self._outward(directions)
        change = outer(outward, moved) - self._radial_share(outward) * dot_rows(outward, moved)
        return 2 * (self.ranges[1] ** 2 - self.ranges[0] ** 2) * change / (dot_rows(outward, outward) + 1)


def fitted_centre(data: StructuralData, axes: Floats, ratio: float) -> Floats | None:
    """The centre of ellipses that best follow the orientations and each surface's contacts, if they fix one."""
    middle = data.points.mean(axis=0)
    # In these coordinates the ellipses are circles.
    scale = np.array([1 / ratio, 1.0])
    sites, contacts = ((kind.points - middle) @ axes[:2].T * scale for kind in (data.orientations, data.contacts))
    normals = unit_vectors(data.orientations.vectors) @ axes[:2].T / scale
    along = normals[:, ::-1] * [1, -1] / ratio
    rows = [along]
    values = [dot_rows(along, sites)]
    size = np.abs(contacts).max(initial=0) or 1.0
    # Both walls of a vein are often one surface, so circles through contacts are only a fallback.
    weight = 1e-3 if len(along) > 1 else 1.0
    for name in set(data.contacts.surface_names.tolist()):
        ring = contacts[data.contacts.surface_names == name]
        rows.append(weight * 2 * (ring - ring.mean(axis=0)) / size)
        values.append(weight * (dot_rows(ring, ring) - dot_rows(ring, ring).mean()) / size)
    centre, _, rank, _ = np.linalg.lstsq(np.vstack(rows), np.concatenate(values), rcond=1e-6)
    return middle + centre / scale @ axes[:2] if rank == 2 else None
