"""A sample of pairs that can be sorted into classes of distance and direction, to fit anisotropy."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, Ints, lengths, unit_vectors
from .pairs import pairs_at_all_scales


@dataclass(frozen=True, eq=False)
class Cloud:
    """Pairs by the indices of their two samples, and their lags along the data's own axes."""

    first: Ints
    second: Ints
    lags: Floats

    @classmethod
    def of(cls, points: Floats, axes: Floats, reach: float) -> "Cloud":
        first, second = pairs_at_all_scales(points, reach)
        return cls(first, second, (points[second] - points[first]) @ axes.T)

    def differences(self, values: Floats) -> Floats:
        return values[self.second] - values[self.first]

    def classify(self, transform: Floats, terms: Floats) -> tuple[Floats, Floats, Floats]:
        """Each class's typical lag, its mean of each column of `terms`, and its number of pairs.

        Classes are rings and sectors after `transform`. Where that makes the field isotropic, they are
        as narrow as they can be.
        """
        mapped = self.lags @ transform.T
        distances = lengths(mapped)
        size = mapped.shape[1]
        few = len(distances) < 20_000
        ring = np.floor(np.log2(distances.max() / distances) * (2 if few else 3)).astype(int)
        # Sectors are the cells of a grid on the faces of a cube. Dividing by the largest component
        # also gives both senses of a lag one sign.
        face = np.abs(mapped).argmax(axis=1)
        on_face = mapped / mapped[np.arange(len(face)), face][:, None]
        cells = 3 if few or size == 3 else 5
        cell = np.minimum((np.arctan(on_face) / (np.pi / 2) + 0.5) * cells, cells - 1).astype(int)
        key = (ring * 3 + face) * cells**3 + cell @ cells ** np.arange(size)
        counts = np.bincount(key)
        columns = np.column_stack([distances, unit_vectors(on_face), terms]).T
        means = np.column_stack([np.bincount(key, column)[counts > 0] for column in columns]) / counts[counts > 0, None]
        lags = means[:, :1] * unit_vectors(means[:, 1 : size + 1])
        return np.linalg.solve(transform, lags.T).T, means[:, size + 1 :], counts[counts > 0].astype(float)

    def directions_near(self, distances: Floats, count: int = 200) -> Floats:
        """The directions of about `count` pairs around each distance, as a (distances, count, axes) array."""
        sizes = lengths(self.lags)
        order = np.argsort(sizes)
        spread = np.linspace(-0.5, 0.5, count) * min(len(order), max(count, len(order) // 20))
        chosen = np.clip(np.searchsorted(sizes[order], distances)[:, None] + spread.astype(int), 0, len(order) - 1)
        return (self.lags / sizes[:, None])[order[chosen]]


def by_ring(distances: Floats, values: Floats, counts: Floats) -> Floats:
    """For each class, the mean value of all classes at about its distance."""
    ring = np.unique(np.floor(2 * np.log2(distances)), return_inverse=True)[1]
    return (np.bincount(ring, counts * values) / np.bincount(ring, counts))[ring]
