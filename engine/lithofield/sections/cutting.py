"""Where a section cuts triangles, the areas that closed shells leave on it, and nearby shapes moved square onto it.

Points on a section are flat: the distance along its line, and the elevation.
"""

from dataclasses import dataclass

import numpy as np

from ..geometry.meshes import Mesh
from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from .line import SectionLine

# Lengths below this share of the line's are rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Shapes:
    """Points, segments or triangles on a section, as (shapes, corners, 2), each with a label."""

    corners: Floats
    labels: Ints

    def __len__(self) -> int:
        return len(self.labels)

    @classmethod
    def join(cls, parts: list["Shapes"]) -> "Shapes":
        return cls(np.concatenate([part.corners for part in parts]), np.concatenate([part.labels for part in parts]))

    def take(self, chosen: np.ndarray) -> "Shapes":
        return Shapes(self.corners[chosen], self.labels[chosen])


def cut_lines(mesh: Mesh, labels: Ints, line: SectionLine) -> Shapes:
    """The segments in which a section meets some triangles."""
    return Shapes.join([_within_leg(_cut_by_plane(mesh, labels, line, leg), line, leg) for leg in line.legs])


def cut_areas(shells: Mesh, labels: Ints, line: SectionLine, tallest: float = np.inf) -> Shapes:
    """Triangles that fill the cut through closed shells. Their edges are exactly those of the cut.

    No upright side is longer than `tallest`, so that values at their corners can show a field.
    """
    parts = []
    for leg in line.legs:
        outlines = _within_leg(_cut_by_plane(shells, labels, line, leg), line, leg)
        parts.append(Shapes(np.empty((0, 3, 2)), outlines.labels[:0]))
        parts += [
            _filled(outlines.take(outlines.labels == label), line, tallest) for label in np.unique(outlines.labels)
        ]
    return Shapes.join(parts)


def _cut_by_plane(mesh: Mesh, labels: Ints, line: SectionLine, leg: int) -> Shapes:
    """Segments that run one way around each shell."""
    along, across = line.along_and_across(mesh.points, leg)
    across[np.abs(across) < _ROUNDING * line.length] = 0.0
    # A point on the plane counts as being outside the model, so that a section along its wall shows that wall.
    is_beyond = across > 0 if (across > 0).any() else across < 0
    beyond = is_beyond[mesh.cells]
    crossed = np.flatnonzero((beyond[:, 0] != beyond[:, 1]) | (beyond[:, 0] != beyond[:, 2]))
    beyond = beyond[crossed]
    corners = mesh.cells[crossed]
    following = np.roll(corners, -1, axis=1)
    enters = ~beyond & is_beyond[following]
    leaves = beyond & ~is_beyond[following]

    def crossing(near: Ints, far: Ints) -> Floats:
        """Both triangles at an edge compute this alike, so outlines close exactly."""
        share = across[near] / (across[near] - across[far])
        return np.column_stack([each[near] + share * (each[far] - each[near]) for each in (along, mesh.points[:, 2])])

    ends = crossing(corners[enters], following[enters]), crossing(following[leaves], corners[leaves])
    return Shapes(np.stack(ends, axis=1), labels[crossed])


def _within_leg(segments: Shapes, line: SectionLine, leg: int) -> Shapes:
    first, last = line.distances[leg : leg + 2]
    along = segments.corners[:, :, 0]
    segments = segments.take((along.max(axis=1) >= first) & (along.min(axis=1) <= last))
    corners = segments.corners.copy()
    for end in range(2):
        moved = (corners[:, end, 0] < first) | (corners[:, end, 0] > last)
        corners[moved, end, 0] = corners[moved, end, 0].clip(first, last)
        corners[moved, end, 1] = _heights(segments.corners[moved], corners[moved, end, 0])
    return Shapes(corners, segments.labels)


def _heights(segments: Floats, along: Floats) -> Floats:
    start, end = segments[:, 0], segments[:, 1]
    share = (along - start[:, 0]) / (end[:, 0] - start[:, 0])
    return (1 - share) * start[:, 1] + share * end[:, 1]


