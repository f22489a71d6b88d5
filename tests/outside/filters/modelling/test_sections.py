"""Cross Section, Map and the figure, against a model of planes whose areas are known."""

from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista

from lithofield import InputError
from lithofield_vtk.pyvista import cross_section, drillholes, potential_field, section_figure_writer
from shared_data import ROOT

DATA = ROOT / "sample_states" / "data"
ORIGIN = np.array([5e5, 7e6, 0])
BOX = np.repeat(ORIGIN, 2) + np.array([0, 1000, 0, 800, 0, 500])
NAMES = ["$a_1$ <b>", "_lower", "basement"]


def base_of_upper(x):
    """The fault is upright at x = 600, and drops the east by 50."""
    return 300 + 0.1 * x - 50 * (x > 600)


@pytest.fixture(scope="module")
def contacts():
    x, y = np.mgrid[50:1000:150, 100:800:300].reshape(2, -1).astype(float)
    fault_y, fault_z = np.mgrid[0:801:400, 0:501:250].reshape(2, -1)
    return {
        "x": ORIGIN[0] + np.r_[x, x, 600 + 0 * fault_y],
        "y": ORIGIN[1] + np.r_[y, y, fault_y],
        "z": np.r_[base_of_upper(x), base_of_upper(x) - 120, fault_z],
        "surface": [NAMES[0]] * len(x) + [NAMES[1]] * len(x) + ["F"] * len(fault_y),
    }


def model_of(contacts, **settings):
    column = f"surface, relation, color\nF, fault\n{NAMES[0]}, , sky blue\n{NAMES[1]}, , #A52"
    return potential_field(contacts, column_text=column, bounds=BOX, resolution=11, build_solids=True, **settings)


@pytest.fixture(scope="module")
def model(contacts):
    return model_of(contacts)


def line(*bends):
    return [ORIGIN + np.r_[bend, 0] for bend in bends]


def areas(dataset):
    sizes = dataset.compute_cell_sizes()["Area"]
    return np.bincount(dataset["Unit"][sizes > 0], sizes[sizes > 0], minlength=3)


def true_areas(x_from, x_to, length):
    x = x_from + (x_to - x_from) * (np.arange(10_000) + 0.5) / 10_000
    base = base_of_upper(x).mean()
    return length * np.array([500 - base, 120, base - 120])


@pytest.mark.parametrize("y", [0, 333, 400, 800], ids=["wall", "between nodes", "through nodes", "other wall"])
@pytest.mark.parametrize("split", [False, True])
def test_a_straight_section_has_the_true_areas(contacts, model, y, split):
    solids = model_of(contacts, split_solids_at_faults=True).solids if split else model.solids
    for ends in ([(-100, y), (1100, y)], [(1000, y), (0, y)]):
        for output in cross_section(solids, points=line(*ends)):
            np.testing.assert_allclose(areas(output), true_areas(0, 1000, 1000), rtol=1e-3)
            assert list(output.field_data["UnitNames"]) == NAMES


def test_bends_are_unfolded(model):
    section, flat = cross_section(model.solids, points=line((100, 100), (400, 500), (400, 500), (400, 700), (900, 700)))
    expected = true_areas(100, 400, 500) + true_areas(400, 400, 200) + true_areas(400, 900, 500)
    np.testing.assert_allclose([areas(section), areas(flat)], [expected] * 2, rtol=1e-3)
    np.testing.assert_allclose(flat.bounds, [0, 1200, 0, 500, 0, 0], atol=1e-6)
    centres = section.cell_centers().points - ORIGIN
    below = base_of_upper(centres[:, 0]) - centres[:, 2]
    is_clear = (np.abs(centres[:, 0] - 600) > 1) & (np.minimum(np.abs(below), np.abs(below - 120)) > 0.5)
    np.testing.assert_array_equal(section["Unit"][is_clear], np.digitize(below, [0, 120])[is_clear])


def test_one_unit_can_be_cut_alone_but_an_open_shell_cannot(model):
    alone = cross_section(model.solids.threshold((1, 1), scalars="Unit")).flat
    np.testing.assert_allclose(areas(alone), [0, 120_000, 0], rtol=1e-3)
    with pytest.raises(InputError, match="shells are open"):
        cross_section(model.solids.clip("z", origin=(0, 0, 250)))


def test_faults_and_near_contacts_are_drawn(model, contacts):
    ends = line((0, 380), (1000, 380))
    flat = cross_section(model.solids, model.surfaces, contacts=contacts, points=ends, projection_distance=30).flat
    kinds = np.array(flat.field_data["KindNames"])[flat["Kind"]]
    fault = flat.extract_cells(kinds == "fault")
    np.testing.assert_allclose(fault.bounds[:4], [600, 600, 0, 500], atol=0.1)
    near = flat.extract_cells((kinds == "contact") & (flat["Name"] == NAMES[0]))
    assert near.n_cells == 7 and set(near["Unit"]) == {0}
    np.testing.assert_allclose(near["Offset"], 20)
    np.testing.assert_allclose(near.points[:, 1], base_of_upper(near.points[:, 0]))


