"""The one error that bad input raises, and wording that its messages share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np


class InputError(ValueError):
    """The data or the settings cannot be used. The message names the cause and the way out.

    Examples
    --------
    >>> try:
    ...     lf.Block((10, 10))
    ... except lf.InputError as error:
    ...     print(error)
    Block Size must be three lengths, not (10, 10).
    """


def listing(items: Sequence[Any], most: int = 8) -> str:
    """Join items for a message, cutting a long list short.

    Parameters
    ----------
    items : sequence
    most : int, optional

    Examples
    --------
    >>> host.listing([3, 4, 5], most=2)
    '3, 4 and 1 more'
    """
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(names: Sequence[str]) -> str:
    """The same for names, each in quotes.

    Parameters
    ----------
    names : sequence of str

    Examples
    --------
    >>> print(host.quoted(["sand", "shale"]))
    'sand', 'shale'
    """
    return listing([f"'{name}'" for name in names])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def rounded(length: float, like: float | None = None) -> str:
    """To three figures, or to the digits that three figures of `like` have. There is no exponent."""
    if like:
        length = round(length, 2 - math.floor(math.log10(abs(like)))) + 0.0
    return np.format_float_positional(length, precision=3, fractional=False, trim="-")


def place(point: Iterable[float]) -> str:
    return f"({', '.join(f'{round(coordinate, 2) + 0.0:.7g}' for coordinate in point)})"


def require_choice(value: str, choices: Sequence[str], what: str) -> None:
    """Raise `InputError` unless a value is one of the choices.

    Parameters
    ----------
    value : str
    choices : sequence of str
    what : str
        What the error calls it.

    Examples
    --------
    >>> host.require_choice("log", ["none", "log"], "Transform")
    """
    if value not in choices:
        raise InputError(f"{what} is '{value}'; choose one of {', '.join(choices)}.")
