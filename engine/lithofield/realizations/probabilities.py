"""What many realizations say together. Each is counted and dropped, so memory does not grow with their count."""

from dataclasses import dataclass, field
from functools import cached_property
from threading import Lock

import numpy as np
from scipy.special import entr

from ..geometry.lattice import Lattice
from ..modelling.model.assembled import AssembledModel, ModelAtPoints
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.work import in_chunks, on_one_thread, reporting, thread_count
from .models import ModelSimulator
from .volumes import unit_volumes

_MOST_POINTS_AT_ONCE = 1_200_000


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
        counting = Lock()

        def count(part: slice) -> None:
            units = self._rock(self.numbers[part.start], points).units
            with counting:
                for unit, row in enumerate(counts):
                    row += units == unit

        # On few points, a realization for each thread is quicker than threads within each.
        side_by_side = len(points) * thread_count() <= _MOST_POINTS_AT_ONCE and len(self.numbers) >= thread_count()
        self.simulator.prepare()
        with on_one_thread():
            in_chunks("Realizations", len(self.numbers) * bool(len(points)), 1, count, threads=side_by_side)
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

    def _rock(self, number: int, points: Floats | Lattice) -> ModelAtPoints:
        # The steps within one would send the progress bar to and fro.
        with reporting(lambda task, fraction: None):
            rock = self.simulator.realization(self.seed, number).evaluate(points)
        if isinstance(points, Lattice) and points == self.lattice:
            self._volumes[number] = unit_volumes(rock, self.lattice)
        return rock


def bytes_for_probabilities(model: AssembledModel) -> int:
    """At each point: the probabilities, and one realization with a sheet for every surface."""
    return 8 * (len(model.unit_names) + 3 * (model.reading_count + len(model.surfaces)))


def entropy(probabilities: Floats) -> Floats:
    """In bits: 0 where the unit is certain, and 1 where two are equally likely."""
    return sum(map(entr, probabilities), np.zeros(probabilities.shape[1])) / np.log(2)
