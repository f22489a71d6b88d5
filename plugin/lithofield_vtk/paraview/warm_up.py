"""Runs every compiled loop once, which leaves its machine code in numba's cache."""

import numpy as np

import lithofield as lf
from lithofield.fields.base.patches import Patches
from lithofield.geostatistics.variogram.analysis import analyse_samples
from lithofield.io.text.cells import ordinary_decimals
from lithofield.meshing.refinement import refined_zero
from lithofield.meshing.solids import unit_solids
from lithofield.modelling.building import build_model
from lithofield.modelling.report.uncertainty import ModelValidation
from lithofield.realizations.models import ModelSimulator
from lithofield.realizations.probabilities import Ensemble
from lithofield.support.arrays import Floats
from lithofield.support.messages import Messages


def warm_up() -> None:
    points = np.random.default_rng(0).random((12, 3))
    lattice = lf.Lattice((0, 0, 0), (1, 1, 1), (4, 4, 4))
    _model_surfaces(points, lattice)
    _estimate_samples(points, lattice)
    ordinary_decimals("1.5", ".")


def _model_surfaces(points: Floats, lattice: lf.Lattice) -> None:
    data = lf.StructuralData(lf.Contacts(points[:8]), lf.Orientations(points[8:], points[:4]))
    convolved = lf.fit_potential_field(data, lf.ConvolutionOptions())
    convolved.potential(points)
    # Large enough to be summed on boxes.
    convolved.potential(lf.Lattice((0, 0, 0), (1, 1, 1), (45, 45, 45)))
    Patches.raising(1, np.zeros(len(points), dtype=int), points, 1.0, points[:, 0]).values(points)
    lf.RegularGrid("", np.zeros(3), np.eye(3), points.reshape(3, 2, 2, 3)).along(points, points, 0)
    lf.fit_potential_field(lf.StructuralData(data.contacts), lf.PotentialOptions(fit_as="heights")).gradient(points)
    model = build_model(data, lf.PotentialOptions(), (), None, "bases")
    unit_solids(model.evaluate(lattice), lattice, Messages())
    Ensemble(ModelSimulator(ModelValidation(model)), 0, range(1), lattice).volumes()
    refined_zero(lambda at: at[:, 0] - 0.4, np.indices((2, 2, 2))[2] - 0.4, 1, points)


def _estimate_samples(points: Floats, lattice: lf.Lattice) -> None:
    samples = lf.Samples(lf.Sites(points), {"value": points[:, 0]})
    analyse_samples(samples, lf.VariogramOptions(fit=False), {}).lag_map(Messages())
    spherical = lf.parse_model("spherical(1)")
    lf.fit_kriging(samples, spherical).estimate(points)
    lf.fit_kriging(samples, spherical, lf.KrigingOptions(max_per_octant=1)).estimate(points)
    facies = lf.Samples(samples.sites, {"facies": points[:, 0].round()})
    for method in ("turning bands", "sequential"):
        options = lf.SimulationOptions(method=method, bands=2, proportions=(0.5, 0.5))
        lf.simulate(lattice, facies, spherical, options)(0)
