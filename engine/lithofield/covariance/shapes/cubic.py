"""The cubic model, 1 - 7 r^2 + 35/4 r^3 - 7/2 r^5 + 3/4 r^7 up to r = 1 (Chiles and Delfiner, 2012)."""

import math

from ...support.compiled import inlined
from .shape import TINY, Radial, Shape


@inlined
def _radial(r2: float) -> Radial:
    # Clamping, unlike a branch, keeps the loops vectorised.
    r2 = r2 if r2 < 1.0 else 1.0
    r = math.sqrt(r2)
    c = 1.0 + r2 * (-7.0 + r * (8.75 + r2 * (-3.5 + 0.75 * r2)))
    d1 = -14.0 + r * (26.25 + r2 * (-17.5 + 5.25 * r2))
    d2 = 26.25 * (1.0 - r2) * (1.0 - r2) / (r + TINY)
    return c, d1, d2, 0.0, 0.0


CUBIC = Shape("cubic", _radial, derivatives=1)
