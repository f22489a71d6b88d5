"""What Simulation and Random Field share: realizations as time steps, facies, and their summary."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject

import lithofield
from lithofield import Block, Lattice, Messages, SimulationOptions, VariogramModel, parse_model
from lithofield.host import Floats, automatic_method, block_centres, choices, require_memory, usual_block_points

from ...conversion.datasets import Arrays
from ...conversion.outputs.variograms import model_fields
from ...framework.declaration import RENDER_VIEW, Group, Output, Property, choice
from ...framework.gridded import SHOW_GRID
from ...framework.time_steps import announce_time_steps, number_at, realization_numbers
from .results import RESULT_GROUP, NamedResults

# As measured, for the hungriest method.
_BYTES_PER_TARGET = 200

REALIZATION = Output(
    "Grid", "`Value`, and `Facies` if there are proportions. Each time step is a realization.", view=RENDER_VIEW
)
METHOD_GROUP = Group(
    "Method",
    (
        choice(
            "Method",
            choices(SimulationOptions, "method"),
            "Automatic is Turning Bands, or Sequential for products and anisotropy grids.",
        ),
        Property("Seed", 0, "With its number, this fixes each realization."),
        Property(
            "BlockPoints",
            (0, 0, 0),
            "The points along each side whose mean is a block's value. 0 takes 2 to 4.",
            advanced=True,
        ),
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


class Targets(NamedTuple):
    """The `points` to simulate at. In a block model, they are the centres of this `block`."""

    points: Floats | Lattice
    block: Block | None
    # The part of Locations that the points come from, if any.
    locations: Any


class RealizingFilter(NamedResults):
    """A subclass prepares the simulation. This draws the realization that the time step asks for."""

    has_time_steps = True
    hints = SHOW_GRID

    def prepare(self, targets: Targets, messages: Messages) -> tuple[lithofield.Simulation, Sequence[str]]:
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

    def given_models(self) -> list[VariogramModel | None]:
        return [parse_model(self.settings["ModelText"])]

    def may_vary(self) -> bool:
        """Whether the ellipsoid may differ from place to place."""
        return False

    def more_outputs(self, simulation: lithofield.Simulation | None) -> list[Any]:
        """Those after the grid. A piece with no targets has no simulation."""
        return []

    def _method(self) -> str:
        """If any domain needs the sequential method, that."""
        varying = self.may_vary()
        method = self.choice("Method")
        return min(automatic_method(each, varying) for each in self.given_models()) if method == "automatic" else method

    def _prepare(
        self, points: Floats | Lattice, locations: Any, lattice: Lattice, messages: Messages
    ) -> tuple[lithofield.Simulation, Sequence[str]]:
        is_sized = any(self.given_block_size())
        are_blocks = self.has_blocks() or (is_sized and locations is not None)
        block = self.at_own_sizes(self._block(lattice), locations) if are_blocks else None
        if is_sized and not block:
            messages.note("Block Size is not used, since Block Model is off. The values are of points.")
        if block:
            messages.note(f"Each block is the mean of {len(block.offsets)} simulated points. See Block Points.")
        return self.prepare(Targets(points, block, locations), messages)

    def _block(self, lattice: Lattice) -> Block:
        shape, locations = self.block_shape(lattice), self.locations()
        kind = vtkDataObject.CELL if self.has_blocks() else vtkDataObject.POINT
        # Of the whole model, so that ranks agree.
        blocks = (
            len(block_centres(lattice))
            if locations is None
            else max(map(locations.GetNumberOfElements, (locations.ROW, kind)))
        )
        usual = usual_block_points(blocks, shape, self._method())
        block = replace(shape, points=tuple(each or usual for each in self.settings["BlockPoints"]))
        size = blocks * len(block.offsets)
        require_memory(
            size * _BYTES_PER_TARGET / self.piece.count,
            f"Simulating {size:,} points",
            "Lower Block Points, or use fewer blocks.",
        )
        return block

    def _numbers(self) -> range:
        return realization_numbers(self.settings, least=1)

    def describe_outputs(self, outputs: list[Any]) -> None:
        super().describe_outputs(outputs)
        announce_time_steps(outputs[0], self._numbers())

    def compute(self, messages: Messages) -> list[Any]:
        numbers = self._numbers()
        number = number_at(self.time(), numbers)
        lattice = self.lattice(messages if self.locations() is None else Messages(), _BYTES_PER_TARGET)
        # Each block of a composite Locations is simulated by itself.
        blocks = count()
        fields: dict[str, Any] = {}
        made = []

        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            block = next(blocks)
            key = (
                self.key_without(REALIZATIONS_GROUP, RESULT_GROUP),
                locations and self.stamp("Locations"),
                self.piece,
            )
            simulation, facies = self.cache.get(
                f"simulation {block}", key, messages, lambda own: self._prepare(points, locations, lattice, own)
            )
            made.append(simulation)
            realization = simulation(number)
            fields.update(model_fields(simulation.models), Realization=np.array([number]))

            arrays = {}
            if realization.facies is not None:
                codes, fields["FaciesNames"] = _codes(facies)
                arrays["Facies"] = codes[realization.facies]
            arrays.update(simulation.arrays(realization))
            if self.settings["ComputeSummary"]:
                arrays.update(self._summary(f"summary {block}", key, simulation, facies))
            return arrays

        grid = self.fill_named(lattice, evaluate, "Value", messages, self._method() == "turning bands")
        self.add_fields(grid, fields)
        return [grid, *self.more_outputs(made[0] if made else None)]

    def _summary(
        self, slot: str, key: Any, simulation: lithofield.Simulation, facies: Sequence[str]
    ) -> dict[str, Floats]:
        numbers = self._numbers()
        cutoff = self.settings["Cutoff"]
        rows = self.cache.get(slot, (key, numbers, cutoff), Messages(), lambda _: simulation.summary(numbers, cutoff))
        names = {f"Probability {number}": f"Probability {name}" for number, name in enumerate(facies)}
        return {names.get(name, name): values for name, values in rows.items()}


def _codes(names: Sequence[str]) -> tuple[np.ndarray, list[str]]:
    """Facies that are named by small whole numbers keep them. The list of names is indexed by code."""
    if not all(name.isdecimal() and name == str(int(name)) and len(name) < 5 for name in names):
        return np.arange(len(names), dtype=np.int32), list(names)
    codes = np.array(list(map(int, names)), dtype=np.int32)
    return codes, [str(code) if code in codes else "" for code in range(codes.max() + 1)]
