"""The filter Grade Shell."""

from typing import Any

import lithofield
from lithofield import Messages, fit_grade_shell
from lithofield.host import AUTOMATIC

from ...conversion.datasets import make_table
from ...conversion.outputs.models import shell_mesh
from ...framework.declaration import NOT_SHOWN, Group, Input, Output, Property
from ..modelling.body_panel import BODY_GROUP, LAYERING, body_options
from ..modelling.ground import ground_of
from ..modelling.structural_panel import ELEVATION_ARRAY, TOPOGRAPHY
from .sampled import SAMPLE_ARRAYS, SampledFilter

_GRID_GROUP = Group(
    "Grid",
    (
        Property("Resolution", (80, 80, 80), "Grid points along the ore's length, width and thickness."),
        Property("AutomaticBounds", True, "Let the shells end where the ore does."),
        Property(
            "Bounds",
            (0.0, 1.0, 0.0, 1.0, 0.0, 1.0),
            "A box to cut the shells to: xmin, xmax, ymin, ymax, zmin, zmax. They stay closed.",
            shown_when=("AutomaticBounds", (False,)),
        ),
    ),
)


class GradeShell(SampledFilter):
    """Draws closed shells around the samples that are above one or more cut-offs.

    It finds the attitude of the ore by hiding each hole in turn. The shells end near their intercepts.
    """

    inputs = (Input("Input", "Points with grades, such as the Samples of Drillholes.", many=True), TOPOGRAPHY, LAYERING)
    outputs = (
        Output(
            "Shells",
            "Closed triangles with their `Cutoff`, each shell within the last. The field array `Volumes` goes with "
            "`Cutoffs`.",
        ),
        Output(
            "Summary",
            "A row for each `cutoff`: the `volume`, and the count and mean `grade` of the `samples` inside. `held` and "
            "`metal_held` are shares of the samples at or above the cut-off. `dilution` is the share inside "
            "that is below.",
            "vtkTable",
            view=NOT_SHOWN,
        ),
    )
    groups = (
        Group(
            "Ore",
            (
                Property(
                    "Variable",
                    AUTOMATIC,
                    "The grade. Automatic takes the first array that is not a coordinate or a label.",
                    arrays_of="Input",
                ),
                Property("Cutoff", (), "One or more grades. Empty takes the samples' upper quartile.", list_of=float),
                Property(
                    "MinimumThickness",
                    0.0,
                    "Along a hole, shorter runs of waste are taken into the ore, and shorter runs of ore must carry "
                    "this length. 0 is three samples.",
                ),
                Property(
                    "Probability",
                    0.0,
                    "The chance of ore at the shell. A lower one makes it larger. 0 takes that at which hidden holes "
                    "are given as much ore as they have.",
                    advanced=True,
                ),
            ),
        ),
        BODY_GROUP,
        _GRID_GROUP,
        Group("Arrays", (*SAMPLE_ARRAYS.properties, ELEVATION_ARRAY)),
    )

    def compute(self, messages: Messages) -> list[Any]:
        ore = self.cache.get("ore", self.key_without(_GRID_GROUP), messages, self._fit)
        bounds = None if self.settings["AutomaticBounds"] else self.settings["Bounds"]
        shells = ore.shells(self.settings["Resolution"], bounds)
        return [shell_mesh(shells, ore.cutoffs), make_table(ore.summary(shells, messages=messages))]

    def _fit(self, messages: Messages) -> lithofield.GradeShell:
        return fit_grade_shell(
            self.samples(messages, secondary=()),
            self.settings["Cutoff"],
            body_options(self),
            minimum_thickness=self.settings["MinimumThickness"],
            probability=self.settings["Probability"],
            topography=ground_of(self, messages),
            messages=messages,
        )
