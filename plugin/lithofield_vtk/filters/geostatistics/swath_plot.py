"""The filter Swath Plot."""

from typing import Any

import numpy as np

from lithofield.data.samples import Samples
from lithofield.geostatistics.resources.swaths import swaths, within_blocks
from lithofield.io.columns.meanings import AUTOMATIC
from lithofield.io.datasets.samples import read_samples
from lithofield.support.errors import InputError, counted
from lithofield.support.messages import Messages

from ...conversion.inputs.blocks import VARIABLE, read_blocks
from ...conversion.inputs.tables import field_texts
from ...conversion.outputs.resources import swath_chart, swath_table
from ...framework.declaration import CHART_VIEW, NOT_SHOWN, Group, Input, Output, Property, choice, coordinate_arrays
from ...framework.filter import Filter


class SwathPlot(Filter):
    """Compares the mean of the blocks with that of the samples in them, in slabs along each axis."""

    reads_cells = True
    inputs = (
        Input("Input", "A block model, a Threshold of one, or any estimate."),
        Input("Samples", "The points with values that it was estimated from.", many=True),
    )
    outputs = (
        Output("Chart", "Both means along each axis, to plot against `bin_extents`.", "vtkTable", view=CHART_VIEW),
        Output(
            "Swaths",
            "A row for each slab: `axis`, `from`, `to`, `blocks`, `block_mean`, `samples`, `sample_mean`, "
            "`declustered_mean`.",
            "vtkTable",
            view=NOT_SHOWN,
        ),
    )
    groups = (
        Group(
            "Swaths",
            (
                Property("Variable", AUTOMATIC, "The blocks' grade. Automatic takes the estimate.", arrays_of="Input"),
                Property(
                    "SampleVariable",
                    AUTOMATIC,
                    "The samples' grade. Automatic takes the one that was estimated.",
                    arrays_of="Samples",
                ),
                choice("Axis", ("all", "x", "y", "z"), "One axis is charted by coordinate, and all by percent across."),
                Property("SwathWidth", (0.0, 0.0, 0.0), "Along x, y and z. 0 is a whole number of blocks."),
                Property("Decluster", False, "Chart the samples' declustered means."),
            ),
        ),
        Group("Sample Arrays", coordinate_arrays("Samples")),
    )

    def compute(self, messages: Messages) -> list[Any]:
        widths = np.array(self.settings["SwathWidth"])
        if not ((widths >= 0) & (widths < np.inf)).all():
            raise InputError(f"Swath Width must be three lengths, or 0, not {widths.tolist()}.")
        blocks = next((read_blocks(data, "Input", messages) for data in self.connected("Input")), None)
        if blocks is None:
            raise InputError("there are no blocks. Connect a block model to Input.")
        name = blocks.grade_name(self.settings["Variable"])
        grades = blocks.table.scalars(name)
        has_grade = np.isfinite(grades)
        if not has_grade.any():
            raise InputError(f"no block has a value of '{name}'.")
        centres, grades = blocks.centres[has_grade], grades[has_grade]
        volumes = np.ones(len(grades)) if blocks.volumes is None else blocks.volumes[has_grade]

        samples = self._samples(name, messages)
        is_inside = within_blocks(samples.points, centres, blocks.shape)
        if not is_inside.any():
            raise InputError("no sample lies in a block that has a grade. Check that both are in the same coordinates.")
        if not is_inside.all():
            messages.note(f"Left out {counted(int((~is_inside).sum()), 'sample')} in no block that has a grade.")
        points, values = samples.points[is_inside], samples.values[samples.names[0]][is_inside]
        of_blocks = float(np.average(grades, weights=volumes))
        messages.headline(
            f"The mean of '{name}' is {of_blocks:.4g} in the blocks, and that of "
            f"'{samples.names[0]}' {values.mean():.4g} in their samples."
        )
        is_apart = abs(of_blocks - values.mean()) > 0.5 * max(abs(of_blocks), abs(values.mean()), values.std() / 2)
        if is_apart:
            messages.warn(
                f"the blocks' mean, {of_blocks:.3g}, is far from the samples', {values.mean():.3g}. Check that "
                "Variable and Sample Variable are the same thing, with no transform between them."
            )

        found = swaths(centres, blocks.shape, volumes, grades, points, values, widths)
        axis = self.choice("Axis")
        if not found or axis not in ("all", *found):
            raise InputError(f"the model is one block thick along {'every axis' if not found else axis}. See Axis.")
        if blocks.shape.rotation:
            messages.note("The model is turned, so x and y are along its own sides.")
        charted = found if axis == "all" else {axis: found[axis]}
        return [swath_chart(charted, self.settings["Decluster"]), swath_table(found)]

    def _samples(self, grade: str, messages: Messages) -> Samples:
        tables = self.tables("Samples")
        if not tables:
            raise InputError("there are no samples. Connect them to Samples.")
        name = self.settings["SampleVariable"]
        if name == AUTOMATIC:
            likely = [grade, grade.partition(" ")[2], *field_texts(self.connected("Input")[0], VARIABLE)]
            name = next((each for each in likely if each in tables[0].table.columns), AUTOMATIC)
        samples = read_samples(tables, name, (), messages)
        return samples.take(samples.standard_rows(messages)).having(samples.names[0])
