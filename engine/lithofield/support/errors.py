"""The one error that bad input raises, and wording that its messages share."""

from collections.abc import Sequence
from typing import Any


class InputError(ValueError):
    """The data or the settings cannot be used. The message names the cause and the way out."""


def listing(items: Sequence[Any], most: int = 8) -> str:
    """Join items for a message, cutting a long list short."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(names: Sequence[str]) -> str:
    return listing([f"'{name}'" for name in names])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def require_choice(value: str, choices: Sequence[str], what: str) -> None:
    if value not in choices:
        raise InputError(f"{what} is '{value}'; choose one of {', '.join(choices)}.")
