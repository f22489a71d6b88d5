"""Which way up beds are."""

import re

import numpy as np

from ..support.arrays import Floats
from ..support.messages import Messages
from .bearings import read_angles
from .evidence import distinct_texts, holds_compass_points
from .meanings import Meanings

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
_SAYS_OVERTURNED = re.compile(r"overturned|inverted|renvers|upside", re.I)


def polarities(meanings: Meanings, normals: Floats, used: list[str]) -> Floats:
    """1 for each of the normals that points to the younger side, and -1 for the others."""
    table = meanings.table
    name = meanings.find("polarity")
    if name is None:
        name = meanings.find("overturned")
        if name is None:
            return np.ones(len(table))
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


def warn_of_unread_way_up(meanings: Meanings, messages: Messages) -> None:
    """Of a remark such as "bedding, overturned", where no column gives the polarity."""
    table = meanings.table
    if meanings.find("polarity") or meanings.find("overturned"):
        return
    for name in meanings.unused:
        if any(map(_SAYS_OVERTURNED.search, distinct_texts(table, name))):
            rows = np.array([bool(_SAYS_OVERTURNED.search(text)) for text in table.texts(name).tolist()])
            messages.warn(
                table.rows_at(rows),
                f": '{name}' speaks of overturned beds, but is not used. Add a column 'polarity', with -1 for those.",
            )
