"""Fields that know nothing of the data, and fitted fields with such fields added."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..covariance.stationary import Stationary
from ..geometry.boxes import Box
from ..geometry.lattice import Lattice
from ..solver.expansion import Expansion, Placing
from ..solver.functionals import Functionals
from ..support.arrays import Floats
from ..support.work import in_chunks, on_one_thread
from .waves import PlaneWaves, Waves

# Rows at a time, so that what they read from the waves stays in the processor's cache.
_BLOCK = 64
_CHUNK = 1024


def square_root(covariances: Floats) -> Floats:
    """R such that R R' is the matrix, which may be singular. It is the symmetric one, and so is unique."""
    sizes, directions = np.linalg.eigh(covariances)
    return (directions * np.sqrt(sizes.clip(min=0))) @ directions.T


def normals_for(rows: Functionals, random: np.random.Generator) -> Floats:
    """A standard normal number for each row, which does not depend on the order of the data."""
    numbers = np.empty(len(rows))
    numbers[np.lexsort((rows.value, *rows.points.T))] = random.normal(size=len(rows))
    return numbers


@dataclass(frozen=True, eq=False)
class RandomFields:
    """Sums of the same waves. `factors` has a row for each cosine and then each sine, and a column for each field."""

    waves: Waves
    factors: Floats

    @classmethod
    def drawn(cls, waves: Waves, between: Floats, random: np.random.Generator) -> "RandomFields":
        """`between` is the fields' covariance at one point."""
        amplitudes = np.tile(waves.amplitudes, 2)[:, None]
        return cls(waves, amplitudes * random.normal(size=(len(amplitudes), len(between))) @ square_root(between))

    def __len__(self) -> int:
        return self.factors.shape[1]

    def apply(self, rows: Functionals) -> Floats:
        """What the rows read, as (fields, rows)."""
        out = np.empty((len(self), len(rows)))

        def read(part: slice) -> None:
            for start in range(part.start, part.stop, _BLOCK):
                block = slice(start, min(start + _BLOCK, part.stop))
                out[:, block] = (self.waves.read(rows[block]) @ self.factors).T

        with on_one_thread():
            in_chunks("Drawing", len(rows), _CHUNK, read)
        return out

    def values(self, points: Floats | Lattice, place: Placing) -> Floats:
        """At points that are first moved by `place`, which must keep a lattice a lattice."""
        waves = self.waves
        if isinstance(points, Lattice) and isinstance(waves, PlaneWaves) and type(waves.covariance) is Stationary:
            return self._on_lattice(waves, points, place)
        return self.apply(Functionals.values(place(points[:])))

    def _on_lattice(self, waves: PlaneWaves, lattice: Lattice, place: Placing) -> Floats:
        """A plane wave is a product of waves along x, y and z, so each layer of points is one product of matrices."""
        corners = place(lattice.entire.locate(np.eye(4, 3, -1)))
        first, *beside = waves.covariance.coordinates(corners).T @ waves.vectors
        x, y, z = (np.exp(1j * np.outer(own, step - first)) for own, step in zip(Box.of(lattice).indices, beside))
        of_cosines, of_sines = np.split(self.factors.T, 2, axis=1)
        rows = ((of_cosines - 1j * of_sines) * np.exp(1j * first))[:, None] * x
        # Seen as pairs of real numbers, a complex product's real part is a dot product.
        rows = np.ascontiguousarray(rows.conj()).view(np.float64)
        out = np.empty((len(self), *lattice.shape))

        def fill(part: slice) -> None:
            for layer in range(part.start, part.stop):
                out[:, layer] = (y * z[layer]).view(np.float64) @ rows.transpose(0, 2, 1)

        with on_one_thread():
            in_chunks("Drawing", len(z), 8, fill)
        return out.reshape(len(self), -1)


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawnExpansion(Expansion):
    """An expansion plus random fields. A part that has only one field counts in all of them."""

    added: tuple[RandomFields, ...]

    @classmethod
    def of(cls, kriged: Expansion, *added: RandomFields) -> "DrawnExpansion":
        return cls(*(getattr(kriged, part.name) for part in fields(Expansion)), added=added)

    @cached_property
    def _kriged(self) -> Expansion:
        return Expansion(*(getattr(self, part.name) for part in fields(Expansion)))

    @property
    def field_count(self) -> int:
        return max(self._kriged.field_count, *map(len, self.added))

    def family_values(self, points: Floats | Lattice, place: Placing = np.asarray) -> Floats:
        return sum((part.values(points, place) for part in self.added), self._kriged.family_values(points, place))

    def family_apply(self, rows: Functionals) -> Floats:
        return sum((part.apply(rows) for part in self.added), self._kriged.family_apply(rows))
