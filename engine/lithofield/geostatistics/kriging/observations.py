"""What a solver takes and gives: samples as one list of values, and what it finds at its targets."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...data.samples import Samples, diameter
from ...support.arrays import Floats, Ints, Texts
from ...support.errors import counted
from ...support.messages import Messages
from ...support.records import Records, column, first_at_same_place
from .kernel import SAME_PLACE

# The columns of `Predictions.usage`.
USAGE = ("Pass", "Samples", "Holes", "MeanDistance")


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


@dataclass(frozen=True, eq=False)
class Predictions:
    """`values` is (targets, variables), and `covariances` holds their errors' matrices.

    `multipliers` is, for the first variable, its estimate's variance less its covariance with the truth.
    It is Lagrange's term, and 0 if the mean is known. `usage` says which of that variable's samples each target had.
    """

    values: Floats
    covariances: Floats
    multipliers: Floats
    usage: Floats

    @classmethod
    def blank(cls, size: int, variables: int, with_errors: bool = True, with_usage: bool = False) -> "Predictions":
        """For targets that no pass has reached. Parts that are not wanted have no rows."""
        usage = np.zeros((size * with_usage, len(USAGE)))
        usage[:, -1] = np.nan
        errors = size * with_errors
        shapes = (size, variables), (errors, variables, variables), (errors,)
        values, covariances, multipliers = (np.full(shape, np.nan) for shape in shapes)
        return cls(values, covariances, multipliers, usage)

    def fill(self, rows: np.ndarray | slice, other: "Predictions") -> None:
        for name, part in vars(self).items():
            if len(part):
                part[rows] = getattr(other, name)
