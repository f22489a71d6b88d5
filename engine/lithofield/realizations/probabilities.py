"""What many realizations say together. Each is counted and dropped, so memory does not grow with their count."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from threading import Lock

import numpy as np
from scipy.special import entr

from ..geometry.lattice import Lattice
from ..modelling.model.assembled import AssembledModel, ModelAtPoints
from ..support.arrays import Columns, Floats
from ..support.errors import InputError, counted
from ..support.messages import Messages
from ..support.work import in_chunks, on_one_thread, reporting, thread_count
from .models import ModelSimulator
from .volumes import unit_volumes

_MOST_POINTS_AT_ONCE = 1_200_000
_PERCENTILES = (10, 50, 90)
# With fewer, P10 and P90 lie among the two or three most extreme.
_FEW = 20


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
        if len(self.numbers) == 0 or min(self.numbers[0], self.numbers[-1]) < 0:
            raise InputError("There must be at least one realization, and they are numbered from 0.")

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

    def volume_table(self, messages: Messages) -> Columns:
        """A row for each unit but the air: its volume in the fitted model, and percentiles over the realizations."""
        model = self.simulator.model
        rock = slice(model.contact_count + 1)
        drawn = self.volumes()[:, rock]
        columns = volume_columns(model.unit_names[rock], self.best_volumes[rock], drawn, self.lattice, messages)
        self.simulator.warn_of_guesses(messages)
        return columns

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


def volume_columns(names: Sequence[str], best: Floats, drawn: Floats, lattice: Lattice, messages: Messages) -> Columns:
    """A row for each unit, from its `best` volume and those that were `drawn`, as (realizations, units)."""
    kind = "areas, since the grid is flat" if min(lattice.counts) == 1 else "within the grid's box"
    count = counted(len(drawn), "realization")
    messages.note(f"Drew {count}. Volumes are {kind}. A tenth fall below P10, and a tenth above P90.")
    if len(drawn) < _FEW:
        messages.note(f"With under {_FEW} realizations, probabilities and percentiles are rough.")
    volumes = np.percentile(drawn, _PERCENTILES, axis=0)
    changes = np.divide(100 * (volumes - best), best, out=np.full(volumes.shape, np.nan), where=best > 0)
    columns: Columns = {"Unit": np.arange(len(best), dtype=np.int32), "name": np.array(names), "volume": best}
    columns |= {f"volume_p{share}": own for share, own in zip(_PERCENTILES, volumes)}
    return columns | {f"change_p{share}": own for share, own in zip(_PERCENTILES, changes)}


def bytes_for_probabilities(model: AssembledModel) -> int:
    """At each point: the probabilities, and one realization with a sheet for every surface."""
    return 8 * (len(model.unit_names) + 3 * (model.reading_count + len(model.surfaces)))


def entropy(probabilities: Floats) -> Floats:
    """In bits: 0 where the unit is certain, and 1 where two are equally likely."""
    return sum(map(entr, probabilities), np.zeros(probabilities.shape[1])) / np.log(2)
