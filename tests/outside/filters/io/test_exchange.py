"""Each format that is written is read back by other software, and each that is read comes from other hands."""

import json

import ezdxf
import numpy as np
import omf
import pytest
import pyvista

from lithofield import InputError
from lithofield_vtk import pyvista as lf
from map_files import converted, gdal
from shared_data import ROOT, shared

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:__array_wrap__")
DATA = ROOT / "sample_states" / "data"
CORNER = np.array([500_000.123, 7_000_000.456, 0])
NAMES = ["Grès <2>/%%d", "=shale;{x}  #1", "basement"]


def height(points, surface):
    x, y, _ = (np.asarray(points) - CORNER).T
    return -100 - 150 * surface + 0.1 * x - 0.05 * y


def model_of(**settings):
    places = CORNER + np.c_[np.mgrid[0:1001:500, 0:801:400].reshape(2, -1).T, np.zeros(9)]
    picks = [{"x": places[:, 0], "y": places[:, 1], "z": height(places, k), "surface": [NAMES[k]] * 9} for k in (0, 1)]
    box = np.repeat(CORNER, 2) + np.array([0, 1000, 0, 800, -400, 100])
    column = f"surface, color\n{NAMES[0]}, #ff8000\n{NAMES[1]}, #102030"
    return lf.potential_field(
        picks, column_text=column, bounds=box, resolution=(6, 5, 4), build_solids=True, **settings
    )


@pytest.fixture(scope="module")
def model():
    return model_of()


@pytest.fixture(scope="module")
def holes():
    return lf.drillholes(*(DATA / f"holes_{name}.csv" for name in ("collars", "surveys", "intervals"))).traces


def by_gdal(path):
    """The geometries on each layer of a drawing."""
    found = {}
    for each in json.loads(converted(path, "read.geojson", "--config", "DXF_ENCODING", "UTF-8").read_text())[
        "features"
    ]:
        found.setdefault(each["properties"]["Layer"], []).append(each["geometry"]["coordinates"])
    return found


def test_gdal_reads_a_drawing_s_layers_to_the_millimetre(model, tmp_path):
    lf.dxf_writer(model.surfaces, tmp_path / "surfaces.dxf")
    layers = by_gdal(tmp_path / "surfaces.dxf")
    assert list(layers) == ["Grès _2__%%d", "_shale_{x} #1"]
    assert sum(map(len, layers.values())) == model.surfaces.n_cells
    for surface, faces in enumerate(layers.values()):
        points = np.vstack([face[0] for face in faces])
        assert points[:, 2] == pytest.approx(height(points, surface), abs=1e-3)
    drawing = ezdxf.readfile(tmp_path / "surfaces.dxf")
    assert drawing.layers.get("Grès _2__%%d").rgb == (255, 128, 0)
    report = drawing.audit()
    assert not (report.errors or report.fixes)


def test_holes_are_polylines_on_their_units_layers(holes, tmp_path):
    lf.dxf_writer(holes, tmp_path / "holes.dxf")
    layers = by_gdal(tmp_path / "holes.dxf")
    assert set(layers) - {"holes"} == set(holes["UnitNames"])
    length = sum(np.linalg.norm(np.diff(each, axis=0), axis=1).sum() for lines in layers.values() for each in lines)
    assert length == pytest.approx(holes.compute_cell_sizes()["Length"].sum())


