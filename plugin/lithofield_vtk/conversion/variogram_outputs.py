"""A variogram as VTK tables and grids."""

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkStructuredGrid, vtkTable

from lithofield.support.arrays import Floats
from lithofield.variogram.analysis import Analysis
from lithofield.variogram.experimental import OMNI, Curve, LagMap

from .datasets import add_arrays, make_points, make_table

# ParaView puts a column of this name on a chart's x axis.
DISTANCE = "bin_extents"
MODEL_SUFFIX = " model"
# ParaView hides a column whose name starts so, until it is given an axis of its own.
PAIRS_PREFIX = "N pairs, "
# The counts of pairs keep to this share of a chart's height, at its foot.
HEIGHT_OF_PAIRS = 0.25
_MODEL_POINTS = 200


def _label(curve: Curve) -> str:
    names = " x ".join(dict.fromkeys([curve.variable, curve.other_variable]))
    return names + " covariance" * curve.is_covariance + ("" if curve.direction == OMNI else f", {curve.direction}")


def points_of_series(name: str) -> str:
    """The column of experimental points that a column of the chart goes with."""
    return name.removeprefix(PAIRS_PREFIX) if name.startswith(PAIRS_PREFIX) else name.removesuffix(MODEL_SUFFIX)


def chart_table(variogram: Analysis) -> vtkTable:
    """Each series has a run of rows to itself, and NaN in the others. Its counts of pairs share those rows."""
    series: list[tuple[str, Floats, Floats]] = []
    pairs = {}
    for curve in (curve for curve in variogram.curves if len(curve.pairs)):
        pairs[len(series)] = curve.pairs
        series.append((_label(curve), curve.distance, curve.values))
        if variogram.model is not None:
            distances = np.r_[0, np.linspace(1e-6, 1.02, _MODEL_POINTS)] * curve.distance[-1]
            series.append((_label(curve) + MODEL_SUFFIX, distances, variogram.model_curve(curve, distances)))
    owner = np.repeat(np.arange(len(series)), [len(distances) for _, distances, _ in series])
    values = np.concatenate([values for _, _, values in series])
    columns = {name: np.where(owner == index, values, np.nan) for index, (name, _, _) in enumerate(series)}
    for index, counts in pairs.items():
        column = columns[PAIRS_PREFIX + series[index][0]] = np.full(len(owner), np.nan)
        column[owner == index] = counts
    return make_table({DISTANCE: np.concatenate([distances for _, distances, _ in series]), **columns})


def bins_table(variogram: Analysis) -> vtkTable:
    curves = variogram.curves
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
    return make_table(columns)


def map_grid(lag_map: LagMap) -> vtkStructuredGrid:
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
