"""What the filters that model surfaces do about realizations: keep them, and play them as time steps."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lithofield import GeologicalModel, Lattice, Messages
from lithofield.host import Realizations

from ...conversion.datasets import add_arrays
from ...framework.gridded import GRID_GROUP, GriddedFilter
from ...framework.time_steps import announce_time_steps, number_at, pass_on_time_steps, realization_numbers
from .structural_panel import OUTPUT_GROUP, SIMULATED_OUTPUTS


class SimulatingFilter(GriddedFilter):
    """Each time step asks for every output again, so whatever takes all the realizations is kept."""

    has_time_steps = True

    def numbers(self) -> range:
        return realization_numbers(self.settings, least=0)

    def describe_outputs(self, outputs: list[Any]) -> None:
        super().describe_outputs(outputs)
        if not self.numbers():
            pass_on_time_steps(self, outputs[0])
            return
        # ParaView looks for a filter's time steps on its first output alone.
        for port in (0, self.outputs.index(SIMULATED_OUTPUTS[0])):
            announce_time_steps(outputs[port], self.numbers())

    def forget_realizations(self) -> None:
        self.cache.forget("realizations", "grid", "simulated surfaces")

    def realizations(self, model: GeologicalModel, lattice: Lattice) -> Realizations[GeologicalModel] | None:
        numbers, seed = self.numbers(), self.settings["Seed"]
        if not numbers:
            self.forget_realizations()
            return None
        key = model, numbers, seed, lattice
        return self.cache.get("realizations", key, Messages(), lambda _: model.simulate(numbers, seed, lattice))

    def kept_grid(
        self, drawn: Realizations[GeologicalModel] | None, fill: Callable[[Messages], Any], messages: Messages
    ) -> Any:
        if drawn is None:
            return fill(messages)
        settings = [self.settings[each.name] for each in (*GRID_GROUP.properties, *OUTPUT_GROUP.properties)]
        return self.cache.get("grid", (drawn, settings, self.stamp("Locations"), self.piece), messages, fill)

    def simulated_surfaces(
        self, drawn: Realizations[GeologicalModel], surfaces_of: Callable[[GeologicalModel], Any]
    ) -> Any:
        """Those of the time step that is asked for."""
        number = number_at(self.time(), drawn.numbers)

        def mesh(_: Messages) -> Any:
            surfaces = surfaces_of(drawn(number))
            add_arrays(surfaces.GetFieldData(), {"Realization": np.array([number])})
            return surfaces

        asked = drawn, number, self.piece, self.settings["SurfaceRefinement"]
        return self.cache.get("simulated surfaces", asked, Messages(), mesh)
