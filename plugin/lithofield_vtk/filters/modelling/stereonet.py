"""The filter Stereonet."""

from typing import Any

import lithofield
from lithofield import Messages
from lithofield.host import read_directions

from ...conversion.datasets import make_table
from ...conversion.outputs.stereonets import net_mesh
from ...framework.declaration import NOT_SHOWN, STEREONET_VIEW, Group, Input, Output, Property, array, choice
from ...framework.filter import Filter


class Stereonet(Filter):
    """Plots poles or lines on an equal-area net, with their density, their best girdle and its axis.

    It shows the lower hemisphere. For folded layers, the girdle's axis is the fold axis.
    """

    inputs = (Input("Input", "Dips or normals, or else trends with plunges, axes or hinge lines.", many=True),)
    outputs = (
        Output(
            "Net",
            "The whole figure, with a radius of 1, in its own `Colors`. `Kind` is an index into `KindNames`.",
            view=STEREONET_VIEW,
        ),
        Output(
            "Axes",
            "The `eigenvalue`, `trend` and `plunge` of the mean direction, the middle axis and the girdle's pole.",
            "vtkTable",
            view=NOT_SHOWN,
        ),
    )
    groups = (
        Group(
            "Net",
            (
                choice(
                    "Directions",
                    ["automatic", "planes", "lines"],
                    "Whether to plot the poles of planes, or lines. Automatic takes planes if there are any.",
                ),
                Property(
                    "Smoothing",
                    0.0,
                    "The degrees over which the density is smoothed. 0 follows Kamb's rule: less for more readings.",
                ),
            ),
        ),
        Group(
            "Arrays",
            (
                array("DipArray", "Input", "dip", "the dip"),
                array("DipDirectionArray", "Input", "dip direction", "the dip direction"),
                array("StrikeArray", "Input", "strike", "the strike, by the right-hand rule"),
                array("NormalArray", "Input", "normal", "normals as vectors"),
                array("TrendArray", "Input", "trend", "the trend"),
                array("PlungeArray", "Input", "plunge", "the plunge, positive downward"),
                array("AxisArray", "Input", "axis", "axes as vectors"),
            ),
        ),
    )

    def compute(self, messages: Messages) -> list[Any]:
        of_reading = Messages()
        vectors, kind = read_directions(self.tables("Input"), self.choice("Directions"), of_reading)
        net = lithofield.Stereonet(vectors, kind, self.settings["Smoothing"])
        for text in net.messages:
            messages.note(text)
        messages.extend(of_reading)
        return [net_mesh(net), make_table(net.principal_axes())]
