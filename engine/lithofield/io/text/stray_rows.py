"""Rows that are not data: a spreadsheet's totals, and the marks between one line and the next."""

import re
from dataclasses import replace

import numpy as np

from ...support.arrays import Bools
from ...support.errors import counted
from ...support.messages import Messages, Rows
from .cells import looks_numeric
from .table import Table

_TOTAL = re.compile(r"(?:grand |sub-? ?|sous-)?total[se]?\b.{0,20}|.{1,20} (?:sub)?total|totaux", re.I)
_SUMMARY = re.compile(
    r"(?:sum|somme|mean|average|avg|moyenne|median|min(?:imum)?|max(?:imum)?|count|st ?dev)\W{0,2}", re.I
)
# Summaries come at the foot of a table.
_FOOT = 8
_END_OF_LINE = 999.0


def summary_rows(columns: dict[str, str], count: int, source: str, messages: Messages) -> list[int]:
    """The indices of the rows that a word such as Total marks. NULs separate each column's cells."""
    feet = [text[-2000:].rsplit("\0", _FOOT)[-min(_FOOT, count) :] for text in columns.values()]
    if sum(any(map(looks_numeric, foot)) for foot in feet) < 2:
        return []
    found: dict[int, str] = {}
    for text, foot in zip(columns.values(), feet):
        for row, cell in enumerate(foot, count - len(foot)):
            # A hole or a unit may have such a name, but then it has more rows than one.
            if _SUMMARY.fullmatch(cell.strip()) and f"\0{text}\0".count(f"\0{cell}\0") == 1 and foot.count(cell) == 1:
                found[row] = cell
        if "ota" in text or "OTA" in text:
            totals = {row: cell for row, cell in enumerate(text.split("\0")) if _TOTAL.fullmatch(cell.strip())}
            follows = any(row + 1 in totals and totals[row + 1] == cell for row, cell in totals.items())
            found |= {} if follows else totals
    if not found or 2 * len(found) > count:
        return []
    rows = sorted(found)
    messages.warn(
        Rows.of(source, [row + 1 for row in rows]), f": left out as a summary, for '{found[rows[0]].strip()}'."
    )
    return rows


def drop_bare_total(table: Table, messages: Messages) -> Table:
    """A last row that is the sum of those above it, in every column where it has a number."""
    numbers = [values for values in table.columns.values() if values.dtype.kind == "f" and not np.isnan(values[-1])]
    sums = (np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-6, atol=0) for values in numbers)
    if len(table) < 5 or sum(np.count_nonzero(values[:4]) > 2 for values in numbers) < 2 or not all(sums):
        return table
    is_last = np.arange(len(table)) == len(table) - 1
    messages.warn(table.rows_at(is_last), ": left out, since it is the sum of the rows above it.")
    return table.take(~is_last)


def drop_line_ends(table: Table, messages: Messages) -> Table:
    """Irap and its kin end each line with a row of 999. The lines are numbered in a column `line`."""
    numbers = [values for values in table.columns.values() if values.dtype.kind == "f"]
    if len(numbers) < 3 or _END_OF_LINE not in numbers[0]:
        return table
    ends: Bools = np.all([values == _END_OF_LINE for values in numbers[:3]], axis=0)
    if not ends.any() or ends.all():
        return table
    messages.note(f"{counted(int(ends.sum()), 'row')} of 999 mark the ends of lines, and are not points.")
    columns = {**table.columns, "line": table.columns.get("line", 1.0 + np.cumsum(ends))}
    lines = tuple(np.split(np.arange(len(table)), np.flatnonzero(ends)))
    return replace(table, columns=columns, lines=lines).take(~ends)
