"""What a script gives for variograms, kriging and simulation, checked against its samples."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..covariance.model import VariogramModel
from ..covariance.text import parse_model
from ..data.samples import Samples
from ..geostatistics.kriging.options import KrigingOptions
from ..geostatistics.variables.domains import ByDomain, Recipe, recipes
from ..geostatistics.variables.transforms import Transform
from ..support.arguments import require_type
from ..support.arrays import Texts
from ..support.errors import quoted
from ..support.messages import Messages, telling
from ..support.names import name_key


def require_samples(samples: Any) -> None:
    require_type(samples, Samples, "samples", "Samples, as `io.read_samples` gives")


def transforms_for(samples: Samples | None, given: Any, messages: Messages | None) -> dict[str, Transform]:
    """By the samples' own spelling of each variable. A transform may be only the name of its kind."""
    require_type(given, Mapping | None, "transforms", 'by variable, as in {"copper": Transform("log")}')
    transforms = {name: Transform(how) if isinstance(how, str) else how for name, how in (given or {}).items()}
    for name, how in transforms.items():
        require_type(how, Transform, f"transforms[{name!r}]", "a Transform")
    if samples is None:
        return transforms
    require_samples(samples)
    # A variable that is named exactly takes no other's transform.
    spellings = {name_key(str(name)): name for name in samples.names if name not in transforms}
    transforms = {
        name if name in samples.names else spellings.get(name_key(str(name)), name): how
        for name, how in transforms.items()
    }
    with telling(messages) as said:
        if unused := [name for name in transforms if name not in samples.names]:
            said.warn(f"the transform of {quoted(unused)} is not used. The variables are {quoted(samples.names)}.")
    return transforms


def recipes_for(
    samples: Samples | None, model: Any, transforms: Any, by_domain: ByDomain | None, messages: Messages | None
) -> Callable[[str], Recipe]:
    """Each domain's model and transforms. A model may be its text."""
    require_type(by_domain, Callable | None, "by_domain", "a function of a domain's name")

    def checked(model: Any, transforms: Any) -> tuple[VariogramModel | None, dict[str, Transform]]:
        model = parse_model(model) if isinstance(model, str) else model
        wanted = "a VariogramModel or its text. Of a Variogram, give its `model` and its `transforms`"
        require_type(model, VariogramModel | None, "model", wanted)
        return model, transforms_for(samples, transforms, messages)

    return recipes(*checked(model, transforms), by_domain and (lambda domain: checked(*by_domain(domain))))


def domains_among(given: ArrayLike | None, known: Collection[str], messages: Messages | None) -> Texts | None:
    """The targets' domains, spelt as the samples' `known` ones are. A blank one is in no domain on purpose."""
    if given is None:
        return None
    domains = np.asarray(given, dtype=str)
    found, index = np.unique(domains, return_inverse=True)
    spellings = {name_key(name): name for name in sorted(known)}
    matched = [name if name in known else spellings.get(name_key(name), name) for name in found.tolist()]
    with telling(messages) as said:
        if unmatched := [name for name in matched if name and name not in known]:
            named = sorted(filter(None, known))
            theirs = f"The samples' are {quoted(named)}." if named else "The samples were given no `domains`."
            said.warn(f"no sample is in the domains {quoted(unmatched)}, so their targets get NaN. {theirs}")
    return np.array(matched, dtype=str)[index].reshape(domains.shape)


def warn_of_unused_drift(external: ArrayLike | None, options: KrigingOptions, messages: Messages | None) -> None:
    with telling(messages) as said:
        if external is not None and options.method != "external drift":
            said.warn(f'`external` is not used, since the method is "{options.method}" and not "external drift".')
