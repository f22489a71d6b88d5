"""A variogram as VTK tables and grids."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkStructuredGrid, vtkTable

from lithofield import Messages, VariogramModel, format_model
from lithofield.host import Analysis, Floats

from ..datasets import add_arrays, make_points, make_table
from ..inputs.blocks import VARIABLE

# ParaView puts a column of this name on a chart's x axis.
DISTANCE = "bin_extents"
MODEL_SUFFIX = " model"
# ParaView hides a column whose name starts so, until it is given an axis of its own.
PAIRS_PREFIX = "N pairs, "
# The counts of pairs keep to this share of a chart's height, at its foot.
HEIGHT_OF_PAIRS = 0.25
_MODEL_POINTS = 200


def points_of_series(name: str) -> str:
    """The column of experimental points that a column of the chart goes with."""
    return name.removeprefix(PAIRS_PREFIX) if name.startswith(PAIRS_PREFIX) else name.removesuffix(MODEL_SUFFIX)


def chart_table(variograms: Mapping[str, Analysis]) -> vtkTable:
    """Each series has a run of rows to itself, and NaN in the others. Its counts of pairs share those rows."""
    series: list[tuple[str, Floats, Floats]] = []
    pairs = {}
    drawn = ((domain, each, curve) for domain, each in variograms.items() for curve in each.curves if len(curve.pairs))
    for domain, variogram, curve in drawn:
        label = f"{domain}: " * bool(domain) + curve.label
        pairs[len(series)] = curve.pairs
        series.append((label, curve.distance, curve.values))
        if variogram.model is not None:
            distances = np.r_[0, np.linspace(1e-6, 1.02, _MODEL_POINTS)] * curve.distance[-1]
            series.append((label + MODEL_SUFFIX, distances, variogram.model_curve(curve, distances)))
    owner = np.repeat(np.arange(len(series)), [len(distances) for _, distances, _ in series])
    values = np.concatenate([values for _, _, values in series])
    columns = {name: np.where(owner == index, values, np.nan) for index, (name, _, _) in enumerate(series)}
    for index, counts in pairs.items():
        column = columns[PAIRS_PREFIX + series[index][0]] = np.full(len(owner), np.nan)
        column[owner == index] = counts
    return make_table({DISTANCE: np.concatenate([distances for _, distances, _ in series]), **columns})


def bins_table(variograms: Mapping[str, Analysis]) -> vtkTable:
    curves = [curve for each in variograms.values() for curve in each.curves]
    sizes = [len(curve.pairs) for curve in curves]
    columns = {
        name: np.repeat([getattr(curve, name) for curve in curves], sizes)
        for name in ("variable", "other_variable", "direction")
    }
    columns |= {name: np.concatenate([getattr(curve, name) for curve in curves]) for name in ("pairs", "distance")}
    values = np.concatenate([curve.values for curve in curves])
    is_covariance = np.repeat([curve.is_covariance for curve in curves], sizes)
    columns["gamma"] = np.where(is_covariance, np.nan, values)
    columns["covariance"] = np.where(is_covariance, values, np.nan)
    if any(variograms):
        columns["domain"] = np.repeat([domain for domain, each in variograms.items() for _ in each.curves], sizes)
    return make_table(columns)


def model_fields(models: Mapping[str, VariogramModel]) -> dict[str, Any]:
    """Field arrays: the text of each domain's model, those domains if there are any, and the first variable."""
    arrays = {"ModelText": [format_model(model, 15) for model in models.values()]}
    if any(models):
        arrays["ModelDomains"] = list(models)
    variable = next(iter(models.values())).variables[0]
    return {**arrays, VARIABLE: [variable]} if variable else arrays


def map_grid(variogram: Analysis, messages: Messages) -> vtkStructuredGrid:
    lag_map = variogram.lag_map(messages)
    grid = vtkStructuredGrid()
    grid.SetDimensions(*lag_map.counts)
    grid.SetPoints(make_points(lag_map.lags))
    add_arrays(grid.GetPointData(), {"gamma": lag_map.gamma, "pairs": lag_map.pairs}, active="gamma")
    # NaN would break Contour, so nodes with no pairs are hidden instead. The origin needs none.
    hidden = (lag_map.pairs == 0) & lag_map.lags.any(axis=1)
    if hidden.any():
        flags = hidden * np.uint8(vtkDataSetAttributes.HIDDENPOINT)
        add_arrays(grid.GetPointData(), {vtkDataSetAttributes.GhostArrayName(): flags})
    return grid
