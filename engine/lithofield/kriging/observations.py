"""Samples as one list of values, each with its site and variable."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..support.arrays import Floats, Ints, Texts
from ..support.errors import counted
from ..support.messages import Messages
from ..support.records import Records, column, first_at_same_place
from ..variogram.samples import Samples, diameter
from .kernel import SAME_PLACE


@dataclass(frozen=True, eq=False)
class Observations(Records):
    """A row for each known value: the index of its variable, the value, its external drift, domain and hole."""

    noun: ClassVar[str] = "sample"

    _: KW_ONLY
    variable: Ints = column(0)
    value: Floats = column(0.0)
    external: Floats = column(0.0)
    domain: Texts = column("")
    hole: Texts = column("")

    @cached_property
    def hole_numbers(self) -> Ints:
        """From 0. A value that is from no known hole is a hole by itself."""
        named = len(self) + np.unique(self.hole, return_inverse=True)[1]
        return np.unique(np.where(self.hole == "", np.arange(len(self)), named), return_inverse=True)[1]


def gather_observations(
    samples: Samples, external: Floats, domains: Texts, messages: Messages, facies: bool = False
) -> Observations:
    """Values of one variable and domain at one place become their mean. Of `facies`, the first variable, one stays."""
    sites = samples.sites
    parts = []
    place = first_at_same_place(sites.points, 2 * SAME_PLACE * diameter(sites.points))
    group = np.unique(domains, return_inverse=True)[1] * len(place) + place
    every = Observations(
        sites.points[place], source=sites.source, row=sites.row, external=external, domain=domains, hole=sites.hole
    )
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
