"""What is known of a series before it is fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Pile:
    """What the column says of one series. With no column, `order` is empty."""

    order: tuple[str, ...] = ()
    # True thicknesses, by the unit's name.
    thicknesses: Mapping[str, float] = field(default_factory=dict)
    # Whether a surface is the top of the unit that it names, and not its base.
    tops: bool = False

    def units_between(self, surfaces: Sequence[str]) -> list[str]:
        """The name of the unit between each surface and the next older one."""
        return list(surfaces[:-1] if self.tops else surfaces[1:])

    def gaps(self, surfaces: Sequence[str]) -> Floats:
        """Those units' thicknesses, with NaN for the ones to infer."""
        return np.array([self.thicknesses.get(unit, np.nan) for unit in self.units_between(surfaces)])
