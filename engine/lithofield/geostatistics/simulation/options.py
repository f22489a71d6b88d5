"""The settings of a simulation."""

import math
from dataclasses import dataclass

from ...support.errors import InputError, require_choice
from ..kriging.options import EstimationOptions

METHODS = ("automatic", "turning bands", "spectral", "lu", "sequential")


@dataclass(frozen=True, eq=False)
class SimulationOptions(EstimationOptions):
    """With `proportions`, the first variable holds facies numbered from 0, which may have `facies_values`.

    `declustering_cell` is the side of the cells that weight the samples' histogram; 0 is automatic.
    """

    method: str = "automatic"
    seed: int = 0
    conditional: bool = True
    bands: int = 1000
    decluster: bool = True
    declustering_cell: float = 0.0
    proportions: tuple[float, ...] = ()
    facies_values: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice(self.method, METHODS, "The method")
        if self.seed < 0 or not 1 <= self.bands <= 20_000 or not 0 <= self.declustering_cell < math.inf:
            raise InputError("Seed and Declustering Cell cannot be negative, and Bands must be from 1 to 20,000.")
        total = sum(self.proportions)
        if self.proportions and not (abs(total - 1) <= 1e-3 and min(self.proportions) >= 0):
            raise InputError(f"Proportions must sum to 1, none being negative. They sum to {total:.6g}.")
        if len(self.facies_values) not in (0, len(self.proportions)):
            raise InputError("Facies Values needs one value for each of Proportions, or none.")
