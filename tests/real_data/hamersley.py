"""The sheet in `../shared/maps/hamersley_survey`, modelled as its survey issues it, and scored. It needs pyvista."""

import json
import warnings
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from shapely.geometry import mapping, shape

from lithofield import Topography
from lithofield_vtk.conversion.inputs.tables import read_regular_grid
from lithofield_vtk.pyvista import geology_raster_reader, potential_field
from shared_data import shared

_FOLDER = "maps/hamersley_survey"
# Blocks along each side of the sheet, of which a dealing hides a quarter. Each is about 5 km wide.
_BLOCKS = 8
_PROBES_ALONG_A_SIDE = 96
# In metres, so that rounding leaves no probe in the air.
_DEPTH = 0.5


@cache
def _content(name):
    return json.loads(shared(f"{_FOLDER}/{name}.geojson").read_text(encoding="utf-8"))


@cache
def _polygons():
    features = _content("geology")["features"]
    shapes = shapely.make_valid([shape(each["geometry"]) for each in features])
    return shapes, np.array([each["properties"]["unitname"] for each in features])


@cache
def ground():
    """Points spread evenly over the mapped ground, and the unit that each is mapped as."""
    shapes, units = _polygons()
    west, south, east, north = shapely.total_bounds(shapes)
    shares = (np.arange(_PROBES_ALONG_A_SIDE) + 0.5) / _PROBES_ALONG_A_SIDE
    x, y = np.meshgrid(west + shares * (east - west), south + shares * (north - south))
    places = np.column_stack([x.ravel(), y.ravel()])
    held, holders = shapely.STRtree(shapes).query(shapely.points(places), predicate="within")
    raster = read_regular_grid(geology_raster_reader(shared(f"{_FOLDER}/dtm_rp.tif")), "Topography", "Elevation", (1,))
    heights = Topography.from_grid(raster)(places[held])
    return np.column_stack([places[held], heights - _DEPTH]), units[holders]


def hamersley_model(**settings):
    """From the four files. Grid is at the points of `ground`, unless `settings` replace that or any other input."""
    folder = shared(_FOLDER)
    inputs = {
        "contacts": [folder / "geology.geojson", folder / "faults.geojson"],
        "orientations": folder / "structures.geojson",
        "topography": folder / "dtm_rp.tif",
        "locations": ground()[0],
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return potential_field(**{"progress_bar": False, **inputs, **settings})


def _are_as_mapped(model):
    return np.array(model.grid.field_data["UnitNames"])[model.grid["Unit"]] == ground()[1]


def share_in_mapped_unit(model):
    return float(_are_as_mapped(model).mean())


def hidden_blocks(dealing):
    """A quarter of the sheet, as one shape. Dealings 0 to 3 hide each block once, as do 4 to 7."""
    west, south, east, north = shapely.total_bounds(_polygons()[0])
    x, y = np.linspace(west, east, _BLOCKS + 1), np.linspace(south, north, _BLOCKS + 1)
    hand = np.random.default_rng(dealing // 4).permutation(_BLOCKS**2)[dealing % 4 :: 4]
    rows, columns = np.divmod(hand, _BLOCKS)
    return shapely.union_all(shapely.box(x[columns], y[rows], x[columns + 1], y[rows + 1]))


def _written_without(name, hidden, folder):
    content = _content(name)
    left = [(each, shapely.make_valid(shape(each["geometry"])).difference(hidden)) for each in content["features"]]
    features = [{**each, "geometry": mapping(rest)} for each, rest in left if not rest.is_empty]
    path = Path(folder) / f"{name}.geojson"
    path.write_text(json.dumps({**content, "features": features}), encoding="utf-8")
    return path


def hidden_scores(dealing, **settings):
    """The shares of the hidden ground that the model, and the nearest polygon left, put in its mapped unit.

    The polygons and the dips are hidden. The faults stay whole, since pieces of one would be read as several.
    """
    hidden = hidden_blocks(dealing)
    with TemporaryDirectory() as folder:
        contacts = [_written_without("geology", hidden, folder), shared(f"{_FOLDER}/faults.geojson")]
        dips = _written_without("structures", hidden, folder)
        model = hamersley_model(contacts=contacts, orientations=dips, **settings)
    points, mapped = ground()
    is_hidden = shapely.contains_xy(hidden, points[:, 0], points[:, 1])
    shapes, units = _polygons()
    nearest = shapely.STRtree(shapely.difference(shapes, hidden)).nearest(shapely.points(points[is_hidden, :2]))
    return float(_are_as_mapped(model)[is_hidden].mean()), float(np.mean(units[nearest] == mapped[is_hidden]))
