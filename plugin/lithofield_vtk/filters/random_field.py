"""The filter Random Field."""

from collections.abc import Sequence

from lithofield.simulation.fit import Simulator, prepare_simulation
from lithofield.simulation.options import SimulationOptions
from lithofield.support.arrays import Floats
from lithofield.support.lattice import Lattice
from lithofield.support.messages import Messages
from lithofield.tables.facies import facies_names

from ..framework.declaration import Group, Property
from .gridded import GRID_GROUP
from .realizing import FACIES_GROUP, METHOD_GROUP, REALIZATION, REALIZATIONS_GROUP, RealizingFilter

_RESOLUTION, _, _, _ROTATION, _EXAGGERATION = GRID_GROUP.properties


class RandomField(RealizingFilter):
    """Makes realizations of a Gaussian field, or of facies, with no data."""

    outputs = (REALIZATION,)
    groups = (
        Group(
            "Field",
            (
                Property("ModelText", "1 spherical(30)", "Such as: 0.1 nugget + 0.9 spherical(40, 20, 5, azimuth=30)."),
                Property("Bounds", (0.0, 100.0) * 3, "The grid's box: xmin, xmax, ymin, ymax, zmin, zmax."),
                _RESOLUTION,
                _ROTATION,
                _EXAGGERATION,
                Property("Neighbors", 32, "How many earlier nodes the sequential method uses.", advanced=True),
            ),
        ),
        REALIZATIONS_GROUP,
        METHOD_GROUP,
        FACIES_GROUP,
    )

    def prepare(self, targets: Floats | Lattice, messages: Messages) -> tuple[Simulator, Sequence[str]]:
        options = SimulationOptions(
            means=self.settings["Mean"], neighbors=self.settings["Neighbors"], **self.method_options()
        )
        simulator = prepare_simulation(targets, None, self.given_model(messages)[0], options, {})
        messages.extend(simulator.messages)
        return simulator, facies_names([], "", self.settings["FaciesNames"], len(options.proportions))
