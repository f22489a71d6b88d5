"""What a piece of work tells the user: what it assumed, what is doubtful, and what contradicts what."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

from .errors import listing


class Level(IntEnum):
    """How much a message matters."""

    # Something was chosen, merged or left out, and the result is sound.
    NOTE = 0
    # The result may be wrong.
    WARNING = 1
    # The inputs cannot all be true.
    CONFLICT = 2


_PREFIXES = {Level.NOTE: "", Level.WARNING: "Warning: ", Level.CONFLICT: "Conflict: "}


@dataclass(frozen=True)
class Rows:
    """Some rows of the user's tables: each table's name with its row numbers, counted from 1."""

    by_source: tuple[tuple[str, tuple[int, ...]], ...]

    @classmethod
    def of(cls, source: str, numbers: Iterable[int]) -> "Rows":
        return cls(((source, tuple(numbers)),))

    def __str__(self) -> str:
        """Such as "dips.csv rows 3, 7"."""
        # The points of one feature of a map share its row.
        distinct = ((source, list(dict.fromkeys(rows))) for source, rows in self.by_source)
        names = (f"{source} row{'s' * (len(rows) > 1)} {listing(rows)}" for source, rows in distinct)
        return "; ".join(names)


@dataclass(frozen=True)
class Message:
    """`parts` are its words and the rows that it names, in the order in which they are read.

    `subject` is the table, series or fault that it is about, if the words do not say.
    """

    level: Level
    parts: tuple[str | Rows, ...]
    subject: str = ""
    # Its one part is then the whole text that an earlier piece of work gave.
    is_passed_on: bool = False
    # It says how good the result is, and so is read before all else.
    is_score: bool = False

    @classmethod
    def passed_on(cls, text: str) -> "Message":
        levels = (level for level in (Level.CONFLICT, Level.WARNING) if _PREFIXES[level] in text)
        return cls(next(levels, Level.NOTE), (text,), is_passed_on=True)

    @property
    def rows(self) -> list[Rows]:
        return [part for part in self.parts if isinstance(part, Rows)]

    def about(self, subject: str) -> "Message":
        return replace(self, subject=subject)

    def __str__(self) -> str:
        subject = f"{self.subject}: " if self.subject else ""
        return subject + ("" if self.is_passed_on else _PREFIXES[self.level]) + "".join(map(str, self.parts))


class Messages:
    """Gathers the messages of one piece of work, in order. A new one that nobody reads discards them."""

    def __init__(self, earlier: Iterable[Message] = ()) -> None:
        self._messages = list(earlier)

    def __iter__(self) -> Iterator[Message]:
        return iter(self._messages)

    def note(self, *parts: str | Rows, subject: str = "") -> None:
        self._messages.append(Message(Level.NOTE, parts, subject))

    def warn(self, *parts: str | Rows) -> None:
        self._messages.append(Message(Level.WARNING, parts))

    def conflict(self, *parts: str | Rows) -> None:
        self._messages.append(Message(Level.CONFLICT, parts))

    def headline(self, text: str) -> None:
        """A note that goes before all the others."""
        self.lead_with([Message(Level.NOTE, (text,))])

    def score(self, text: str) -> None:
        self.lead_with([Message(Level.NOTE, (text,), is_score=True)])

    def extend(self, others: Iterable[Message]) -> None:
        self._messages.extend(others)

    def lead_with(self, others: Iterable[Message]) -> None:
        self._messages[:0] = others


def by_severity(messages: Iterable[Message]) -> list[Message]:
    """Conflicts, then warnings, then notes."""
    return sorted(messages, key=lambda message: -message.level)


def score_first(messages: Iterable[Message]) -> list[Message]:
    return sorted(messages, key=lambda message: not message.is_score)


def doubts(messages: Iterable[Message]) -> list[Message]:
    """The conflicts and the warnings."""
    return [message for message in by_severity(messages) if message.level > Level.NOTE]


def as_texts(messages: Iterable[Message]) -> tuple[str, ...]:
    """The lines that the user reads, each once."""
    return tuple(dict.fromkeys(map(str, messages)))
