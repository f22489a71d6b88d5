"""What many realizations say together. They are drawn one at a time, so memory does not grow with their count."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import entr

from ..modelling.model import FittedModel
from ..modelling.rock import Rock
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.lattice import Lattice
from ..support.work import report, reporting
from .models import ModelSimulator
from .volumes import unit_volumes


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Some realizations. Volumes are in the box of `lattice`."""

    simulator: ModelSimulator
    seed: int
    numbers: range
    lattice: Lattice
    _volumes: dict[int, Floats] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise InputError("Seed cannot be negative.")

    def probabilities(self, points: Floats | Lattice) -> Floats:
        """The share of the realizations that put each point in each unit, as (units, points)."""
        counts = np.zeros((len(self.simulator.model.unit_names), len(points)))
        for rock in self._rocks(points) if len(points) else ():
            counts[rock.units, np.arange(len(points))] += 1
        counts /= len(self.numbers)
        return counts

    def volumes(self) -> Floats:
        """As (realizations, units). They cost nothing more after the probabilities on the lattice."""
        if len(self._volumes) < len(self.numbers):
            self.probabilities(self.lattice)
        return np.array([self._volumes[number] for number in self.numbers])

    @cached_property
    def best_volumes(self) -> Floats:
        """Those of the fitted model, measured in the same way."""
        return unit_volumes(self.simulator.model.evaluate(self.lattice), self.lattice)

    def _rocks(self, points: Floats | Lattice) -> Iterator[Rock]:
        for done, number in enumerate(self.numbers):
            report("Realizations", done / len(self.numbers))
            # The steps within one would send the bar to and fro.
            with reporting(lambda task, fraction: None):
                rock = self.simulator.realization(self.seed, number).evaluate(points)
            if isinstance(points, Lattice) and points == self.lattice:
                self._volumes[number] = unit_volumes(rock, self.lattice)
            yield rock


def bytes_for_odds(model: FittedModel) -> int:
    """At each point: the probabilities, and one realization with a sheet for every surface."""
    return 8 * (len(model.unit_names) + 3 * (model.reading_count + len(model.surfaces)))


def entropy(probabilities: Floats) -> Floats:
    """In bits: 0 where the unit is certain, and 1 where two are equally likely."""
    return sum(map(entr, probabilities), np.zeros(probabilities.shape[1])) / np.log(2)
