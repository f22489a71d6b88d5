"""The series and surfaces that a model is made of."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...fields.base.field import Field
from ...fields.base.hiding import HiddenMisses
from ...stratigraphy.column import BODIES
from ...support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Surfaces that share a field. `relation` says how they meet older rock, as in the column."""

    name: str
    relation: str
    field: Field
    # The surfaces that each bound a unit from below. A vein's field has two walls, and is one unit.
    unit_bases: tuple[str, ...]
    # How far it misses its own contacts when they are hidden. Bodies are not scored.
    misses: HiddenMisses | None = None
    # If two ways to fit it were compared, the misses of each.
    contest: Mapping[str, HiddenMisses] | None = None

    @property
    def is_body(self) -> bool:
        return self.relation in BODIES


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
    # For each fault, how far it moves this surface's potential, apart from any part that varies.
    throws: Floats
    above: tuple[int, ...]
    below: tuple[tuple[int, ...], ...]
    # The name that its picks have in its field.
    picked_as: str
    # Both walls of a vein face into it, so the hanging wall faces against its field, and has -1.
    facing: float = 1.0
    other_wall: int | None = None

    def lower_bounds(self, index: int) -> tuple[int, ...]:
        """Given its own index: the surfaces whose younger sides its unit is on."""
        return (index, *self.above) if self.other_wall is None else (index, self.other_wall)
