"""Turning an exception into one red line, shown once."""

import os
import traceback
from typing import Any

from vtkmodules.vtkCommonCore import vtkOutputWindow

from lithofield.support.errors import InputError

from ..conversion.datasets import add_arrays
from ..conversion.inputs import field_texts
from ..environment import ERROR_FILE

# Marks the empty outputs of a failed filter, so that those after it do not add errors of their own.
_FAILED = "Failed"


class UpstreamError(InputError):
    """An input is the empty output of a filter that failed, and has already said why."""


def mark_failed(output: Any, text: str) -> None:
    add_arrays(output.GetFieldData(), {_FAILED: [text]})


def require_not_failed(data: Any) -> None:
    for text in field_texts(data, _FAILED):
        raise UpstreamError(text)


def explain(error: Exception, label: str) -> str:
    """`label` is the filter's name, as the user sees it."""
    if isinstance(error, UpstreamError):
        return str(error)
    if isinstance(error, InputError):
        problem = " ".join(str(error).splitlines())
    elif isinstance(error, MemoryError):
        problem = "memory ran out. Lower Resolution, or use fewer data."
    elif isinstance(error, ImportError):
        problem = f"a package cannot be loaded ({error}). To find out why, run: lithofield doctor"
    else:
        problem = f"a fault in Lithofield itself; please report it.\n{''.join(traceback.format_exception(error))}"
    return f"{label}: {problem}"


class ErrorWindow:
    """Each output port may ask for data in turn, and one Apply should give one line."""

    def __init__(self) -> None:
        self._last: Any = None

    def show(self, text: str, occasion: Any) -> None:
        """`occasion` changes with the filter's settings and inputs."""
        if (text, occasion) == self._last:
            return
        self._last = (text, occasion)
        vtkOutputWindow.GetInstance().DisplayErrorText(text + "\n")
        if os.environ.get(ERROR_FILE):
            with open(os.environ[ERROR_FILE], "a", encoding="utf-8") as log:
                print(text, file=log)
