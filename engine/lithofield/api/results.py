"""A table of results that remembers what its numbers mean."""

from collections.abc import Mapping, Sequence

from numpy.typing import NDArray

from ..support.lengths import Units


class Results(dict[str, NDArray]):
    """Arrays by name. Readers and writers also ask it for the `units` of its points, and what its `Unit` indexes."""

    def __init__(self, arrays: Mapping[str, NDArray], units: Units, unit_names: Sequence[str] = ()) -> None:
        super().__init__(arrays)
        self.units = units
        self.unit_names = unit_names
