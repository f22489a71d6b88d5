"""Replacing a file without ever leaving half of one."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from .errors import InputError

ROWS_AT_ONCE = 50_000


@contextmanager
def draft_of(path: str | Path) -> Iterator[Path]:
    """A new name beside `path`. The file written there takes the place of `path` once it is whole.

    A link is followed, and the old file's permissions are kept.

    Parameters
    ----------
    path : str or path

    Examples
    --------
    >>> with host.draft_of("notes.txt") as draft:
    ...     written = draft.write_text("whole")
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def user_file(path: str | Path) -> Iterator[Path]:
    """The same for a path that the user chose, who is told why if it cannot be written."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"'{path}' is not an ordinary file. Choose another name.")
        with draft_of(path) as draft:
            yield draft
    except OSError as error:
        raise InputError(f"'{path}' cannot be written: {error.strerror}.") from None


@contextmanager
def replacing(path: str | Path) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is whole."""
    with user_file(path) as draft, draft.open("x", encoding="utf-8", newline="\n") as file:
        yield file


def one_line(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def plain_name(name: str) -> str:
    """Line breaks, braces and comment marks would be read as the file's own structure."""
    return re.sub(r"[{}#]", "_", one_line(name)) or "unnamed"
