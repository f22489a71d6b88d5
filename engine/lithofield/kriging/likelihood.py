"""Tuning a model to the samples by restricted maximum likelihood, which predicts better than a fit to lags alone."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from ..covariance.model import Structure, VariogramModel
from ..solver.system import System
from ..support.arrays import Floats, lengths
from ..support.records import spread_subset
from .kernel import Kernel

# Up to this many samples are taken in one matrix. Of more, one spread subset and some close patches are.
_MOST_TOGETHER = 400
_PATCHES = 8
_PATCH = 150


def _groups(points: Floats) -> list[np.ndarray]:
    """All the points or, if they are many, a scatter of them and some patches, taken as independent."""
    if len(points) <= _MOST_TOGETHER:
        return [np.arange(len(points))]
    order = np.random.default_rng(0).permutation(len(points))
    centres = points[order[:50]][spread_subset(points[order[:50]], min(_PATCHES, len(points) // _PATCH))]
    return [order[: 2 * _PATCH], *(np.argpartition(lengths(points - centre), _PATCH)[:_PATCH] for centre in centres)]


def _rescaled(structure: Structure, sill: float, stretch: float) -> Structure:
    factors = [
        replace(f, ellipsoid=replace(f.ellipsoid, ranges=tuple(stretch * length for length in f.ellipsoid.ranges)))
        for f in structure.factors
    ]
    return Structure(np.array([[sill]]), structure.factors if structure.name == "nugget" else tuple(factors))


def likeliest(start: Kernel, points: Floats, values: Floats) -> tuple[VariogramModel, float]:
    """The model of one variable with its sills and its ranges' scales tuned, and its deviance."""
    structures = start.model.structures
    count = len(start.model.structures)
    groups = [(start.sites(points[rows]), values[rows]) for rows in _groups(points)]
    freedom = sum(len(own) - 1 for _, own in groups)

    def model_at(parameters: Floats, sill: float = 1.0) -> VariogramModel:
        shares = np.exp(np.r_[parameters[: count - 1], 0.0])
        stretches = np.exp(np.r_[0.0, parameters[count - 1 :]])
        return replace(start.model, structures=tuple(map(_rescaled, structures, sill * shares, stretches)))

    def deviance_and_sill(parameters: Floats) -> tuple[float, float]:
        kernel = replace(start, model=model_at(parameters))
        total = 0.0
        squares = 0.0
        for sites, own in groups:
            system = System(kernel.cross(sites, sites).copy, np.ones((len(own), 1)))
            square = float((system.whiten(own) ** 2).sum())
            total = total + system.deviance(own, 1.0) - square
            squares = squares + square
        return total + freedom * np.log(squares / freedom), squares / freedom

    # The nugget comes first, and the last structure sets the scale of the other sills.
    sills = np.array([structure.sills[0, 0] for structure in structures]).clip(min=1e-3 * start.model.sills[0, 0])
    reaches = [np.log(start.diameter / min(s.factors[0].ellipsoid.ranges)) for s in structures[1:]]
    bounds = [(-11.0, 7.0)] * (count - 1) + [(reach - 8, reach + 1) for reach in reaches]
    first = np.clip(np.r_[np.log(sills[:-1] / sills[-1]), np.zeros(count - 1)], *np.transpose(bounds))
    settings = {"xatol": 0.1, "fatol": 0.1, "initial_simplex": np.vstack([first, first - 0.7 * np.eye(len(first))])}
    best = minimize(lambda p: deviance_and_sill(p)[0], first, method="Nelder-Mead", bounds=bounds, options=settings)
    return model_at(best.x, deviance_and_sill(best.x)[1]), float(best.fun)
