"""Where the data lie: their centre, their size, and whether they are a map or a section."""

from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Floats, lengths, unit_vectors
from ..support.errors import InputError
from ..support.messages import Messages
from .structural import StructuralData

# Coordinates of an oblique section are rounded, so it is flat only to this share of its size.
_FLATNESS = 1e-5
_SLACK = 1e-3
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Frame:
    """`across` is the unit normal of the plane that flat data lie in, and None in 3D."""

    centre: Floats
    diameter: float
    across: Floats | None = None

    @property
    def slack(self) -> float:
        """How far apart two picks of one place may well be."""
        return _SLACK * self.diameter

    @property
    def is_map(self) -> bool:
        return self.across is not None and abs(self.across[2]) == 1

    @property
    def axes(self) -> Floats:
        """Unit rows that span the modelled space."""
        return np.eye(3) if self.across is None else perpendiculars(self.across[None, :])

    def along(self, direction: Floats, points: Floats) -> "Frame":
        """For a field that does not change in a direction, and is known at some points."""
        is_vertical = abs(direction[2]) > 1 - 1e-15
        return replace(self, centre=points.mean(axis=0), across=_UP if is_vertical else direction)

    def as_map(self, points: Floats) -> "Frame":
        return self.along(_UP, points)

    def place(self, points: Floats) -> Floats:
        """Move points onto the plane of flat data: such a model does not vary across it."""
        return points if self.across is None else self.centre + self.flatten(points - self.centre)

    def tell_if_flat(self, messages: Messages) -> None:
        if self.across is not None:
            kind = "map" if self.is_map else "section"
            messages.headline(f"The data lie in one plane, so they are modelled in 2D, as a {kind}. See Dimensions.")

    def flatten(self, vectors: Floats) -> Floats:
        if self.across is None:
            return vectors
        return vectors - np.einsum("ij,j->i", vectors, self.across)[:, None] * self.across


def perpendiculars(vectors: Floats) -> Floats:
    """Unit rows that are perpendicular to each other and to all of some independent vectors."""
    return np.linalg.svd(vectors)[2][len(vectors) :]


def find_frame(data: StructuralData, dimensions: str) -> Frame:
    points = data.points
    centre = points.mean(axis=0)
    offsets = points - centre
    diameter = 2 * float(lengths(offsets).max()) if np.ptp(points, axis=0).any() else 1.0
    if dimensions == "3d":
        return Frame(centre, diameter)
    across = _plane_normal(offsets / diameter, data, ignore_vectors=False)
    if dimensions == "flat" and across is None:
        across = _plane_normal(offsets / diameter, data, ignore_vectors=True)
        if across is None:
            raise InputError("Dimensions is Flat, but the data do not lie in one plane. Choose 3D.")
    if dimensions == "automatic" and across is not None and not _is_map_or_section(data, across):
        across = None
    return Frame(centre, diameter, across)


def _plane_normal(offsets: Floats, data: StructuralData, ignore_vectors: bool) -> Floats | None:
    vectors = unit_vectors(np.concatenate([kind.vectors for kind in data.directed]))
    spanning = offsets if ignore_vectors else np.vstack([offsets, vectors * 1e-2])
    principal = np.linalg.eigh(spanning.T @ spanning)[1].T
    level = np.cross(principal[2], _UP)
    # Data along one line lie in many planes: a map comes first, then a vertical section.
    for normal in (*np.eye(3)[::-1], *unit_vectors(level[None, :]), principal[0]):
        if normal.any() and np.abs(spanning @ normal).max() <= _FLATNESS:
            return normal
    return None


def _is_map_or_section(data: StructuralData, across: Floats) -> bool:
    """Coplanar data can also be a few points of a 3D model: three contacts always share a plane."""
    contacts = data.contacts
    if len(data.points) < 3:
        return not data.points[:, 2].any() and abs(across[2]) == 1
    # A row of holes that lean the same way lies in a plane too, but the rock does not run square to it.
    if (contacts.hole != "").any() and _FLATNESS <= abs(across[2]) < 1:
        return False
    one_surface = len(set(contacts.surface.tolist())) == 1 and np.isnan(contacts.potential).all()
    if len(data.orientations) or not one_surface:
        return abs(across[2]) == 1 or abs(across[2]) < _FLATNESS or len(data.points) > 6
    spread = np.linalg.svd(contacts.points - contacts.points.mean(axis=0), compute_uv=False)
    along_a_line = len(spread) < 2 or spread[1] <= _FLATNESS * spread[0]
    section = abs(across[2]) < _FLATNESS and len(contacts) > 4
    return along_a_line or section or not contacts.points[:, 2].any()
