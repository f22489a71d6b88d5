"""What a column's values say of its meaning, whatever its header."""

import re

import numpy as np

from ..text.table import Table

_UNITS_OF_MEASURE = re.compile(
    r"m|km|cm|ft|feet|met(?:er|re)s?|deg(?:rees?)?|°|%|pp[mb]|g/t|mg/(?:kg|l)|pct|oz/t|ms", re.I
)
_COMPASS_POINT = re.compile(r"[NS]|[EWO]|[NS][EWO]|NN[EWO]|SS[EWO]|E[NS]E|[WO][NS][WO]|north|south|east|west", re.I)
_TWO_ANGLES = re.compile(r"[NS]?[0-9.]+°?[EW]?\s*/\s*[0-9.]+°?[NSEW]{0,3}", re.I)
# A guess about a column looks at this many of its rows.
_SAMPLE = 2000


def distinct_texts(table: Table, name: str) -> set[str]:
    """Of a sample of a column of text. A column of numbers has none."""
    values = table.columns[name]
    return (
        {text.strip() for text in values[:: 1 + len(values) // _SAMPLE].tolist()} - {""}
        if values.dtype.kind == "U"
        else set()
    )


def _all_match(pattern: re.Pattern[str], table: Table, name: str) -> bool:
    texts = distinct_texts(table, name)
    return bool(texts) and all(map(pattern.fullmatch, texts))


def holds_compass_points(table: Table, name: str) -> bool:
    return _all_match(_COMPASS_POINT, table, name)


def holds_two_angles(table: Table, name: str) -> bool:
    return _all_match(_TWO_ANGLES, table, name)


def holds_numbers(table: Table, name: str) -> bool:
    values = table.columns[name]
    if values.dtype.kind != "U":
        return values.ndim == 1
    texts = distinct_texts(table, name)
    return 2 * sum(text.lstrip("<>+-.")[:1].isdigit() for text in texts) > len(texts)


def can_mean(meaning: str, spelling: str, table: Table, name: str) -> bool:
    """Whether a column's values allow the meaning that its header has."""
    if spelling in ("unit", "unite"):
        # A logged unit may well be called M, but not all of them.
        return not _all_match(_UNITS_OF_MEASURE, table, name) or len(distinct_texts(table, name)) > 2
    if meaning == "strike and dip" and spelling == "sd":
        return holds_two_angles(table, name)
    if meaning == "error":
        return holds_numbers(table, name) and not holds_two_angles(table, name)
    if meaning == "dip side" and spelling in ("direction", "dir"):
        return holds_compass_points(table, name)
    return True


def is_serial_number(table: Table, name: str) -> bool:
    """Successive whole numbers, in any order."""
    values = table.columns[name]
    if values.dtype.kind == "U" or values.ndim != 1 or len(values) < 4 or (values != np.round(values)).any():
        return False
    distinct = np.unique(values)
    return len(distinct) > 0.8 * len(values) and bool((np.diff(distinct) == 1).all())
