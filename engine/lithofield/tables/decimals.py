"""The quick way through a long column of ordinary decimals, such as -512.25."""

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats
from ..support.compiled import loop

# Up to this many digits, they and the power of ten are both exact, so their quotient is rounded correctly.
_MOST_DIGITS = 15
_END, _BLANK, _PLUS, _MINUS, _ZERO, _NINE = b"\0 +-09"


def ordinary_decimals(column: str, decimal: str) -> Floats | None:
    """The numbers of a column with a NUL between its cells, and NaN for an empty one. None if any cell is unusual."""
    text = np.frombuffer(f"{column}\0".encode(errors="replace"), dtype=np.uint8)
    wholes, divisors = np.empty((2, column.count("\0") + 1))
    return wholes / divisors if _read_digits(text, ord(decimal), wholes, divisors) else None


@loop
def _read_digits(text: NDArray[np.uint8], mark: int, wholes: Floats, divisors: Floats) -> bool:
    """Write each cell as a whole number over a signed power of ten, and say whether all could be."""
    place = 0
    for cell in range(len(wholes)):
        while text[place] == _BLANK:
            place += 1
        start = place
        divisor = -1 if text[place] == _MINUS else 1
        if text[place] == _MINUS or text[place] == _PLUS:
            place += 1
        whole, digits = np.int64(0), 0
        is_after_mark = False
        while _ZERO <= text[place] <= _NINE or (text[place] == mark and not is_after_mark):
            if text[place] == mark:
                is_after_mark = True
            else:
                whole = 10 * whole + (np.int64(text[place]) - _ZERO)
                divisor *= 10 if is_after_mark else 1
                digits += 1
            place += 1
        if text[place] != _END or digits > _MOST_DIGITS or (digits == 0 and place > start):
            return False
        wholes[cell] = whole if digits else np.nan
        divisors[cell] = divisor
        place += 1
    return True
