"""Runs every compiled loop once, which leaves its machine code in numba's cache."""

import numpy as np

from lithofield.anisotropy.sources import ConvolutionOptions
from lithofield.covariance.text import parse_model
from lithofield.kriging.fit import fit_kriging
from lithofield.meshing.refinement import refined_zero
from lithofield.meshing.solids import unit_shells
from lithofield.modelling.building import fit_model
from lithofield.modelling.methods import fit_potential_field
from lithofield.potential.data import Contacts, Orientations, StructuralData
from lithofield.potential.patches import Patches
from lithofield.simulation.fit import simulate
from lithofield.simulation.options import SimulationOptions
from lithofield.support.lattice import Lattice
from lithofield.support.spline import RegularGrid
from lithofield.variogram.analysis import compute_variogram, variogram_map
from lithofield.variogram.options import VariogramOptions
from lithofield.variogram.samples import Samples, Sites


def warm_up() -> None:
    points = np.random.default_rng(0).random((12, 3))
    data = StructuralData(Contacts(points[:8]), Orientations(points[8:], points[:4]))
    fit_potential_field(data).potential(points)
    fit_potential_field(data, ConvolutionOptions()).potential(points)
    Patches.raising(1, np.zeros(len(points), dtype=int), points, 1.0, points[:, 0]).values(points)
    RegularGrid("", np.zeros(3), np.eye(3), points.reshape(3, 2, 2, 3)).along(points, points, 0)
    model, lattice = fit_model(data), Lattice((0, 0, 0), (1, 1, 1), (4, 4, 4))
    unit_shells(model, lattice, model._layers(lattice))
    refined_zero(lambda at: at[:, 0] - 0.4, np.indices((2, 2, 2))[2] - 0.4, 1, points)
    samples = Samples(Sites(points), {"value": points[:, 0]})
    variogram_map(compute_variogram(samples, VariogramOptions(fit=False)), [])
    spherical, facies = parse_model("spherical(1)"), Samples(samples.sites, {"facies": points[:, 0].round()})
    fit_kriging(samples, spherical).estimate(points)
    for method in ("turning bands", "sequential"):
        simulate(lattice, facies, spherical, SimulationOptions(method=method, bands=2, proportions=(0.5, 0.5)))(0)
