"""What the filters that model surfaces do about realizations: keep them, and play them as time steps."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lithofield.geometry.lattice import Lattice
from lithofield.modelling.model.fitted import FittedModel
from lithofield.modelling.model.throws import measure_throws
from lithofield.modelling.report.uncertainty import ModelValidation
from lithofield.realizations.models import ModelSimulator
from lithofield.realizations.probabilities import Ensemble
from lithofield.support.messages import Messages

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
        self.cache.forget("simulator", "ensemble", "grid", "simulated surfaces")

    def ensemble(self, key: Any, validation: ModelValidation, lattice: Lattice) -> Ensemble | None:
        """`key` changes with the model."""
        if not self.numbers():
            self.forget_realizations()
            return None
        simulator = self.cache.get("simulator", key, Messages(), lambda _: ModelSimulator(validation))
        asked = self.settings["Seed"], self.numbers(), lattice
        return self.cache.get("ensemble", (key, asked), Messages(), lambda _: Ensemble(simulator, *asked))

    def kept_grid(self, ensemble: Ensemble | None, fill: Callable[[Messages], Any], messages: Messages) -> Any:
        if ensemble is None:
            return fill(messages)
        settings = [self.settings[each.name] for each in (*GRID_GROUP.properties, *OUTPUT_GROUP.properties)]
        return self.cache.get("grid", (ensemble, settings, self.stamp("Locations"), self.piece), messages, fill)

    def simulated_surfaces(self, ensemble: Ensemble, surfaces_of: Callable[[FittedModel], Any]) -> Any:
        """Those of the time step that is asked for."""
        number = number_at(self.time(), ensemble.numbers)

        def mesh(_: Messages) -> Any:
            model = ensemble.simulator.realization(ensemble.seed, number)
            surfaces = surfaces_of(replace(model, throws=measure_throws(model)))
            add_arrays(surfaces.GetFieldData(), {"Realization": np.array([number])})
            return surfaces

        asked = ensemble, number, self.piece, self.settings["SurfaceRefinement"]
        return self.cache.get("simulated surfaces", asked, Messages(), mesh)
