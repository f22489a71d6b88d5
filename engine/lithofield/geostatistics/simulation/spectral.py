"""Spectral simulation on a lattice, by circulant embedding."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.fft import irfftn, next_fast_len, rfftn

from ...covariance.model import Structure, VariogramModel
from ...geometry.lattice import Lattice
from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.work import require_memory, thread_count
from .bands import mixtures

# The share of the variance that may be lost by cutting negative eigenvalues to zero.
_TOLERANCE = 2e-3
_MOST_GROWTH = 64


@dataclass(frozen=True, eq=False)
class Embedding:
    """For each structure: the periodic box's shape, the square roots of its eigenvalues, and its mixtures."""

    lattice: Lattice
    parts: list[tuple[tuple[int, ...], Floats | None, Floats]]

    @classmethod
    def of(cls, model: VariogramModel, lattice: Lattice) -> "Embedding":
        boxes = [(lattice.shape, None) if s.name == "nugget" else _embedded(s, lattice) for s in model.structures]
        parts = [(shape, roots, mixtures(structure)) for (shape, roots), structure in zip(boxes, model.structures)]
        return cls(lattice, parts)

    def draw(self, random: np.random.Generator) -> Floats:
        """The field as (nodes, variables)."""
        out = np.zeros((len(self.lattice), self.parts[0][2].shape[1]))
        for shape, roots, rows in self.parts:
            for shares in rows:
                field = random.standard_normal(shape)
                if roots is not None:
                    field = irfftn(rfftn(field, workers=thread_count()) * roots, shape, workers=thread_count())
                out += field[tuple(map(slice, self.lattice.shape))].reshape(-1, 1) * shares
        return out


def _embedded(structure: Structure, lattice: Lattice) -> tuple[tuple[int, ...], Floats]:
    steps = (lattice.locate(np.eye(3)) - lattice.locate(np.zeros((1, 3))))[::-1]
    # Along an endless axis the covariance is already periodic.
    varies = [any((f.ellipsoid.transform @ step).any() for f in structure.factors) for step in steps]
    shape = tuple(next_fast_len(2 * count - 1, real=True) for count in lattice.shape)
    limit = max(_MOST_GROWTH * len(lattice), 4_000_000)
    while math.prod(shape) <= limit:
        require_memory(40.0 * math.prod(shape), "Spectral simulation on this grid", "Choose Turning Bands.")
        k, j, i = (np.fft.fftfreq(count, 1 / count)[:, None] * step for count, step in zip(shape, steps))
        box = np.array([structure.correlation(j[:, None] + i + lag) for lag in k])
        eigenvalues = rfftn(box, workers=thread_count()).real
        if -eigenvalues.clip(max=0).sum() <= _TOLERANCE * eigenvalues.sum():
            return shape, np.sqrt(eigenvalues.clip(min=0))
        edges = [np.abs(box.take(n // 2, axis)).max() * (n > 1 and varies[axis]) for axis, n in enumerate(shape)]
        shape = tuple(
            next_fast_len(n * 3 // 2 + 1, real=True) if e >= max(edges) / 10 and n > 1 else n
            for n, e in zip(shape, edges)
        )
    raise InputError(
        f"The {structure.name} structure is too long for spectral simulation on this grid. Choose Turning Bands."
    )
