"""Showing a filter's errors and warnings where the user is looking, once."""

import os
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from vtkmodules.vtkCommonCore import vtkOutputWindow

from ..environment import ERROR_FILE, in_gui

# Neither the panel nor Output Messages wraps lines. These are their usual widths, in letters.
_PANEL_WIDTH = 32
_WINDOW_WIDTH = 72


def _wrapped(text: str, width: int) -> str:
    lines = (
        textwrap.fill(line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
        for line in text.splitlines()
    )
    return "\n".join(lines)


def for_panel(texts: Iterable[str]) -> str:
    return "\n".join(_wrapped(text, _PANEL_WIDTH) for text in texts)


def _display(show: Callable[[str], None], text: str) -> None:
    """The GUI shows only the first line of each entry, so each line is an entry there. In a log, it stays one line."""
    for entry in _wrapped(text, _WINDOW_WIDTH).splitlines() if in_gui() else [text]:
        show(entry + "\n")


class OutputWindow:
    """ParaView's Output Messages. Each output port may ask for data in turn, and one Apply should give one line."""

    def __init__(self) -> None:
        self._last_error: Any = None
        self._last_warnings: Sequence[str] = ()

    def error(self, text: str, occasion: Any) -> None:
        """`occasion` changes with the filter's settings and inputs."""
        if (text, occasion) == self._last_error:
            return
        self._last_error = (text, occasion)
        _display(vtkOutputWindow.GetInstance().DisplayErrorText, text)
        if os.environ.get(ERROR_FILE):
            with open(os.environ[ERROR_FILE], "a", encoding="utf-8") as log:
                print(text, file=log)

    def warn(self, label: str, texts: Sequence[str]) -> None:
        """Those that the last Apply gave too stay in the panel, and are not repeated."""
        for text in texts:
            if text not in self._last_warnings:
                _display(vtkOutputWindow.GetInstance().DisplayWarningText, f"{label}: {text}")
        self._last_warnings = texts