@pytest.mark.parametrize(("write", "name"), [(lf.dxf_writer, "a.dxf"), (lf.gocad_writer, "a.ts")])
def test_saved_surfaces_give_the_model_again(model, write, name, tmp_path):
    write(model.surfaces, tmp_path / name)
    found = lf.geology_mesh_reader(tmp_path / name)
    assert found["SurfaceNames"][0] == NAMES[0]
    assert found.area == pytest.approx(model.surfaces.area, rel=1e-9)
    again = lf.potential_field(tmp_path / name, resolution=5).surfaces
    assert list(again["SurfaceNames"]) == list(found["SurfaceNames"])
    ground = lf.geology_mesh_reader(tmp_path / name, names=[NAMES[0].upper()])
    draped = lf.potential_field(model.surfaces, topography=ground, resolution=5).map
    inner = draped.points[(np.abs(draped.points - CORNER - [500, 400, 0])[:, :2] < [490, 390]).all(axis=1)]
    assert inner[:, 2] == pytest.approx(height(inner, 0), abs=1e-2)


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_every_usual_entity_of_a_drawing_is_read(form, tmp_path):
    drawing = ezdxf.new("R2000")
    space = drawing.modelspace()
    space.add_point((1, 2, 3), dxfattribs={"layer": "picks"})
    space.add_line((0, 0, 0), (0, 3, 4), dxfattribs={"layer": "strings"})
    space.add_polyline3d([(0, 0, 1), (3, 0, 5), (3, 4, 5)], dxfattribs={"layer": "strings"})
    space.add_lwpolyline([(0, 0, 1), (10, 0, 0)], "xyb", dxfattribs={"layer": "contour", "elevation": 250})
    space.add_3dface([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)], dxfattribs={"layer": "faces"})
    space.add_polyface(dxfattribs={"layer": "faces"}).append_face([(0, 0, 1), (2, 0, 1), (0, 2, 1)])
    with space.add_mesh(dxfattribs={"layer": "faces"}).edit_data() as mesh:
        mesh.add_face([(0, 0, 2), (1, 0, 2), (1, 1, 2), (0, 1, 2)])
    drawing.blocks.new("peg").add_point((1, 0, 0))
    space.add_blockref("peg", (100, 0, 7), dxfattribs={"layer": "pegs", "rotation": 90})
    space.add_text("a label")
    drawing.saveas(tmp_path / "all.dxf", fmt=form)

    found = lf.geology_mesh_reader(tmp_path / "all.dxf")
    layers = {
        name: found.extract_cells(found["SurfaceId"] == k).compute_cell_sizes()
        for k, name in enumerate(found["SurfaceNames"])
    }
    assert layers["picks"].points.tolist() == [[1, 2, 3]]
    assert layers["pegs"].points[0] == pytest.approx([100, 1, 7])
    assert layers["strings"]["Length"].sum() == pytest.approx(14)
    assert layers["contour"]["Length"].sum() == pytest.approx(5 * np.pi, rel=2e-3)
    assert set(layers["contour"].points[:, 2]) == {250}
    assert layers["faces"]["Area"].sum() == pytest.approx(7)
    assert "1 TEXT" in "".join(found["Messages"])


def test_blocks_that_multiply_without_end_are_refused(tmp_path):
    drawing = ezdxf.new()
    drawing.blocks.new("b0").add_point((0, 0, 0))
    for level in range(1, 9):
        block = drawing.blocks.new(f"b{level}")
        for _ in range(10):
            block.add_blockref(f"b{level - 1}", (0, 0))
    drawing.modelspace().add_blockref("b8", (0, 0))
    drawing.saveas(tmp_path / "nested.dxf")
    with pytest.raises(InputError, match="the limit"):
        lf.geology_mesh_reader(tmp_path / "nested.dxf")


GOCAD = """GOCAD TSurf 1
HEADER {
name: Top: Sand
*solid*color: 1 0.5 0 1
}
GOCAD_ORIGINAL_COORDINATE_SYSTEM
AXIS_UNIT "m" "m" "ft"
ZPOSITIVE Depth
END_ORIGINAL_COORDINATE_SYSTEM
PROPERTIES porosity
NO_DATA_VALUES -99999
PROPERTY_CLASS_HEADER porosity {
name: not the object's
}
TFACE
PVRTX 10 0 0 1000 0.25
PVRTX 11 2 0 1000 -99999 CNXYZ
PVRTX 12 0 2 1000 0.5
TRGL 10 11 12
TFACE
ATOM 13 11
PVRTX 14 2 2 1000 0.75
TRGL 13 14 12
END
GOCAD PLine 1
HEADER {name:trace}
ILINE
VRTX 1 0 0 5
VRTX 2 3 4 5
ILINE
VRTX 3 9 0 5
VRTX 4 9 1 5
END
"""


