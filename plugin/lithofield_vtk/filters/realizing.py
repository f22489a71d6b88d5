"""What Simulation and Random Field share: realizations as time steps, facies, and their summary."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield.covariance.model import VariogramModel
from lithofield.covariance.text import format_model, parse_model
from lithofield.simulation.fit import Simulator
from lithofield.simulation.methods import automatic_method
from lithofield.simulation.options import METHODS
from lithofield.simulation.summary import summarise
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError
from lithofield.support.lattice import Lattice
from lithofield.support.messages import Messages
from lithofield.variogram.transforms import Transform

from ..conversion.datasets import Arrays, add_arrays
from ..framework.declaration import RENDER_VIEW, Group, Output, Property, choice
from .gridded import SHOW_GRID, GriddedFilter

# As measured, for the hungriest method.
_BYTES_PER_TARGET = 200

REALIZATION = Output(
    "Grid", "`Value`, and `Facies` if there are proportions. Each time step is a realization.", view=RENDER_VIEW
)
METHOD_GROUP = Group(
    "Method",
    (
        choice("Method", METHODS, "Automatic is Turning Bands, or Sequential for products and anisotropy grids."),
        Property("Seed", 0, "With its number, this fixes each realization."),
        Property("Bands", 1000, "The number of turning bands. Too few leave streaks.", advanced=True),
        Property(
            "Mean",
            (),
            "The mean of each variable that is not a normal score. Empty takes the samples' declustered mean, or 0.",
            list_of=float,
            advanced=True,
        ),
    ),
)
FACIES_GROUP = Group(
    "Facies",
    (
        Property(
            "Proportions",
            (),
            "The share of each facies, in the order in which they touch. Empty for none.",
            list_of=float,
        ),
        Property(
            "FaciesNames",
            (),
            "Their names, as the samples give them. Empty takes codes or sorted names.",
            list_of=str,
            advanced=True,
        ),
        Property("FaciesValues", (), "A `Value` for each facies, such as its porosity.", list_of=float, advanced=True),
    ),
)
REALIZATIONS_GROUP = Group(
    "Realizations",
    (
        Property("Realizations", 1, "How many there are. They are time steps, so Play runs through them."),
        Property("FirstRealization", 0, "The number of the first.", advanced=True),
        Property(
            "ComputeSummary", False, "Add their `Mean`, `StandardDeviation`, and `Probability` of exceeding Cutoff."
        ),
        Property("Cutoff", 0.0, "The value that `Probability` refers to.", shown_when=("ComputeSummary", (True,))),
    ),
)


class RealizingFilter(GriddedFilter):
    """A subclass prepares the simulation. This draws the realization that the time step asks for."""

    has_time_steps = True
    hints = SHOW_GRID

    def prepare(self, targets: Floats | Lattice, messages: Messages) -> tuple[Simulator, Sequence[str]]:
        """The simulation at some targets, and the names of its facies."""
        raise NotImplementedError

    def method_options(self) -> dict[str, Any]:
        return {
            "method": self.choice("Method"),
            "seed": self.settings["Seed"],
            "bands": self.settings["Bands"],
            "proportions": self.settings["Proportions"],
            "facies_values": self.settings["FaciesValues"],
        }

    def given_model(self, messages: Messages) -> tuple[VariogramModel | None, dict[str, Transform]]:
        return parse_model(self.settings["ModelText"]), {}

    def _is_pointwise(self) -> bool:
        model = self.given_model(Messages())[0]
        varying = bool(self.known_arrays.get("AnisotropyGrid"))
        method = self.choice("Method")
        return (automatic_method(model, varying) if method == "automatic" else method) == "turning bands"

    def _numbers(self) -> range:
        first, total = self.settings["FirstRealization"], self.settings["Realizations"]
        if first < 0 or not 1 <= total <= 100_000:
            raise InputError("Realizations must be from 1 to 100,000, and First Realization cannot be negative.")
        return range(first, first + total)

    def describe_outputs(self, outputs: list[Any]) -> None:
        super().describe_outputs(outputs)
        times = [float(number) for number in self._numbers()]
        outputs[0].Set(Pipeline.TIME_STEPS(), times, len(times))
        outputs[0].Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)

    def compute(self, messages: Messages) -> list[Any]:
        numbers = self._numbers()
        number = min(max(round(self.time()), numbers[0]), numbers[-1])
        lattice = self.lattice(messages if self.locations() is None else Messages(), _BYTES_PER_TARGET)
        # Each block of a composite Locations is simulated by itself.
        blocks = count()
        fields: dict[str, Any] = {}

        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            block = next(blocks)
            key = (self.key_without(REALIZATIONS_GROUP), locations and self.stamp("Locations"), self.piece)
            simulator, facies = self.cache.get(
                f"simulator {block}", key, messages, lambda own: self.prepare(points, own)
            )
            realization = simulator.realization(number)
            fields.update(ModelText=[format_model(simulator.model, 15)], Realization=np.array([number]))

            arrays = {}
            if realization.facies is not None:
                codes, fields["FaciesNames"] = _codes(facies)
                arrays["Facies"] = codes[realization.facies]
            names = ["Value", *(f"Value {name}" for name in simulator.model.variables[1:])]
            arrays.update(zip(names, realization.values.T))
            if self.settings["ComputeSummary"]:
                arrays.update(self._summary(f"summary {block}", key, simulator, facies))
            return arrays

        grid = self.fill_grid(lattice, evaluate, messages, self._is_pointwise())
        add_arrays(grid.GetFieldData(), fields)
        return [grid]

    def _summary(self, slot: str, key: Any, simulator: Simulator, facies: Sequence[str]) -> dict[str, Floats]:
        numbers = self._numbers()
        cutoff = self.settings["Cutoff"]
        rows = self.cache.get(slot, (key, numbers, cutoff), Messages(), lambda _: summarise(simulator, numbers, cutoff))
        names = ["Mean", "StandardDeviation", "Probability", *(f"Probability {name}" for name in facies)]
        return dict(zip(names, rows))


def _codes(names: Sequence[str]) -> tuple[np.ndarray, list[str]]:
    """Facies that are named by small whole numbers keep them. The list of names is indexed by code."""
    if not all(name.isdecimal() and name == str(int(name)) and len(name) < 5 for name in names):
        return np.arange(len(names), dtype=np.int32), list(names)
    codes = np.array(list(map(int, names)), dtype=np.int32)
    return codes, [str(code) if code in codes else "" for code in range(codes.max() + 1)]
