"""Matern's model of smoothness 5/2, (1 + s + s^2 / 3) exp(-s), where s is a multiple of r."""

import math

from ...support.compiled import decay, inlined
from .shape import TINY, Radial, Shape

# It puts the correlation at 0.05 where r = 1.
_SCALE = 5.92


@inlined
def _radial(r2: float) -> Radial:
    r = math.sqrt(r2)
    pole = 1.0 / (r + TINY)
    s = _SCALE * r
    fade = decay(s)
    c = (1.0 + s * (1.0 + s / 3.0)) * fade
    d1 = -(_SCALE**2) / 3.0 * (1.0 + s) * fade
    d2 = _SCALE**4 / 3.0 * fade
    d3 = -_SCALE * d2 * pole
    d4 = -d3 * (1.0 + s) * pole * pole
    return c, d1, d2, d3, d4


MATERN = Shape("matern", _radial, derivatives=2, may_vary=True)