def test_holes_keep_their_logs_and_their_own_units(model):
    collars = {"hole": ["near", "far", "past"], "x": ORIGIN[0] + np.array([200, 300, 950]), "z": [500] * 3}
    collars["y"] = ORIGIN[1] + np.array([410, 600, 400])
    logs = {"hole": ["near", "near", "far", "past"], "from": [0, 20, 0, 0], "to": [20, 180, 99, 99]}
    holes = drillholes(collars, intervals={**logs, "unit": ["soil", NAMES[0].upper(), "x", "x"]})
    flat = cross_section(model.solids, holes=holes.traces, points=line((0, 400), (900, 400))).flat
    drawn = flat.extract_cells(flat["Kind"] == 1)
    assert list(flat.field_data["UnitNames"]) == [*NAMES, "soil"]
    assert set(drawn["Name"]) == {"near"} and set(drawn["Unit"]) == {0, 3}
    np.testing.assert_allclose(drawn.bounds[:4], [200, 200, 320, 500])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"points": [0, 0, 0, 1, 1]}, "three numbers"),
        ({"points": [[0, 0], [1, 1], [2, 3]]}, "misses the model"),
        ({"points": [[0, 0, 0], [0, 0, 9]]}, "two different places"),
        ({"points": [[0, 0, 0], [9, 0, 0]]}, "misses the model, which lies at x 500000 to 501000"),
        ({"holes": pyvista.Sphere()}, "Traces of Drillholes"),
        ({"surfaces": pyvista.Sphere()}, "Surfaces of a model"),
        ({"contacts": [[0, 0, 1]], "projection_distance": np.nan}, "Projection Distance"),
    ],
)
def test_mistakes_are_named(model, settings, cause):
    with pytest.raises(InputError, match=cause):
        cross_section(model.solids, **settings)


def test_only_solids_can_be_cut(model):
    for wrong in (model.grid, model.surfaces, pyvista.PolyData()):
        with pytest.raises(InputError, match="Build Solids"):
            cross_section(wrong)
    with pytest.raises(InputError, match="Build Solids"):
        cross_section(model.map)


def test_the_figure_has_the_names_as_text_and_the_columns_colours(model, tmp_path):
    section = cross_section(model.solids, model.surfaces)
    section_figure_writer(section.section, tmp_path / "a.svg", title="$1 & $2", exaggeration=2)
    texts = [element.text for element in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")]
    assert {*NAMES, "F", "$1 & $2", "Elevation", "W", "E"} <= set(texts)
    assert any("exaggeration ×2" in text for text in texts)
    assert all(f"fill: {colour}" in (tmp_path / "a.svg").read_text() for colour in ("#87ceeb", "#aa5522"))
    section_figure_writer(section.flat, tmp_path / "a.pdf")
    before = (tmp_path / "a.pdf").read_bytes()
    for data, settings in [(model.solids, {}), (section.flat, {"exaggeration": -1})]:
        with pytest.raises(InputError):
            section_figure_writer(data, tmp_path / "a.pdf", **settings)
    assert before.startswith(b"%PDF") and (tmp_path / "a.pdf").read_bytes() == before


def test_the_map_has_exact_outcrops_and_the_faults_trace(contacts):
    x, y = np.mgrid[0:1001:500, 0:801:400].reshape(2, -1)
    found = model_of(contacts, topography=np.column_stack([x, y, 150 + 0.25 * x]) + ORIGIN).map
    plan = found.copy()
    plan.points[:, 2] = 0
    # The ground meets the lower base at x = 200, and the upper one, beyond the fault, at x = 666.7.
    np.testing.assert_allclose(areas(plan), 800 * np.array([1000 / 3, 1400 / 3, 200]), rtol=2e-3)
    trace = found.extract_cells(found["Unit"] == -1)
    assert {found.field_data["SurfaceNames"][number] for number in trace["SurfaceId"]} == {"F"}
    np.testing.assert_allclose(trace.bounds - np.repeat(ORIGIN, 2), [600, 600, 0, 800, 300, 300], atol=0.1)
    assert trace.compute_cell_sizes()["Length"].sum() == pytest.approx(800, rel=1e-3)


def test_the_map_agrees_with_the_model_and_a_buried_fault_has_no_trace():
    tables = {name: DATA / f"block_{name}.csv" for name in ("contacts", "orientations", "column")}
    settings = {**tables, "topography": DATA / "block_ground.csv", "resolution": 24, "grid_rotation": 20}
    found = potential_field(**settings).map
    assert found.n_lines == 0
    centres = found.cell_centers().points - [0, 0, 0.5]
    units = potential_field(**settings, locations=centres).grid["Unit"]
    is_rock = units < len(found.field_data["UnitNames"])
    sizes = found.compute_cell_sizes()["Area"]
    assert np.average((units == found["Unit"])[is_rock], weights=sizes[is_rock]) > 0.99


def test_with_no_ground_the_map_is_the_top_of_the_box_and_a_fault_ends_at_its_tip(contacts):
    column = f"F, , fault, , 400\n{NAMES[0]}\n{NAMES[1]}"
    result = potential_field(contacts, column_text=column, bounds=BOX, resolution=21)
    assert len(result) == 4 and result.map.bounds[4:] == pytest.approx((500, 500))
    trace = result.map.extract_cells(result.map["Unit"] == -1)
    assert np.subtract(trace.bounds[2:4], ORIGIN[1]) == pytest.approx([200, 600], abs=3)
