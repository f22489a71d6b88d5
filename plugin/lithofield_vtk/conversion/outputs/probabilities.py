"""What realizations of a model say, as arrays, a table and its chart."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkTable
from vtkmodules.vtkFiltersCore import vtkProbeFilter

from lithofield import InputError
from lithofield.host import Columns, Floats

from ..datasets import add_arrays, make_cloud, make_table
from ..inputs.tables import field_texts
from ..looks import ENTROPY, PROBABILITY, as_plain_text
from .resources import Chart, Series

_PERCENTILES = (10, 50, 90)
_NAMES_IN_A_LINE = 4
# Of the grid's diagonal. A point on its wall may be outside by rounding.
_ROUNDING = 1e-6


def volume_table(volumes: Columns) -> vtkTable:
    table = make_table(volumes)
    add_arrays(table.GetFieldData(), {"UnitNames": volumes["name"]})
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
