"""Holes, the ground and meshes keep their unit of length, and are converted where they meet another."""

import numpy as np
import pytest

import lithofield as lf

FOOT = 0.3048
X, Y = (axis.ravel() for axis in np.meshgrid([0.0, 500, 1000], [0.0, 500, 1000]))
NAMES = [f"H{number}" for number in range(len(X))]
PICK = {"x (m)": [250.0], "y (m)": [250.0], "z (m)": [100.0], "surface": ["A"], "cu": [1.0]}
GROUND = {"x (m)": X, "y (m)": Y, "z (m)": 200 + 0 * X}


def holes_in_feet(has_heights=True, **more):
    """Collared at 200 m, with the base of A at 100 m."""
    collars = {"hole": NAMES, "x (ft)": X / FOOT, "y (ft)": Y / FOOT}
    collars |= {"z (ft)": 200 / FOOT + 0 * X} if has_heights else {}
    ends = {"from (ft)": np.tile([0, 100], len(X)) / FOOT, "to (ft)": np.tile([100, 200], len(X)) / FOOT}
    logs = {"hole": np.repeat(NAMES, 2), **ends, "unit": ["A", "B"] * len(X), "cu": [1.0, 2.0] * len(X)}
    return lf.io.read_drillholes(collars, intervals=logs, **more)


@pytest.fixture(scope="module")
def model_in_feet():
    ground = lf.io.read_topography(GROUND)
    return lf.fit_model(lf.io.read_structural_data(holes_in_feet(), topography=ground)[0], topography=ground)


def test_holes_are_converted_to_the_first_source():
    contacts = lf.io.read_structural_data([PICK, holes_in_feet()])[0].contacts
    assert contacts.points[~contacts.inside, 2] == pytest.approx(100)
    assert np.nanmax(contacts.to_depth) == pytest.approx(200)


def test_dips_are_converted_to_the_holes():
    data = lf.io.read_structural_data(holes_in_feet(), {**PICK, "dip": [10], "dip_direction": [0]})[0]
    assert data.units == ("ft", "ft")
    assert data.orientations.points[0] * FOOT == pytest.approx([250, 250, 100])


@pytest.mark.parametrize("source", [lambda holes: holes, lambda holes: holes.composites(100 / FOOT)])
def test_assays_are_converted_to_the_first_source(source):
    samples = lf.io.read_samples([PICK, source(holes_in_feet())], "cu")
    assert samples.points.max(axis=0) == pytest.approx([1000, 1000, 150], rel=1e-5)


def test_the_samples_of_holes_are_their_assays():
    samples = lf.io.read_samples(holes_in_feet())
    assert samples.names == ("cu",)
    assert set(samples.values["cu"].round(3).tolist()) == {1, 2}


@pytest.mark.parametrize(
    "source", [GROUND, lf.io.Raster(np.full((3, 3), 200.0), [0, 0], 500 * np.eye(2), unit="m")], ids=["table", "raster"]
)
def test_collars_take_their_heights_from_a_ground_in_another_unit(source):
    holes = holes_in_feet(has_heights=False, topography=lf.io.read_topography(source))
    assert holes.traces().points[:, 2].max() * FOOT == pytest.approx(200)


def test_a_model_converts_its_ground(model_in_feet):
    units = model_in_feet.units(np.array([[500, 500, 190], [500, 500, 210]]) / FOOT)
    assert [model_in_feet.unit_names[unit] for unit in units] == ["A", "air"]
    assert "Topography: the ground is converted from m to ft." in model_in_feet.messages


def test_a_ground_in_feet_beside_no_unit_is_a_warning():
    ground = lf.io.read_topography({"x (ft)": X, "y (ft)": Y, "z (ft)": 200 + 0 * X})
    with pytest.warns(UserWarning, match="the ground is in ft"):
        lf.io.read_structural_data(lf.examples.path("contacts.csv"), topography=ground)


def test_meshes_keep_their_unit_in_files(model_in_feet, tmp_path):
    surface = model_in_feet.surfaces(model_in_feet.lattice(6))[0]
    lf.io.write_mesh(tmp_path / "base.ts", surface)
    lf.io.write_raster(tmp_path / "base.tif", surface, 500)
    assert lf.io.read_raster(tmp_path / "base.tif").unit == "ft"
    assert lf.io.read_contacts([PICK, tmp_path / "base.ts"]).points[:, 2] == pytest.approx(100, abs=1e-3)


def test_a_section_converts_its_holes():
    model = lf.fit_model(lf.StructuralData(lf.examples.data().contacts, units="m"))
    section = model.section([[0, 500], [1000, 500]], model.lattice(6), holes=holes_in_feet())
    assert section.flat_meshes()["hole"].points[:, :2].max(axis=0) == pytest.approx([1000, 200])