def test_gocad_objects_keep_their_names_depths_and_properties(tmp_path):
    (tmp_path / "two.ts").write_text(GOCAD)
    found = lf.geology_mesh_reader(tmp_path / "two.ts")
    assert list(found["SurfaceNames"]) == ["Top: Sand", "trace"]
    assert list(found["ColumnColors"]) == ["Top: Sand=#ff8000"]
    sizes = found.compute_cell_sizes()
    assert (sizes["Area"].sum(), sizes["Length"].sum()) == pytest.approx((4, 6))
    assert found.points[-5:, 2] == pytest.approx(-304.8)
    assert np.array_equal(found["porosity"][-5:], [0.25, np.nan, 0.5, np.nan, 0.75], equal_nan=True)


@pytest.mark.real_data
def test_files_from_other_hands():
    fault = lf.geology_mesh_reader(shared("data/claudius/Fault.ts"))
    text = shared("data/claudius/Fault.ts").read_text()
    assert (list(fault["SurfaceNames"]), fault.n_cells) == (["SmallFault"], text.count("\nTRGL"))
    assert lf.geology_mesh_reader(shared("cases/files/vendor_formats/points.vs")).points[:, 2].tolist() == [1, 2, 3]
    tops = lf.geology_table_reader(shared("cases/files/vendor_formats/petrel_tops.txt"))
    assert (tops.points[1].tolist(), tops["Surface"][1], tops["Well"][1]) == (
        [435100.5, 6477030.5, -2401.5],
        "Top Sand",
        "W-1",
    )
    assert set(lf.geology_table_reader(shared("cases/files/vendor_formats/petrel_points_attr.txt"))["Poro"]) == {0.2}
    strings = lf.geology_table_reader(shared("cases/files/null_codes/irap_999.xyz"))
    assert (strings.n_points, strings.n_lines) == (5, 2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("TRGL 13 14 12", "TRGL 13 14 99", "line 23: there is no vertex '99'"),
        ("VRTX 2 3 4 5", "VRTX 2 3 4", "line 29: this VRTX is not whole"),
        ("VRTX 4 9 1 5\nEND\n", "VRTX 4 9 1", "not whole"),
        ("5\nEND\n", "5\n", "cut short"),
        ("VRTX 2 3 4 5", "VRTX 2 3 nan 5", "not numbers"),
    ],
)
def test_a_damaged_gocad_file_is_named(old, new, words, tmp_path):
    (tmp_path / "bad.ts").write_text(GOCAD.replace(old, new))
    with pytest.raises(InputError, match=f"bad.ts.*{words}"):
        lf.geology_mesh_reader(tmp_path / "bad.ts")


def test_so_is_a_drawing_that_is_cut_short(model, tmp_path):
    lf.dxf_writer(model.surfaces, tmp_path / "cut.dxf")
    text = (tmp_path / "cut.dxf").read_bytes()
    (tmp_path / "cut.dxf").write_bytes(text[: text.rindex(b"3DFACE")])
    with pytest.raises(InputError, match=r"cut\.dxf is damaged"):
        lf.geology_mesh_reader(tmp_path / "cut.dxf")


