"""The requests that VTK's pipeline makes before it asks for data."""

from contextlib import suppress
from typing import Any

from vtkmodules import vtkCommonDataModel
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..conversion.inputs.tables import array_names
from .declared import Declared
from .ranks import ask_for_whole


class Piped(Declared):
    """Every input is optional, and is asked for whole. Any output can be asked for in pieces."""

    # The output whose request is being answered. One request fills them all.
    asked_port = 0

    def output_type(self, port: int) -> str:
        """The name of a VTK class. It may depend on the inputs and the settings."""
        return self.outputs[port].type

    def describe_outputs(self, outputs: list[Any]) -> None:
        """Announce extents and time steps, before anything is computed."""

    def time(self) -> float:
        """The time step that is being asked for."""
        asked = self.GetOutputInformation(self.asked_port)
        if self.has_time_steps and asked.Has(Pipeline.UPDATE_TIME_STEP()):
            return float(asked.Get(Pipeline.UPDATE_TIME_STEP()))
        return 0.0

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
            with_cells = self.reads_cells or source.name == "Locations"
            connected = self.connected(source.name)
            self.known_arrays[source.name] = [name for data in connected for name in array_names(data, with_cells)]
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
