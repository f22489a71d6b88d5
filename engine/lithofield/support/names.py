"""Names that differ only in case or spaces are one name."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from .arrays import Texts


def name_key(name: str) -> str:
    """Names that differ only in case or spaces have the same key.

    Parameters
    ----------
    name : str

    Examples
    --------
    >>> host.name_key(" Upper  Sand")
    'upper sand'
    """
    return " ".join(unicodedata.normalize("NFC", name).split()).casefold()


def name_apart(name: str, taken: Sequence[str], side: str) -> str:
    """For a unit that the model names itself, such as its basement, when one of the user's may be called so."""
    while name in taken:
        name = f"{side} {name}"
    return name


class Spellings:
    """Names that differ only in case or outer spaces take the spelling that is met first."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self.changed: dict[str, None] = {}

    def of(self, name: str) -> str:
        first = self._first.setdefault(name_key(name), name.strip())
        if first != name:
            self.changed[first] = None
        return first

    def of_all(self, names: Texts) -> Texts:
        spelled = {name: self.of(name) for name in dict.fromkeys(names.tolist())}
        return np.array([spelled[name] for name in names.tolist()], dtype=str)


def distinct(names: Sequence[str]) -> list[str]:
    """Numbered where they would be the same but for case."""
    found: dict[str, str] = {}
    for name in names:
        own, number = name, 1
        while own.casefold() in found:
            number += 1
            own = f"{name} {number}"
        found[own.casefold()] = own
    return list(found.values())