def test_petrel_s_units_and_blanks_and_the_attributes_of_rms(tmp_path):
    header = "# Unit in X and Y direction: m\n# Unit in depth: ft\n"
    header += "VERSION 2\nBEGIN HEADER\nX\nY\nZ\nDip angle\nSurface\nWell\nEND HEADER\n"
    (tmp_path / "tops.txt").write_text(header + '5e5 7e6 -1000 -999 "Top  A" ""\n5e5 7e6 -2000 12 "Top B" "15/9 #1"\n')
    tops = lf.geology_table_reader(tmp_path / "tops.txt")
    assert tops.points[:, 2] == pytest.approx([-304.8, -609.6])
    assert np.array_equal(tops["Dip angle"], [np.nan, 12], equal_nan=True)
    assert list(tops["Well"]) == ["", "15/9 #1"]
    (tmp_path / "picks.poi").write_text("String Well\nFloat Poro\n5e5 7e6 1500 A-1 UNDEF\n5e5 7e6 1600 A-2 0.2\n")
    picks = lf.geology_table_reader(tmp_path / "picks.poi", z_direction="Down")
    assert (picks.points[:, 2].tolist(), list(picks["Well"])) == ([-1500, -1600], ["A-1", "A-2"])
    assert np.array_equal(picks["Poro"], [np.nan, 0.2], equal_nan=True)


def by_omf(data, folder):
    lf.omf_writer(data, folder / "saved.omf")
    project = omf.OMFReader(str(folder / "saved.omf")).get_project()
    assert project.validate()
    return project.elements


def names_in(element, array):
    (data,) = [each for each in element.data if each.name == array]
    return np.array([*data.legends[0].values.array, ""])[data.array.array]


def test_omf_has_a_closed_and_coloured_surface_for_each_solid(model, tmp_path):
    elements = by_omf(model.solids, tmp_path)
    assert [each.name for each in elements] == NAMES
    assert [each.color for each in elements[:2]] == [(255, 128, 0), (16, 32, 48)]
    shells = [
        pyvista.PolyData.from_regular_faces(
            np.array(e.geometry.vertices.array) - CORNER, np.array(e.geometry.triangles.array)
        )
        for e in elements
    ]
    assert [each.volume for each in shells] == pytest.approx(model.solids["Volumes"], rel=1e-8)
    assert not any(each.n_open_edges for each in shells)


def test_omf_has_the_holes_as_boreholes_with_their_logs(holes, tmp_path):
    (element,) = by_omf(holes, tmp_path)
    assert element.subtype == "borehole"
    assert list(names_in(element, "hole")) == list(holes["hole"])
    assert list(names_in(element, "Unit")) == list(np.array([*holes["UnitNames"], ""])[holes["Unit"]])
    ends = np.array(element.geometry.vertices.array)[element.geometry.segments.array]
    assert np.array_equal(ends, holes.points[holes.lines.reshape(-1, 3)[:, 1:]])


def true_units(points):
    return np.select([points[:, 2] >= height(points, 0), points[:, 2] >= height(points, 1)], NAMES[:2], NAMES[2])


@pytest.mark.parametrize("rotation", [0, 25])
@pytest.mark.parametrize("kind", ["points", "blocks", "some blocks"])
def test_omf_has_each_block_in_its_place(kind, rotation, tmp_path):
    grid = model_of(block_model=kind != "points", grid_rotation=rotation).grid
    (element,) = by_omf(grid.threshold(0.5, scalars="Unit") if kind == "some blocks" else grid, tmp_path)
    geometry = element.geometry
    edges = [np.r_[0, np.cumsum(each)] for each in (geometry.tensor_u, geometry.tensor_v, geometry.tensor_w)]
    along = edges if kind == "points" else [(each[1:] + each[:-1]) / 2 for each in edges]
    offsets = np.stack(np.meshgrid(*along, indexing="ij"), axis=-1).reshape(-1, 3)
    wanted = true_units(
        offsets @ np.array([geometry.axis_u, geometry.axis_v, geometry.axis_w]) + np.array(geometry.origin)
    )
    assert list(names_in(element, "Unit")) == list(np.where((wanted == NAMES[0]) & (kind == "some blocks"), "", wanted))


