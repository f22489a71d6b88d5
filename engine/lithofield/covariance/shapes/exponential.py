"""The exponential model, exp(-3 r)."""

import math

from ...support.compiled import decay, inlined
from .shape import TINY, Radial, Shape


@inlined
def _radial(r2: float) -> Radial:
    r = math.sqrt(r2)
    fade = decay(3.0 * r)
    # A slope cannot be a datum. But what is kriged from values has one, except at those values.
    return fade, -3.0 * fade / (r + TINY), 0.0, 0.0, 0.0


EXPONENTIAL = Shape("exponential", _radial, is_rough=True, may_vary=True)
