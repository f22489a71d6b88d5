"""Compiling the loops before they are needed."""

import numpy as np

from ..api.fields import fit_potential_field
from ..api.kriging import fit_kriging
from ..api.modelling import fit_model
from ..api.rocks.modelling import fit_rock_types
from ..api.simulation import simulate
from ..covariance.text import parse_model
from ..data.logged import LoggedRock, Stretches
from ..data.samples import Samples, Sites
from ..data.structural import Contacts, Orientations, StructuralData
from ..fields.anisotropy.sources import ConvolutionOptions
from ..fields.base.patches import Patches
from ..fields.potential.options import PotentialOptions
from ..geometry.enclosed import Solid, shares_inside
from ..geometry.lattice import Lattice
from ..geometry.spline import RegularGrid
from ..geostatistics.experimental.options import VariogramOptions
from ..geostatistics.kriging.options import KrigingOptions
from ..geostatistics.simulation.options import SimulationOptions
from ..geostatistics.variogram.analysis import analyse_samples
from ..io.text.cells import ordinary_decimals
from ..meshing.contouring import zero_level
from ..meshing.refinement import refined_zero
from ..rocks.options import BodyOptions
from ..support.arrays import Floats
from ..support.messages import Messages


def warm_up() -> None:
    """Run every compiled loop once, which leaves its machine code in numba's cache.

    Examples
    --------
    >>> host.warm_up()
    """
    points = np.random.default_rng(0).random((12, 3))
    lattice = Lattice((0, 0, 0), (1, 1, 1), (4, 4, 4))
    _model_surfaces(points, lattice)
    _estimate_samples(points, lattice)
    _model_rock_types(points, lattice)
    ordinary_decimals("1.5", ".")


def _model_surfaces(points: Floats, lattice: Lattice) -> None:
    data = StructuralData(Contacts(points[:8]), Orientations(points[8:], points[:4]))
    convolved = fit_potential_field(data, ConvolutionOptions())
    convolved.potential(points)
    # Large enough to be summed on boxes.
    convolved.potential(Lattice((0, 0, 0), (1, 1, 1), (45, 45, 45)))
    Patches.raising(1, np.zeros(len(points), dtype=int), points, 1.0, points[:, 0]).values(points)
    RegularGrid("", np.zeros(3), np.eye(3), points.reshape(3, 2, 2, 3)).along(points, points, 0)
    fit_potential_field(StructuralData(data.contacts), PotentialOptions(fit_as="heights")).gradient(points)
    model = fit_model(data)
    solid = Solid.of(model.solids(lattice, messages=Messages())[0], "")
    shares_inside([solid], points, np.ones_like(points), 0.0)
    model.simulate(1, lattice=lattice).volumes(messages=Messages())
    zero_level(np.indices((2, 2, 2))[2] - 0.4)
    refined_zero(lambda at: at[:, 0] - 0.4, np.indices((2, 2, 2))[2] - 0.4, 1, points)


def _model_rock_types(points: Floats, lattice: Lattice) -> None:
    logged = LoggedRock(
        Stretches(points, stops=points + 0.1, unit=np.array(["a", "b"] * 6), hole=np.array(list("aabbccddeeff")))
    )
    fit_rock_types(logged, BodyOptions(ratios=(1, 1, 1)), messages=Messages()).units(lattice)


def _estimate_samples(points: Floats, lattice: Lattice) -> None:
    samples = Samples(Sites(points), {"value": points[:, 0]})
    analyse_samples(samples, VariogramOptions(fit=False), {}).lag_map(Messages())
    spherical = parse_model("spherical(1)")
    fit_kriging(samples, spherical).estimate(points)
    fit_kriging(samples, spherical, KrigingOptions(max_per_octant=1)).estimate(points)
    scatter = np.random.default_rng(0).random((50, 2))
    fit_kriging(Samples(Sites(scatter), {"value": scatter[:, 0]}), spherical, KrigingOptions(local_anisotropy=True))
    facies = Samples(samples.sites, {"facies": points[:, 0].round()})
    for method in ("turning bands", "sequential"):
        options = SimulationOptions(method=method, bands=2, proportions=(0.5, 0.5))
        simulate(lattice, facies, spherical, options)(0)
