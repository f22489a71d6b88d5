"""MPI: which piece of an output this rank makes.

Each rank asks for its inputs whole, so that only Variogram's pairing needs the ranks to talk.
"""

import io
import pickle
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
from vtkmodules.vtkCommonExecutionModel import vtkExtentTranslator
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkParallelCore import vtkMultiProcessController

from lithofield.host import Ints, Team, processes_on_this_machine, thread_count

from ..conversion.datasets import add_arrays, make_points
from ..conversion.inputs.tables import points_of

_IDS = "vtkLithofieldIds"


def world() -> Team:
    controller = vtkMultiProcessController.GetGlobalController()
    if controller is None or controller.GetNumberOfProcesses() < 2:
        return Team()

    def exchange(own: Any) -> list[Any]:
        received = vtkUnsignedCharArray()
        controller.AllGatherV(numpy_to_vtk(np.frombuffer(pickle.dumps(own), dtype=np.uint8), deep=True), received)
        stream = io.BytesIO(vtk_to_numpy(received).tobytes())
        return [pickle.load(stream) for _ in range(controller.GetNumberOfProcesses())]

    return Team(controller.GetLocalProcessId(), controller.GetNumberOfProcesses(), exchange)


def fair_share_of_cores() -> AbstractContextManager[Any]:
    return threadpool_limits(thread_count(), "blas") if processes_on_this_machine() > 1 else nullcontext()


def ask_for_whole(info: Any) -> None:
    info.Set(Pipeline.UPDATE_PIECE_NUMBER(), 0)
    info.Set(Pipeline.UPDATE_NUMBER_OF_PIECES(), 1)
    info.Set(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS(), 0)
    if info.Has(Pipeline.WHOLE_EXTENT()):
        info.Set(Pipeline.UPDATE_EXTENT(), info.Get(Pipeline.WHOLE_EXTENT()), 6)


@dataclass(frozen=True)
class Piece:
    """`grid_extent` is set if the pipeline has already chosen the first output's part."""

    index: int = 0
    count: int = 1
    ghosts: int = 0
    grid_extent: tuple[int, ...] | None = None

    @classmethod
    def requested(cls, request: Any, outputs: Any) -> "Piece":
        port = max(request.Get(Pipeline.FROM_OUTPUT_PORT()), 0)
        info = outputs.GetInformationObject(port) if outputs.GetNumberOfInformationObjects() else None
        count = 1 if info is None else info.Get(Pipeline.UPDATE_NUMBER_OF_PIECES())
        if info is None or count < 2:
            return cls()
        index = info.Get(Pipeline.UPDATE_PIECE_NUMBER())
        ghosts = info.Get(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS())
        chosen = port == 0 and info.Has(Pipeline.WHOLE_EXTENT()) and info.Has(Pipeline.UPDATE_EXTENT())
        # Only Grid ever has ghost cells.
        return cls(index, count, ghosts * (port == 0), tuple(info.Get(Pipeline.UPDATE_EXTENT())) if chosen else None)

    def mark(self, data: Any) -> None:
        """Say what a dataset holds. VTK would assume the ghost cells that some other port was asked for."""
        data.GetInformation().Set(data.DATA_PIECE_NUMBER(), self.index)
        data.GetInformation().Set(data.DATA_NUMBER_OF_PIECES(), self.count)
        data.GetInformation().Set(data.DATA_NUMBER_OF_GHOST_LEVELS(), self.ghosts)

    def of_extent(self, whole: tuple[int, ...], for_grid: bool = True) -> tuple[int, ...]:
        """Without `for_grid`, the pieces share their faces and no cells."""
        if self.count == 1 or (for_grid and self.grid_extent):
            return self.grid_extent or whole
        translator = vtkExtentTranslator()
        part = [0] * 6
        ghosts = self.ghosts * for_grid
        translator.PieceToExtentThreadSafe(self.index, self.count, ghosts, list(whole), part, translator.BLOCK_MODE, 0)
        return tuple(part)

    def of_dataset(self, whole: Any) -> tuple[Any, Ints | slice]:
        """This piece of a dataset, and which of the whole's points it has."""
        part = whole.NewInstance()
        part.ShallowCopy(whole)
        size = whole.GetNumberOfPoints()
        if self.count == 1 or size == 0:
            return part, slice(None)
        add_arrays(part.GetPointData(), {_IDS: np.arange(size)})
        if hasattr(whole, "GetExtent"):
            extent = self.of_extent(whole.GetExtent())
            part.Crop(extent) if min(np.diff(extent)[::2]) >= 0 else part.Initialize()
        elif whole.GetNumberOfCells() == 0:
            part = part if self.index == 0 else whole.NewInstance()
        else:
            part = self._of_cells(part)
        ids = part.GetPointData().GetArray(_IDS)
        kept = vtk_to_numpy(ids).copy() if ids else np.empty(0, dtype=int)
        part.GetPointData().RemoveArray(_IDS)
        part.GetFieldData().ShallowCopy(whole.GetFieldData())
        return part, kept

    def _of_cells(self, whole: Any) -> Any:
        from vtkmodules.vtkFiltersParallel import vtkExtractPolyDataPiece, vtkExtractUnstructuredGridPiece

        extract = vtkExtractPolyDataPiece() if whole.IsA("vtkPolyData") else vtkExtractUnstructuredGridPiece()
        extract.SetInputData(whole)
        extract.UpdatePiece(self.index, self.count, self.ghosts)
        part = extract.GetOutput()
        if part.GetNumberOfPoints():
            # These filters round the points to single precision.
            part.SetPoints(make_points(points_of(whole)[vtk_to_numpy(part.GetPointData().GetArray(_IDS))]))
        return part
