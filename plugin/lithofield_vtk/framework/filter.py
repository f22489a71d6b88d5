"""The class that every filter extends, and the steps of one Apply."""

from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield import Messages
from lithofield.host import Team, together

from ..conversion.datasets import add_arrays
from ..conversion.provenance import from_origin, pass_on, require_one_system, warnings_on
from .cache import Cache
from .declaration import label_of
from .failures import UpstreamError, explain, mark_failed, require_not_failed
from .progress import showing_progress
from .ranks import Piece, fair_share_of_cores, world
from .reading import Reading
from .reporting import OutputWindow, for_panel

MESSAGES = "Messages"


class Filter(Reading):
    """A subclass declares its ports and properties and implements `compute`. Its docstring is its help."""

    # Under MPI: "first" computes on one rank, "pieces" makes `self.piece` on each, and "team" shares one result.
    parallel: ClassVar[str] = "first"

    def __init__(self) -> None:
        super().__init__()
        self.cache = Cache()
        self.piece = Piece()
        # What stopped the last Apply. Outside ParaView it is raised, and there is no window.
        self.error: Exception | None = None
        self.window: OutputWindow | None = OutputWindow()
        self._report = ""
        self._last_piece = Piece()
        # The last Apply's doubts, and those of the filters before it.
        self.warnings: list[str] = []

    def compute(self, messages: Messages) -> list[Any]:
        """A dataset for each output, or None to leave it empty. Add what was assumed to `messages`."""
        raise NotImplementedError

    def GetMessages(self) -> str:
        """What the last Apply had to say, for the Properties panel."""
        return self._report

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        # The client of a remote server asks for the messages only now, and must not be given the last Apply's.
        self._report = ""
        return super().RequestInformation(request, inputs, outputs)

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        targets = [vtkDataObject.GetData(outputs, port) for port in range(len(self.outputs))]
        for target in targets:
            target.Initialize()
        self.error = None
        self.piece = Piece.requested(request, outputs)
        self.asked_port = max(request.Get(Pipeline.FROM_OUTPUT_PORT()), 0)
        is_first = (self.piece.index if targets else world().rank) == 0
        if self.parallel == "first" and not is_first:
            return 1

        messages = Messages()
        try:
            with fair_share_of_cores(), showing_progress(self):
                results = self._compute_once(messages) if world().size > 1 else self._check_and_compute(messages)
        except Exception as error:
            texts = self._fail(error, targets)
        else:
            if is_first or self.parallel == "pieces":
                _fill(targets, results)
            texts = self._tell(messages, targets, is_first)
        if targets:
            self._finish(targets[0], texts)
        return 1

    def _check_and_compute(self, messages: Messages) -> list[Any]:
        for source in self.inputs:
            for data in self.connected(source.name):
                require_not_failed(data)
        self.check_choices()
        require_one_system(data for source in self.inputs for data in self.connected(source.name))
        return self.compute(messages)

    def _compute_once(self, messages: Messages) -> list[Any]:
        """Under MPI, VTK runs a filter again for each port, and on some ranks alone.

        So a team meets only once for each change, whether that ends in results or in an error.
        """
        team = world() if self.parallel == "team" else Team()

        def attempt(own: Messages) -> list[Any] | Exception:
            try:
                with together(team):
                    return self._check_and_compute(own)
            except Exception as error:
                return error

        # A request for another port says nothing of Grid's extent or ghosts, so the last piece still serves.
        if not self.piece.ghosts and replace(self._last_piece, ghosts=0, grid_extent=None) == self.piece:
            self.piece = self._last_piece
        self._last_piece = self.piece
        asked = (self.piece, self.time()) if self.parallel == "pieces" else None
        outcome = self.cache.get("outcome", (self.stamp_of_all(), self.GetMTime(), asked), messages, attempt)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def _tell(self, messages: Messages, targets: list[Any], is_first: bool) -> tuple[str, ...]:
        """Show the doubts, and leave them on every output with those of earlier filters. Gives all the messages."""
        label = label_of(type(self).__name__)
        if self.window and is_first:
            self.window.warn(label, messages.doubts())
        inherited = Messages(warnings_on(data for source in self.inputs for data in self.connected(source.name)))
        origin = Path(self.settings.get("FileName", "")).name or label
        to_pass_on = [*(from_origin(origin, text) for text in messages.doubts()), *inherited.doubts()]
        units = self.length_units()
        for target in targets:
            pass_on(target, to_pass_on, units)
        self.warnings = to_pass_on
        messages.extend(inherited)
        self._report = for_panel(messages.texts(by_severity=True))
        return messages.texts()

    def _fail(self, error: Exception, targets: list[Any]) -> tuple[str, ...]:
        """Leave the outputs empty and marked. Gives the one line that is then their messages."""
        self.error = error
        text = explain(error, label_of(type(self).__name__))
        self._report = for_panel([text])
        if self.window and not isinstance(error, UpstreamError):
            self.window.error(text, occasion=(self.revision, self.stamp_of_all()))
        for target in targets:
            mark_failed(target, text)
        return (text,)

    def _finish(self, first_output: Any, texts: tuple[str, ...]) -> None:
        if self.piece.count > 1 and self.parallel == "pieces":
            self.piece.mark(first_output)
        add_arrays(first_output.GetFieldData(), {MESSAGES: texts})


def _fill(targets: list[Any], results: list[Any]) -> None:
    for target, result in zip(targets, results):
        if result is not None:
            target.ShallowCopy(result)
