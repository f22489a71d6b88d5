"""Polynomial drifts."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ..support.arrays import Floats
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
    def pairs(self) -> list[tuple[int, int]]:
        """The two axes of each quadratic term."""
        return list(combinations_with_replacement(range(len(self.axes)), 2)) if self.quadratic else []

    def __len__(self) -> int:
        return len(self.axes) + len(self.pairs)

    def _along_axes(self, vectors: Floats) -> Floats:
        x, y, z = vectors.T
        return np.array([a * x + b * y + c * z for a, b, c in self.axes]).reshape(len(self.axes), len(vectors))

    def apply(self, rows: Functionals) -> Floats:
        u = self._along_axes(rows.points - self.origin)
        terms = rows.value * np.vstack([u, *(u[i] * u[j] for i, j in self.pairs)])
        if rows.order:
            g, s = self._along_axes(rows.first), self._along_axes(rows.second)
            terms += np.vstack([g, *(g[i] * u[j] + u[i] * g[j] + 2 * s[i] * s[j] for i, j in self.pairs)])
        return terms.T


@dataclass(frozen=True, eq=False)
class Bowl:
    """One term, the sum of the squared coordinates of `frame`. Its level sets are closed."""

    frame: Polynomial

    @classmethod
    def around(cls, points: Floats, axes: Floats) -> "Bowl":
        """The bowl with a level set that best fits the points, and is not too flat or too far from them.

        Flatness is judged in the coordinates that the rows of `axes` give.
        """
        mean = points.mean(axis=0)
        size = len(axes)
        offsets = (points - mean) @ axes.T
        scale = np.sqrt((offsets**2).sum(axis=1).mean())
        u = offsets / scale
        # |u|^2 + u' B u + b . u + c = 0, where B has no trace. A slight pull keeps few points to a centred ball.
        products = u[:, :, None] * u[:, None, :] - (u**2).mean(axis=1)[:, None, None] * np.eye(size)
        design = np.column_stack([products.reshape(len(u), -1), u, np.ones(len(u))])
        normal = design.T @ design + np.diag([0.01] * (size * size + size) + [0.0])
        solved = np.linalg.solve(normal, -design.T @ (u**2).sum(axis=1))
        rates, principal = np.linalg.eigh(np.eye(size) + solved[: size * size].reshape(size, size))
        rates = np.maximum(rates, rates[-1] / 25)
        centre = (-solved[size * size : -1] @ principal / (2 * rates) @ principal.T).clip(-1, 1)
        rows = (principal * np.sqrt(rates)).T @ axes / (2 * scale)
        return cls(Polynomial(mean + np.linalg.pinv(axes) @ (scale * centre), rows, quadratic=True))

    def __len__(self) -> int:
        return 1

    def apply(self, rows: Functionals) -> Floats:
        squares = [len(self.frame.axes) + k for k, (i, j) in enumerate(self.frame.pairs) if i == j]
        return self.frame.apply(rows)[:, squares].sum(axis=1, keepdims=True)
