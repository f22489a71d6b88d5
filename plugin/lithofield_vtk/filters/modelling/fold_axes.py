"""The filter Fold Axes."""

from typing import Any

import numpy as np

from lithofield.data.structural import Orientations
from lithofield.fields.anisotropy.girdles import girdle_poles
from lithofield.geometry.angles import plunges_of
from lithofield.io.datasets.structural import read_orientations
from lithofield.io.maps.parts import as_orientations
from lithofield.support.errors import InputError, counted
from lithofield.support.messages import Messages

from ...conversion.datasets import make_cloud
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
        tables = [part for table in self.tables("Orientations") for part in as_orientations(table, ())]
        orientations = Orientations.join([read_orientations(table, messages) for table in tables])
        orientations = orientations.take(np.sort(orientations.in_standard_order()))
        axes, quality, spread = girdle_poles(orientations, self.settings["Neighbors"], self.settings["Radius"])
        good = (quality >= self.settings["MinimumQuality"]) & (spread >= self.settings["MinimumSpread"])
        if not good.any():
            raise InputError("no dips define a fold axis. Raise Neighbors, or lower Minimum Quality or Minimum Spread.")
        if not good.all():
            messages.note(
                f"{counted(int((~good).sum()), 'orientation')} gave no clear axis: ", orientations.rows_at(~good), "."
            )
        trend, plunge = plunges_of(axes[good])
        arrays = {
            "Axis": axes[good],
            "trend": trend,
            "plunge": plunge,
            "Quality": quality[good],
            "Spread": spread[good],
        }
        cloud = make_cloud(orientations.points[good], arrays, active="Quality")
        cloud.GetPointData().SetActiveVectors("Axis")
        return [cloud]
