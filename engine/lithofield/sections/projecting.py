"""Moving nearby points and segments square onto a section."""

import numpy as np

from ..support.arrays import Floats, Ints
from .cutting import Shapes
from .line import SectionLine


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
