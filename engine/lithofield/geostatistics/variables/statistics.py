"""The samples' histogram once clusters are weighted down, and what a cap does to it."""

from dataclasses import dataclass

import numpy as np

from ...data.samples import spanned_axes
from ...support.arrays import Floats


@dataclass(frozen=True)
class Statistics:
    """Of one variable in one domain. All but the first two are declustered. `metal_removed` is a share of 1."""

    count: int
    mean: float
    declustered_mean: float
    variation: float
    p95: float
    p99: float
    maximum: float
    cap: float
    capped_count: int
    capped_mean: float
    capped_variation: float
    metal_removed: float

    @classmethod
    def of(cls, values: Floats, weights: Floats, cap: float | None) -> "Statistics":
        def mean_and_variation(some: Floats) -> tuple[float, float]:
            mean = float(np.average(some, weights=weights))
            return mean, float(np.sqrt(np.average((some - mean) ** 2, weights=weights)) / mean) if mean else np.nan

        capped = values if cap is None else np.minimum(values, cap)
        before, after = mean_and_variation(values), mean_and_variation(capped)
        order = np.argsort(values)
        shares = np.cumsum(weights[order]) / weights.sum()
        p95, p99 = values[order][np.searchsorted(shares, [0.95, 0.99]).clip(max=len(values) - 1)].tolist()
        return cls(
            len(values),
            float(values.mean()),
            *before,
            p95,
            p99,
            float(values.max()),
            np.nan if cap is None else cap,
            int((capped < values).sum()),
            *after,
            1 - after[0] / before[0] if before[0] else np.nan,
        )


def declustering_weights(points: Floats, size: float = 0.0) -> Floats:
    """Weights, of mean 1, that count each occupied cell once, averaged over shifted grids of cells.

    With no `size`, the cells are a little larger than the spacing that the points would have if spread evenly.
    """
    offsets = (points - points.mean(axis=0)) @ spanned_axes(points).T
    spread = offsets.T @ offsets
    # A square pattern has no axes of its own, and rounding errors should not choose them.
    offsets = offsets @ np.linalg.eigh((spread / (spread.trace() or 1.0)).round(8) + 0.0)[1]
    size = size or 1.2 * float(np.ptp(offsets, axis=0).prod() / len(points)) ** (1 / offsets.shape[1]) or 1.0
    weights = np.zeros(len(points))
    for shift in np.arange(8)[:, None] * np.array([1, 3, 5])[: offsets.shape[1]] / 8 + 1 / 16:
        cells = np.floor(offsets / size + shift + 1e-7) @ np.array([1.0, 1e5, 1e10])[: offsets.shape[1]]
        _, cell, counts = np.unique(cells, return_inverse=True, return_counts=True)
        weights += 1 / counts[cell] / len(counts)
    return weights / weights.mean()
