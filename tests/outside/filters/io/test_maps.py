"""Geology Map Reader, and the models that its maps give."""

import sqlite3
import warnings

import numpy as np
import pytest

import worlds
from faulted_worlds import faulted_map
from lithofield import InputError
from lithofield_vtk.pyvista import geology_map_reader, potential_field
from map_files import (
    CORNER,
    box,
    converted,
    dips_of,
    feature,
    in_utm,
    line,
    polygons_of,
    share_matching,
    write_geojson,
    write_ground,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STRIPS = [
    box(0, 0, 300, 1000, UNIT="Sand"),
    box(300, 0, 700, 1000, UNIT="Shale"),
    box(700, 0, 1000, 1000, UNIT="Granite"),
]
WESTWARD = feature("Point", in_utm((500, 500)), dip=30, dipdir=270)


@pytest.fixture
def saved(tmp_path):
    return lambda features, name="map.geojson": write_geojson(tmp_path / name, features)


def cells_of(found, kind):
    return found.extract_cells(found["MapFeature"] == kind)


def contacts_of(found):
    """The length of each pair of units' boundary."""
    lengths = {}
    for cell in np.flatnonzero(found["MapFeature"] == "boundary"):
        pair = " ".join(sorted([found["surface"][cell], found["OtherSide"][cell]]))
        lengths[pair] = (
            lengths.get(pair, 0) + np.linalg.norm(np.diff(found.get_cell(cell).points, axis=0), axis=1).sum()
        )
    return pytest.approx(lengths, abs=6)


def model_of(world, features, folder, **settings):
    paths = write_geojson(folder / "map.geojson", features), write_ground(folder / "ground.asc", world)
    return potential_field(paths[0], topography=paths[1], **settings)


def column_of(features):
    return "\n".join(sorted({each["properties"]["UNIT_NAME"] for each in features} - {"Basement"}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "seed", "least"), [(worlds.folded, 0, 0.992), (worlds.buckled, 1, 0.972), (worlds.steep, 2, 0.992)]
)
@pytest.mark.parametrize("has_column", [True, False])
def test_polygons_a_grid_and_dips_give_the_world(make, seed, least, has_column, tmp_path):
    world = make(seed)
    polygons, dips = polygons_of(world), dips_of(worlds.mapped(world, seed, degrees=3.0).orientations)
    settings = {"orientations": write_geojson(tmp_path / "dips.geojson", dips)}
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        model = model_of(world, polygons, tmp_path, column_text=column_of(polygons) * has_column, **settings)
    assert ["there is no Column" in str(each.message) for each in said] == [True] * (not has_column)
    assert share_matching(model, world) > 0.9968
    below = model.grid.points[::97] - [*CORNER, 0]
    depths = world.topography(below) - below[:, 2]
    is_shallow = (depths > 0) & (depths < 300) & (np.abs(below[:, :2] / world.width - 0.5) < 0.5).all(axis=1)
    units = np.char.lower(np.asarray(model.grid["UnitNames"]))[model.grid["Unit"][::97]]
    assert np.mean((units == np.char.lower(world.units(below, column_of(polygons).split())))[is_shallow]) > least


@pytest.mark.slow
def test_a_boundary_along_a_fault_is_no_contact(tmp_path):
    world, data = faulted_map(0, dies_out=False)
    y = np.linspace(0, world.width, 80)
    fault = line(np.c_[4000 + 150 * np.sin(y / 1100), y], NAME="Darling", TYPE="normal fault")
    polygons = polygons_of(world)
    dips = dips_of(data.orientations)
    model = model_of(world, [*polygons, fault, *dips], tmp_path, column_text=column_of(polygons))
    assert share_matching(model, world) > 0.998
    assert "Darling" in model.surfaces["SurfaceNames"]
    assert np.nanmedian(model.surfaces["Throw"]) == pytest.approx(150, abs=25)


def test_only_where_two_units_touch_is_a_contact(saved):
    halves = [box(300, 0, 700, 400, UNIT="Shale"), box(300, 400, 700, 1000, UNIT="shale ")]
    found = geology_map_reader(saved([STRIPS[0], *halves, STRIPS[2], box(1000, 0, 1200, 1000, UNIT=None)]))
    assert contacts_of(found) == {"Sand Shale": 1000, "Granite Shale": 1000}
    ground = cells_of(found, "ground")
    x = ground.points[:, 0] - CORNER[0]
    assert list(ground["surface"]) == list(np.select([x < 300, x < 700], ["Sand", "Shale"], "Granite"))
    assert cells_of(found, "polygon").area == pytest.approx(1e6)


def test_slivers_gaps_and_overlaps_of_digitising_are_bridged(saved):
    sloppy = [box(0, 0, 299.8, 1000, UNIT="Sand"), box(299.8, 0, 300, 1000, UNIT="Granite")]
    sloppy += [box(300.1, 0, 700.2, 1000, UNIT="Shale"), STRIPS[2]]
    assert contacts_of(geology_map_reader(saved(sloppy))) == {"Sand Shale": 1000, "Granite Shale": 1000}


def test_a_thin_bed_still_parts_its_neighbours(saved):
    beds = [STRIPS[0], box(300, 0, 300.5, 1000, UNIT="Coal"), box(300.5, 0, 1000, 1000, UNIT="Shale")]
    assert contacts_of(geology_map_reader(saved(beds))) == {"Coal Sand": 1000, "Coal Shale": 1000}
    with pytest.warns(UserWarning, match="all of 'Coal'"):
        assert contacts_of(geology_map_reader(saved(beds), tolerance=4.0)) == {"Sand Shale": 1000}


def test_cover_hides_nothing_and_a_body_on_top_cuts_its_host(saved):
    path = saved([*STRIPS, box(200, 400, 400, 500, UNIT="Alluvium")])
    assert contacts_of(geology_map_reader(path, cover=["alluvium"])) == {"Sand Shale": 1000, "Granite Shale": 1000}
    with pytest.warns(UserWarning, match="overlap"):
        found = geology_map_reader(path)
    assert contacts_of(found) == {"Sand Shale": 900, "Granite Shale": 1000, "Alluvium Sand": 300, "Alluvium Shale": 300}
    with pytest.warns(UserWarning, match="Cover names 'Till'"):
        geology_map_reader(saved(STRIPS), cover=["Till"])


def test_dense_vertices_are_thinned_to_the_tolerance(saved):
    y = np.linspace(0, 1000, 5000)
    found = geology_map_reader(saved([line(np.c_[50 * np.sin(y / 60), y], unit="Sand")]), tolerance=2.0)
    kept = found.points[:, :2] - CORNER
    assert len(kept) < 100
    assert np.abs(np.interp(y, kept[:, 1], kept[:, 0]) - 50 * np.sin(y / 60)).max() < 2 * np.hypot(1, 50 / 60)


@pytest.mark.parametrize(
    ("settings", "surfaces", "units"),
    [
        ({"column_text": "Sand\nShale"}, {300: "Sand", 700: "Shale"}, ["Sand", "Shale", "Granite"]),
        ({"column_text": "Sand\nShale\nGranite"}, {300: "Sand", 700: "Shale"}, ["Sand", "Shale", "Granite"]),
        (
            {"column_text": "Sand\nShale\nGranite", "contacts_are": "Tops"},
            {300: "Shale", 700: "Granite"},
            ["Sand", "Shale", "Granite"],
        ),
    ],
)
def test_the_column_says_whose_surface_a_boundary_is(saved, settings, surfaces, units):
    model = potential_field(saved([*STRIPS, WESTWARD]), dimensions="3D", resolution=12, **settings)
    assert list(model.grid["UnitNames"]) == units
    for x, name in surfaces.items():
        own = model.surfaces.extract_cells(
            model.surfaces["SurfaceId"] == list(model.surfaces["SurfaceNames"]).index(name)
        )
        assert own.points[:, 2] == pytest.approx((own.points[:, 0] - CORNER[0] - x) * np.tan(np.radians(30)), abs=0.5)


def test_a_unit_that_the_column_lacks_is_not_taken_for_basement(saved):
    cut = [box(0, 0, 100, 1000, UNIT="Alluvium"), box(100, 0, 300, 1000, UNIT="Sand"), *STRIPS[1:], WESTWARD]
    with pytest.warns(UserWarning, match="'Alluvium' are not in the column"):
        model = potential_field(saved(cut), column_text="Sand\nShale", resolution=8)
    assert list(model.grid["UnitNames"]) == ["Sand", "Shale", "Granite"]


def test_several_old_units_are_one_basement(saved):
    old = [box(700, 0, 1000, 500, UNIT="Granite"), box(700, 500, 1000, 1000, UNIT="Gneiss")]
    model = potential_field(saved([*STRIPS[:2], *old, WESTWARD]), column_text="Sand\nShale", resolution=8)
    assert list(model.grid["UnitNames"]) == ["Sand", "Shale", "basement"]


def test_lines_are_contacts_faults_or_hinges(saved):
    lines = [
        line([(0, 0), (0, 900)], FORMATION="Sand", NAME=None, TYPE="contact, approximate"),
        line([(10, 0), (10, 900)], FORMATION="Fault Creek Shale", NAME=None, TYPE=None),
        line([(20, 0), (20, 900)], FORMATION=None, NAME="Darling", TYPE="Thrust"),
        line([(30, 0), (30, 900)], FORMATION=None, NAME=None, TYPE="fault"),
        line([(40, 0), (40, 900)], FORMATION=None, NAME="Turner Syncline", TYPE=None),
    ]
    found = geology_map_reader(saved(lines))
    assert list(found["MapFeature"]) == ["contact", "contact", "fault", "fault", "hinge"]
    assert list(found["surface"]) == ["Sand", "Fault Creek Shale", "Darling", "map fault 4", "Turner Syncline"]
    assert list(geology_map_reader(saved([line([(0, 0), (5, 5)])], "faults.geojson"))["MapFeature"]) == ["fault"]


def test_faults_with_only_a_label_are_told_apart_and_their_pieces_joined(saved):
    pieces = [[(0, 300), (500, 300)], [(1000, 320), (500, 300)], [(500, 300), (500, 1000)], [(0, 700), (400, 700)]]
    found = geology_map_reader(saved([line(piece, name="Normal fault, approximate") for piece in pieces]))
    assert list(found["surface"]) == [f"map fault {number}" for number in (1, 1, 3, 4)]


def test_a_fault_stops_on_the_one_that_its_trace_ends_at(saved):
    def beds(shift, west, south, east, north):
        edges = np.clip([0, 200 + shift, 400 + shift, 650 + shift, 1000], west, east)
        return [box(a, south, b, north, UNIT=unit) for a, b, unit in zip(edges, edges[1:], "ABCD") if a < b]

    faults = [line([(0, 500), (1000, 500)], type="fault"), line([(480, 500), (480, 1000)], type="fault", dip=70)]
    polygons = [*beds(0, 0, 0, 1000, 500), *beds(100, 0, 500, 480, 1000), *beds(-70, 480, 500, 1000, 1000)]
    with pytest.warns(UserWarning, match="a dip with no direction"):
        model = potential_field(saved([*faults, *polygons, WESTWARD]), column_text="A\nB\nC", resolution=20)
    second = model.surfaces.extract_cells(
        model.surfaces["SurfaceId"] == list(model.surfaces["SurfaceNames"]).index("map fault 2")
    )
    assert second.points[:, 1].min() - CORNER[1] == pytest.approx(500, abs=1)


def test_hinges_reach_the_model_by_either_port(saved):
    hinge = line([(150, 0), (150, 1000)], NAME="Anticline 1")
    path = saved([*STRIPS, WESTWARD, hinge])
    for axes in (None, path):
        model = potential_field(path, fold_axes=axes, column_text="Sand\nShale", resolution=8)
        assert "Following 1 hinge line" in "".join(model.grid["Messages"])


@pytest.mark.parametrize("name", ["map.geojson", "map.shp", "map.gpkg"])
def test_each_format_keeps_blanks_accents_and_elevations(saved, name):
    points = [
        feature("Point", [*in_utm((0.001, 0)), 12.5], dip=30, dipdir=90, formation="Grès d'Annot"),
        feature("Point", [*in_utm((50, 0)), 14.0], dip=None, dipdir=None, formation=None),
        feature("Point", [*in_utm((90, 9)), 15.0], dip=0, dipdir=0, formation="Marne"),
    ]
    path = saved(points, "given.geojson")
    found = geology_map_reader(path if name == "map.geojson" else converted(path, name, "-a_srs", "EPSG:28350"))
    assert np.array_equal(found["dip"], [30, np.nan, 0], equal_nan=True)
    assert list(found["surface"]) == ["Grès d'Annot", "", "Marne"]
    assert found.points[0] == pytest.approx([500000.001, 7e6, 12.5], abs=1e-6)
    assert set(found["MapFeature"]) == {"dip"}


@pytest.mark.parametrize("name", ["map.shp", "map.gpkg"])
def test_polygons_keep_their_holes(saved, name):
    host = box(0, 0, 1000, 1000, UNIT="Schist")
    stock = box(400, 400, 600, 600, UNIT="Granite")
    host["geometry"]["coordinates"] += stock["geometry"]["coordinates"]
    found = geology_map_reader(converted(saved([host, stock]), name, "-a_srs", "EPSG:2229"))
    assert contacts_of(found) == {"Granite Schist": 800}
    assert list(found["LengthUnits"]) == ["ftUS", "ftUS"]


def test_the_layers_of_a_geopackage_are_read_together_or_alone(saved):
    path = converted(saved(STRIPS), "all.gpkg", "-nln", "units")
    converted(saved([line([(500, 0), (520, 1000)], name="West")]), "all.gpkg", "-update", "-nln", 'the "faults"')
    assert {"fault", "boundary"} <= set(geology_map_reader(path)["MapFeature"])
    assert set(geology_map_reader(path, layer='the "faults"')["MapFeature"]) == {"fault"}
    with pytest.raises(InputError, match="has no layer 'dips'"):
        geology_map_reader(path, layer="dips")


def test_coordinates_are_judged_by_their_values(saved):
    path = saved([feature("LineString", [[117, -22], [117, -22.1]], unit="Sand")])
    with pytest.warns(UserWarning, match="longitude and latitude"):
        geology_map_reader(path)
    assert geology_map_reader(path, projection="UTM").length == pytest.approx(11_069, abs=2)
    with pytest.raises(InputError, match="not longitude and latitude"):
        geology_map_reader(saved(STRIPS), projection="UTM")


def test_the_unit_s_attribute_is_found_or_chosen(saved):
    odd = [
        box(100 * k, 0, 100 * k + 100, 500, ID=str(k), SHEET="SF50", GLG_X="ab"[k % 2], ERA=k // 2) for k in range(4)
    ]
    with pytest.warns(UserWarning, match="'GLG_X' is tried"):
        assert set(geology_map_reader(saved(odd))["surface"]) == {"a", "b"}
    assert contacts_of(geology_map_reader(saved(odd), unit_array="ERA")) == {"0 1": 500}
    with pytest.raises(InputError, match="has no attribute 'UNIT'"):
        geology_map_reader(saved(odd), unit_array="UNIT")


@pytest.mark.parametrize("name", ["cut.geojson", "cut.shp", "cut.gpkg"])
def test_a_damaged_file_gets_one_error_that_names_it(saved, name):
    path = converted(saved(STRIPS), name)
    whole = path.read_bytes()
    for size in (0, 20, 90, len(whole) // 2):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match=name):
            geology_map_reader(path)


def test_a_database_that_is_no_map_and_a_file_over_the_limit_are_refused(tmp_path):
    sqlite3.connect(tmp_path / "other.gpkg").execute("CREATE TABLE a (b)").connection.close()
    with pytest.raises(InputError, match="no layers of features"):
        geology_map_reader(tmp_path / "other.gpkg")
    with (tmp_path / "huge.geojson").open("wb") as file:
        file.truncate(600_000_000)
    with pytest.raises(InputError, match="the limit is 500"):
        geology_map_reader(tmp_path / "huge.geojson")
