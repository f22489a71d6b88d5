"""Units of length, as headers state them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .errors import InputError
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


def as_units(given: str | Sequence[str]) -> Units:
    """From the unit of x and y and that of z, or from one for both, however they are spelt."""
    texts = [given, given] if isinstance(given, str) else list(given)
    if len(texts) != 2 or any(text and not length_unit(text) for text in texts):
        raise InputError(f"A unit of length must be blank or one of {', '.join(_METRES_IN)}, not {given!r}.")
    return Units(*map(length_unit, texts))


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

    `what` is converted, and is in the table `source`. With `metres_go_unsaid`, metres beside no unit need no warning.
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


def point_scales(own: Units, wanted: Units, what: str, source: str, messages: Messages) -> list[float]:
    """The `conversion` of x, y and z of something that is made already, such as the ground."""
    plan = conversion(what, own.plan, wanted.plan, source, messages)
    if (own.height, wanted.height) == (own.plan, wanted.plan):
        return [plan, plan, plan]
    return [plan, plan, conversion(f"the height of {what}", own.height, wanted.height, source, messages)]
