"""What the filters that work on samples share."""

from collections.abc import Sequence

from lithofield import InputError, Layering, Messages, Samples, Transform
from lithofield.host import AUTOMATIC
from lithofield.io import read_samples

from ...conversion.inputs.layering import read_layering
from ...framework.declaration import Group, Input, Property, array, choice, coordinate_arrays
from ...framework.filter import Filter

SAMPLES = Input(
    "Input", "Points with values, as tables or any datasets. Variables may be in different inputs.", many=True
)

LAYERING = Input(
    "Layering",
    "A model's Grid. Distances are then measured along its beds and across them, through folds and over faults.",
    types=("vtkDataSet",),
)

SAMPLE_ARRAYS = Group(
    "Sample Arrays", (array("HoleArray", "Input", "hole", "each sample's drillhole"), *coordinate_arrays("Input"))
)


def variable_group(transforms: Sequence[str], *more: Property, also_lists: tuple[str, ...] = ()) -> Group:
    """The panel's group that chooses variables and their transform. `more` goes at its end."""
    return Group(
        "Variable",
        (
            Property(
                "Variable",
                AUTOMATIC,
                "The array to study. Automatic takes the first that is not a coordinate or a label.",
                arrays_of="Input",
                also_lists=also_lists,
            ),
            Property("SecondaryVariables", (), "Other arrays, correlated with it.", list_of=str, arrays_of="Input"),
            choice("Transform", transforms, "What is done to every variable first."),
            Property(
                "Threshold",
                (),
                "For each variable in turn, the value above which its indicator is 1. Empty means the median.",
                list_of=float,
                shown_when=("Transform", ("Indicator",)),
            ),
            Property(
                "Cap",
                (),
                "For each variable in turn, the value that higher ones are cut to, before any transform.",
                list_of=float,
                advanced=True,
            ),
            *more,
        ),
    )


class SampledFilter(Filter):
    """A filter whose `Input` holds samples, and whose panel has `variable_group`."""

    def samples(
        self, messages: Messages, variable: str | None = None, secondary: Sequence[str] | None = None
    ) -> Samples:
        names = (
            variable or self.settings["Variable"],
            self.settings["SecondaryVariables"] if secondary is None else secondary,
        )
        key = (self.stamp("Input"), names)
        return self.cache.get(
            "samples", key, messages, lambda own: read_samples(self.tables("Input"), *names, messages=own)
        )

    def layering(self) -> Layering | None:
        grids, units = self.connected("Layering"), self.length_units()
        if not grids:
            return None
        key = self.stamp("Layering"), units
        return self.cache.get("layering", key, Messages(), lambda _: read_layering(grids[0], units))

    def transforms(self, names: Sequence[str], messages: Messages, trend: str = "none") -> dict[str, Transform]:
        limits = []
        for setting in ("Cap", "Threshold"):
            if len(self.settings[setting]) > len(names):
                raise InputError(f"{setting} has more values than there are variables. Give one for each, at most.")
            limits.append([*self.settings[setting], *[None] * len(names)])
        kind = self.choice("Transform")
        if self.settings["Threshold"] and kind != "indicator":
            messages.note("Threshold is not used, since Transform is not Indicator.")
        return {name: Transform(kind, cap, threshold, trend) for name, cap, threshold in zip(names, *limits)}
