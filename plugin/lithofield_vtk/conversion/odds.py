"""What realizations of a model say, as arrays, a table and its chart."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkTable
from vtkmodules.vtkFiltersCore import vtkProbeFilter

from lithofield.realizations.odds import Ensemble, entropy
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError, counted
from lithofield.support.messages import Messages

from .datasets import add_arrays, make_cloud, make_table
from .inputs import field_texts
from .looks import ENTROPY, PROBABILITY, as_plain_text
from .resource_outputs import Chart, Series

# With fewer, P10 and P90 lie among the two or three most extreme.
_FEW = 20
# Of the grid's diagonal. A point on its wall may be outside by rounding.
_ROUNDING = 1e-6


def odds_arrays(names: Sequence[str], probabilities: Floats) -> dict[str, Floats]:
    return {**{PROBABILITY + name: own for name, own in zip(names, probabilities)}, ENTROPY: entropy(probabilities)}


def volume_table(ensemble: Ensemble, messages: Messages) -> vtkTable:
    model = ensemble.simulator.model
    rock = slice(model.contact_count + 1)
    low, middle, high = np.quantile(ensemble.volumes()[:, rock], [0.1, 0.5, 0.9], axis=0)
    count = counted(len(ensemble.numbers), "realization")
    kind = "areas, since the grid is flat" if min(ensemble.lattice.counts) == 1 else "within the grid's box"
    messages.note(f"Drew {count}. Volumes are {kind}. A tenth fall below P10, and a tenth above P90.")
    if len(ensemble.numbers) < _FEW:
        messages.note(f"With under {_FEW} realizations, probabilities and percentiles are rough.")
    names = model.unit_names[rock]
    table = make_table(
        {
            "Unit": np.arange(len(names), dtype=np.int32),
            "name": names,
            "volume": ensemble.best_volumes[rock],
            "volume_p10": low,
            "volume_p50": middle,
            "volume_p90": high,
            "spread": np.divide(100 * (high - low), middle, out=np.full(len(names), np.nan), where=middle > 0),
        }
    )
    add_arrays(table.GetFieldData(), {"UnitNames": names})
    return table


def chart_of_volumes(names: Iterable[str]) -> Chart:
    """A chart's axis cannot be labelled with text, so its title names the units."""
    units = ",  ".join(f"{number} {as_plain_text(name)}" for number, name in enumerate(names))
    series = [
        Series(f"volume_p{share}", f"P{share}", colour, has_markers=True, has_line=False)
        for colour, share in enumerate((10, 50, 90))
    ]
    spread = Series("spread", "P90 less P10", len(series), is_dotted=True, has_markers=True, is_on_right=True)
    return Chart("Unit", (units, "Volume", "P90 less P10, in percent of P50"), [*series, spread])


def odds_at(grid: Any, points: Floats) -> dict[str, Floats]:
    """A model's probabilities, interpolated from its Grid, and their entropy. NaN outside it."""
    names = field_texts(grid, "UnitNames")
    wanted = [*(PROBABILITY + name for name in names), ENTROPY]
    if not all(grid.GetPointData().HasArray(name) or grid.GetCellData().HasArray(name) for name in wanted):
        raise InputError("Grid holds no probabilities. Set Realizations in the model, and connect its output Grid.")
    probe = vtkProbeFilter()
    probe.SetInputData(make_cloud(points, {}))
    probe.SetSourceData(grid)
    probe.ComputeToleranceOff()
    probe.SetTolerance(_ROUNDING * grid.GetLength())
    probe.Update()
    found = probe.GetOutput().GetPointData()
    is_inside = vtk_to_numpy(found.GetArray(probe.GetValidPointMaskArrayName())) != 0
    return {name: np.where(is_inside, vtk_to_numpy(found.GetArray(name)).clip(min=0), np.nan) for name in wanted}