@pytest.mark.parametrize("name", ["top.asc", "top.tif"])
def test_gdal_reads_an_elevation_grid(model, name, tmp_path):
    lf.elevation_grid_writer(model.surfaces, tmp_path / name, surface=NAMES[1], cell_size=30)
    points = np.loadtxt(gdal("gdal_translate", "-q", "-of", "XYZ", tmp_path / name, "/vsistdout/").splitlines())
    is_over = (np.abs(points - CORNER - [500, 400, 0])[:, :2] < [500, 400]).all(axis=1)
    assert points[is_over, 2] == pytest.approx(height(points[is_over], 1), abs=1e-3)
    assert set(points[~is_over, 2]) == {-99999}
    assert np.isnan(lf.geology_raster_reader(tmp_path / name)["Elevation"]).sum() == (~is_over).sum()


def test_a_surface_that_lies_over_itself_is_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="the highest is saved"):
        lf.elevation_grid_writer(pyvista.Sphere(radius=50), tmp_path / "ball.asc")
    assert np.nanmin(lf.geology_raster_reader(tmp_path / "ball.asc")["Elevation"]) >= 0


@pytest.mark.parametrize("rotation", [0, 25])
@pytest.mark.parametrize("are_blocks", [False, True])
def test_a_geo_eas_grid_keeps_its_names_and_its_layout(are_blocks, rotation, tmp_path):
    grid = model_of(block_model=are_blocks, grid_rotation=rotation).grid
    lf.geo_eas_writer(grid, tmp_path / "grid.gslib", write_coordinates=False)
    assert np.array_equal(np.loadtxt(tmp_path / "grid.gslib", skiprows=5)[:, 1], grid["Unit"])
    found = lf.geology_table_reader(tmp_path / "grid.gslib")
    assert isinstance(found, pyvista.PolyData if rotation else pyvista.ImageData)
    places = [each.cell_centers().points if "Unit" in each.cell_data else each.points for each in (found, grid)]
    assert places[0] == pytest.approx(places[1], abs=1e-4)
    assert list(found["UnitNames"]) == NAMES
    lines = (tmp_path / "grid.gslib").read_text().splitlines()
    (tmp_path / "cut.gslib").write_text("\n".join(lines[:-3]))
    with pytest.warns(UserWarning, match="cut short"):
        lf.geology_table_reader(tmp_path / "cut.gslib")


def test_a_grid_is_no_drawing(model, tmp_path):
    with pytest.raises(InputError, match="not ImageData"):
        lf.dxf_writer(model.grid, tmp_path / "grid.dxf")


def test_points_within_units_are_kept_apart_from_picks(tmp_path):
    contacts = lf.drillholes(*(DATA / f"holes_{name}.csv" for name in ("collars", "surveys", "intervals"))).contacts
    lf.dxf_writer(contacts, tmp_path / "picks.dxf")
    picks = [points for layer, points in by_gdal(tmp_path / "picks.dxf").items() if not layer.startswith("inside")]
    assert sum(map(len, picks)) == (contacts["inside"] == 0).sum()


@pytest.mark.parametrize(
    ("write", "name", "settings", "words"),
    [
        (lf.elevation_grid_writer, "a.asc", {}, "a grid holds one surface"),
        (lf.elevation_grid_writer, "a.asc", {"surface": NAMES[0], "cell_size": 1e-4}, "the limit"),
        (lf.elevation_grid_writer, "a.grd", {"surface": NAMES[0]}, "must end in"),
        (lf.dxf_writer, "a.dxf", {}, "No space"),
        (lf.omf_writer, "a.omf", {}, "No space"),
    ],
)
def test_a_failed_write_loses_nothing(model, write, name, settings, words, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("lithofield.io.formats.dxf._entities", fail)
    monkeypatch.setattr("lithofield.io.formats.omf._Writer._data", fail)
    (tmp_path / name).write_text("before")
    with pytest.raises(InputError, match=words):
        write(model.surfaces, tmp_path / name, **settings)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["before"]
