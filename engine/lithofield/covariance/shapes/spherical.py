"""The spherical model, 1 - 3/2 r + 1/2 r^3 up to r = 1."""

import math

from ...support.compiled import inlined
from .shape import Radial, Shape


@inlined
def _radial(r2: float) -> Radial:
    r2 = r2 if r2 < 1.0 else 1.0
    return 1.0 + math.sqrt(r2) * (0.5 * r2 - 1.5), 0.0, 0.0, 0.0, 0.0


SPHERICAL = Shape("spherical", _radial, is_rough=True)
