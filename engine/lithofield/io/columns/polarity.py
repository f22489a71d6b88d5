"""Which way up beds are."""

import re

import numpy as np

from ...support.arrays import Bools, Floats
from ...support.messages import Messages
from .bearings import read_angles
from .evidence import distinct_texts, holds_compass_points
from .meanings import Meanings
from .structure_kinds import kind_column

_UPRIGHT = ("normal", "upright", "up", "right way up", "rwu", "u", "n", "normale", "unknown", "?", "")
_OVERTURNED = (
    "overturned",
    "inverted",
    "reversed",
    "reverse",
    "down",
    "inverse",
    "renversé",
    "upside down",
    "ot",
    "o/t",
    "o",
    "i",
)
_SAYS_OVERTURNED = re.compile(r"(?<!not )(?:overturned|inverted|renvers|upside)", re.I)


def polarities(meanings: Meanings, normals: Floats, used: list[str]) -> Floats:
    """1 for each of the normals that points to the younger side, and -1 for the others."""
    table = meanings.table
    name = meanings.find("polarity")
    if name is None:
        name = meanings.find("overturned")
        if name is None:
            return _by_kind(meanings, normals, used)
        used.append(name)
        return np.where(table.flags(name), -1.0, 1.0)
    used.append(name)
    words = np.char.lower(table.texts(name))
    if holds_compass_points(table, name) and not set(words.tolist()) <= {"n", "o", ""}:
        # The beds get younger toward that side of the map.
        toward = np.radians(read_angles(table, name, True)[0])
        return np.where(np.sin(toward) * normals[:, 0] + np.cos(toward) * normals[:, 1] < 0, -1.0, 1.0)
    if np.isin(words, (*_UPRIGHT, *_OVERTURNED)).all():
        return np.where(np.isin(words, _OVERTURNED), -1.0, 1.0)
    values = table.scalars(name)
    table.refuse(~np.isin(values, (-1, 0, 1)) & ~np.isnan(values), f"'{name}' must be 1, or -1 or 0 for overturned.")
    if (values == -1).any():
        table.refuse(values == 0, f"'{name}' uses both -1 and 0, so 0 is unclear. Make it 1 or -1.")
    return np.where(values <= 0, -1.0, 1.0)


def _by_kind(meanings: Meanings, normals: Floats, used: list[str]) -> Floats:
    """From a type such as "overturned bedding". A dip of over 90 has said so already."""
    name = kind_column(meanings)
    is_overturned = _say_overturned(meanings, name) if name else np.zeros(len(normals), dtype=bool)
    if is_overturned.any():
        used.append(f"{name} (overturned beds)")
    return np.where(is_overturned & (normals[:, 2] >= 0), -1.0, 1.0)


def _say_overturned(meanings: Meanings, name: str) -> Bools:
    return np.array([bool(_SAYS_OVERTURNED.search(text)) for text in meanings.table.texts(name).tolist()], dtype=bool)


def warn_of_unread_way_up(meanings: Meanings, messages: Messages) -> None:
    """Of a remark such as "bedding, overturned", where no column gives the polarity."""
    table = meanings.table
    if meanings.find("polarity") or meanings.find("overturned"):
        return
    for name in meanings.unused:
        if any(map(_SAYS_OVERTURNED.search, distinct_texts(table, name))):
            messages.warn(
                table.rows_at(_say_overturned(meanings, name)),
                f": '{name}' speaks of overturned beds, but is not used. Add a column 'polarity', with -1 for those.",
            )
