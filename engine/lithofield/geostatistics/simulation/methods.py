"""The methods, each as a function from the data's values and a generator to a (targets, variables) field of mean 0."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.ndimage import binary_dilation

from ...covariance.model import VariogramModel
from ...geometry.lattice import Lattice
from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.work import require_memory
from ..kriging.drift import MeanTerms
from ..kriging.kernel import Kernel
from ..kriging.loops import VARIABLE
from ..kriging.observations import Observations
from ..kriging.options import KrigingOptions
from ..kriging.solvers import choose_solver
from .bands import banded_field
from .options import SimulationOptions
from .sequential import Path
from .spectral import Embedding

Draw = Callable[[Floats, np.random.Generator], Floats]
# Gives an unconditional field at the targets, and at the data.
Unconditional = Callable[[np.random.Generator], tuple[Floats, Floats]]


def _has_product(model: VariogramModel | None) -> bool:
    return model is not None and any(len(structure.factors) > 1 for structure in model.structures)


def automatic_method(model: VariogramModel | None, varying: bool) -> str:
    """The method of simulation that "automatic" stands for.

    Parameters
    ----------
    model : VariogramModel or None
    varying : bool
        Whether a grid gives the anisotropy.

    Examples
    --------
    >>> host.automatic_method(lf.parse_model("spherical(100)"), varying=False)
    'turning bands'
    """
    return "sequential" if varying or _has_product(model) else "turning bands"


def choose_method(kernel: Kernel, method: str, messages: Messages) -> str:
    if not kernel.model.has_covariance:
        raise InputError("Simulation needs a covariance, and a power model has none. Use a model with a sill.")
    product = _has_product(kernel.model)
    if method == "automatic":
        method = automatic_method(kernel.model, kernel.field is not None)
        messages.note(f"Method: {method}.")
    if (kernel.field and method in ("turning bands", "spectral")) or (product and method == "turning bands"):
        cause = (
            "follow an anisotropy grid, or other ellipsoids that vary"
            if kernel.field
            else "make a product of structures"
        )
        raise InputError(f"The {method} method cannot {cause}. Choose Sequential or LU.")
    return method


@dataclass(frozen=True, eq=False)
class SimulationContext:
    """`data` is empty if the simulation is not conditional."""

    kernel: Kernel
    data: Observations
    targets: Floats | Lattice
    options: SimulationOptions

    def prepare(self, method: str, messages: Messages) -> Draw:
        if method == "sequential":
            return self._sequential()
        unconditional = {"turning bands": self._bands, "spectral": self._spectral, "lu": self._lu}[method]()
        if len(self.data) == 0:
            return lambda _, random: unconditional(random)[0]
        options = self.options
        search = KrigingOptions(neighborhood=options.neighborhood, neighbors=options.neighbors, search=options.search)
        solver = choose_solver(self.kernel, self.data, MeanTerms(), search, messages)

        def draw(values: Floats, random: np.random.Generator) -> Floats:
            field, at_data = unconditional(random)
            return field + solver.estimates(values - at_data, self.targets)

        return draw

    def _data_sites(self) -> Floats:
        return self.kernel.sites(self.data.points, self.data.variable)

    def _every_variable(self, points: Floats) -> Floats:
        count = self.kernel.variables
        return self.kernel.sites(np.repeat(points, count, axis=0), np.tile(np.arange(count), len(points)))

    def _bands(self) -> Unconditional:
        def draw(random: np.random.Generator) -> tuple[Floats, Floats]:
            field = banded_field(self.kernel, self.options.bands, random)
            return field(self.targets), field(self.data.points)[np.arange(len(self.data)), self.data.variable]

        return draw

    def _lu(self) -> Unconditional:
        count = len(self.targets) * self.kernel.variables
        size = count + len(self.data)
        require_memory(8.0 * size**2, f"LU simulation of {size:,} values", "Lower Resolution, or choose Turning Bands.")
        sites = np.hstack([self._every_variable(self.targets[:]), self._data_sites()])
        scale = np.sqrt(self.kernel.model.sills.diagonal())[sites[VARIABLE].astype(int)]
        matrix = self.kernel.cross(sites, sites)
        matrix /= scale
        matrix /= scale[:, None]
        # Pivoting copes with targets on data, and with smooth models.
        lower, order, rank, _ = lapack.dpstrf(matrix.T, tol=1e-13, lower=True, overwrite_a=True)
        for column in range(1, rank):
            lower[:column, column] = 0.0

        def draw(random: np.random.Generator) -> tuple[Floats, Floats]:
            values = np.empty(size)
            values[order - 1] = np.einsum("ij,j->i", lower[:, :rank], random.standard_normal(size)[:rank])
            return (values * scale)[:count].reshape(len(self.targets), self.kernel.variables), (values * scale)[count:]

        return draw

    def _spectral(self) -> Unconditional:
        lattice = self.targets
        if self.options.layering is not None:
            raise InputError("Spectral simulation cannot follow Layering. Choose Turning Bands.")
        if not isinstance(lattice, Lattice):
            raise InputError("Spectral simulation needs the filter's own grid, not Locations. Choose Turning Bands.")
        embedding = Embedding.of(self.kernel.model, lattice)
        near = np.zeros(lattice.shape, dtype=bool)
        if len(self.data) == 0:
            return lambda random: (embedding.draw(random), np.empty(0))
        # Data lie between the nodes, so the field there is drawn from the nodes around them.
        near[
            tuple(
                np.rint(lattice.indices_of(self.data.points)).clip(0, np.array(lattice.counts) - 1).astype(int).T[::-1]
            )
        ] = True
        nodes = np.flatnonzero(binary_dilation(near, np.ones((3, 3, 3)), iterations=3))
        order = np.random.default_rng(0).permutation(len(self.data))
        sites = np.hstack([self._every_variable(lattice[:][nodes]), self._data_sites()[:, order]])
        path = Path.through(self.kernel, sites, len(nodes) * self.kernel.variables, self.options)

        def draw(random: np.random.Generator) -> tuple[Floats, Floats]:
            field = embedding.draw(random)
            return field, path.draw(field[nodes].ravel(), random)[np.argsort(order)]

        return draw

    def _sequential(self) -> Draw:
        order = np.random.default_rng(self.options.seed).permutation(len(self.targets))
        sites = np.hstack([self._data_sites(), self._every_variable(self.targets[:][order])])
        path = Path.through(self.kernel, sites, len(self.data), self.options)
        back = np.argsort(order)
        return lambda values, random: path.draw(values, random).reshape(len(order), self.kernel.variables)[back]
