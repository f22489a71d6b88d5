"""Turning the text of cells into numbers, with a quick way through long columns of ordinary decimals."""

import re
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Bools, Floats
from ...support.compiled import loop

# Up to this many digits, they and the power of ten are both exact, so their quotient is rounded correctly.
_MOST_DIGITS = 15
_END, _BLANK, _PLUS, _MINUS, _ZERO, _NINE = b"\0 +-09"

MISSING_WORDS = frozenset({"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "n.d.", "-", "--", "?", "."})
# The usual ones of Geo-EAS, LAS and raster files.
MISSING_CODES = (-999.0, -999.25, -9999.0, -99999.0)
# The share of its limit that a value such as <0.01 becomes.
BELOW_DETECTION = {"half": 0.5, "limit": 1.0, "zero": 0.0, "missing": np.nan}
# Characters. A shorter column is read before a compiled loop has loaded.
_LONG_COLUMN = 200_000
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NUMERIC_LOOKING = re.compile(r"\s*[<>]?\s*[+\-\u2212]?[.,]?[0-9][0-9.,'\s]*(?:[eEdD][+-]?[0-9]+)?[\s°º%]*")
_GROUPED = {
    mark: re.compile(
        rf"([+-]?[0-9]{{1,3}}(?:[{other}'\u2019\s][0-9]{{3}})+|[+-]?[0-9]*)(?:[{mark}]([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?"
    )
    for mark, other in [(".", ","), (",", ".")]
}
_SEXAGESIMAL = re.compile(r"""(-?)([0-9]+)[°º]\s*([0-9.]+)['\u2032](?:\s*([0-9.]+)["\u2033])?""")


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


def looks_numeric(cell: str) -> bool:
    return len(cell) < 60 and _NUMERIC_LOOKING.fullmatch(cell) is not None


def plain_numbers(column: str, decimal: str) -> Floats | None:
    """The quick way, for ordinary numbers and empty cells with a NUL between each."""
    if len(column) > _LONG_COLUMN and (decimals := ordinary_decimals(column, decimal)) is not None:
        return decimals
    # The last cell is a mark: parsing stops short of it at anything that is not a number.
    text = f"\0{column}\x000".encode(errors="replace")
    if text.translate(None, f"0123456789eE+- \0{decimal}".encode()):
        return None
    text = text.translate(bytes.maketrans(b",\0", b".,")).replace(b", ", b",")
    text = text.replace(b",,", b",nan,").replace(b",,", b",nan,")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            numbers = np.fromstring(text[1:], sep=",") if b", " not in text else np.empty(0)
    except ValueError:
        return None
    return numbers[:-1] if len(numbers) == text.count(b",") and not np.isinf(numbers).any() else None


def parse_numbers(cells: Sequence[str], decimal: str | None = None) -> tuple[Floats, Bools]:
    """Numbers, NaN where a cell is missing or is text, and which cells are text.

    Thousands separators are allowed only if the `decimal` mark is known.
    """
    numbers = plain_numbers("\0".join(cells), decimal or ".") if len(cells) else None
    if numbers is None:
        parsed = {cell: _parse(cell, decimal) for cell in set(cells)}
        numbers = np.array([parsed[cell] for cell in cells], dtype=np.float64)
    return np.where(np.isinf(numbers), np.nan, numbers), np.isinf(numbers)


def parse_assays(cells: Sequence[str], decimal: str | None, share: float) -> tuple[Floats, Bools, int]:
    """As `parse_numbers`, with a count of the detection limits. <0.01 is a `share` of its limit, and >10 is 10."""
    numbers, is_text = parse_numbers(cells, decimal)
    censored = np.array([row for row in np.flatnonzero(is_text).tolist() if cells[row].strip()[0] in "<>"], dtype=int)
    limits, is_text[censored] = parse_numbers([cells[row].strip()[1:].lstrip("= ") for row in censored], decimal)
    numbers[censored] = limits * [share if "<" in cells[row] else 1.0 for row in censored]
    return numbers, is_text, int((~is_text[censored]).sum())


def _parse(cell: str, decimal: str | None) -> float:
    """Infinity stands for text."""
    if len(cell) < 60 and decimal != "," and _NUMBER.fullmatch(cell):
        return float(cell)
    cell = cell.strip().replace("\N{MINUS SIGN}", "-")
    if cell.casefold() in MISSING_WORDS:
        return np.nan
    if len(cell) >= 60:
        return np.inf
    angle = _SEXAGESIMAL.fullmatch(cell.replace(",", "."))
    if angle:
        degrees = sum(_parse(part or "0", ".") / 60**k for k, part in enumerate(angle.groups()[1:]))
        return -degrees if angle[1] else degrees
    cell = cell.rstrip("°º% \xa0")
    if decimal:
        parts = _GROUPED[decimal].fullmatch(cell)
        if parts is None:
            return np.inf
        whole = re.sub("[^-+0-9]", "", parts[1])
        cell = f"{whole}.{parts[2] or ''}e{parts[3] or 0}"
    return float(cell) if _NUMBER.fullmatch(cell) else np.inf


def missing_codes_in(values: Floats, codes: Sequence[float] = MISSING_CODES, cautious: bool = True) -> Bools:
    """If `cautious`, a code that other values come near, as -999 among depths, is taken as a real value."""
    coded = np.isin(values, codes)
    if not (cautious and coded.any()):
        return coded
    others = np.r_[values[~coded & ~np.isnan(values)], 0.0]
    return coded & ((values < 2 * others.min()) | (values > 2 * others.max()))
