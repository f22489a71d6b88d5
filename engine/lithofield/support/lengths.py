"""Units of length, as headers state them."""

import re
from typing import NamedTuple

from .messages import Messages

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
    """Units of length. Each is blank if it is not known.

    Parameters
    ----------
    plan : str, optional
        Of x and y.
    height : str, optional
        Of z and other lengths.

    Examples
    --------
    >>> host.Units("m", "ft").height
    'ft'
    """

    plan: str = ""
    height: str = ""


def length_unit(text: str) -> str:
    """The short name of a unit of length, or blank if the text is not one.

    Parameters
    ----------
    text : str

    Examples
    --------
    >>> host.length_unit("Feet")
    'ft'
    """
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, text, re.I)), "")


def ratio(own: str, wanted: str) -> float:
    """What turns lengths in one unit into another. It is 1 unless both are known.

    Parameters
    ----------
    own, wanted : str

    Examples
    --------
    >>> host.ratio("ft", "m")
    0.3048
    """
    return _METRES_IN[own] / _METRES_IN[wanted] if own and wanted else 1.0


def conversion(
    what: str, own: str, wanted: str, source: str, messages: Messages, metres_go_unsaid: bool = True
) -> float:
    """The same, and the user is told of it, or warned if only one side states a unit.

    Parameters
    ----------
    what : str
        What is converted.
    own, wanted : str
    source : str
        The table that it is in.
    messages : Messages
    metres_go_unsaid : bool, optional
        Whether metres beside no unit need no warning.

    Examples
    --------
    >>> host.conversion("each z", "km", "m", "wells.csv", lf.Messages())
    1000.0
    """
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
