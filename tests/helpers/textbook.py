"""The teaching maps of `../shared/maps/textbook`, and how far a model is from their strike lines. It needs pyvista."""

import warnings

import numpy as np

from lithofield_vtk.pyvista import potential_field
from shared_data import columns, shared, stacked

MAPS = ("02", "03", "07", "30", "32")
_RISES = np.linspace(-300, 300, 601)


def _without_z(name, file):
    table = columns(f"maps/textbook/{name}/{file}.csv")
    return {header: table[header] for header in table.dtype.names if header != "z"}


def holes_through_the_truth(name):
    """Points up and down from each true point, as (true points, rises, 3), and each true point's surface."""
    truth = columns(f"maps/textbook/{name}/truth.csv")
    return stacked(truth, "x y z")[:, None] + np.outer(_RISES, [0, 0, 1]), truth["surface"]


def median_miss(levels):
    """`levels` are along those holes, and change sign at each hole's own surface."""
    crosses = np.diff(levels >= 0, axis=1)
    return float(np.median(np.where(crosses, np.abs(_RISES[1:] + _RISES[:-1]) / 2, _RISES[-1]).min(axis=1)))


def miss_of_model(name, from_contours, **settings):
    folder = shared(f"maps/textbook/{name}")
    holes, surfaces = holes_through_the_truth(name)
    inputs = folder / "contacts.csv", folder / "dips.csv"
    if from_contours:
        inputs = _without_z(name, "contacts"), _without_z(name, "dips")
    settings |= {"topography": folder / ("contours.csv" if from_contours else "ground.tif"), "resolution": 8}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        model = potential_field(
            *inputs, column=folder / "column.csv", locations=holes.reshape(-1, 3), progress_bar=False, **settings
        )
    isovalues = dict(zip(model.surfaces.field_data["SurfaceNames"], model.surfaces.field_data["Isovalues"]))
    own = np.array([isovalues[surface] for surface in surfaces])
    return median_miss(model.grid["Potential"].reshape(len(holes), -1) - own[:, None])
