"""Polynomial drifts."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ..arrays import Floats
from .functionals import Functionals


@dataclass(frozen=True, eq=False)
class Polynomial:
    """The terms of degree 1 and perhaps 2 in the coordinates along `axes`, measured from `origin`.

    The length of an axis scales its coordinate.
    """

    origin: Floats
    axes: Floats
    quadratic: bool = False

    @property
    def _pairs(self) -> list[tuple[int, int]]:
        return list(combinations_with_replacement(range(len(self.axes)), 2)) if self.quadratic else []

    def __len__(self) -> int:
        return len(self.axes) + len(self._pairs)

    def _along_axes(self, vectors: Floats) -> Floats:
        x, y, z = vectors.T
        return np.array([a * x + b * y + c * z for a, b, c in self.axes]).reshape(len(self.axes), len(vectors))

    def apply(self, rows: Functionals) -> Floats:
        u = self._along_axes(rows.points - self.origin)
        terms = rows.value * np.vstack([u, *(u[i] * u[j] for i, j in self._pairs)])
        if rows.order:
            g, s = self._along_axes(rows.first), self._along_axes(rows.second)
            terms += np.vstack([g, *(g[i] * u[j] + u[i] * g[j] + 2 * s[i] * s[j] for i, j in self._pairs)])
        return terms.T
