"""What the filters that model units share: block proportions, and realizations that are kept and played in turn."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lithofield import GeologicalModel, Lattice, Messages, RockTypeModel
from lithofield.host import Floats, Realizations, RockRealizations

from ...conversion.datasets import Arrays, add_arrays
from ...framework.gridded import GRID_GROUP, GriddedFilter
from ...framework.time_steps import announce_time_steps, number_at, pass_on_time_steps, realization_numbers
from .ground import ground_of
from .structural_panel import OUTPUT_GROUP, SIMULATED_OUTPUTS


class SimulatingFilter(GriddedFilter):
    """Each time step asks for every output again, so whatever takes all the realizations is kept."""

    has_time_steps = True

    def on_ground_if_raster(self, points: Floats | Lattice, locations: Any, messages: Messages) -> Floats | Lattice:
        """A raster has no elevations. If the model has a ground, it asks for the geological map."""
        ground = ground_of(self, Messages())
        if not (locations and locations.IsA("vtkImageData")) or ground is None or points[:][:, 2].any():
            return points
        messages.note("Locations is a raster, so it is evaluated on the ground: a geological map.")
        return np.column_stack([points[:][:, :2], ground(points[:])])

    def block_parts(
        self,
        model: GeologicalModel | RockTypeModel,
        centres: Floats | Lattice,
        lattice: Lattice,
        locations: Any,
        messages: Messages,
    ) -> Arrays:
        if not (self.settings["BlockProportions"] and self.has_blocks()):
            return {}
        block = self.at_own_sizes(replace(self.block_shape(lattice), points=self.settings["BlockPoints"]), locations)
        # A unit that only touches one rank's piece may well be thick in another's.
        return model.block_parts(centres, block, messages=messages if self.piece.count == 1 else Messages())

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

    def realizations(self, model: GeologicalModel | RockTypeModel, lattice: Lattice) -> Any:
        """What the model's `simulate` gives, or None if none are wanted."""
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
        self, drawn: Realizations[GeologicalModel] | RockRealizations, surfaces_of: Callable[[Any], Any]
    ) -> Any:
        """Those of the time step that is asked for."""
        number = number_at(self.time(), drawn.numbers)

        def mesh(_: Messages) -> Any:
            surfaces = surfaces_of(drawn(number))
            add_arrays(surfaces.GetFieldData(), {"Realization": np.array([number])})
            return surfaces

        asked = drawn, number, self.piece, self.settings.get("SurfaceRefinement")
        return self.cache.get("simulated surfaces", asked, Messages(), mesh)
