"""What all filters share: settings, inputs, caching, progress and the reporting of errors."""

import os
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

from vtkmodules import vtkCommonDataModel
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkOutputWindow
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield.support.errors import InputError
from lithofield.support.spline import RegularGrid
from lithofield.support.team import Team, together
from lithofield.support.work import reporting
from lithofield.tables.meanings import Meanings

from ..conversion.datasets import add_arrays
from ..conversion.inputs import array_names, field_texts, read_regular_grid, read_tables
from ..environment import ERROR_FILE
from .accessors import add_accessors
from .declaration import Group, Input, Output, Property, label_of
from .ranks import Piece, ask_for_whole, fair_share_of_cores, world

T = TypeVar("T")

MESSAGES = "Messages"
# Marks the empty outputs of a failed filter, so that those after it do not add errors of their own.
_FAILED = "Failed"


class AbortedError(InputError):
    pass


class UpstreamError(InputError):
    pass


class Filter(VTKPythonAlgorithmBase):
    """A subclass declares its ports and properties and implements `compute`. Its docstring is its help."""

    inputs: ClassVar[tuple[Input, ...]] = ()
    outputs: ClassVar[tuple[Output, ...]] = ()
    groups: ClassVar[tuple[Group, ...]] = ()
    # XML to add to the proxy's hints.
    hints: ClassVar[str] = ""
    has_time_steps: ClassVar[bool] = False
    # Under MPI: "first" computes on one rank, "pieces" makes `self.piece` on each, and "team" shares one result.
    parallel: ClassVar[str] = "first"

    def __init_subclass__(cls) -> None:
        for declared in cls.properties():
            add_accessors(cls, declared)
        for port, source in enumerate(cls.inputs):
            setattr(cls, f"Clear{source.name}", lambda self, port=port: self.RemoveAllInputConnections(port))

    @classmethod
    def properties(cls) -> list[Property]:
        return [declared for group in cls.groups for declared in group.properties]

    def __init__(self) -> None:
        super().__init__(nInputPorts=len(self.inputs), nOutputPorts=len(self.outputs))
        self.settings: dict[str, Any] = {declared.name: declared.default for declared in self.properties()}
        self.error: Exception | None = None
        self.shows_errors = True
        self.piece = self._last_piece = Piece()
        self.known_arrays: dict[str, list[str]] = {}
        self._memory: dict[str, tuple[Any, Any, list[str]]] = {}
        self._reported: Any = None

    def compute(self, messages: list[str]) -> list[Any]:
        """A dataset for each output, or None to leave it empty. Add what was assumed to `messages`."""
        raise NotImplementedError

    def output_type(self, port: int) -> str:
        return self.outputs[port].type

    def describe_outputs(self, outputs: list[Any]) -> None:
        """Announce extents and time steps, before anything is computed."""

    # For subclasses.

    def port(self, name: str) -> int:
        return [source.name for source in self.inputs].index(name)

    def connected(self, name: str) -> list[Any]:
        port = self.port(name)
        return [self.GetInputDataObject(port, index) for index in range(self.GetNumberOfInputConnections(port))]

    def tables(self, name: str) -> list[Meanings]:
        """An input's tables, with the columns that the user chose for it."""
        connected = self.connected(name)
        return [
            Meanings(table, self.chosen_arrays(name))
            for number, data in enumerate(connected, 1)
            for table in read_tables(data, label_of(name) + (f" {number}" if len(connected) > 1 else ""))
        ]

    def regular_grid(self, name: str, array: str, sizes: tuple[int, ...], messages: list[str]) -> RegularGrid | None:
        """The array that the property `array` chooses from an input, if that is connected."""
        for data in self.connected(name):
            grid = read_regular_grid(data, label_of(name), self.settings[array], sizes)
            messages.append(f"Using {grid.name}.")
            return grid
        return None

    def chosen_arrays(self, name: str) -> dict[str, str]:
        return {p.meaning: self.settings[p.name] for p in self.properties() if p.arrays_of == name and p.meaning}

    def time(self) -> float:
        asked = self.GetOutputInformation(0)
        return (
            asked.Get(Pipeline.UPDATE_TIME_STEP())
            if self.has_time_steps and asked.Has(Pipeline.UPDATE_TIME_STEP())
            else 0
        )

    def choice(self, name: str) -> str:
        """A drop-down's value, as the engine spells it."""
        return str(self.settings[name]).lower()

    def stamp(self, *names: str) -> tuple[Any, ...]:
        """Changes whenever these inputs, or the arrays chosen from them, do."""
        return tuple((self._versions(name), self.chosen_arrays(name)) for name in names)

    def _versions(self, name: str) -> list[Any]:
        if world().size == 1:
            return [data.GetMTime() for data in self.connected(name)]
        # An input that is also shown is made now whole and now in pieces, with no change in its meaning.
        return [
            (
                self.GetInputExecutive(self.port(name), index).GetPipelineMTime(),
                data.GetInformation().Get(data.DATA_TIME_STEP()),
            )
            for index, data in enumerate(self.connected(name))
        ]

    def key_without(self, *groups: Group) -> tuple[Any, ...]:
        """Changes with all inputs but Locations, and with all settings but those of some groups."""
        unrelated = {declared.name for group in groups for declared in group.properties}
        stamps = self.stamp(*(source.name for source in self.inputs if source.name != "Locations"))
        return stamps, {name: value for name, value in self.settings.items() if name not in unrelated}

    def remembered(self, slot: str, key: Any, messages: list[str], make: Callable[[list[str]], T]) -> T:
        """The result of `make` and its messages, made again only when `key` has changed."""
        if slot not in self._memory or self._memory[slot][0] != key:
            self._memory.pop(slot, None)
            own: list[str] = []
            self._memory[slot] = (key, make(own), own)
        messages.extend(self._memory[slot][2])
        result: T = self._memory[slot][1]
        return result

    # VTK's pipeline.

    def FillInputPortInformation(self, port: int, info: Any) -> int:
        info.Remove(vtkAlgorithm.INPUT_REQUIRED_DATA_TYPE())
        for data_type in self.inputs[port].types:
            info.Append(vtkAlgorithm.INPUT_REQUIRED_DATA_TYPE(), data_type)
        info.Set(vtkAlgorithm.INPUT_IS_OPTIONAL(), 1)
        info.Set(vtkAlgorithm.INPUT_IS_REPEATABLE(), int(self.inputs[port].many))
        return 1

    def FillOutputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkCommonDataModel.vtkDataObject.DATA_TYPE_NAME(), "vtkDataObject")
        return 1

    def RequestDataObject(self, request: Any, inputs: Any, outputs: Any) -> int:
        for port in range(len(self.outputs)):
            info, wanted = outputs.GetInformationObject(port), self.output_type(port)
            present = info.Get(vtkCommonDataModel.vtkDataObject.DATA_OBJECT())
            if present is None or present.GetClassName() != wanted:
                info.Set(vtkCommonDataModel.vtkDataObject.DATA_OBJECT(), getattr(vtkCommonDataModel, wanted)())
        return 1

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        # A grid's extent must be announced now, yet depends on whether the data are flat.
        for port, source in enumerate(self.inputs):
            for index in range(self.GetNumberOfInputConnections(port)):
                connection = self.GetInputConnection(port, index)
                ask_for_whole(inputs[port].GetInformationObject(index))
                connection.GetProducer().Update(connection.GetIndex())
            self.known_arrays[source.name] = [n for data in self.connected(source.name) for n in array_names(data)]
        infos = [outputs.GetInformationObject(port) for port in range(len(self.outputs))]
        for info in infos:
            for key in (Pipeline.WHOLE_EXTENT(), vtkAlgorithm.CAN_PRODUCE_SUB_EXTENT()):
                info.Remove(key)
            info.Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        # Any error comes up again in RequestData, which reports it.
        with suppress(Exception):
            self.describe_outputs(infos)
        return 1

    def RequestUpdateExtent(self, request: Any, inputs: Any, outputs: Any) -> int:
        for port in inputs:
            for info in map(port.GetInformationObject, range(port.GetNumberOfInformationObjects())):
                ask_for_whole(info)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        targets = [vtkCommonDataModel.vtkDataObject.GetData(outputs, port) for port in range(len(self.outputs))]
        for target in targets:
            target.Initialize()
        messages: list[str] = []
        self.error, self.piece = None, Piece.requested(request, outputs)
        is_first = (self.piece.index if targets else world().rank) == 0
        if self.parallel == "first" and not is_first:
            return 1
        # VTK leaves this set after an abort.
        self.SetAbortExecute(0)
        try:
            with fair_share_of_cores(), reporting(self._show_progress):
                results = self._compute_once(messages) if world().size > 1 else self._check_and_compute(messages)
        except Exception as error:
            self.error = error
            text = self._report(error)
            for target in targets:
                add_arrays(target.GetFieldData(), {_FAILED: [text]})
            messages = [text]
        else:
            for target, result in zip(targets, results if is_first or self.parallel == "pieces" else []):
                if result is not None:
                    target.ShallowCopy(result)
        for target in targets[:1]:
            if self.piece.count > 1 and self.parallel == "pieces":
                self.piece.mark(target)
            add_arrays(target.GetFieldData(), {MESSAGES: list(dict.fromkeys(messages))})
        return 1

    def _compute_once(self, messages: list[str]) -> list[Any]:
        """Under MPI, VTK runs a filter again for each port, and on some ranks alone.

        So a team meets only once for each change, whether that ends in results or in an error.
        """
        team = world() if self.parallel == "team" else Team()

        def attempt(own: list[str]) -> list[Any] | Exception:
            try:
                with together(team):
                    return self._check_and_compute(own)
            except Exception as error:
                return error

        if not self.piece.ghosts and replace(self._last_piece, ghosts=0, grid_extent=None) == self.piece:
            self.piece = self._last_piece
        self._last_piece = self.piece
        stamps = self.stamp(*(source.name for source in self.inputs))
        key = stamps, self.GetMTime(), (self.piece, self.time()) if self.parallel == "pieces" else None
        outcome = self.remembered("outcome", key, messages, attempt)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def _check_and_compute(self, messages: list[str]) -> list[Any]:
        for source in self.inputs:
            for data in self.connected(source.name):
                for text in field_texts(data, _FAILED):
                    raise UpstreamError(text)
        for declared in self.properties():
            if declared.choices and self.settings[declared.name] not in declared.choices:
                raise InputError(
                    f"{label_of(declared.name)} is '{self.settings[declared.name]}'; "
                    f"choose one of {', '.join(declared.choices)}."
                )

        return self.compute(messages)

    def _show_progress(self, task: str, fraction: float) -> None:
        self.SetProgressText(task)
        self.UpdateProgress(fraction)
        if self.GetAbortExecute():
            raise AbortedError("stopped on request.")

    def _report(self, error: Exception) -> str:
        if isinstance(error, UpstreamError):
            return str(error)
        if isinstance(error, InputError):
            problem = " ".join(str(error).splitlines())
        elif isinstance(error, MemoryError):
            problem = "memory ran out. Lower Resolution, or use fewer data."
        else:
            problem = f"a fault in Lithofield itself; please report it.\n{''.join(traceback.format_exception(error))}"
        text = f"{label_of(type(self).__name__)}: {problem}"
        # Each output port may ask in turn, and one Apply should give one line.
        occasion = (text, repr(self.settings), self.stamp(*(source.name for source in self.inputs)))
        if self.shows_errors and occasion != self._reported:
            vtkOutputWindow.GetInstance().DisplayErrorText(text + "\n")
            if os.environ.get(ERROR_FILE):
                with open(os.environ[ERROR_FILE], "a", encoding="utf-8") as log:
                    print(text, file=log)
        self._reported = occasion
        return text
