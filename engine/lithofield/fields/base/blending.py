"""One potential whose levels are the surfaces, when each surface has a field of its own, its *sheet*.

Sheets come as (surfaces, points) arrays, youngest first. A sheet equals its isovalue on its surface. Within a unit the
potential runs evenly from the base's isovalue to the top's, and outside the pile it is the nearest sheet.
"""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, Ints

# A unit that has pinched out keeps this share of its thickness, so that the potential has no jump.
LEAST_THICKNESS = 1e-6


def uncross(sheets: Floats, isovalues: Floats, gradients: Floats | None = None) -> None:
    """Where a surface would rise through the one above it, make it follow that one. Arrays change in place."""
    for older in range(1, len(sheets)):
        gap = isovalues[older - 1] - isovalues[older]
        least = sheets[older - 1] - (1 - LEAST_THICKNESS) * gap
        if gradients is not None:
            crossed = sheets[older] < least
            gradients[older, crossed] = gradients[older - 1, crossed]
        np.maximum(sheets[older], least, out=sheets[older])


@dataclass(frozen=True, eq=False)
class Blend:
    """Where points lie in a pile of two or more uncrossed sheets."""

    # The surface at the top of each point's unit, or of the nearest unit if the point is outside the pile.
    top: Ints
    # From 0 at that top to 1 at the unit's base.
    depth: Floats
    # The unit's usual thickness over its thickness here, and 1 outside the pile.
    thinning: Floats

    @classmethod
    def of(cls, sheets: Floats, isovalues: Floats) -> "Blend":
        surfaces_above = (sheets < isovalues[:, None]).sum(axis=0)
        top = (surfaces_above - 1).clip(0, len(sheets) - 2)
        points = np.arange(sheets.shape[1])
        below_top = isovalues[top] - sheets[top, points]
        above_base = sheets[top + 1, points] - isovalues[top + 1]
        gap = isovalues[top] - isovalues[top + 1]
        thickness = np.maximum(below_top + above_base, LEAST_THICKNESS * gap / 2)
        inside = (surfaces_above > 0) & (surfaces_above < len(sheets))
        return cls(top, (below_top / thickness).clip(0, 1), np.where(inside, gap / thickness, 1.0))

    @property
    def positions(self) -> Floats:
        return self.top + self.depth

    def mix(self, gradients: Floats) -> Floats:
        """Each point's mean of its top's and base's `gradients`, which are (surfaces, points, 3)."""
        points = np.arange(len(self.top))
        depth = self.depth[:, None]
        return (1 - depth) * gradients[self.top, points] + depth * gradients[self.top + 1, points]


def blended_potential(sheets: Floats, isovalues: Floats) -> Floats:
    if len(sheets) == 1:
        return sheets[0]
    potential = np.minimum(sheets[-1], isovalues[-1]) + np.maximum(sheets[0] - isovalues[0], 0)
    # Each unit adds its gap, times the share of it that lies below the point.
    for base in range(1, len(sheets)):
        gap = isovalues[base - 1] - isovalues[base]
        thickness = np.maximum(sheets[base] - sheets[base - 1] + gap, LEAST_THICKNESS * gap / 2)
        potential += gap * ((sheets[base] - isovalues[base]) / thickness).clip(0, 1)
    return potential


def blended_gradient(sheets: Floats, gradients: Floats, isovalues: Floats) -> Floats:
    """The gradient of `blended_potential`, from the sheets' own as (surfaces, points, 3)."""
    blend = Blend.of(sheets, isovalues)
    return blend.thinning[:, None] * blend.mix(gradients)
