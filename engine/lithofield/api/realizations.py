"""Realizations of a geological model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from numpy.typing import ArrayLike

from ..geometry.lattice import Lattice
from ..modelling.model.fitted import FittedModel
from ..realizations.probabilities import Ensemble, entropy
from ..support.arrays import Columns
from ..support.messages import Messages, telling
from .evaluations import as_points

Model = TypeVar("Model")


@dataclass(frozen=True, eq=False)
class Realizations(Generic[Model]):
    """Models that fit the same data. `GeologicalModel.simulate` makes them, and each is drawn only when it is needed.

    Call it with a number for that one as a model. It depends only on the number and the seed.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> drawn = model.simulate(5, lattice=model.lattice(12))
    >>> drawn.probabilities([[500, 500, 300]])["Probability sand"].tolist()
    [1.0]
    >>> drawn.volumes()["name"].tolist()
    ['sand', 'shale', 'basement']
    >>> drawn(0).units([[500, 500, 300]]).tolist()
    [0]
    """

    _ensemble: Ensemble = field(repr=False)
    _as_model: Callable[[FittedModel], Model] = field(repr=False)

    @property
    def numbers(self) -> range:
        """Of the realizations that probabilities and volumes are counted over."""
        return self._ensemble.numbers

    def __call__(self, number: int) -> Model:
        return self._as_model(self._ensemble.simulator.realization(self._ensemble.seed, number))

    def probabilities(self, points: ArrayLike | Lattice) -> Columns:
        """At each point: `Probability NAME` for each unit, and their `Entropy` in bits."""
        shares = self._ensemble.probabilities(as_points(points))
        names = self._ensemble.simulator.model.unit_names
        return {**{f"Probability {name}": own for name, own in zip(names, shares)}, "Entropy": entropy(shares)}

    def volumes(self, *, messages: Messages | None = None) -> Columns:
        """A row for each unit: its `volume` in the fitted model, and `volume_p10`, `volume_p50` and `volume_p90`."""
        with telling(messages) as said:
            return self._ensemble.volume_table(said)
