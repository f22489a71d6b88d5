"""The filter Random Field."""

from collections.abc import Sequence

from lithofield.covariance.text import parse_model
from lithofield.geostatistics.simulation.fit import Simulator, prepare_simulation
from lithofield.geostatistics.simulation.options import SimulationOptions
from lithofield.io.datasets.samples import facies_names
from lithofield.support.messages import Messages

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

    def prepare(self, targets: Targets, messages: Messages) -> tuple[Simulator, Sequence[str]]:
        options = SimulationOptions(
            means=self.settings["Mean"], neighbors=self.settings["Neighbors"], **self.method_options()
        )
        simulator = prepare_simulation(targets.points, None, parse_model(self.settings["ModelText"]), options, {})
        messages.extend(simulator.messages)
        return simulator, facies_names([], "", self.settings["FaciesNames"], len(options.proportions))
