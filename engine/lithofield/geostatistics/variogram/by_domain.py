"""A variogram for each domain."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ...data.samples import Samples
from ...support.arrays import Columns, Ints, Texts
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ..experimental.options import VariogramOptions
from ..variables.domains import FEWEST_TO_FIT, about_domain, can_be_fitted, rows_by_domain, share_threshold
from ..variables.statistics import Statistics, declustering_weights
from ..variables.transforms import Transform
from .analysis import Analysis, analyse_samples

# Gives a domain's transforms, by variable.
TransformsOf = Callable[[str], Mapping[str, Transform]]


@dataclass(frozen=True, eq=False)
class SamplesByDomain:
    """Samples whose domains each get a variogram and statistics of their own.

    Parameters
    ----------
    samples : Samples
    domains : array of str, or None
        The name of each sample's domain. With None, they are all in one, named "".

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> halves = host.SamplesByDomain(samples, np.where(samples.points[:, 0] < 500, "west", "east"))
    >>> list(halves.analyse(lf.VariogramOptions(fit=False), lambda domain: {}, {}, lf.Messages()))
    ['east', 'west']
    """

    samples: Samples
    domains: Texts | None

    @cached_property
    def rows(self) -> dict[str, Ints]:
        return rows_by_domain(self.samples, self.domains)

    @cached_property
    def largest(self) -> str:
        """Of the domains that can have a variogram."""
        sizes = {name: len(rows) * can_be_fitted(self.samples.take(rows)) for name, rows in self.rows.items()}
        return max(sizes, key=lambda name: sizes[name])

    def analyse(
        self, options: VariogramOptions, transforms_of: TransformsOf, model_texts: Mapping[str, str], messages: Messages
    ) -> dict[str, Analysis]:
        """Domains whose samples are too few or too alike are left out."""
        found = {}
        for name, own in self.rows.items():
            some = self.samples.take(own)
            if name and not can_be_fitted(some):
                messages.note(
                    f"With {counted(len(own), 'sample')}, or values that are all alike, it gets no variogram. "
                    "Kriging and Simulation shape its model by all the domains.",
                    subject=name,
                )
                continue
            with about_domain(name, Messages()):
                transforms = share_threshold(transforms_of(name), self.samples) if name else transforms_of(name)
                own_options = replace(options, model=model_texts.get(name, options.model))
                found[name] = analyse_samples(some, own_options, transforms)
        if not found:
            raise InputError(f"no domain has {FEWEST_TO_FIT} samples that vary. Choose another Domain Array, or None.")
        return found

    def weigh(self, transforms_of: TransformsOf, cell: float) -> tuple[Columns, Columns]:
        """The first variable's `Capped` value and declustering `Weight`, and statistics by domain and variable.

        The weights have a mean of 1 in each domain. A row that repeats another has none.
        """
        if not 0 <= cell < np.inf:
            raise InputError(f"Declustering Cell must be zero or a positive length, not {cell:g}.")
        samples, first = self.samples, self.samples.names[0]
        domains = np.full(len(samples.points), "") if self.domains is None else self.domains
        distinct = samples.standard_rows(Messages(), domains)
        capped, first_weights = samples.values[first].copy(), np.zeros(len(domains))
        statistics = {}
        for domain, own in self.rows.items():
            transforms = transforms_of(domain)
            for name, values in samples.values.items():
                known = distinct[(domains[distinct] == domain) & ~np.isnan(values[distinct])]
                if len(known) == 0:
                    continue
                weights = declustering_weights(samples.points[known], cell)
                cap = transforms.get(name, Transform()).cap
                statistics[domain, name] = Statistics.of(values[known], weights, cap)
                if name == first:
                    first_weights[known] = weights
                    capped[own] = capped[own].clip(max=np.inf if cap is None else cap)
        return {"Capped": capped, "Weight": first_weights}, _as_columns(statistics)


def _as_columns(statistics: Mapping[tuple[str, str], Statistics]) -> Columns:
    """The keys are a domain and a variable."""
    columns = dict(zip(("domain", "variable"), map(np.array, zip(*statistics))))
    for item in fields(Statistics):
        columns[item.name] = np.array([getattr(each, item.name) for each in statistics.values()])
    return columns
