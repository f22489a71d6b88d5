"""The maps of `../shared/cases/maps`, modelled through the filters as a user would. It needs pyvista."""

import warnings

import numpy as np

from lithofield_vtk.pyvista import potential_field
from shared_data import columns, shared, stacked

_FILES = {"contacts": "map.geojson", "orientations": "dips.csv", "column": "column.csv", "topography": "ground.asc"}


def map_model(case, **settings):
    """`settings` may replace any input. If the case has a truth, Grid is at its probes."""
    folder = shared(f"cases/maps/{case}")
    inputs = {port: folder / name for port, name in _FILES.items() if (folder / name).exists()}
    if (folder / "truth.csv").exists():
        inputs["locations"] = stacked(columns(f"cases/maps/{case}/truth.csv"), "x y z")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return potential_field(**{"resolution": 12, "progress_bar": False, **inputs, **settings})


def share_right(model, case):
    names = np.array(model.grid.field_data["UnitNames"])
    truth = columns(f"cases/maps/{case}/truth.csv")["unit"]
    return np.mean(names[model.grid["Unit"]] == np.where(np.isin(truth, names), truth, "basement"))


def messages_of(model):
    return list(model.grid.field_data["Messages"])


def warnings_in(model):
    return [text for text in messages_of(model) if text.startswith(("Warning", "Conflict"))]
