"""The filter Grade Tonnage."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield import InputError, Messages
from lithofield.host import AUTOMATIC, NONE, Floats, Units, report, tonnage_table

from ...conversion.datasets import make_table
from ...conversion.inputs.blocks import read_blocks
from ...conversion.inputs.tables import leaves
from ...framework.declaration import CHART_VIEW, Group, Input, Output, Property
from ...framework.failures import require_not_failed
from ...framework.filter import Filter


class GradeTonnage(Filter):
    """Gives the tonnes, grade and metal of the blocks at or above each cut-off.

    With realizations it gives their means, and P10, P50 and P90.
    """

    reads_cells = True
    inputs = (
        Input(
            "Input",
            "A block model, or a Threshold of one. Simulation's time steps, or several inputs, are realizations.",
            many=True,
        ),
    )
    outputs = (
        Output(
            "Table",
            "`cutoff`, `volume`, `tonnes`, `grade` and `metal`. Realizations add `tonnes_p10` and the like.",
            "vtkTable",
            view=CHART_VIEW,
        ),
    )
    groups = (
        Group(
            "Grade",
            (
                Property("Variable", AUTOMATIC, "The grade. Automatic takes the estimate.", arrays_of="Input"),
                Property("Cutoffs", (), "The least grades that count. Empty takes round numbers.", list_of=float),
            ),
        ),
        Group(
            "Tonnes",
            (
                Property(
                    "Density", 2.7, "Tonnes in a cubic metre. If no header states a unit, in a cubic unit of length."
                ),
                Property("DensityArray", NONE, "Each block's density, in place of Density.", arrays_of="Input"),
                Property(
                    "ProportionArray",
                    NONE,
                    "The share of each block that counts, such as a unit's `Proportion`.",
                    arrays_of="Input",
                ),
            ),
        ),
    )

    def describe_outputs(self, outputs: list[Any]) -> None:
        """The table is of all the time steps."""
        for key in (Pipeline.TIME_STEPS(), Pipeline.TIME_RANGE()):
            outputs[0].Remove(key)

    def compute(self, messages: Messages) -> list[Any]:
        if not 0 < self.settings["Density"] < np.inf:
            raise InputError(f"Density must be a positive number, not {self.settings['Density']:g}.")
        return [make_table(tonnage_table(self._amounts(messages), self.settings["Cutoffs"], messages))]

    def _amounts(self, messages: Messages) -> Iterator[tuple[Floats, Floats, Floats] | None]:
        """The grades, volumes and tonnes of each realization. What is said of the first holds for the others."""
        grade, proportion = self.settings["Variable"], self.settings["ProportionArray"]
        density = self.settings["Density" if self.settings["DensityArray"] == NONE else "DensityArray"]
        unit = (self.length_units() or Units()).plan
        for data in self._realizations():
            blocks = read_blocks(data, "Input", messages)
            yield blocks.amounts(grade, proportion, density, unit, messages) if blocks else None
            messages = Messages() if blocks else messages

    def _realizations(self) -> Iterator[Any]:
        for index, data in enumerate(self.connected("Input")):
            info = self.GetInputInformation(0, index)
            is_simulated = any(part.GetFieldData().HasArray("Realization") for part in leaves(data))
            if is_simulated and info.Has(Pipeline.TIME_STEPS()) and info.Length(Pipeline.TIME_STEPS()) > 1:
                yield from self._time_steps(index)
            else:
                yield data

    def _time_steps(self, index: int) -> Iterator[Any]:
        """The input may be on show, so it is left at the time at which it was found."""
        info = self.GetInputInformation(0, index)
        connection = self.GetInputConnection(0, index)
        times = info.Get(Pipeline.TIME_STEPS())
        shown = info.Get(Pipeline.UPDATE_TIME_STEP()) if info.Has(Pipeline.UPDATE_TIME_STEP()) else times[0]

        def at(time: float) -> Any:
            info.Set(Pipeline.UPDATE_TIME_STEP(), time)
            connection.GetProducer().Update(connection.GetIndex())
            return self.GetInputDataObject(0, index)

        try:
            for done, time in enumerate(times, 1):
                data = at(time)
                require_not_failed(data)
                yield data
                report("Realizations", done / len(times))
        finally:
            at(shown)
