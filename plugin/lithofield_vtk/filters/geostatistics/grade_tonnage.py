"""The filter Grade Tonnage."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield import InputError, Messages
from lithofield.host import AUTOMATIC, NONE, BlockTable, ResourceArrays, Units, report, sum_resources

from ...conversion.datasets import make_table
from ...conversion.inputs.blocks import read_blocks
from ...conversion.inputs.solids import read_solids
from ...conversion.inputs.tables import field_texts, leaves
from ...framework.declaration import CHART_VIEW, NOT_SHOWN, Group, Input, Output, Property
from ...framework.failures import require_not_failed
from ...framework.filter import Filter


class GradeTonnage(Filter):
    """Gives the tonnes, grade and metal of the blocks at or above each cut-off, by domain and class.

    With realizations it gives their means, and P10, P50 and P90.
    """

    reads_cells = True
    inputs = (
        Input(
            "Input",
            "A block model, or a Threshold of one. Simulation's time steps, or several inputs, are realizations.",
            many=True,
        ),
        Input(
            "Solids",
            "Closed surfaces, such as a pit, stopes, grade shells or a model's Solids. Only what is inside counts.",
            many=True,
            types=("vtkDataSet", "vtkCompositeDataSet"),
        ),
    )
    outputs = (
        Output(
            "Table",
            "`cutoff`, `volume`, `tonnes`, `grade` and `metal`. Realizations add `tonnes_p10` and the like.",
            "vtkTable",
            view=CHART_VIEW,
        ),
        Output(
            "Report",
            "The same columns for each `domain` and `class`, and each `solid` if there are several, with their totals.",
            "vtkTable",
            view=NOT_SHOWN,
            in_tuple=False,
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
                    "The share of each block that counts. A unit's `Proportion` counts that unit at its own grade.",
                    arrays_of="Input",
                ),
                Property(
                    "Undiluted",
                    False,
                    "Apply the cut-offs to each domain's part of a block, and not to the whole block.",
                    advanced=True,
                ),
            ),
        ),
        Group(
            "Report",
            tuple(
                Property(name, AUTOMATIC, help, arrays_of="Input", also_lists=(NONE,), advanced=True)
                for name, help in [
                    ("DomainArray", "Each block's domain. Automatic takes those of the estimate, or `Unit`."),
                    ("ClassArray", "Each block's class. Automatic takes the estimate's `Class`."),
                ]
            ),
        ),
    )

    def describe_outputs(self, outputs: list[Any]) -> None:
        """The tables are of all the time steps."""
        for output in outputs:
            output.Remove(Pipeline.TIME_STEPS())
            output.Remove(Pipeline.TIME_RANGE())

    def compute(self, messages: Messages) -> list[Any]:
        settings = self.settings
        if not 0 < settings["Density"] < np.inf:
            raise InputError(f"Density must be a positive number, not {settings['Density']:g}.")
        chosen = ResourceArrays(
            grade=settings["Variable"],
            density=settings["Density" if settings["DensityArray"] == NONE else "DensityArray"],
            proportion=settings["ProportionArray"],
            domain=settings["DomainArray"],
            classes=settings["ClassArray"],
        )
        solids = [
            solid for data in self.connected("Solids") for solid in read_solids(data, "Solids", "Solid", messages)
        ]
        unit = (self.length_units() or Units()).plan
        blocks = self._blocks(messages)
        tables = sum_resources(blocks, chosen, solids, settings["Cutoffs"], settings["Undiluted"], unit, messages)
        return list(map(make_table, tables))

    def _blocks(self, messages: Messages) -> Iterator[tuple[BlockTable, dict[str, list[str]]] | None]:
        """Each realization, with the names that its numbers stand for. Only the first is spoken of."""
        for data in self._realizations():
            blocks = read_blocks(data, "Input", messages)
            if blocks is None:
                yield None
                continue
            legends = (
                (name, field_texts(part, f"{name}Names")) for name in blocks.table.columns for part in leaves(data)
            )
            yield blocks, {name: names for name, names in legends if names}
            messages = Messages()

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
