"""Correlation shapes of r, the distance in practical ranges, and their radial derivatives.

With D = (1/r) d/dr, every derivative of C(|h|) is a sum of products of h and D^n C. Where D^n C has a
pole, its factor vanishes faster, so any finite value serves at r = 0.
"""

import math

import numpy as np

from ..support.arrays import Floats
from ..support.compiled import decay, inlined, loop

CUBIC, P8, MATERN, GAUSSIAN, CAUCHY, SPHERICAL, EXPONENTIAL = range(7)

SHAPES = {
    "cubic": CUBIC,
    "p8": P8,
    "matern": MATERN,
    "gaussian": GAUSSIAN,
    "cauchy": CAUCHY,
    "spherical": SPHERICAL,
    "exponential": EXPONENTIAL,
}

# The shapes with the two derivatives that orientations need.
SMOOTH_SHAPES = ("cubic", "p8", "matern", "gaussian")

# These put the correlation at 0.05 where r = 1.
MATERN_SCALE = 5.92
CAUCHY_SCALE = 399.0


@inlined
def radial(shape: int, r2: float) -> tuple[float, float, float, float, float]:
    """C, D C, ..., D^4 C at r = sqrt(r2). Derivatives that a shape lacks are zero."""
    if shape == GAUSSIAN:
        c = decay(3.0 * r2)
        return c, -6.0 * c, 36.0 * c, -216.0 * c, 1296.0 * c
    if shape == CAUCHY:
        c = 1.0 / math.sqrt(1.0 + CAUCHY_SCALE * r2)
        q = CAUCHY_SCALE * c * c
        return c, -c * q, 3.0 * c * q * q, -15.0 * c * q * q * q, 105.0 * c * q * q * q * q
    if shape == EXPONENTIAL:
        return decay(3.0 * math.sqrt(r2)), 0.0, 0.0, 0.0, 0.0
    if shape == MATERN:
        r = math.sqrt(r2)
        pole = 1.0 / (r + 1e-30)
        s = MATERN_SCALE * r
        e = decay(s)
        d2 = MATERN_SCALE**4 / 3.0 * e
        d3 = -MATERN_SCALE * d2 * pole
        d1 = -(MATERN_SCALE**2) / 3.0 * (1.0 + s) * e
        return (1.0 + s * (1.0 + s / 3.0)) * e, d1, d2, d3, -d3 * (1.0 + s) * pole * pole
    # Clamping, unlike a branch, keeps the compactly supported shapes vectorised.
    r2 = r2 if r2 < 1.0 else 1.0
    r = math.sqrt(r2)
    pole = 1.0 / (r + 1e-30)
    if shape == CUBIC:
        c = 1.0 + r2 * (-7.0 + r * (8.75 + r2 * (-3.5 + 0.75 * r2)))
        d1 = -14.0 + r * (26.25 + r2 * (-17.5 + 5.25 * r2))
        return c, d1, 26.25 * (1.0 - r2) * (1.0 - r2) * pole, 0.0, 0.0
    if shape == SPHERICAL:
        return 1.0 + r * (0.5 * r2 - 1.5), 0.0, 0.0, 0.0, 0.0
    t = 1.0 - r
    t2 = t * t
    t4 = t2 * t2
    return (
        t4 * t2 * (35.0 / 3.0 * r2 + 6.0 * r + 1.0),
        -56.0 / 3.0 * t4 * t * (5.0 * r + 1.0),
        560.0 * t4,
        -2240.0 * t2 * t * pole,
        2240.0 * t2 * (2.0 * r + 1.0) * pole * pole * pole,
    )


@inlined
def _tabulate(shape: int, r2: Floats, count: int, orders: int, table: Floats) -> None:
    c, d1, d2, d3, d4 = table[0], table[1], table[2], table[3], table[4]
    if orders == 1:
        for j in range(count):
            c[j] = radial(shape, r2[j])[0]
        return
    for j in range(count):
        c[j], d1[j], d2[j], _, _ = radial(shape, r2[j])
    if orders > 3:
        for j in range(count):
            _, _, _, d3[j], d4[j] = radial(shape, r2[j])


@loop
def tabulate(shape: int, r2: Floats, count: int, orders: int, table: Floats) -> None:
    """Fill the first `orders` of the five rows of `table` with D^n C at r2[:count]."""
    # Each branch gets its own copy of the loop, free of tests on the shape.
    if shape == CUBIC:
        _tabulate(CUBIC, r2, count, orders, table)
    elif shape == P8:
        _tabulate(P8, r2, count, orders, table)
    elif shape == MATERN:
        _tabulate(MATERN, r2, count, orders, table)
    elif shape == GAUSSIAN:
        _tabulate(GAUSSIAN, r2, count, orders, table)
    elif shape == CAUCHY:
        _tabulate(CAUCHY, r2, count, orders, table)
    elif shape == SPHERICAL:
        _tabulate(SPHERICAL, r2, count, orders, table)
    else:
        _tabulate(EXPONENTIAL, r2, count, orders, table)


def radial_table(shape: str, r2: Floats, orders: int = 1) -> Floats:
    """C, D C, ... at squared distances of any shape, along a new first axis."""
    flat = np.ascontiguousarray(r2, dtype=np.float64).ravel()
    table = np.empty((5, flat.size))
    tabulate(SHAPES[shape], flat, flat.size, orders, table)
    return table[:orders].reshape(orders, *np.shape(r2))
