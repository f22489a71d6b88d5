"""The model to krige with: fitted if none is given, and bent by an anisotropy grid.

It is tuned by restricted maximum likelihood, which predicts better than a fit to lags alone.
"""

from dataclasses import replace

import numpy as np

from ...covariance.gridded import Gridded, checked_tensors, holds_directions, tensors_from_directions
from ...covariance.model import Structure, VariogramModel
from ...covariance.tensors import TensorField, to_matrices
from ...covariance.text import format_model, parse_model
from ...data.samples import Samples, Sites, diameter, spanned_axes
from ...geometry.spline import RegularGrid
from ...selection.likelihood import by_differences, likeliest
from ...solver.system import System
from ...support.arrays import Floats, lengths
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.records import spread_subset
from ..ellipsoids.field import SummedField
from ..ellipsoids.guides import AlongLines
from ..experimental.options import VariogramOptions
from ..variogram.analysis import analyse_samples
from .kernel import Kernel
from .observations import gather_observations
from .options import USUAL_RATIO, EstimationOptions

# Up to this many samples are taken in one matrix. Of more, one spread subset and some close patches are.
_MOST_TOGETHER = 400
_PATCHES = 8
_PATCH = 150
# In deviance: too little to change an estimate.
_LEAST_GAIN = 0.01

# With more samples the experimental variogram is reliable, and the likelihood would see only some of them.
_MOST_TUNED = 1000
# The deviance that each parameter must gain, which is twice Akaike's price.
_PARAMETER_COST = 4.0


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


def _likeliest_model(start: Kernel, points: Floats, values: Floats) -> tuple[VariogramModel, float]:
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
    start_at = np.r_[np.log(sills[:-1] / sills[-1]), np.zeros(count - 1)]
    best = likeliest(by_differences(lambda settings: deviance_and_sill(settings)[0]), start_at, bounds, _LEAST_GAIN)
    deviance, sill = deviance_and_sill(best)
    return model_at(best, sill), deviance


def anisotropy_field(options: EstimationOptions, sites: Sites, messages: Messages) -> TensorField | None:
    """The ellipsoids that are given, by a grid or by lines, each scaled to a longest axis of 1."""
    grid = options.anisotropy
    ratio = options.anisotropy_ratio or USUAL_RATIO
    if grid is None:
        if options.local_anisotropy or len(options.trends) == 0:
            return None
        messages.note("The long axes follow Trends. Turn on Local Anisotropy to let the samples refine and test them.")
        axes = spanned_axes(sites.points) if len(sites) else np.eye(3)
        return SummedField.along(AlongLines.of(options.trends, axes if len(axes) > 1 else np.eye(3)), ratio)
    grid.require_covers(sites)
    if not holds_directions(grid):
        return _scaled(grid, checked_tensors(grid))
    if options.guesses_normals:
        messages.note(f"{grid.name} is taken as normals, so the long axes lie along the layering. See Grid Vectors.")
    are_normals = options.guesses_normals or options.grid_vectors == "normals"
    field = _scaled(grid, tensors_from_directions(grid, *((1, ratio) if are_normals else (ratio, 1))))
    if not options.fits_ratio:
        return field
    return SummedField.along(lambda at: field.logarithms.along(at, at, 0) / np.log(ratio), ratio)


def _scaled(grid: RegularGrid, tensors: Floats) -> Gridded:
    return Gridded.of(grid, tensors / np.linalg.eigvalsh(to_matrices(tensors))[:, 2])


def fit_automatic_model(samples: Samples, field: TensorField | None, tune: bool, messages: Messages) -> VariogramModel:
    """Variogram's automatic fit. With `tune`, it and two plain rivals are tuned by likelihood, and the best wins."""

    def fit(text: str) -> VariogramModel:
        try:
            model = analyse_samples(samples, VariogramOptions(model=text, fit_anisotropy=field is None), {}).model
        except InputError as error:
            raise InputError(f"No model is given, and none can be fitted. Give Model Text. {error}") from None
        assert model is not None
        return model

    model = fit("" if field is None else "nugget + exponential")
    tune = tune and len(samples.points) <= _MOST_TUNED
    if len(samples.names) == 1 and not model.follows_beds and (tune or field is not None or not model.continuous):
        model = _tuned(model, samples, field)
    messages.headline(f"No model is given, so one was fitted: {format_model(model)}")
    return model


def _tuned(fitted: VariogramModel, samples: Samples, field: TensorField | None) -> VariogramModel:
    """The likeliest of the fitted model and two plain ones, after tuning each and charging for its parameters."""
    size = len(samples.points)
    data = gather_observations(samples, np.zeros(size), np.full(size, ""), Messages())
    reach = diameter(data.points)
    dimensions = len(spanned_axes(data.points))
    rivals = [
        parse_model(f"0.2 nugget + {shape}({reach / 5!r})").for_variables(samples.names)
        for shape in ("exponential", "matern")
    ]
    results = []
    for start in [*rivals, fitted] if fitted.continuous and field is None else rivals:
        model, deviance = _likeliest_model(
            Kernel(start, data.points.mean(axis=0), reach, field), data.points, data.value
        )
        anisotropic = len(set(model.main_ellipsoid.ranges)) > 1
        parameters = 2 * len(model.continuous) + anisotropic * (dimensions * (dimensions + 1) // 2)
        # A smooth shape that is wrong costs far more than a rough one, so it must earn its place too.
        smooth = model.continuous[0].name not in ("exponential", "spherical")
        results.append((deviance + _PARAMETER_COST * (parameters + 2 * smooth), model))
    return min(results, key=lambda result: result[0])[1]


def scale_sills(model: VariogramModel, sills: Floats) -> VariogramModel:
    """Scaled so that each variable has this total sill."""
    scale = np.sqrt(sills / model.sills.diagonal())
    return replace(
        model, structures=tuple(replace(s, sills=s.sills * np.outer(scale, scale)) for s in model.structures)
    )
