"""What realizations of a model say, as arrays, a table and its chart."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkTable
from vtkmodules.vtkFiltersCore import vtkProbeFilter

from lithofield.realizations.probabilities import Ensemble, entropy
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError, counted
from lithofield.support.messages import Messages

from ..datasets import add_arrays, make_cloud, make_table
from ..inputs.tables import field_texts
from ..looks import ENTROPY, PROBABILITY, as_plain_text
from .resources import Chart, Series

_PERCENTILES = (10, 50, 90)
_NAMES_IN_A_LINE = 4
# With fewer, P10 and P90 lie among the two or three most extreme.
_FEW = 20
# Of the grid's diagonal. A point on its wall may be outside by rounding.
_ROUNDING = 1e-6


def probability_arrays(names: Sequence[str], probabilities: Floats) -> dict[str, Floats]:
    return {**{PROBABILITY + name: own for name, own in zip(names, probabilities)}, ENTROPY: entropy(probabilities)}


def volume_table(ensemble: Ensemble, messages: Messages) -> vtkTable:
    model = ensemble.simulator.model
    rock = slice(model.contact_count + 1)
    volumes = np.percentile(ensemble.volumes()[:, rock], _PERCENTILES, axis=0)
    count = counted(len(ensemble.numbers), "realization")
    kind = "areas, since the grid is flat" if min(ensemble.lattice.counts) == 1 else "within the grid's box"
    messages.note(f"Drew {count}. Volumes are {kind}. A tenth fall below P10, and a tenth above P90.")
    if len(ensemble.numbers) < _FEW:
        messages.note(f"With under {_FEW} realizations, probabilities and percentiles are rough.")
    ensemble.simulator.warn_of_guesses(messages)
    names = model.unit_names[rock]
    best = ensemble.best_volumes[rock]
    columns = {"Unit": np.arange(len(names), dtype=np.int32), "name": np.array(names), "volume": best}
    columns |= {f"volume_p{share}": own for share, own in zip(_PERCENTILES, volumes)}
    changes = np.divide(100 * (volumes - best), best, out=np.full(volumes.shape, np.nan), where=best > 0)
    table = make_table(columns | {f"change_p{share}": own for share, own in zip(_PERCENTILES, changes)})
    add_arrays(table.GetFieldData(), {"UnitNames": names})
    return table


def chart_of_volumes(names: Iterable[str]) -> Chart:
    """A chart's axis cannot be labelled with text, so its title names the units."""
    labels = [f"{number} {as_plain_text(name)}" for number, name in enumerate(names)]
    lines = [",  ".join(labels[first : first + _NAMES_IN_A_LINE]) for first in range(0, len(labels), _NAMES_IN_A_LINE)]
    series = [
        Series(f"change_p{share}", f"P{share}", colour, is_dotted=share != 50, has_markers=True)
        for colour, share in enumerate(_PERCENTILES)
    ]
    return Chart("Unit", ("\n".join(lines), "Volume, % over the best estimate", ""), series)


def probabilities_at(grid: Any, points: Floats) -> dict[str, Floats]:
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
