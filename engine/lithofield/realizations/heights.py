"""Realizations of a pile of heights: a random pile, plus the kriging of what the data differ from it by."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..fields.base.steps import ThrowField, Throws
from ..fields.heights.field import HeightField
from ..fields.heights.kriging import PileKriging, read_throws
from ..fields.heights.prior import Prior
from ..fields.heights.relief import PileRelief, ReliefPart, TrendPart
from ..fields.heights.rows import PileRows
from ..fields.heights.scales import Growth, Noise, Relief, Trend, VaryingThrow
from ..fields.heights.tiles import Tile
from ..fields.variance.of_heights import HeightValidation
from ..geometry.lattice import Lattice
from ..solver.expansion import Expansion
from ..solver.functionals import Functionals
from ..support.arrays import Floats
from .random_fields import DrawnExpansion, RandomFields, normals_for, square_root
from .waves import PlaneWaves


@dataclass(frozen=True, eq=False)
class _RandomRelief:
    fields: RandomFields

    def values(self, points: Floats | Lattice) -> Floats:
        return self.fields.values(points, np.asarray)

    def apply(self, rows: Functionals) -> Floats:
        return self.fields.apply(rows)


@dataclass(frozen=True, eq=False)
class _FreePile:
    """A draw of every scale, before it meets the data. `growth` is (surfaces, faults)."""

    parts: tuple[ReliefPart, ...]
    growth: Floats
    along_faults: dict[int, RandomFields]

    @classmethod
    def drawn(cls, prior: Prior, fault_count: int, random: np.random.Generator) -> "_FreePile":
        parts: list[ReliefPart] = []
        growth = np.zeros((prior.surface_count, fault_count))
        along_faults = {}
        for scale, coupling in zip(prior.scales, prior.couplings):
            if isinstance(scale, Relief):
                waves = PlaneWaves.drawn(scale.covariance, random)
                parts.append(_RandomRelief(RandomFields.drawn(waves, coupling, random)))
            elif isinstance(scale, Trend):
                sizes = square_root(coupling) @ random.normal(size=(len(coupling), len(scale.shapes)))
                parts.append(TrendPart(scale.shapes, sizes))
            elif isinstance(scale, VaryingThrow):
                waves = PlaneWaves.drawn(scale.covariance, random)
                along_faults[scale.fault] = RandomFields.drawn(waves, coupling[:1, :1], random)
            elif isinstance(scale, Growth):
                growth[:, scale.fault] += square_root(coupling) @ random.normal(size=len(coupling))
        return cls(tuple(parts), growth, along_faults)

    def at_data(self, rows: PileRows) -> Floats:
        of_surfaces = sum((part.apply(rows.functionals) for part in self.parts), self.growth @ rows.steps.T)
        values = (rows.shares(len(self.growth)) * of_surfaces).sum(axis=0)
        for fault, field in self.along_faults.items():
            values += field.apply(rows.through(fault))[0]
        return values

    def added_to(self, kriged: Throws) -> Throws:
        fields: dict[int, ThrowField] = {}
        for fault, field in kriged.fields.items():
            assert isinstance(field, Expansion)
            fields[fault] = DrawnExpansion.of(field, self.along_faults[fault])
        return Throws(kriged.constants + self.growth, fields)


@dataclass(frozen=True, eq=False)
class HeightSimulator:
    """It factorises each tile once. Its realizations have no patches yet."""

    validation: HeightValidation

    @cached_property
    def _tiles(self) -> list[tuple[Tile, PileKriging]]:
        return list(self.validation.field.kriging.each("Preparing realizations"))

    @cached_property
    def _prior(self) -> Prior:
        """The learned one, unless hidden holes call for more. A smaller one would understate the margins."""
        prior = self.validation.field.kriging.prior
        return replace(prior, variances=max(self.validation.scale, 1.0) * prior.variances)

    def prepare(self) -> None:
        _ = [own.system for _, own in self._tiles], self._prior

    def draw(self, random: np.random.Generator) -> HeightField:
        field = self.validation.field
        kriging = field.kriging
        rows = kriging.rows
        free = _FreePile.drawn(self._prior, rows.steps.shape[1], random)
        values = rows.values - free.at_data(rows) - self._noise(random)

        throws = kriging.throws
        if rows.steps.any():
            throws = kriging.overall.with_values(values[kriging.overall_members]).throws()
        if kriging.is_tiled:
            values -= read_throws(throws, rows)
        tiles = tuple((tile, own.with_values(values[tile.members]).parts()) for tile, own in self._tiles)
        relief = PileRelief(field.prepared.attitude, len(field.surfaces), tiles, free.parts)
        return replace(field, relief=relief, solved_throws=free.added_to(throws), dip_patches=None)

    def _noise(self, random: np.random.Generator) -> Floats:
        rows = self.validation.field.kriging.rows
        variances = rows.noise + rows.doubt
        for scale, coupling in zip(self._prior.scales, self._prior.couplings):
            if isinstance(scale, Noise):
                variances = variances + coupling[0, 0] * scale.of_rows(rows)
        own, of_holes = normals_for(rows.functionals, random), normals_for(rows.functionals, random)
        # All the rows of a hole take the number that its lowest one drew.
        by_height = np.argsort(rows.points[:, 2], kind="stable")
        holes, lowest = np.unique(rows.holes[by_height], return_index=True)
        shared = of_holes[by_height[lowest]][np.searchsorted(holes, rows.holes)]
        return np.sqrt(variances) * own + np.sqrt(rows.shared_noise) * shared
