"""The series and surfaces that a model is made of."""

from dataclasses import dataclass

from ..potential.field import FittedField
from ..support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Surfaces that share a field. `relation` says how they meet older rock, as in the column."""

    name: str
    relation: str
    field: FittedField


@dataclass(frozen=True, eq=False)
class Surface:
    """A contact or a fault: one level of one of the model's fields.

    It shows only on the younger side of every surface in `above`, and below at least one surface of each group in
    `below`. Both hold indices into the model's surfaces.
    """

    name: str
    # The index of its field in the model, and its place among that field's surfaces.
    field: int
    number: int
    isovalue: float
    # For each fault, how far it moves this surface's potential.
    throws: Floats
    above: tuple[int, ...]
    below: tuple[tuple[int, ...], ...]
