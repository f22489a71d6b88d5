"""What the filters that treat each domain by itself share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lithofield import InputError, Transform
from lithofield.host import NONE, Texts, choices, quoted, require_choice

from ...framework.declaration import Group, Property, label_of
from .sampled import SampledFilter


def domain_group(*more: Property) -> Group:
    def by_domain(name: str, holds: str, help: str) -> Property:
        return Property(name, (), help, list_of=str, columns=("domain", holds), advanced=True)

    return Group(
        "Domains",
        (
            Property(
                "DomainArray",
                NONE,
                "The samples' unit. Each unit has its own samples, model, cap and transform.",
                arrays_of="Input",
            ),
            *more,
            by_domain("DomainCaps", "cap", "Domains, each with the first variable's cap there, in place of Cap."),
            by_domain("DomainTransforms", "transform", "Domains, each with its transform, in place of Transform."),
            by_domain("DomainModels", "model text", "Domains, each with its model, in place of Model Text."),
        ),
    )


class DomainedFilter(SampledFilter):
    """A filter whose panel has `domain_group`."""

    def domain_array(self) -> str:
        """Blank if there is none."""
        name = str(self.settings["DomainArray"])
        return "" if name == NONE else name

    def sample_domains(self) -> Texts | None:
        array = self.domain_array()
        domains = np.concatenate([each.table.texts(array) for each in self.tables("Input")]) if array else None
        known = [] if domains is None else np.unique(domains).tolist()
        for setting in ("DomainCaps", "DomainTransforms", "DomainModels"):
            unknown = [name for name in self.by_domain(setting) if name not in known]
            if unknown:
                advice = f"The domains are {quoted(known)}." if known else "Set Domain Array."
                raise InputError(f"{label_of(setting)} names {quoted(unknown)}, which no sample is in. {advice}")
        return domains

    def by_domain(self, setting: str) -> dict[str, str]:
        """Blank rows, such as the panel adds, say nothing."""
        texts = [text.strip() for text in self.settings[setting]]
        pairs = [pair for pair in zip(texts[::2], texts[1::2]) if any(pair)]
        if len(texts) % 2 or len(dict(pairs)) < len(pairs):
            raise InputError(f"{label_of(setting)} must hold a domain and then its value, once for each.")
        return dict(pairs)

    def in_domain(self, domain: str, transforms: Mapping[str, Transform], names: Sequence[str]) -> dict[str, Transform]:
        """The transforms, with what the panel says of this domain."""
        own = dict(transforms)
        kind = self.by_domain("DomainTransforms").get(domain)
        if kind:
            kind = kind.lower().replace("_", " ")
            require_choice(kind, choices(Transform, "kind"), f"In Domain Transforms, that of '{domain}'")
            own = {name: replace(how, kind=kind) for name, how in own.items()}
        cap = self.by_domain("DomainCaps").get(domain)
        if cap:
            try:
                limit = None if cap.lower() == "none" else float(cap)
            except ValueError:
                raise InputError(f"in Domain Caps, the cap of '{domain}' is '{cap}'. Give a number, or none.") from None
            own[names[0]] = replace(own[names[0]], cap=limit)
        return own
