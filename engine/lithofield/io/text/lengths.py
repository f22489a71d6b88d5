"""Units of length, as headers state them."""

import re
from typing import NamedTuple

from ...support.messages import Messages

_METRES_IN = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "ftUS": 1200 / 3937}
_SPELLINGS = {
    "m": r"m|met(?:er|re)s?|mètres?|m ?(?:asl|amsl|ahd|rl|bgl|ngf|od|ss|tvd|md)|m a\.?s\.?l\.?",
    "km": r"km|kilomet(?:er|re)s?",
    "cm": r"cm",
    "mm": r"mm",
    "ft": r"ft|feet|foot|ft ?(?:asl|amsl|msl|bgs|ss)",
    "ftUS": r"ft[ _]?us|us[ _-]?(?:survey )?(?:ft|feet|foot)",
}


class Units(NamedTuple):
    """Of x and y, and of z and other lengths. Each is blank if it is not known."""

    plan: str = ""
    height: str = ""


def length_unit(text: str) -> str:
    """Its short name, or blank if the text is not a unit of length."""
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, text, re.I)), "")


def ratio(own: str, wanted: str) -> float:
    """1 unless both are known."""
    return _METRES_IN[own] / _METRES_IN[wanted] if own and wanted else 1.0


def conversion(
    what: str, own: str, wanted: str, source: str, messages: Messages, metres_go_unsaid: bool = True
) -> float:
    """The factor for lengths in the unit `own`. If only one side states a unit, that is 1, and the user is told."""
    if own and wanted and own != wanted:
        messages.note(f"{what} is converted from {own} to {wanted}.", subject=source)
    elif own != wanted and not (metres_go_unsaid and "m" in (own, wanted)):
        stated = (
            f"{what} is in {own}, but the other lengths state no unit"
            if own
            else (f"{what} states no unit, but the other lengths are in {wanted}")
        )
        messages.warn(
            f"in {source}, {stated}. Nothing is converted. To convert, put a unit in each header, as in 'z (m)'."
        )
    return ratio(own, wanted)
