"""The filter Swath Plot."""

from typing import Any

from lithofield import InputError, Messages, Samples, swaths
from lithofield.host import AUTOMATIC, prefixed, result_of
from lithofield.io import read_samples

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
        blocks = next((read_blocks(data, "Input", messages) for data in self.connected("Input")), None)
        if blocks is None:
            raise InputError("there are no blocks. Connect a block model to Input.")
        name = blocks.grade_name(self.settings["Variable"], messages)
        found = swaths(
            blocks.centres,
            blocks.table.scalars(name),
            blocks.shape,
            self._samples(name, messages),
            widths=self.settings["SwathWidth"],
            volumes=blocks.weights(name),
            name=name,
            messages=messages,
        )
        axis = self.choice("Axis")
        if not found or axis not in ("all", *found):
            raise InputError(f"the model is one block thick along {'every axis' if not found else axis}. See Axis.")
        charted = found if axis == "all" else {axis: found[axis]}
        return [swath_chart(charted, self.settings["Decluster"]), swath_table(found)]

    def _samples(self, grade: str, messages: Messages) -> Samples:
        tables = self.tables("Samples")
        if not tables:
            raise InputError("there are no samples. Connect them to Samples.")
        name = self.settings["SampleVariable"]
        if name == AUTOMATIC:
            result = result_of(grade)
            secondary = grade.removeprefix(prefixed(result, "")).partition(" ")[2]
            estimated = field_texts(self.connected("Input")[0], prefixed(result, VARIABLE))
            likely = [grade, secondary, secondary.partition(" in ")[0], *estimated, result]
            name = next((each for each in likely if each in tables[0].table.columns), AUTOMATIC)
        return read_samples(tables, name, messages=messages)
