"""Tables whose header has a line for each column: Petrel's points and well tops, and the points of RMS."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...support.errors import InputError
from ...support.lengths import length_unit
from ...support.messages import Messages

_LOOKED_AT = 6000
_PETREL_TYPE = re.compile(r"(?:FLOAT|DOUBLE|INT|STRING|BOOL|DATE|DISCRETE|CONTINUOUS)\s*,\s*", re.I)
_PETREL_UNIT = re.compile(r"#\s*Unit in (X and Y direction|depth)\s*:(.*)", re.I)
_RMS_COLUMN = re.compile(r"(?:Discrete|Float|String|Int)\s+(\S.*)")
_RMS_MISSING = re.compile(r"(?<!\S)UNDEF(?!\S)")


class Heading(NamedTuple):
    """The columns' names, and the lines with all but the rows made blank."""

    names: list[str]
    lines: list[str]


def vendor_heading(lines: Sequence[str], source: str, messages: Messages) -> Heading | None:
    """None if the table is of neither kind."""
    top = [line.strip() for line in lines[:_LOOKED_AT]]
    if "BEGIN HEADER" in top[:50]:
        return _petrel(top, lines, source, messages)
    count = next((number for number, line in enumerate(top) if not _RMS_COLUMN.fullmatch(line)), 0)
    if count == 0 or not re.match(r"(?:[-+]?[0-9][-+0-9.eE]*\s+){3}", top[count]) or len(top[0].split()) > 2:
        return None
    messages.note("The file is read as points of RMS, with attributes.")
    names = ["x", "y", "z", *(line.split(maxsplit=1)[1] for line in top[:count])]
    return Heading(names, [""] * count + [_RMS_MISSING.sub('""', line) for line in lines[count:]])


def _petrel(top: list[str], lines: Sequence[str], source: str, messages: Messages) -> Heading:
    first = top.index("BEGIN HEADER")
    if "END HEADER" not in top[first:]:
        raise InputError(f"{source} is a Petrel file whose header has no end. Export it again.")
    last = top.index("END HEADER", first)
    names = [_PETREL_TYPE.sub("", line, count=1) for line in top[first + 1 : last] if line]
    stated = {
        found[1][0].upper(): length_unit(found[2].strip()) for found in map(_PETREL_UNIT.match, top[:first]) if found
    }
    if set(stated.values()) - {"", "m"}:
        units = {"X": stated.get("X"), "Y": stated.get("X"), "Z": stated.get("D"), "MD": stated.get("D")}
        names = [f"{name} ({units[name]})" if units.get(name) else name for name in names]
    are_tops = {"Surface", "Well"} <= set(names)
    messages.note(
        "The file is read as Petrel's well tops. To model them, set Contacts Are to Tops."
        if are_tops
        else "The file is read as Petrel's points."
    )
    return Heading(names, [""] * (last + 1) + ["" if line.startswith("#") else line for line in lines[last + 1 :]])
