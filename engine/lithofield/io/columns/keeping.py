"""Choosing rows by the values of an attribute. Values are compared as text, and never evaluated."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from ...support.arrays import Bools
from ...support.errors import InputError, counted, listing, quoted
from ...support.messages import Messages
from ...support.names import name_key
from ..text.headers import names_a_kind
from ..text.table import Table
from .evidence import is_serial_number
from .meanings import AUTOMATIC, NONE

# With no leading zero: a code such as 02 or 01.10 is a name.
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]{0,17})?")
_WHOLE_NUMBER = re.compile(r"(-?(?:0|[1-9][0-9]*))\.0*")


def stated(values: Sequence[str]) -> list[str]:
    """The panel leaves blank rows in a list."""
    return [value.strip() for value in values if value.strip()]


def _key(text: str, is_number: bool) -> str:
    """Case and spaces do not matter, and 2.0 is 2. Only among numbers is 2.10 the same as 2.1."""
    if is_number and _PLAIN_NUMBER.fullmatch(text):
        return f"{Decimal(text).normalize():f}"
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else name_key(text)


def has_value(table: Table, name: str, values: Sequence[str]) -> Bools:
    """Whether each row has one of the values in a column."""
    is_number = table.column(name).dtype.kind != "U"
    wanted = {_key(value, is_number) for value in stated(values)}
    distinct, index = np.unique(table.texts(name), return_inverse=True)
    return np.array([_key(text, is_number) in wanted for text in distinct.tolist()], dtype=bool)[index]


def attribute_with(table: Table, chosen: str, values: Sequence[str], verb: str, messages: Messages) -> str:
    """The column that a list of values is about. `verb` starts the names of both settings, as in Keep Values."""
    values = stated(values)
    if chosen == NONE:
        raise InputError(f"{verb} Values needs an attribute. Choose it as {verb} Array.")
    name = _likeliest(table, values, verb) if chosen in (AUTOMATIC, "") else chosen
    unmet = [value for value in values if not has_value(table, name, [value]).any()]
    if unmet:
        present = listing([text for text in np.unique(table.texts(name)).tolist() if text], 12) or "nothing"
        problem = f"{verb} Values names {quoted(unmet)}, which '{name}' of {table.source} lacks. It has: {present}."
        if unmet == values:
            raise InputError(problem)
        messages.warn(problem)
    return name


def _likeliest(table: Table, values: Sequence[str], verb: str) -> str:
    """The column that has the most of the values. A small code is also some row's number, which does not count."""
    names = [name for name, column in table.columns.items() if column.ndim == 1]
    counts = {name: sum(has_value(table, name, [value]).any() for value in values) for name in names}
    found = [name for name in names if counts[name] == max(counts.values()) > 0]
    if not found:
        raise InputError(f"{verb} Values names {quoted(values)}, which no attribute of {table.source} has.")
    found = [name for name in found if not is_serial_number(table, name)] or found
    found = list(filter(names_a_kind, found)) or found
    if len({has_value(table, name, values).tobytes() for name in found}) > 1:
        raise InputError(f"{verb} Values could be about {quoted(found)} of {table.source}. Choose {verb} Array.")
    return found[0]


def keep_rows(table: Table, chosen: str, values: Sequence[str], messages: Messages) -> Table:
    """With no values, every row is kept."""
    if not stated(values):
        return table
    name = attribute_with(table, chosen, values, "Keep", messages)
    kept = has_value(table, name, values)
    tell_what_is_kept(table, name, kept, "row", messages)
    return table.take(kept)


def tell_what_is_kept(table: Table, name: str, kept: Bools, noun: str, messages: Messages) -> None:
    """The values that went are named, so that a misspelt one can be seen."""
    if not kept.all():
        others = quoted(np.unique(table.texts(name)[~kept]).tolist())
        messages.note(f"Kept {counted(int(kept.sum()), noun)} of {len(table):,}. In the others, '{name}' is {others}.")
