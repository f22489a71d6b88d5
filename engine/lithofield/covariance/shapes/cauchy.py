"""A Cauchy model, 1 / sqrt(1 + a r^2). Its derivatives serve as a kernel of convolution."""

import math

from ...support.compiled import inlined
from .shape import Radial, Shape

# It puts the correlation at 0.05 where r = 1.
_SCALE = 399.0


@inlined
def _radial(r2: float) -> Radial:
    c = 1.0 / math.sqrt(1.0 + _SCALE * r2)
    q = _SCALE * c * c
    return c, -c * q, 3.0 * c * q * q, -15.0 * c * q * q * q, 105.0 * c * q * q * q * q


CAUCHY = Shape("cauchy", _radial, may_vary=True)
