"""The unknown mean of each variable."""

from dataclasses import dataclass

import numpy as np

from ...solver.functionals import Functionals
from ...solver.polynomial import Polynomial
from ...support.arrays import Floats, Ints
from .kernel import POINT
from .loops import Support


@dataclass(frozen=True, eq=False)
class MeanTerms:
    """For each of the `variables`: a constant, the polynomial, and the external drift if it has a scale.

    With no variables the means are known. The terms span the same functions about any centre.
    """

    variables: int = 0
    polynomial: Polynomial | None = None
    external_scale: float = 0.0

    def at(self, offsets: Floats, external: Floats, variable: Ints) -> Floats:
        """The terms, on a last axis, at sites that are `offsets` from a centre and `external` above its drift."""
        terms: list[Floats] = [np.ones((*variable.shape, 1))]
        if self.polynomial:
            values = self.polynomial.apply(Functionals.values(offsets.reshape(-1, 3)))
            terms.append(values.reshape(*variable.shape, len(self.polynomial)))
        if self.external_scale:
            terms.append(external[..., None] / self.external_scale)
        own = np.concatenate(terms, axis=-1)
        if self.variables == 1:
            return own
        return np.concatenate(
            [own[..., :0], *(own * (variable == k)[..., None] for k in range(self.variables))], axis=-1
        )

    def over(self, support: Support, offsets: Floats, external: Floats, variable: int) -> Floats:
        """The mean of the terms over the support of each target."""
        # The mean of a linear term is its value at the centre.
        shifts, weights, _ = support if self.polynomial and self.polynomial.quadratic else POINT
        which = np.full(len(offsets), variable)
        return np.sum([w * self.at(offsets + shift, external, which) for shift, w in zip(shifts, weights)], axis=0)
