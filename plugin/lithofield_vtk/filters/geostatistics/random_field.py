"""The filter Random Field."""

from collections.abc import Sequence

import lithofield
from lithofield import Messages, SimulationOptions, parse_model, simulate
from lithofield.host import facies_of

from ...framework.declaration import Group, Property
from ...framework.gridded import BLOCK_MODEL, BLOCK_SIZE, EXAGGERATION, RESOLUTION, ROTATION
from .realizing import FACIES_GROUP, METHOD_GROUP, REALIZATION, REALIZATIONS_GROUP, RealizingFilter, Targets


class RandomField(RealizingFilter):
    """Makes realizations of a Gaussian field, or of facies, with no data."""

    outputs = (REALIZATION,)
    groups = (
        Group(
            "Field",
            (
                Property("ModelText", "1 spherical(30)", "Such as: 0.1 nugget + 0.9 spherical(40, 20, 5, azimuth=30)."),
                Property("Bounds", (0.0, 100.0) * 3, "The grid's box: xmin, xmax, ymin, ymax, zmin, zmax."),
                RESOLUTION,
                BLOCK_MODEL,
                BLOCK_SIZE,
                ROTATION,
                EXAGGERATION,
                Property("Neighbors", 32, "How many earlier nodes the sequential method uses.", advanced=True),
            ),
        ),
        REALIZATIONS_GROUP,
        METHOD_GROUP,
        FACIES_GROUP,
    )

    def prepare(self, targets: Targets, messages: Messages) -> tuple[lithofield.Simulation, Sequence[str]]:
        options = SimulationOptions(
            means=self.settings["Mean"], neighbors=self.settings["Neighbors"], **self.method_options()
        )
        model = parse_model(self.settings["ModelText"])
        simulation = simulate(targets.points, None, model, options, block=targets.block, messages=messages)
        return simulation, facies_of([], "", self.settings["FaciesNames"], len(options.proportions), messages)[2]
