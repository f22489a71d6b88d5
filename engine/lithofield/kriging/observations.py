"""Samples as one list of values, each with its site and variable."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar

import numpy as np

from ..support.arrays import Floats, Ints, Texts
from ..support.errors import counted
from ..support.messages import Messages
from ..support.records import Records, column, first_at_same_place
from ..variogram.samples import Samples, diameter, spanned_axes
from .kernel import SAME_PLACE


@dataclass(frozen=True, eq=False)
class Observations(Records):
    """A row for each known value: the index of its variable, the value, its external drift and its domain."""

    noun: ClassVar[str] = "sample"

    _: KW_ONLY
    variable: Ints = column(0)
    value: Floats = column(0.0)
    external: Floats = column(0.0)
    domain: Texts = column("")


def gather_observations(
    samples: Samples, external: Floats, domains: Texts, messages: Messages, facies: bool = False
) -> Observations:
    """Values of one variable and domain at one place become their mean. Of `facies`, the first variable, one stays."""
    sites = samples.sites
    parts = []
    place = first_at_same_place(sites.points, 2 * SAME_PLACE * diameter(sites.points))
    group = np.unique(domains, return_inverse=True)[1] * len(place) + place
    every = Observations(sites.points[place], source=sites.source, row=sites.row, external=external, domain=domains)
    for index, (name, values) in enumerate(samples.values.items()):
        known = np.flatnonzero(~np.isnan(values))
        _, first, member = np.unique(group[known], return_index=True, return_inverse=True)
        kept = "first" if facies and index == 0 else "mean"
        repeats = np.delete(known, first)
        if len(repeats):
            count = counted(len(repeats), "repeated location")
            messages.note(f"Merged {count} of '{name}' into the {kept} at that place: ", sites.rows_at(repeats), ".")
        means = np.bincount(member, values[known]) / np.bincount(member)
        order = np.argsort(first)
        merged = values[known[first]] if kept == "first" else means
        parts.append(replace(every.take(known[first[order]]), variable=np.array(index), value=merged[order]))
    return Observations.join(parts)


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
