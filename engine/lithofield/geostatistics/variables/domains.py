"""Domains: the units whose samples are analysed and estimated apart, each with its own model, cap and transform."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from ...covariance.model import VariogramModel
from ...data.samples import Samples
from ...support.arrays import Ints, Texts
from ...support.errors import InputError
from ...support.messages import Messages
from .transforms import Transform

MOST_DOMAINS = 200
# A domain with fewer samples borrows the shape of its variogram from them all.
FEWEST_TO_FIT = 30

# Takes the name of a domain, and gives its model, or None to fit one, and its transforms.
ByDomain = Callable[[str], tuple[VariogramModel | None, Mapping[str, Transform]]]


@dataclass(frozen=True, eq=False)
class Recipe:
    """How a domain is estimated. With no `model`, one is fitted. `transforms` is keyed by variable.

    Examples
    --------
    >>> host.Recipe(lf.parse_model("spherical(100)"), {"copper": lf.Transform("log")}).transforms["copper"].kind
    'log'
    """

    model: VariogramModel | None = None
    transforms: Mapping[str, Transform] = field(default_factory=dict)


def rows_by_domain(samples: Samples, domains: Texts | None) -> dict[str, Ints]:
    """Of the domains that have some of the first variable. With no `domains`, all the samples are one, named ""."""
    if domains is None:
        return {"": np.arange(len(samples.points))}
    has_values = ~np.isnan(list(samples.values.values())).all(axis=0)
    samples.sites.refuse(
        (domains == "") & has_values,
        "the domain is blank. Fill it in or remove the row. If only ore is logged, give Drillholes the Column.",
    )
    names = np.unique(domains[~np.isnan(samples.values[samples.names[0]])]).tolist()
    if not names:
        raise InputError(f"'{samples.names[0]}' has no values.")
    if len(names) > MOST_DOMAINS:
        raise InputError(f"there are {len(names):,} domains, and the limit is {MOST_DOMAINS}. See Domain Array.")
    return {name: np.flatnonzero(domains == name) for name in names}


def can_be_fitted(samples: Samples) -> bool:
    known = [values[~np.isnan(values)] for values in samples.values.values()]
    return all(len(values) >= FEWEST_TO_FIT and values.std() > 1e-9 * np.abs(values).max() for values in known)


def share_threshold(transforms: Mapping[str, Transform], samples: Samples) -> dict[str, Transform]:
    """An indicator that has no threshold takes the median of all the samples, and not each domain's."""
    return {
        name: replace(how, threshold=float(np.nanmedian(samples.values[name])))
        if how.kind == "indicator" and how.threshold is None and not np.isnan(samples.values.get(name, np.nan)).all()
        else how
        for name, how in transforms.items()
    }


@contextmanager
def about_domain(name: str, messages: Messages) -> Iterator[Messages]:
    """What is said or raised within it names the domain.

    Parameters
    ----------
    name : str
        Blank if there are no domains.
    messages : Messages

    Examples
    --------
    >>> messages = lf.Messages()
    >>> with host.about_domain("ore", messages) as said:
    ...     said.note("It has 12 samples.")
    >>> messages.texts()
    ('ore: It has 12 samples.',)
    """
    if not name:
        yield messages
        return
    own = Messages()
    try:
        yield own
    except InputError as error:
        raise InputError(f"In the domain '{name}': {error}") from None
    messages.extend(message.about(name) for message in own)


def recipes(
    model: VariogramModel | None, transforms: Mapping[str, Transform] | None, by_domain: ByDomain | None
) -> Callable[[str], Recipe]:
    """One recipe for every domain, unless `by_domain` gives each its own."""
    if by_domain is None:
        return lambda domain: Recipe(model, transforms or {})
    if model is not None or transforms:
        raise InputError("Give a model and transforms either for all the domains or by domain, not both.")
    return lambda domain: Recipe(*by_domain(domain))
