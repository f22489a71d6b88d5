"""One clear error for a file that a library cannot read."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...support.errors import InputError


@contextmanager
def naming_read_errors(source: str, kind: str) -> Iterator[None]:
    """Libraries meet a broken file with errors of every sort. Each becomes one that names the file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{source} is damaged, or is not {kind} ({reason}). Export it again.") from None
