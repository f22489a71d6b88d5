"""The polynomial of degree 8, (1 - r)^6 (35/3 r^2 + 6 r + 1) up to r = 1 (Wendland, 1995)."""

import math

from ...support.compiled import inlined
from .shape import TINY, Radial, Shape


@inlined
def _radial(r2: float) -> Radial:
    r2 = r2 if r2 < 1.0 else 1.0
    r = math.sqrt(r2)
    pole = 1.0 / (r + TINY)
    t = 1.0 - r
    t2 = t * t
    t4 = t2 * t2
    c = t4 * t2 * (35.0 / 3.0 * r2 + 6.0 * r + 1.0)
    d1 = -56.0 / 3.0 * t4 * t * (5.0 * r + 1.0)
    d2 = 560.0 * t4
    d3 = -2240.0 * t2 * t * pole
    d4 = 2240.0 * t2 * (2.0 * r + 1.0) * pole * pole * pole
    return c, d1, d2, d3, d4


P8 = Shape("p8", _radial, derivatives=2)
