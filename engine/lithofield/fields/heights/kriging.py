"""Kriging a pile's rows, with one system for each tile. A limit says only that a surface is above or below a point.

A hole that ends above a surface gives one, and so does a hole in which a unit has no thickness. Each is replaced by a
noisy value that stands in for it, so a unit thins on through zero, and does not linger as a sliver between such holes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...solver.censored import CensoredData, posterior
from ...solver.expansion import Expansion, Family
from ...solver.system import System
from ...support.arrays import Floats, Ints
from ...support.work import on_one_thread, report
from ..base.steps import Throws
from .prior import Prior
from .relief import KrigedPart, LevelPart, PileRelief, ReliefPart, TrendPart
from .rows import PileDrift, PileRows
from .scales import Growth, Relief, Trend, VaryingThrow
from .tiles import MOST_UNTILED, Tile, spread_rows, tiles_of

# The share of each variance that is added to it, so that the factorisation survives rounding.
_STABILISER = 1e-13

# A limit tells nothing if the other data put its surface this many deviations clear of it.
_CLEAR = 2.5
# A limit is known to within this share of the usual deviation of the surface at the limits around it.
_SOFTNESS = 0.02
_MOST_TOGETHER = 500


@dataclass(frozen=True, eq=False)
class PileKriging:
    """The system of some rows. Any limits among them must have been given values that stand in for them."""

    rows: PileRows
    prior: Prior
    drift: PileDrift

    @cached_property
    def system(self) -> System:
        rows = self.rows

        def assemble() -> Floats:
            return rows.add_noise(self.prior.between(rows, rows))

        return System(assemble, self.drift.columns(rows), self.drift.rounding(rows), _STABILISER)

    @cached_property
    def _solved(self) -> tuple[Floats, Floats]:
        return self.system.solve(self.rows.values - self.drift.known(self.rows))

    @property
    def weights(self) -> Floats:
        return self._solved[0]

    def with_values(self, values: Floats) -> "PileKriging":
        """The same system, with no new factorisation."""
        other = replace(self, rows=replace(self.rows, values=values))
        other.__dict__["system"] = self.system
        return other

    def estimates(self, targets: PileRows, covariances: Floats) -> Floats:
        """What other rows read, given their covariances with these."""
        weights, coefficients = self._solved
        return covariances @ weights + self.drift.columns(targets) @ coefficients + self.drift.known(targets)

    def error_variances(self, targets: PileRows) -> Floats:
        explained = self.system.explained(self.prior.between(targets, self.rows), self.drift.columns(targets))
        return (self.prior.variances_of(targets) - explained).clip(min=0)

    @cached_property
    def _shares(self) -> Floats:
        return self.rows.shares(self.prior.surface_count)

    def parts(self) -> tuple[ReliefPart, ...]:
        """They add up to each surface's relief."""
        data = self.rows.functionals
        found: list[ReliefPart] = [LevelPart(self.drift.split(self._solved[1])[0])]
        for scale, coupling in zip(self.prior.scales, self.prior.couplings):
            if isinstance(scale, Relief):
                family = Family(self._shares, coupling)
                found.append(KrigedPart(Expansion(scale.covariance, data, self.weights, (), np.empty(0), 0.0, family)))
            elif isinstance(scale, Trend):
                sizes = coupling @ (self._shares * self.weights) @ scale.shapes.apply(data)
                found.append(TrendPart(scale.shapes, sizes))
        return tuple(found)

    def throws(self) -> Throws:
        constants = np.tile(self.drift.split(self._solved[1])[1], (self.prior.surface_count, 1))
        fields = {}
        for scale, coupling in zip(self.prior.scales, self.prior.couplings):
            if isinstance(scale, Growth):
                constants[:, scale.fault] += coupling @ (self._shares * self.weights) @ self.rows.steps[:, scale.fault]
            elif isinstance(scale, VaryingThrow):
                moved = self.rows.step_sizes[:, scale.fault] != 0
                data, weights = self.rows[moved].through(scale.fault), coupling[0, 0] * self.weights[moved]
                fields[scale.fault] = Expansion(scale.covariance, data, weights, (), np.empty(0), 0.0)
        return Throws(constants, fields)


def read_throws(throws: Throws, rows: PileRows) -> Floats:
    """What faults add to each row."""
    added = (rows.shares(len(throws.constants)) * (throws.constants @ rows.steps.T)).sum(axis=0)
    for fault, field in throws.fields.items():
        added += field.apply(rows.through(fault))
    return added


