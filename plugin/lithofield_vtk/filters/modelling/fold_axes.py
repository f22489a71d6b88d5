"""The filter Fold Axes."""

from typing import Any

from lithofield import Messages
from lithofield.host import axes_from_dips
from lithofield.io import read_orientations

from ...conversion.datasets import cloud_of_rows
from ...framework.declaration import Group, Input, Output, Property
from ...framework.filter import Filter
from .structural_panel import ORIENTATION_ARRAYS


class FoldAxes(Filter):
    """Derives fold axes from nearby dips, as the pole of the girdle that best fits their normals."""

    inputs = (Input("Orientations", "Dips with dip directions or strikes, or normals.", many=True),)
    outputs = (Output("Axes", "Points with `Axis`, `trend`, `plunge`, `Quality` and `Spread`, for a FoldAxes input."),)
    groups = (
        Group(
            "Girdle",
            (
                Property("Neighbors", 8, "How many of the nearest orientations make each girdle."),
                Property("Radius", 0.0, "The greatest distance to one of them. 0 is no limit."),
                Property(
                    "MinimumQuality",
                    0.6,
                    "Leave out axes of lower quality: 1 is a perfect girdle, and 0 a round scatter of normals.",
                ),
                Property(
                    "MinimumSpread", 3.0, "Leave out axes whose normals spread by fewer degrees along the girdle."
                ),
            ),
        ),
        ORIENTATION_ARRAYS,
    )

    def compute(self, messages: Messages) -> list[Any]:
        dips = read_orientations(self.tables("Orientations"), messages=messages)
        axes = axes_from_dips(
            dips,
            self.settings["Neighbors"],
            self.settings["Radius"],
            self.settings["MinimumQuality"],
            self.settings["MinimumSpread"],
            messages,
        )
        cloud = cloud_of_rows(axes, active="Quality")
        cloud.GetPointData().SetActiveVectors("Axis")
        return [cloud]
