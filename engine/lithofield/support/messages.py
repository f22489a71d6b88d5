"""What a piece of work tells the user: what it assumed, what is doubtful, and what contradicts what."""

import inspect
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import takewhile

from .arguments import require_type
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
    """One thing that the user is told. `str` gives its text.

    Attributes
    ----------
    level : int
        0 for a note, 1 for a warning that the result may be wrong, and 2 for a conflict among the inputs.
    parts : tuple
        Its words and the rows that it names, in the order in which they are read.
    subject : str
        The table, series or fault that it is about, if the words do not say.
    is_passed_on : bool
        Whether it comes whole from an earlier piece of work, as its one part.
    is_score : bool
        Whether it says how good the result is, and so is read before all else.

    Examples
    --------
    >>> messages = lf.Messages()
    >>> messages.warn("the dips face down.")
    >>> [(int(message.level), str(message)) for message in messages]
    [(1, 'Warning: the dips face down.')]
    """

    level: Level
    parts: tuple[str | Rows, ...]
    subject: str = ""
    is_passed_on: bool = False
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
    """Gathers what is said during some work, in order. Iterate over it for each `Message`.

    Pass one as the `messages` of any function that takes it, to be told every choice and every doubt.

    Parameters
    ----------
    earlier : iterable of Message, optional
        Messages to start with.

    Examples
    --------
    >>> messages = lf.Messages()
    >>> table = lf.io.read_table(lf.examples.path("contacts.csv"), messages=messages)
    >>> messages.texts()[0]
    'Separator: comma.'
    >>> messages.doubts()
    ()
    """

    def __init__(self, earlier: Iterable[Message] = ()) -> None:
        self._messages = list(earlier)

    def __iter__(self) -> Iterator[Message]:
        return iter(self._messages)

    def texts(self, by_severity: bool = False) -> tuple[str, ...]:
        """The lines that the user reads, each once. The score comes first, and then, if asked, the gravest."""
        ordered = _by_severity(self) if by_severity else self._messages
        return as_texts(sorted(ordered, key=lambda message: not message.is_score))

    def doubts(self) -> tuple[str, ...]:
        """The lines of the conflicts, and then of the warnings."""
        return as_texts(message for message in _by_severity(self) if message.level > Level.NOTE)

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


def _by_severity(messages: Iterable[Message]) -> list[Message]:
    """Conflicts, then warnings, then notes."""
    return sorted(messages, key=lambda message: -message.level)


def as_texts(messages: Iterable[Message]) -> tuple[str, ...]:
    """The lines that the user reads, each once."""
    return tuple(dict.fromkeys(map(str, messages)))


@contextmanager
def telling(messages: Messages | None) -> Iterator[Messages]:
    """Where a public function puts what it says. If the caller gave no `messages`, doubts become Python's warnings."""
    own = Messages() if messages is None else messages
    require_type(own, Messages, "messages", "a `lithofield.Messages()`")
    yield own
    if messages is None:
        for text in own.doubts():
            warnings.warn(text, UserWarning, stacklevel=_levels_to_caller())


def _levels_to_caller() -> int:
    """A warning names the line of the script, however deep in the engine it arose."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(inspect.currentframe()))
    return len(list(takewhile(lambda name: name.partition(".")[0] in ("lithofield", "contextlib"), modules)))
