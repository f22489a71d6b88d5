"""Seeded worlds of folded layers that one fault cuts, sampled as wells and as maps."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lithofield import Contacts, Entry, GeologicalModel, Orientations, StructuralData, fit_model
from worlds import Relief, World, drilled, folded, mapped, spread_places, waves

WIDTH = 1000.0
DEPTHS = (-100.0, -200.0, -300.0)
COLUMN = [Entry("Fault", relation="fault"), *(Entry(name, "pile") for name in "ABC")]
# A horizon's height east of the fault, from the shape of the folds, its number, and x and y.
Movement = Callable[[Relief, int, NDArray, NDArray], NDArray]

MOVEMENTS: dict[str, Movement] = {
    "constant": lambda fold, horizon, x, y: fold(x, y) - 50,
    "scissor": lambda fold, horizon, x, y: fold(x, y) - 0.1 * y,
    "strike_slip": lambda fold, horizon, x, y: fold(x, y + 120),
    "growth": lambda fold, horizon, x, y: fold(x, y) - (20, 50, 95)[horizon],
}


@dataclass(frozen=True)
class Wells:
    """Three folded horizons across a vertical fault at x = 500, picked in 40 wells."""

    movement: Movement
    seed: int

    def heights(self, horizon: int, x: NDArray, y: NDArray) -> NDArray:
        fold = waves(np.random.default_rng(self.seed), 900, 35)
        return DEPTHS[horizon] + np.where(x > WIDTH / 2, self.movement(fold, horizon, x, y), fold(x, y))

    def data(self) -> StructuralData:
        random = np.random.default_rng(self.seed + 100)
        x, y = random.permutation(spread_places(WIDTH, 7, random))[:40].T
        picks = [Contacts(np.c_[x, y, self.heights(number, x, y)], surface=name) for number, name in enumerate("ABC")]
        fault = Contacts([[WIDTH / 2, y, z] for y in (100, 900) for z in (-50, -450)], surface="Fault")
        return StructuralData(Contacts.join([*picks, fault]))

    def error(self, model: GeologicalModel) -> float:
        """The root mean square of the horizons' vertical errors, over the middle 90% of the block each way."""
        x, y = np.random.default_rng(99).uniform(0.05 * WIDTH, 0.95 * WIDTH, (2, 500))
        errors = []
        for horizon in range(len(DEPTHS)):
            truth = self.heights(horizon, x, y)
            low, high = truth - 90, truth + 90
            for _ in range(14):
                middle = (low + high) / 2
                is_above = model.units(np.c_[x, y, middle]) <= horizon
                low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
            errors.append(middle - truth)
        return float(np.sqrt(np.mean(np.square(errors))))

    def model(self) -> GeologicalModel:
        return fit_model(self.data(), column=COLUMN)


def faulted_basin(basin: World, throws: tuple[float, ...]) -> tuple[World, StructuralData]:
    """A wide, shallow world with a throw for each surface across x = 9,000, and its holes."""
    world = replace(basin, levels=lambda at: basin.levels(at) + np.outer(throws, at[:, 0] > 9000), depth=600)
    fault = Contacts([[9000, y, z] for y in (0, world.width) for z in (0, -5000)], surface="Fault")
    return world, StructuralData(Contacts.join([drilled(world).contacts, fault]))


def faulted_map(seed: int, dies_out: bool, dip: float = 90.0) -> tuple[World, StructuralData]:
    """Folds under hills, and a fault with a throw of up to 150 that was mapped from y = 2,000 to 6,000.

    It either ends there, or goes on unmapped.
    """
    unfaulted = folded(seed)
    lean = 1 / np.tan(np.radians(dip))

    def trace_x(y: NDArray) -> NDArray:
        return 4000 + 150 * np.sin(y / 1100)

    def east_of_fault(points: NDArray) -> NDArray:
        return points[:, 0] - trace_x(points[:, 1]) + lean * points[:, 2]

    def levels(points: NDArray) -> NDArray:
        east = east_of_fault(points)
        fade = (1 - ((points[:, 1] - 4000) / 2000) ** 2).clip(min=0) * np.exp(-((east / 1500) ** 2)) if dies_out else 1
        return unfaulted.levels(points) + 75 * np.sign(east) * fade

    world = replace(unfaulted, levels=levels)
    data = mapped(world, seed, noise=3.0, degrees=3.0)
    # Where the fault itself puts two units together is no contact.
    contacts = data.contacts.take(np.abs(east_of_fault(data.contacts.points)) > 25)
    dips = data.orientations.take(np.abs(east_of_fault(data.orientations.points)) > 25)

    y = np.linspace(2000, 6000, 21)
    trace = world.below_ground(np.c_[trace_x(y), y], 0.0)
    for _ in range(20):
        trace = world.below_ground(np.c_[trace[:, 0] - east_of_fault(trace), y], 0.0)
    pole = [[1, -150 / 1100 * np.cos(y[10] / 1100), lean]]
    if dip < 90:
        dips = Orientations.join([dips, Orientations(trace[10:11], pole, surface="Fault")])
    return world, StructuralData(Contacts.join([contacts, Contacts(trace, surface="Fault")]), dips)
