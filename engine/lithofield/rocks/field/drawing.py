"""Realizations of rock types.

Each type's level gains noise from Gumbel's distribution, as wide as the doubt there. The greatest sum then falls to
each type with just its probability, and at a hole to the logged one. The noise is a sum of waves, so bodies come whole.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from ...geometry.lattice import Lattice
from ...support.arrays import Floats, unit_vectors
from ...support.errors import InputError
from ...support.work import in_chunks, on_one_thread
from .fitted import Odds, RockField

_WAVES = 128
# The standard deviation of the logarithms of their lengths. Bodies then come in sizes about ten times apart.
_SPREAD = 0.7
_POINTS_AT_ONCE = 4096
_NORMALS = np.linspace(-6, 6, 1201)
_GUMBELS = -np.log(-log_ndtr(_NORMALS))


@dataclass(frozen=True, eq=False)
class Noise:
    """All the realizations of one seed share its waves, and differ in their amplitudes."""

    field: RockField
    seed: int

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise InputError("Seed cannot be negative.")

    @cached_property
    def _vectors(self) -> Floats:
        """As (3, waves), for points in the field's space."""
        random = np.random.default_rng(self.seed)
        sizes = np.exp(_SPREAD * random.normal(size=_WAVES))
        sizes *= np.sqrt(3 / np.mean(sizes**2)) * self._wavenumber()
        return self.field.learned.metric @ (unit_vectors(random.normal(size=(_WAVES, 3))).T * sizes)

    def _wavenumber(self) -> float:
        """Along a line, in radians a range. By Rice's formula, noise alone then has as many contacts as the logs."""
        logs = self.field.logs
        if logs.contact_count == 0:
            return 1.0
        return float(np.pi * logs.contact_count / self.field.stretched.depths[-1] / (2 * logs.mixedness))

    def _amplitudes(self, number: int) -> Floats:
        shape = 2 * _WAVES, self.field.logs.type_count
        return np.random.default_rng([self.seed, number]).normal(size=shape) / np.sqrt(_WAVES)

    def _waves(self, points: Floats) -> Floats:
        phases = self.field.space.place(points) @ self._vectors
        # Single precision is several times quicker, and serves once the whole turns are gone.
        phases = (phases - 2 * np.pi * np.rint(phases / (2 * np.pi))).astype(np.float32)
        return np.hstack([np.cos(phases), np.sin(phases)]).astype(np.float64)

    def drawn(self, odds: Odds, points: Floats | Lattice, number: int) -> Odds:
        """One realization, at the points that have these odds."""
        levels, amplitudes = odds.levels.copy(), self._amplitudes(number)

        def add(part: slice) -> None:
            levels[part] += odds.doubts[part, None] * _as_gumbel(self._waves(points[part]) @ amplitudes)

        with on_one_thread():
            in_chunks("Drawing a realization", len(points), _POINTS_AT_ONCE, add)
        return Odds(levels, odds.doubts)

    def counts(self, odds: Odds, points: Floats, numbers: range) -> Floats:
        """For each realization and type, how many of the points it has."""
        amplitudes = [self._amplitudes(number) for number in numbers]
        found = {-1: np.zeros((len(numbers), odds.levels.shape[1]))}

        def count(part: slice) -> None:
            waves, levels, doubts = self._waves(points[part]), odds.levels[part], odds.doubts[part, None]
            winners = ((levels + doubts * _as_gumbel(waves @ own)).argmax(axis=1) for own in amplitudes)
            found[part.start] = np.array([np.bincount(own, minlength=levels.shape[1]) for own in winners])

        with on_one_thread():
            in_chunks("Realizations", len(points), _POINTS_AT_ONCE, count)
        return np.sum(list(found.values()), axis=0)


def _as_gumbel(normals: Floats) -> Floats:
    places = ((normals - _NORMALS[0]) / (_NORMALS[1] - _NORMALS[0])).clip(0, len(_NORMALS) - 1.001)
    below = places.astype(int)
    return _GUMBELS[below] + (places - below) * np.diff(_GUMBELS)[below]
