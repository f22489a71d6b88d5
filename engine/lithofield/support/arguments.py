"""Checks of what a script passes to a public function."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

from .errors import InputError


def require_type(value: Any, kinds: Any, argument: str, wanted: str) -> None:
    """`kinds` is as for `isinstance`. `wanted` says the same in words, and perhaps how to get one."""
    if not isinstance(value, kinds):
        found = "None" if value is None else f"of type {type(value).__name__}"
        raise InputError(f"`{argument}` is {found}, but must be {wanted}.")


def as_names(given: Any) -> tuple[str, ...]:
    """One name serves as a list of one, and is not taken for its letters."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return () if given is None or given == "" else (str(given),)


def as_range(given: Any, argument: str) -> range:
    """The numbers of some realizations. A count means so many, from 0."""
    require_type(given, range | Integral, argument, "a count, or a range of numbers")
    return given if isinstance(given, range) else range(given)