@dataclass(frozen=True, eq=False)
class TiledKriging:
    """All the rows of a pile. A fault's throw belongs to no one tile, so it is found first, from rows all over."""

    rows: PileRows
    prior: Prior
    drift: PileDrift

    @cached_property
    def places(self) -> Floats:
        return self.drift.attitude.in_plan(self.rows.points)

    @cached_property
    def tiles(self) -> list[Tile]:
        return tiles_of(self.rows, self.places)

    @cached_property
    def overall_members(self) -> Ints:
        """All the rows or, if they are many, enough to show the broad shape."""
        if not self.is_tiled:
            return np.arange(len(self.rows))
        return spread_rows(self.rows, self.places, MOST_UNTILED if self.rows.steps.any() else MOST_UNTILED // 3)

    @cached_property
    def overall(self) -> PileKriging:
        return PileKriging(self.rows[self.overall_members], self.prior, self.drift)

    @property
    def is_tiled(self) -> bool:
        return len(self.rows) > MOST_UNTILED

    @cached_property
    def throws(self) -> Throws:
        if not self.rows.steps.any():
            return Throws(np.zeros((self.prior.surface_count, self.rows.steps.shape[1])), {})
        return self.overall.throws()

    def for_tiles(self, rows: PileRows) -> PileRows:
        """Rows as the tiles' systems take them: without the throws, if those were found first."""
        return replace(rows, values=rows.values - read_throws(self.throws, rows)) if self.is_tiled else rows

    @cached_property
    def _without_faults(self) -> PileKriging:
        return PileKriging(self.for_tiles(self.rows), self.prior.without_faults(), self.drift.without_faults())

    def of_tile(self, tile: Tile) -> PileKriging:
        """Its system is not kept, since all together might not fit in memory."""
        if not self.is_tiled:
            return self.overall
        return replace(self._without_faults, rows=self._without_faults.rows[tile.members])

    def each(self, task: str) -> Iterator[tuple[Tile, PileKriging]]:
        for done, tile in enumerate(self.tiles):
            report(task, done / len(self.tiles))
            yield tile, self.of_tile(tile)

    def home_tiles(self, places: Floats) -> Ints:
        """The number of the tile that has the most weight at each place."""
        homes, most = np.zeros(len(places), dtype=int), np.zeros(len(places))
        for number, tile in enumerate(self.tiles):
            inside, weights = tile.weights(places)
            is_more = weights > most[inside]
            homes[inside[is_more]], most[inside[is_more]] = number, weights[is_more]
        return homes

    def relief(self) -> PileRelief:
        tiles = tuple((tile, kriging.parts()) for tile, kriging in self.each("Solving"))
        return PileRelief(self.drift.attitude, self.prior.surface_count, tiles)


def stand_ins(exact: TiledKriging, limits: PileRows) -> PileRows:
    """For those of the limits that tell something."""
    homes = exact.home_tiles(exact.drift.attitude.in_plan(limits.points))
    for_tiles = exact.for_tiles(limits)
    values, noise = limits.values.copy(), np.full(len(limits), np.inf)
    with on_one_thread():
        for number, (_, kriging) in enumerate(exact.each("Honouring the logs")):
            own = np.flatnonzero(homes == number)
            # Limits in one batch allow for one another. Those of one surface tell most of each other.
            for batch in np.array_split(
                own[np.argsort(limits.sheets[own], kind="stable")], 1 + len(own) // (4 * _MOST_TOGETHER)
            ):
                if len(batch):
                    beyond, noise[batch] = _standing_in(kriging, for_tiles[batch])
                    values[batch] += beyond
    return replace(limits, values=values, noise=noise)[np.isfinite(noise)]


def _standing_in(kriging: PileKriging, limits: PileRows) -> tuple[Floats, Floats]:
    """How far from each limit its stand-in is, and the variance of that. It is infinite if none is needed."""
    prior, system = kriging.prior, kriging.system
    covariances = prior.between(limits, kriging.rows)
    means = kriging.estimates(limits, covariances)
    columns = kriging.drift.columns(limits)
    variances = (prior.variances_of(limits) - system.explained(covariances.copy(), columns)).clip(min=0)
    softness = _SOFTNESS**2 * np.median(variances) + kriging.drift.rounding(limits) + limits.noise

    clearances = limits.signs * (means - limits.values) / np.sqrt(variances + softness)
    # Where a pick has fixed the surface, a limit could only contradict it.
    telling = np.flatnonzero((clearances < _CLEAR) & (variances > softness / 4))
    telling = np.sort(telling[np.argsort(clearances[telling], kind="stable")[:_MOST_TOGETHER]])
    beyond, noise = np.zeros(len(limits)), np.full(len(limits), np.inf)
    if len(telling):
        own = limits[telling]
        errors = system.error_covariance(covariances[telling], columns[telling], prior.between(own, own))
        errors = replace(own, noise=softness[telling] + 1e-9 * prior.variances_of(own)).add_noise(errors)
        found = posterior(CensoredData(own.functionals, own.values, own.signs), errors, means[telling])
        beyond[telling], noise[telling] = found.values - own.values, found.noise + softness[telling]
    return beyond, noise
