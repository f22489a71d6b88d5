"""Showing the engine's progress in ParaView's bar, and stopping when the user asks."""

from contextlib import AbstractContextManager
from typing import Any

from lithofield import InputError
from lithofield.host import reporting


def showing_progress(algorithm: Any) -> AbstractContextManager[None]:
    # VTK leaves this set after an abort.
    algorithm.SetAbortExecute(0)

    def show(task: str, fraction: float) -> None:
        algorithm.SetProgressText(task)
        algorithm.UpdateProgress(fraction)
        if algorithm.GetAbortExecute():
            raise InputError("stopped on request.")

    return reporting(show)
