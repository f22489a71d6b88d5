"""The correlations of a batch of rows at every scale, kept from one round of learning to the next.

A fault that dies out moves few of the rows, so its scales are kept for those alone.
"""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, Ints
from ...support.compiled import loop
from .prior import Prior
from .rows import PileRows
from .scales import Growth, VaryingThrow


@dataclass(frozen=True, eq=False)
class ScaleGroup:
    """Some scales, the rows that read them, those rows' surfaces, and their correlations as (scales, rows, rows)."""

    scales: Ints
    members: Ints
    sheets: Ints
    correlations: Floats

    def covariances(self, prior: Prior) -> Floats:
        return _covariances(self.correlations, prior.couplings[self.scales][:, :, self.sheets].copy(), self.sheets)

    def evidence(self, precision: Floats, weights: Floats, surface_count: int) -> Floats:
        """What the data show and what chance would, each as (scales, surfaces, surfaces)."""
        if len(self.members) < len(weights):
            precision, weights = precision[np.ix_(self.members, self.members)], weights[self.members]
        sums = _sums_by_surface(self.correlations, precision, weights, self.sheets, surface_count)
        halves = sums @ np.eye(surface_count)[self.sheets]
        return halves + halves.swapaxes(-1, -2)


def groups_of_scales(rows: PileRows, prior: Prior) -> list[ScaleGroup]:
    """The first has all the rows."""
    is_moved = rows.step_sizes != 0
    faults = np.array([scale.fault if isinstance(scale, Growth | VaryingThrow) else -1 for scale in prior.scales])
    faults[np.isin(faults, np.flatnonzero(is_moved.mean(axis=0) > 0.5))] = -1
    found = []
    for fault in np.unique(faults):
        members = np.arange(len(rows)) if fault < 0 else np.flatnonzero(is_moved[:, fault])
        own, scales = rows[members], np.flatnonzero(faults == fault)
        correlations = np.empty((len(scales), len(own), len(own)))
        for place, scale in enumerate(scales if len(own) else []):
            correlations[place] = prior.scales[scale].between(own, own)
        found.append(ScaleGroup(scales, members, own.sheets, correlations))
    return found


def covariances_of(blocks: list[ScaleGroup], prior: Prior) -> Floats:
    """Their lower triangle."""
    total = blocks[0].covariances(prior)
    for block in blocks[1:]:
        total[np.ix_(block.members, block.members)] += block.covariances(prior)
    return total


@loop
def _covariances(correlations: Floats, couplings: Floats, sheets: Ints) -> Floats:
    """Their lower triangle. `couplings` is (scales, surfaces, rows)."""
    size = len(sheets)
    out = np.zeros((size, size))
    for i in range(size):
        line = out[i]
        for scale in range(len(correlations)):
            correlation, coupling = correlations[scale, i], couplings[scale, sheets[i]]
            for j in range(i + 1):
                line[j] += correlation[j] * coupling[j]
    return out


@loop
def _sums_by_surface(correlations: Floats, precision: Floats, weights: Floats, sheets: Ints, count: int) -> Floats:
    """The lower triangles of each correlation times a a', and times P, with their rows added up by surface."""
    size = len(sheets)
    out = np.zeros((2, len(correlations), count, size))
    for i in range(size):
        line, weight = precision[i], weights[i]
        for scale in range(len(correlations)):
            correlation = correlations[scale, i]
            shown, expected = out[0, scale, sheets[i]], out[1, scale, sheets[i]]
            for j in range(i):
                shown[j] += correlation[j] * weight * weights[j]
                expected[j] += correlation[j] * line[j]
            shown[i] += correlation[i] * weight * weight / 2
            expected[i] += correlation[i] * line[i] / 2
    return out
