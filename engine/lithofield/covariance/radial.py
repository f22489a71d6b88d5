"""Compiled access to every registered shape, by its number."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..support.arrays import Floats
from ..support.compiled import inlined, loop
from .shapes import NUMBERS, SHAPES
from .shapes.shape import Radial

# C and four derivatives.
ORDERS = 5


def _with_shape(
    number: int, own: Callable[[float], Radial], others: Callable[[int, float], Radial]
) -> Callable[[int, float], Radial]:
    def choose(shape: int, r2: float) -> Radial:
        return own(r2) if shape == number else others(shape, r2)

    return inlined(choose, variant=str(number))


@inlined
def _no_shape(shape: int, r2: float) -> Radial:
    return np.nan, np.nan, np.nan, np.nan, np.nan


def _any_shape() -> Callable[[int, float], Radial]:
    chain: Callable[[int, float], Radial] = _no_shape
    for name, number in NUMBERS.items():
        chain = _with_shape(number, SHAPES[name].radial, chain)
    return chain


# radial(number, r2) gives C, D C, ..., D^4 C. Where the number is a constant, the choice costs nothing.
radial = _any_shape()


def specialised(body: Callable[..., None], names: Iterable[str]) -> Callable[..., None]:
    """`body(number, ...)`, with a copy compiled for each named shape. A test on the shape in a loop would slow it."""

    def with_copy(number: int, others: Callable[..., None]) -> Callable[..., None]:
        def choose(shape: int, *arguments: Any) -> None:
            if shape == number:
                body(number, *arguments)
            else:
                others(shape, *arguments)

        return inlined(choose, variant=f"{body.__name__}_{number}")

    chain = body
    for name in names:
        chain = with_copy(NUMBERS[name], chain)
    return chain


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


_tabulate_any = specialised(_tabulate, SHAPES)


@loop
def tabulate(shape: int, r2: Floats, count: int, orders: int, table: Floats) -> None:
    """Fill the first `orders` of the five rows of `table` with D^n C at r2[:count]."""
    _tabulate_any(shape, r2, count, orders, table)


def radial_table(shape: str, r2: Floats, orders: int = 1) -> Floats:
    """C, D C, ... at an array of squared distances, along a new first axis."""
    flat = np.ascontiguousarray(r2, dtype=np.float64).ravel()
    table = np.empty((ORDERS, flat.size))
    tabulate(NUMBERS[shape], flat, flat.size, orders, table)
    return table[:orders].reshape(orders, *np.shape(r2))