def _filled(outline: Shapes, line: SectionLine, tallest: float) -> Shapes:
    """Uprights through every vertex part the area into strips. In each, it is the trapezoids between segments."""
    uprights, ends = np.unique(outline.corners[:, :, 0], return_inverse=True)
    ends = ends.reshape(-1, 2)
    spans = np.ptp(ends, axis=1)
    segment = np.repeat(np.arange(len(spans)), spans)
    strip = np.arange(len(segment)) + np.repeat(ends.min(axis=1) - (np.cumsum(spans) - spans), spans)
    is_wide = np.diff(uprights)[strip] > _ROUNDING * line.length
    segment, strip = segment[is_wide], strip[is_wide]
    left, right = (
        np.column_stack([along, _heights(outline.corners[segment], along)])
        for along in (uprights[strip], uprights[strip + 1])
    )

    # Going up a strip, each segment leads into the shell or out of it, by the way that it runs.
    upward = np.lexsort((left[:, 1] + right[:, 1], strip))
    inward = np.sign(ends[:, 1] - ends[:, 0])[segment]
    if np.bincount(strip, inward).any():
        raise InputError("Input's shells are open, so they have no inside. Connect the model's Solids, unclipped.")
    is_inside = np.cumsum(inward[upward])[:-1] != 0
    floor, roof = upward[:-1][is_inside], upward[1:][is_inside]

    sides = np.stack([left, right], axis=1)
    lower, upper = _in_storeys(sides[floor], sides[roof], tallest)
    triangles = np.concatenate(
        [
            np.stack([lower[:, 0], lower[:, 1], upper[:, 1]], axis=1),
            np.stack([lower[:, 0], upper[:, 1], upper[:, 0]], axis=1),
        ]
    )
    heights = (upper - lower)[:, ::-1, 1].T.ravel()
    triangles = triangles[heights > _ROUNDING * line.length]
    return Shapes(triangles, np.full(len(triangles), outline.labels[0]))


def _in_storeys(floors: Floats, roofs: Floats, tallest: float) -> tuple[Floats, Floats]:
    """The floors and roofs of equal parts of some trapezoids. Each is a segment, as (n, 2, 2)."""
    counts = np.ceil((roofs - floors)[:, :, 1].max(axis=1) / tallest).clip(min=1).astype(int)
    whole = np.repeat(np.arange(len(counts)), counts)
    storey = np.arange(len(whole)) - (np.cumsum(counts) - counts)[whole]
    lower, upper = floors[whole], roofs[whole]
    shares = (storey[:, None] + [0, 1]) / counts[whole, None]
    heights = (1 - shares[:, :, None]) * lower[:, None, :, 1] + shares[:, :, None] * upper[:, None, :, 1]
    lower[:, :, 1], upper[:, :, 1] = heights[:, 0], heights[:, 1]
    return lower, upper


def project_shapes(corners: Floats, line: SectionLine, reach: float) -> tuple[Shapes, Floats]:
    """Those of (shapes, corners, 3) whose middles are within `reach`, and how far off each is.

    Each is labelled with its place among the given ones. It goes whole onto the leg that is nearest to it, so that
    no segment is stretched across a bend.
    """
    legs, offsets = _nearest_legs(corners.mean(axis=1), line)
    near = np.flatnonzero(offsets <= reach)
    flat = corners[near][:, :, [0, 2]]
    for leg in line.legs:
        own = legs[near] == leg
        along = line.along_and_across(corners[near[own]].reshape(-1, 3), leg)[0]
        flat[own, :, 0] = along.clip(*line.distances[leg : leg + 2]).reshape(-1, corners.shape[1])
    return Shapes(flat, near), offsets[near]


def _nearest_legs(points: Floats, line: SectionLine) -> tuple[Ints, Floats]:
    """Points that are past either end of the line are infinitely far."""
    offsets = np.full(len(points), np.inf)
    legs = np.zeros(len(points), dtype=np.int64)
    for leg in line.legs:
        along, across = line.along_and_across(points, leg)
        first, last = line.distances[leg : leg + 2]
        own = np.hypot(across, along - along.clip(first, last))
        is_past_an_end = ((leg == 0) & (along < first)) | ((leg == line.legs[-1]) & (along > last))
        is_nearer = (own < offsets) & ~is_past_an_end
        legs[is_nearer] = leg
        offsets[is_nearer] = own[is_nearer]
    return legs, offsets
