"""Turning an exception into one red line."""

import traceback
from typing import Any

from lithofield import InputError

from ..conversion.datasets import add_arrays
from ..conversion.inputs.tables import field_texts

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
