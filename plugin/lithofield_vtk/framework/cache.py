"""Results that a filter keeps from one Apply to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from lithofield import Messages

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class _Kept:
    """A result, the key that it was made for, and what was said meanwhile."""

    key: Any
    result: Any
    messages: Messages


class Cache:
    """Each slot keeps one result, with what was said while it was made."""

    def __init__(self) -> None:
        self._slots: dict[str, _Kept] = {}

    def forget(self, *slots: str) -> None:
        for slot in slots:
            self._slots.pop(slot, None)

    def get(self, slot: str, key: Any, messages: Messages, make: Callable[[Messages], T]) -> T:
        """The result of `make`, made again only when `key` has changed. Its messages are repeated each time."""
        if slot not in self._slots or self._slots[slot].key != key:
            # The old result goes first, so that two are never in memory.
            self.forget(slot)
            own = Messages()
            self._slots[slot] = _Kept(key, make(own), own)
        messages.extend(self._slots[slot].messages)
        result: T = self._slots[slot].result
        return result
