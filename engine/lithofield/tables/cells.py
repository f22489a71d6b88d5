"""Turning the text of cells into numbers."""

import re
from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats

MISSING_WORDS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "-", "--", "?"})
MISSING_CODES = (-99999.0,)

_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_ONLY_NUMBER_CHARACTERS = re.compile(r"[0-9eE+\-. ]*")


def parse_numbers(cells: Sequence[str]) -> tuple[Floats, Bools]:
    """Numbers, NaN where a cell is missing or is text, and which cells are text."""
    if _ONLY_NUMBER_CHARACTERS.fullmatch("".join(cells)):
        try:
            numbers = np.array([float(cell or "nan") for cell in cells], dtype=np.float64)
            return np.where(np.isinf(numbers), np.nan, numbers), np.isinf(numbers)
        except ValueError:
            pass
    parsed = {cell: _parse(cell) for cell in set(cells)}
    numbers = np.array([parsed[cell] for cell in cells], dtype=np.float64)
    return np.where(np.isinf(numbers), np.nan, numbers), np.isinf(numbers)


def _parse(cell: str) -> float:
    """Infinity stands for text."""
    cell = cell.strip().replace("\N{MINUS SIGN}", "-")
    if cell.casefold() in MISSING_WORDS:
        return np.nan
    return float(cell) if _NUMBER.fullmatch(cell) else np.inf


def strip_missing_codes(values: Floats) -> Floats:
    return np.where(np.isin(values, MISSING_CODES), np.nan, values)
