"""The filter Grade Tonnage."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield.geostatistics.resources.tonnage import Totals, tonnage_columns, totals_above, usual_cutoffs
from lithofield.io.columns.meanings import AUTOMATIC, NONE
from lithofield.io.text.headers import simplified
from lithofield.io.text.lengths import Units, ratio
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError, counted
from lithofield.support.messages import Messages
from lithofield.support.work import report

from ...conversion.datasets import make_table
from ...conversion.inputs.blocks import Blocks, read_blocks
from ...conversion.inputs.tables import leaves
from ...framework.declaration import CHART_VIEW, Group, Input, Output, Property
from ...framework.failures import require_not_failed
from ...framework.filter import Filter

_DENSITIES = ("density", "dens", "sg", "bd", "bulkdensity")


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
        cutoffs = np.array(self.settings["Cutoffs"], dtype=float)
        totals: list[Totals | None] = []
        for data in self._realizations():
            said = Messages() if any(totals) else messages
            blocks = read_blocks(data, "Input", said)
            if blocks is None:
                totals.append(None)
                continue
            grades, volumes, tonnes = self._amounts(blocks, said)
            cutoffs = cutoffs if len(cutoffs) else usual_cutoffs(grades)
            totals.append(totals_above(cutoffs, grades, volumes, tonnes))
        if not any(totals):
            raise InputError("there are no blocks. Connect a block model to Input.")
        if len(totals) > 1:
            messages.headline(
                f"Of {len(totals):,} realizations. A tenth of them fall below P10, and a tenth above P90."
            )
        nothing = Totals(*np.zeros((3, len(cutoffs))))
        return [make_table(tonnage_columns(cutoffs, [each or nothing for each in totals]))]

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

    def _amounts(self, blocks: Blocks, messages: Messages) -> tuple[Floats, Floats, Floats]:
        """Each block's grade, volume and tonnes."""
        table = blocks.table
        if blocks.volumes is None:
            raise InputError("Input has values at points, which have no volume. Turn on Block Model where it is made.")
        name = blocks.grade_name(self.settings["Variable"])
        grades = table.scalars(name)
        has_grade = ~np.isnan(grades)
        table.refuse(np.isinf(grades), f"'{name}' is infinite.")
        if not has_grade.any():
            raise InputError(f"no block has a value of '{name}'.")
        messages.note(f"The grade is '{name}'. Metal is tonnes times grade.")
        if not has_grade.all():
            messages.note(f"Left out {counted(int((~has_grade).sum()), 'block')} with no grade.")
        is_flat = not np.ptp(blocks.centres, axis=0).all() and np.count_nonzero(blocks.shape.size) == 2
        if is_flat:
            messages.note("The blocks are flat, so they are taken to be one unit of length thick.")

        volumes = blocks.volumes
        table.refuse(has_grade & ~(volumes >= 0), "the block's volume is missing or negative.")
        if self.settings["ProportionArray"] != NONE:
            shares = table.scalars(self.settings["ProportionArray"])
            table.refuse(has_grade & ~((shares >= 0) & (shares <= 1)), "the block's proportion is not from 0 to 1.")
            volumes = volumes * shares
        return grades, volumes, volumes * self._densities(blocks, has_grade, messages)

    def _densities(self, blocks: Blocks, has_grade: Any, messages: Messages) -> Floats | float:
        """In tonnes to a cubic unit of the blocks' own lengths."""
        unit = (self.length_units() or Units()).plan
        cubic_metres = ratio(unit, "m") ** 3
        per = "cubic metre" if unit else "cubic unit of length"
        if cubic_metres != 1:
            messages.note(f"Volumes are in cubic {unit}, and were converted to find the tonnes.")
        name = self.settings["DensityArray"]
        if name == NONE:
            for unused in [each for each in blocks.table.columns if simplified(each) in _DENSITIES]:
                messages.warn(f"'{unused}' is not used. If it is the blocks' density, set Density Array.")
            messages.note(f"The density is {self.settings['Density']:g} tonnes to a {per}.")
            return float(self.settings["Density"] * cubic_metres)
        densities = blocks.table.scalars(name)
        blocks.table.refuse(
            has_grade & ~(densities >= 0), f"the block has a grade, but '{name}' is missing or negative."
        )
        return densities * cubic_metres
