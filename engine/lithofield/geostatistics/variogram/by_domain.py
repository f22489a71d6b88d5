"""A variogram for each domain."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ...data.samples import Samples
from ...support.arrays import Floats, Ints, Texts
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ..experimental.options import VariogramOptions
from ..variables.domains import FEWEST_TO_FIT, about_domain, can_be_fitted, share_threshold
from ..variables.statistics import Statistics, declustering_weights
from ..variables.transforms import Transform
from .analysis import Analysis, analyse_samples

# Gives a domain's transforms, by variable.
TransformsOf = Callable[[str], Mapping[str, Transform]]


def analyse_domains(
    samples: Samples,
    rows: Mapping[str, Ints],
    options: VariogramOptions,
    transforms_of: TransformsOf,
    model_texts: Mapping[str, str],
    messages: Messages,
) -> dict[str, Analysis]:
    """Domains whose samples are too few or too alike are left out."""
    found = {}
    for name, own in rows.items():
        some = samples.take(own)
        if name and not can_be_fitted(some):
            messages.note(
                f"With {counted(len(own), 'sample')}, or values that are all alike, it gets no variogram. Kriging and "
                "Simulation shape its model by all the domains.",
                subject=name,
            )
            continue
        with about_domain(name, Messages()):
            transforms = share_threshold(transforms_of(name), samples) if name else transforms_of(name)
            found[name] = analyse_samples(
                some, replace(options, model=model_texts.get(name, options.model)), transforms
            )
    if not found:
        raise InputError(f"no domain has {FEWEST_TO_FIT} samples that vary. Choose another Domain Array, or None.")
    return found


def weigh_domains(
    samples: Samples, domains: Texts, rows: Mapping[str, Ints], transforms_of: TransformsOf, cell: float
) -> tuple[Floats, dict[tuple[str, str], Statistics]]:
    """The first variable's declustering weights, and the statistics of each domain and variable.

    The weights have a mean of 1 in each domain. A row that repeats another has none.
    """
    if not 0 <= cell < np.inf:
        raise InputError(f"Declustering Cell must be zero or a positive length, not {cell:g}.")
    distinct = samples.standard_rows(Messages(), domains)
    first_weights = np.zeros(len(domains))
    statistics = {}
    for domain in rows:
        transforms = transforms_of(domain)
        for name, values in samples.values.items():
            known = distinct[(domains[distinct] == domain) & ~np.isnan(values[distinct])]
            if len(known) == 0:
                continue
            weights = declustering_weights(samples.points[known], cell)
            statistics[domain, name] = Statistics.of(values[known], weights, transforms.get(name, Transform()).cap)
            if name == samples.names[0]:
                first_weights[known] = weights
    return first_weights, statistics
