"""How far a field's surfaces may lie from the true ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.lattice import Lattice
from ...solver.system import System
from ...support.arrays import Floats, Texts, lengths
from ...support.work import in_chunks, on_one_thread
from ..potential.field import FittedField
from ..potential.honouring import contact_spacing
from .local_systems import LocalErrors, exact_variances, smoothly
from .tiling import Tiling, VarianceTile

# With no more rows or points than these, tiles would save nothing.
_FEW_ROWS = 500
_FEW_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class FieldErrors:
    """`field` has no patches, and `system` is its own. `sill` turns the covariance into squared potential."""

    field: FittedField
    system: System
    sill: float

    def deviations(self, points: Floats, surfaces: Texts, lattice: Lattice | None) -> Floats:
        """As lengths, for the named surface at each point."""
        out = np.empty(len(points))
        if lattice is None or len(self.system) <= _FEW_ROWS or len(lattice) <= _FEW_POINTS:

            def exactly(part: slice) -> None:
                out[part] = self._exactly(points[part], surfaces[part])

            in_chunks("Uncertainty", len(points), max(256, 4_000_000 // len(self.system)), exactly, threads=False)
            return out

        tiles = list(Tiling(self.field.problem, lattice).tiles(points))

        def in_tile(part: slice) -> None:
            tile = tiles[part.start]
            out[tile.members] = self._in_tile(tile, points[tile.members], surfaces[tile.members])

        with on_one_thread():
            in_chunks("Uncertainty", len(tiles), 1, in_tile)
        return out

    def _exactly(self, points: Floats, surfaces: Texts) -> Floats:
        variances = exact_variances(self.field.problem, self.system, self.field.frame.place(points), surfaces)
        variances += self._rough_variances(points, surfaces)
        return self._as_lengths(variances, lengths(self.field.slopes(points, surfaces)))

    def _in_tile(self, tile: VarianceTile, points: Floats, surfaces: Texts) -> Floats:
        problem = self.field.problem
        noise = self.field.solution.noise + problem.facing_noise
        variances, slopes = np.empty((2, len(points)))
        for alike in {self._alike(name) for name in np.unique(surfaces).tolist()}:
            own = np.isin(surfaces, alike)
            local = LocalErrors(problem, self.system, noise, tile.box, tile.near, tile.exposed, alike)
            variances[own] = local.variances(points[own], surfaces[own])
            slopes[own] = self._slopes_in_tile(tile, points[own], alike[0])
        rough = self._rough_variances(points, surfaces)
        deviations = self._as_lengths(variances + rough, slopes)

        # Beside a rough contact most of the variance cancels, and any error of it would remain.
        is_doubtful = (rough < -variances / 2) | ~tile.box.holds(points)
        if is_doubtful.any():
            deviations[is_doubtful] = self._exactly(points[is_doubtful], surfaces[is_doubtful])
        return deviations

    def _alike(self, surface: str) -> tuple[str, ...]:
        """The surfaces that are levels of the same field, and so can share a tile's work."""
        has_one_field = self.field.solution.sheet_count == 1 and self.field.problem.variation is None
        return self.field.surfaces if has_one_field and surface in self.field.surfaces else (surface,)

    def _slopes_in_tile(self, tile: VarianceTile, points: Floats, surface: str) -> Floats:
        def slopes(at: Floats) -> Floats:
            return lengths(self.field.slopes(at, np.full(len(at), surface)))

        return smoothly(slopes, tile.box, self.field.problem.equations.rows.points[tile.near])(points)

    def _rough_variances(self, points: Floats, surfaces: Texts) -> Floats:
        variances = np.zeros(len(points))
        for name, roughness in self.roughness.items():
            variances[surfaces == name] = roughness.variances(self.field.frame.place(points[surfaces == name]))
        return variances

    def _as_lengths(self, variances: Floats, slopes: Floats) -> Floats:
        deviations = np.sqrt(self.sill * variances.clip(min=0)) / np.maximum(slopes, 1e-300)
        return np.minimum(deviations, self.field.frame.diameter)

    @cached_property
    def roughness(self) -> dict[str, "Roughness"]:
        """For each surface whose contacts are noisier than their stated errors."""
        problem = self.field.problem
        equations = problem.equations
        rows = equations.contact_rows
        rows = rows[equations.scatter[rows] > equations.errors[rows]]
        if len(rows) == 0:
            return {}
        points = equations.rows.points[rows]
        names = equations.row_surfaces[rows]
        unstated = 1 - (equations.errors[rows] / equations.scatter[rows]) ** 2
        noise = (self.field.solution.noise * problem.votes)[rows]
        removed = unstated * (noise + exact_variances(problem, self.system, points, names))
        reach = contact_spacing(problem)
        found = {}
        for name in np.unique(names).tolist():
            own = names == name
            variance = float(np.median((unstated * noise)[own]))
            found[name] = Roughness(variance, cKDTree(points[own]), removed[own], reach)
        return found


@dataclass(frozen=True, eq=False)
class Roughness:
    """Inferred noise is part of the surface. It adds to the variance, except near a contact, where it is known."""

    variance: float
    contacts: cKDTree
    # The variance that each contact removes at its own place, and how far it removes any.
    removed: Floats
    reach: float

    def variances(self, points: Floats) -> Floats:
        apart, nearest = self.contacts.query(points, distance_upper_bound=self.reach)
        r = np.minimum(apart / self.reach, 1.0)
        correlation = (1 - r) ** 4 * (1 + 4 * r)
        return self.variance - correlation**2 * self.removed.take(nearest, mode="clip")
