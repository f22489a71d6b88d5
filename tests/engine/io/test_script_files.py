"""What a script gives to the readers and writers of files."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import lithofield as lf
from lithofield import host

BOX = lf.Lattice((0, 0, -100), (1000, 1000, 200), 6)
CORNERS = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


def test_one_name_is_not_split_into_letters(tmp_path):
    assert len(lf.io.read_table(lf.examples.path("contacts.csv"), keep_values="shale")) == 16
    lf.io.write_mesh(tmp_path / "two.ts", [lf.Mesh(CORNERS, [[0, 1, 2]], name) for name in ("top", "base")])
    assert [mesh.name for mesh in lf.io.read_mesh(tmp_path / "two.ts", "base")] == ["base"]
    whole, alone, listed = (
        lf.io.read_map(lf.examples.path("map.geojson"), cover=cover, messages=lf.Messages()).texts("surface").tolist()
        for cover in ((), "sand", ["sand"])
    )
    assert alone == listed != whole


def test_variables_may_be_one_name_or_a_list():
    table = {"x": [0, 1], "y": [0, 1], "cu": [1.5, 2], "au": [0.1, 0.2]}
    assert lf.io.read_samples(table, "cu", "au").names == lf.io.read_samples(table, ["cu", "au"]).names == ("cu", "au")


@pytest.mark.parametrize("system", [{"code": 2227, "unit": "ftUS"}, {"unit": "ft"}, {"in_degrees": True}, {}])
def test_a_geotiff_keeps_its_system(system, tmp_path):
    raster = lf.io.Raster([[1, 2], [3, 4]], [10, 20], [[1, 0], [0, 1]], **system)
    lf.io.write_raster(tmp_path / "grid.tif", raster)
    found = lf.io.read_raster(tmp_path / "grid.tif", messages=lf.Messages())
    assert (found.code, found.unit, found.in_degrees) == (raster.code, raster.unit, raster.in_degrees)
    assert (found.values.tolist(), found.origin.tolist()) == ([[1, 2], [3, 4]], [10, 20])


def test_blocks_have_their_units_by_name(tmp_path):
    model, path = lf.examples.model(), tmp_path / "blocks.csv"
    arrays = model.evaluate(BOX)
    for given, names in [(arrays, ()), ({**arrays}, model.unit_names)]:
        lf.io.write_blocks(path, BOX, lf.Block.between(BOX), given, unit_names=names)
        assert lf.io.read_table(path).texts("Unit").tolist() == [model.unit_names[unit] for unit in arrays["Unit"]]


def test_an_empty_table_is_its_header(tmp_path):
    lf.io.write_table(tmp_path / "throws.csv", lf.examples.model().throws())
    assert (tmp_path / "throws.csv").read_text().split() == ["fault,least,median,greatest"]
    lf.io.write_table(tmp_path / "throws.gslib", lf.examples.model().throws())


def test_the_contacts_of_holes_come_back(tmp_path):
    contacts = lf.examples.holes().contacts()
    lf.io.write_table(tmp_path / "contacts.csv", contacts)
    found = lf.io.read_contacts(tmp_path / "contacts.csv")
    assert found.points == pytest.approx(contacts.points)
    assert (found.surface == contacts.surface).all()
    assert (found.is_interval == contacts.is_interval).all()


def test_a_section_is_written_in_place(tmp_path):
    section = lf.examples.model().section([[0, 400], [1000, 400]], BOX, holes=lf.examples.holes(), reach=200)
    lf.io.write_mesh(tmp_path / "section.dxf", section)
    meshes = lf.io.read_mesh(tmp_path / "section.dxf")
    assert {"sand", "shale", "basement", "sand holes"} <= {mesh.name for mesh in meshes}
    assert all(mesh.points[:, 1] == pytest.approx(400) for mesh in meshes)

    figure = Figure()
    host.draw_section(figure, section, "", 0)
    # It would strike through the holes' names.
    assert not any(axes.spines["top"].get_visible() for axes in [figure.axes[0], *figure.axes[0].child_axes])


def test_a_colour_may_be_a_name(tmp_path):
    lf.io.write_mesh(tmp_path / "tan.dxf", lf.Mesh(CORNERS, [[0, 1, 2]], colour="tan"))
    assert lf.io.read_mesh(tmp_path / "tan.dxf")[0].colour == "#d2b48c"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lf.io.write_mesh("a.ts", lf.Mesh(CORNERS, [[0, 1, 3]])), "from 0 to 2"),
        (lambda: lf.io.write_mesh("a.ts", lf.Mesh(CORNERS, [[0, 1, -1]])), "from 0 to 2"),
        (lambda: lf.Mesh(CORNERS, [[0, 1, 3]]).volume, "from 0 to 2"),
        (lambda: lf.io.write_mesh("a.dxf", lf.Mesh(CORNERS, [[0, 1, 2, 0]])), "triangles"),
        (lambda: lf.io.write_mesh("a.dxf", None), "`meshes`"),
        (lambda: lf.io.write_mesh([], "a.dxf"), "`path`"),
        (lambda: lf.io.write_raster("a.asc", [lf.Mesh(CORNERS, [[0, 1, 2]])]), "`surface`"),
        (lambda: lf.io.write_table("a.csv", None), "`table`"),
        (lambda: lf.io.write_blocks("a.csv", BOX, (1, 1, 1), np.ones(len(BOX))), "`arrays`"),
        (lambda: lf.io.write_section("a.png", None), "`section`"),
        (lambda: lf.io.read_drillholes(lf.examples.path("collars.csv")).composites(10), "no intervals"),
        (lambda: lf.io.read_table(lf.examples.path("dips.csv"), messages=[]), "`messages`"),
    ],
)
def test_what_cannot_be_used_is_named(call, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(lf.InputError, match=words):
        call()
    assert list(tmp_path.iterdir()) == []


def test_tops_that_could_be_depths_or_elevations_are_warned_of():
    collars = {"hole": ["A"], "x": [0.0], "y": [0.0], "z": [200.0], "depth": [300.0]}
    tops = {"hole": ["A"] * 3, "top": [0.0, 100, 200], "unit": ["sand", "shale", "lime"]}
    with pytest.warns(UserWarning, match="If it is a depth"):
        lf.io.read_drillholes(collars, intervals=tops)
