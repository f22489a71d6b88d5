"""The exponential model, exp(-3 r)."""

import math

from ...support.compiled import decay, inlined
from .shape import Radial, Shape


@inlined
def _radial(r2: float) -> Radial:
    return decay(3.0 * math.sqrt(r2)), 0.0, 0.0, 0.0, 0.0


EXPONENTIAL = Shape("exponential", _radial, is_rough=True, may_vary=True)
