"""The relief of each surface of a solved pile, and its evaluation.

Relief does not change along the pile's axis, so all the points of a vertical column cost one evaluation.
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ...geometry.boxes import Box
from ...geometry.lattice import Lattice, Window
from ...solver.expansion import Expansion
from ...solver.functionals import Drift, Functionals
from ...support.arrays import Floats, Ints
from ..base.patches import Patches
from .attitude import Attitude
from .tiles import Tile


class ReliefPart(Protocol):
    """Something that is added to the surfaces. Results are (surfaces, points)."""

    def values(self, points: Floats | Lattice) -> Floats: ...

    def apply(self, rows: Functionals) -> Floats: ...


@dataclass(frozen=True, eq=False)
class LevelPart:
    levels: Floats

    def values(self, points: Floats | Lattice) -> Floats:
        return np.broadcast_to(self.levels[:, None], (len(self.levels), len(points)))

    def apply(self, rows: Functionals) -> Floats:
        return np.outer(self.levels, rows.value)


@dataclass(frozen=True, eq=False)
class TrendPart:
    """`sizes` is (surfaces, shapes)."""

    shapes: Drift
    sizes: Floats

    def values(self, points: Floats | Lattice) -> Floats:
        return self.apply(Functionals.values(points[:]))

    def apply(self, rows: Functionals) -> Floats:
        return np.einsum("ks,ns->kn", self.sizes, self.shapes.apply(rows))


@dataclass(frozen=True, eq=False)
class KrigedPart:
    expansion: Expansion

    def values(self, points: Floats | Lattice) -> Floats:
        # One layer of a lattice is few enough points to be evaluated exactly.
        is_layer = isinstance(points, Lattice) and points.counts[2] == 1
        return self.expansion.family_values(points[:] if is_layer else points)

    def apply(self, rows: Functionals) -> Floats:
        return self.expansion.family_apply(rows)


@dataclass(frozen=True, eq=False)
class PileRelief:
    """The parts of each tile are blended. `everywhere` and `patches` are added to that. Patches lie in plan."""

    attitude: Attitude
    surface_count: int
    tiles: tuple[tuple[Tile, tuple[ReliefPart, ...]], ...]
    everywhere: tuple[ReliefPart, ...] = ()
    patches: Patches | None = None

    def levels(self, points: Floats | Lattice) -> Floats:
        """The potential by which each point is above each surface, as (surfaces, points). Faults are left out."""
        if not isinstance(points, Lattice):
            distinct, column_of = self.columns(points)
            return self._relief(points[distinct])[:, column_of] + self.attitude.up(points)
        if not self.attitude.is_vertical or len(points) == 0:
            return self._relief(points) + self.attitude.up(points[:])
        i, j, k = Box.of(points).indices
        lowest = Window.of(points.entire, (i[0], i[-1], j[0], j[-1], k[0], k[0]))
        up = self.attitude.up(points.entire.crossing(np.zeros(1), np.zeros(1), k))
        return (self._relief(lowest)[:, None, :] + up[:, None]).reshape(self.surface_count, -1)

    def gradients(self, points: Floats) -> Floats:
        """Of those levels, as (surfaces, points, 3)."""
        distinct, column_of = self.columns(points)
        return (self._relief_gradients(points[distinct]) + self.attitude.rise)[:, column_of]

    def columns(self, points: Floats) -> tuple[Ints, Ints]:
        """One point of each line along the axis, and the number of each point's line."""
        u, v, _ = self.attitude.in_plan(points).T
        return np.unique(u + 1j * v, return_index=True, return_inverse=True)[1:]

    def without_patches(self) -> "PileRelief":
        return replace(self, patches=None)

    def _relief(self, points: Floats | Lattice) -> Floats:
        total = np.zeros((self.surface_count, len(points)))
        listed = points[:]
        places = self.attitude.in_plan(listed)
        for part in self.everywhere:
            total += part.values(points)
        for tile, parts in self.tiles:
            inside, weights = tile.weights(places)
            if len(inside):
                own = listed[inside] if tile.cuts else points
                total[:, inside] += weights * sum(part.values(own) for part in parts)
        return total if self.patches is None else total + self.patches.values(places)

    def _relief_gradients(self, points: Floats) -> Floats:
        axes = self.attitude.plan_axes
        places = self.attitude.in_plan(points)

        def slopes_of(parts: tuple[ReliefPart, ...], at: Floats) -> Floats:
            rows = Functionals.gradients(at, axes)
            total = sum((part.apply(rows) for part in parts), np.zeros((self.surface_count, len(rows))))
            return total.reshape(self.surface_count, len(at), len(axes))

        slopes = slopes_of(self.everywhere, points)
        for tile, parts in self.tiles:
            inside, weights = tile.weights(places)
            if len(inside) == 0:
                continue
            own = slopes_of(parts, points[inside])
            if tile.cuts:
                values = np.sum([part.values(points[inside]) for part in parts], axis=0)
                own += values[:, :, None] * tile.relative_gradients(places[inside])[:, : len(axes)]
            slopes[:, inside] += weights[:, None] * own
        if self.patches is not None:
            slopes += self.patches.gradients(places)[:, :, : len(axes)]
        return slopes @ axes
