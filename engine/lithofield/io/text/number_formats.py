"""Giving each column of a file its type, from the way that the file writes numbers."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats
from ...support.errors import InputError, counted
from ...support.messages import Messages, Rows
from .cells import (
    BELOW_DETECTION,
    MISSING_CODES,
    MISSING_WORDS,
    looks_numeric,
    missing_codes_in,
    parse_assays,
    parse_numbers,
    plain_numbers,
)
from .headers import holds_coordinates, holds_names, is_known_header, means
from .null_codes import doubtful_codes, sure_codes

DECIMAL_MARKS = {"automatic": "", "point": ".", "comma": ","}
# The meanings for which -1 is an ordinary value.
_SIGNED = (
    "polarity",
    "variogram",
    "potential",
    "hole dip",
    "bookkeeping",
    *(f"{v} {a}" for v in ("normal", "axis") for a in "xyz"),
)
# Any other name, such as 007 or 1.10, would change as a number.
_PLAIN_INTEGER = re.compile(r"\s*(?:0|-?[1-9][0-9]{0,14})?\s*")
_LEADING_ZERO = re.compile(r"\x000[0-9]")
_WITH_A_MARK = re.compile(r"\0([^\0.,]*[.,][^\0]*)")
# 1,234 could be either; anything else with a mark in it tells.
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def _marks_shown(column: str) -> set[str]:
    """The decimal marks that cells show, and "?" for a comma that may be either."""
    shown = set[str]()
    for cell in (found[1] for found in _WITH_A_MARK.finditer("\0" + column)):
        marks = [mark for mark in cell if mark in ".,"] if len(cell) < 60 else []
        if not marks or not looks_numeric(cell):
            continue
        if _EITHER_WAY.fullmatch(cell.strip("<>+-\u2212°º% ")):
            shown |= {"?"} if marks == [","] else set()
        else:
            return {marks[-1]} if len(set(marks)) > 1 or len(marks) == 1 else set(".,") - set(marks)
    return shown


def decimal_marks(columns: dict[str, str], chosen: str, source: str, messages: Messages) -> dict[str, str]:
    """Each column's own cells decide, and failing that those of the others. NULs separate the cells."""
    if DECIMAL_MARKS[chosen]:
        return dict.fromkeys(columns, DECIMAL_MARKS[chosen])
    shown = {name: set() if holds_names(name) else _marks_shown(cells) for name, cells in columns.items()}
    overall = set().union(*shown.values()) - {"?"}
    marks = {}
    for name, own in shown.items():
        if own == {"?"} and len(overall) != 1:
            example = next(cell for cell in columns[name].split("\0") if "," in cell)
            raise InputError(
                f"{source}: the comma of '{example}' in '{name}' may mark decimals or thousands. Set Decimal Mark."
            )
        marks[name] = next(iter(own - {"?"} or (overall if len(overall) == 1 else ".")))
    if "," in marks.values():
        messages.note("Commas are read as decimal marks, and points beside them as thousands. See Decimal Mark.")
    elif {"?"} in shown.values():
        messages.note("Commas in numbers are read as thousands separators. See Decimal Mark.")
    return marks


def as_text(name: str, cells: Sequence[str], source: str) -> NDArray:
    stripped = list(map(str.strip, cells))
    sizes = np.fromiter(map(len, stripped), int, len(stripped))
    # Every cell of a text array takes the room of the longest.
    if sizes.max() * len(sizes) > 3e7 + 30 * sizes.sum():
        raise InputError(f"{source} row {sizes.argmax() + 1}: '{name}' holds {sizes.max():,} characters. Shorten it.")
    return np.array(stripped, dtype=str)


def blank_null_codes(name: str, numbers: Floats, codes: Sequence[float], messages: Messages) -> Floats:
    """A user who has changed the list of codes has the last word."""
    coded = missing_codes_in(numbers, codes, cautious=holds_coordinates(name))
    is_label = holds_names(name) or means(name, "bookkeeping", "variogram")
    if tuple(codes) == MISSING_CODES and not is_label:
        coded |= sure_codes(numbers)
    if coded.any():
        found = ", ".join(f"{code:g}" for code in np.unique(numbers[coded])[:8])
        messages.note(f"'{name}': {counted(int(coded.sum()), 'cell')} of {found} read as missing. See Missing Values.")
        numbers[coded] = np.nan
    warn_of_codes(name, numbers, messages)
    return numbers


def warn_of_codes(name: str, numbers: Floats, messages: Messages) -> None:
    if holds_names(name) or holds_coordinates(name) or means(name, *_SIGNED):
        return
    doubtful = doubtful_codes(numbers)
    if len(doubtful):
        found = " and ".join(f"{code:g}" for code in doubtful)
        count = counted(int(np.isin(numbers, doubtful).sum()), "cell")
        messages.warn(
            f"'{name}' has {count} of {found}, unlike its other values. If that means none, add it to Missing Values."
        )


def typed_column(
    name: str, column: str, mark: str, codes: Sequence[float], below: str, source: str, messages: Messages
) -> NDArray:
    """`column` has a NUL between its cells."""
    if holds_names(name):
        is_label = not all(map(_PLAIN_INTEGER.fullmatch, set(column.split("\0"))))
    else:
        is_label = (
            not is_known_header(name)
            and column.replace("\0", "").isdecimal()
            and bool(_LEADING_ZERO.search("\0" + column))
        )
    plain = None if is_label else plain_numbers(column, mark)
    if plain is not None:
        return blank_null_codes(name, plain, codes, messages)
    cells = column.split("\0")
    some = [cell.strip() for cell in cells[:: 1 + len(cells) // 200] if cell.strip().casefold() not in MISSING_WORDS]
    if is_label or (len(some) > 100 and not any(cell[0] in "<>+-.,0123456789\u2212" for cell in some)):
        return as_text(name, cells, source)
    numbers, is_text, count = parse_assays(cells, mark, BELOW_DETECTION[below])
    if is_text.sum() > np.isfinite(numbers).sum():
        return as_text(name, cells, source)
    if count:
        messages.note(
            f"'{name}' has {counted(count, 'value')} beyond a detection limit: '<' is read by the rule "
            f"'{below}' (see Below Detection), and '>' as its limit."
        )
    numbers = blank_null_codes(name, numbers, codes, messages)
    if not is_text.any():
        return numbers
    rows = np.flatnonzero(is_text)
    messages.note(
        f"'{name}' is kept as text, for '{cells[rows[0]][:30]}' in ", Rows.of(source, (rows + 1).tolist()), "."
    )
    # Only the true text is left for a later error to name.
    kept = is_text | (parse_numbers(cells)[0] == numbers)
    spelled = ["" if np.isnan(number) else f"{number:.15g}" for number in numbers.tolist()]
    return as_text(name, [cell if keep else number for cell, keep, number in zip(cells, kept, spelled)], source)
