"""The model to krige with: fitted if none is given, and bent by an anisotropy grid."""

from dataclasses import replace

import numpy as np

from ..covariance.model import VariogramModel
from ..covariance.tensors import TensorField, to_matrices
from ..covariance.text import format_model, parse_model
from ..fields.anisotropy.gridded import Gridded, checked_tensors, holds_directions, tensors_from_directions
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.messages import Messages
from ..variogram.analysis import analyse_samples
from ..variogram.options import VariogramOptions
from ..variogram.samples import Samples, Sites, diameter, spanned_axes
from .kernel import Kernel
from .likelihood import likeliest
from .observations import gather_observations
from .options import EstimationOptions

# With more samples the experimental variogram is reliable, and the likelihood would see only some of them.
_MOST_TUNED = 1000
# The deviance that each parameter must gain, which is twice Akaike's price.
_PARAMETER_COST = 4.0


def anisotropy_field(options: EstimationOptions, sites: Sites) -> TensorField | None:
    """The grid's ellipsoids, each scaled to a longest axis of 1."""
    grid = options.anisotropy
    if grid is None:
        return None
    grid.require_covers(sites)
    tensors = (
        tensors_from_directions(grid, options.anisotropy_ratio, 1) if holds_directions(grid) else checked_tensors(grid)
    )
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
    if len(samples.names) == 1 and (tune or field is not None or not model.continuous):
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
        model, deviance = likeliest(Kernel(start, data.points.mean(axis=0), reach, field), data.points, data.value)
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
