"""How loops are compiled, and an exponential that does not stop them from vectorising."""

import hashlib
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# Everything but "nnan" and "ninf": missing values are NaN, and loops must be able to see them.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}


@cache
def _digest_of_helpers() -> str:
    """Changes with any file that defines or lists helpers which loops inline."""
    engine = Path(__file__).parents[1]
    sources = (path.read_bytes() for path in sorted(engine.rglob("*.py")))
    helpers = [source for source in sources if b"@inlined" in source or b"SHAPES:" in source]
    return hashlib.sha256(b"".join(helpers)).hexdigest()[:8]


def loop(function: Function) -> Function:
    """Compile a loop that is called from Python."""
    # Numba's cache notices changes to a loop's own file alone. It goes by name, so the name stands for the others.
    function.__qualname__ += f"_{_digest_of_helpers()}"
    compile_ = numba.njit(cache=True, nogil=True, fastmath=_FAST_MATH, error_model="numpy")
    return cast(Function, compile_(function))


def inlined(function: Function, variant: str = "") -> Function:
    """Compile a helper into its callers, where constant arguments fold away.

    Closures made from one definition each need their own `variant`, since machine code is linked by name.
    """
    function.__qualname__ += variant
    compile_ = numba.njit(forceinline=True, fastmath=_FAST_MATH, error_model="numpy")
    return cast(Function, compile_(function))


@intrinsic
def _power_of_two(typing_context: Any, exponent: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(64)
        whole = builder.sext(builder.fptosi(arguments[0], ir.IntType(32)), wide)
        bits = builder.shl(builder.add(whole, wide(1023)), wide(52))
        return builder.bitcast(bits, ir.DoubleType())

    return numba.float64(numba.float64), generate


@intrinsic
def add_three(typing_context: Any, array: Any, index: Any, first: Any, second: Any, third: Any) -> Any:
    """Add to array[index : index + 3] with one vector instruction, which also touches the next element."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        four = ir.VectorType(ir.DoubleType(), 4)
        place = builder.bitcast(builder.gep(data, [arguments[1]]), four.as_pointer())
        values = ir.Constant(four, [0.0] * 4)
        for lane, value in enumerate(arguments[2:]):
            values = builder.insert_element(values, value, ir.IntType(32)(lane))
        builder.store(builder.fadd(builder.load(place, typ=four, align=8), values), place, align=8)

    return numba.void(array, numba.int64, numba.float64, numba.float64, numba.float64), generate


# Small systems are solved this many at a time, one in each lane of a vector.
LANES = 16


@intrinsic
def subtract_products(
    typing_context: Any, row: Any, at: Any, start: Any, other: Any, other_start: Any, stride: Any, count: Any
) -> Any:
    """In each lane, row[at] -= the sum over k < count of row[start + k] * other[other_start + k * stride].

    Indices count groups of LANES numbers. The sum stays in registers, which no plain loop achieves.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), LANES)
        _, at, start, _, other_start, stride, count = arguments
        left, right = (
            builder.bitcast(
                context.make_array(signature.args[k])(context, builder, arguments[k]).data, vector.as_pointer()
            )
            for k in (0, 3)
        )

        def load(array: Any, index: Any) -> Any:
            return builder.load(builder.gep(array, [index], source_etype=vector), typ=vector, align=8)

        total = cgutils.alloca_once_value(builder, load(left, at))
        with cgutils.for_range(builder, count) as each:
            first = load(left, builder.add(start, each.index))
            second = load(right, builder.add(other_start, builder.mul(stride, each.index)))
            product = builder.fmul(first, second, flags=["contract"])
            builder.store(builder.fsub(builder.load(total), product, flags=["contract"]), total)
        builder.store(builder.load(total), builder.gep(left, [at], source_etype=vector), align=8)

    whole = numba.int64
    return numba.void(row, whole, whole, other, whole, whole, whole), generate


_LN2 = math.log(2.0)
_C2, _C3, _C4, _C5, _C6, _C7, _C8, _C9, _C10, _C11, _C12 = (1 / math.factorial(n) for n in range(2, 13))


@inlined
def decay(s: float) -> float:
    """exp(-s) for s >= 0, to rounding error."""
    x = -s if s < 300.0 else -300.0
    twos = np.floor(x / _LN2 + 0.5)
    x -= twos * _LN2
    x2 = x * x
    even = 1.0 + x2 * (_C2 + x2 * (_C4 + x2 * (_C6 + x2 * (_C8 + x2 * (_C10 + x2 * _C12)))))
    odd = 1.0 + x2 * (_C3 + x2 * (_C5 + x2 * (_C7 + x2 * (_C9 + x2 * _C11))))
    return (even + x * odd) * _power_of_two(twos)
