"""The settings of a simulation."""

import math
from dataclasses import dataclass

from ...support.errors import InputError, require_choice
from ..kriging.options import EstimationOptions

METHODS = ("automatic", "turning bands", "spectral", "lu", "sequential")


@dataclass(frozen=True, eq=False)
class SimulationOptions(EstimationOptions):
    """The settings of a simulation.

    Parameters
    ----------
    means : tuple of float, optional
        Of the transformed variables, unless they are normal scores. With none, the samples' declustered means are
        taken.
    neighborhood : {"automatic", "all", "nearest"}, optional
        The samples that each target uses. Automatic takes all of up to 1,500.
    neighbors : int, optional
        How many of the nearest samples of each variable are used.
    search : {"ellipsoid", "distance"}, optional
        Neighbours are ranked by the model's main ellipsoid, or by plain distance.
    anisotropy : RegularGrid, optional
        Squared ellipsoids, or vectors.
    anisotropy_ratio : float, optional
        For vectors or trends, the long range over the short. 0 fits it to the samples.
    method : {"automatic", "turning bands", "spectral", "lu", "sequential"}, optional
        Automatic is turning bands, or sequential for products and anisotropy grids.
    seed : int, optional
        With its number, this fixes each realization.
    conditional : bool, optional
        Honour the samples. Otherwise they give only the histogram and the model.
    bands : int, optional
        The number of turning bands. Too few leave streaks.
    decluster : bool, optional
        Weight clustered samples down in the histogram.
    declustering_cell : float, optional
        The side of the cells that do so. 0 is automatic.
    proportions : tuple of float, optional
        The share of each facies, in the order in which they touch. The first variable then holds their numbers,
        from 0.
    facies_values : tuple of float, optional
        A value for each facies, such as its porosity.
    layering : Layering, optional
        Distances are then along and across its beds.
    grid_vectors : {"automatic", "axes", "normals"}, optional
        Whether the grid's vectors are long axes, or normals to the layering. Automatic takes a model's `Gradient` for
        normals, and fits their ratio to the samples while `anisotropy_ratio` is left at 2.
    local_anisotropy : bool, optional
        Learn ellipsoids that vary from the samples, and keep them if they predict hidden samples better.
    trends : sequence of (n, 3) or (n, 2) arrays, optional
        Lines for the long axes to follow. They steer `local_anisotropy`, and without it are followed as they are.

    Examples
    --------
    >>> two_facies = lf.SimulationOptions(proportions=(0.3, 0.7), seed=1)
    >>> grid = lf.Lattice((0, 0, 0), (100, 100, 0), (20, 20, 1))
    >>> np.unique(lf.simulate(grid, model=lf.parse_model("spherical(30)"), options=two_facies)(0).facies).tolist()
    [0, 1]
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
