"""Faults on maps and in tables of vertices, through the filters."""

import json

import numpy as np
import pytest

from fault_traces import dip_of
from lithofield_vtk.pyvista import potential_field
from map_cases import map_model, messages_of, share_right, warnings_in
from shared_data import shared

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CORNER = np.array([5e5, 7e6])


def line(places, **attributes):
    geometry = {"type": "LineString", "coordinates": (places + CORNER).tolist()}
    return {"type": "Feature", "properties": attributes, "geometry": geometry}


def saved(path, features):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
    return path


def poles_of(model):
    """The upward normal of the plane that fits each surface."""
    found = {}
    for number, name in enumerate(model.surfaces["SurfaceNames"]):
        points = model.surfaces.extract_cells(model.surfaces["SurfaceId"] == number).points
        if len(points):
            pole = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][2]
            found[name] = pole * np.copysign(1, pole[2])
    return found


@pytest.fixture
def modelled(tmp_path):
    """A bed with a dip in a table of its own, and a fault that strikes north for each set of attributes."""
    dips = tmp_path / "dips.csv"
    dips.write_text(f"x,y,z,dip,dip_direction\n{CORNER[0] + 100},{CORNER[1] + 500},0,30,0\n")

    def model(*faults, **settings):
        lines = [
            line(np.array([(500 + 200 * index, 0), (500 + 200 * index, 1000)]), type="fault", name=f"F{index}", **own)
            for index, own in enumerate(faults)
        ]
        path = saved(tmp_path / "map.geojson", [*lines, line(np.array([(0, 400), (1400, 400)]), name="Sand")])
        settings = {"orientations": dips, "column_text": "Sand", **settings}
        settings["orientations"] = [dips, path] if settings["orientations"] == "both" else settings["orientations"]
        return potential_field(path, resolution=8, progress_bar=False, **settings)

    return model


@pytest.mark.parametrize(
    ("attributes", "settings"),
    [
        ({"dip": 60, "dip_dir": 270}, {}),
        ({"dip": 60, "dip_dir": 270}, {"column_text": ""}),
        ({"dip": 60, "dip_dir": 270}, {"column_text": "F0, , fault\nSand"}),
        ({"dip": 60, "dip_dir": 270}, {"orientations": "both"}),
        ({"dip": "60", "dip_dir": "255"}, {}),
        ({"dip": "60", "dip_dir": "NW"}, {}),
        ({"dip": 60, "dip_dir": "south-west"}, {}),
        ({"dip": "60W"}, {}),
        ({"dip": 60, "dip_side": "W"}, {}),
        ({"dip": 60, "strike": 180}, {}),
        ({"dip": 60, "strike": 5, "dip_side": "W"}, {}),
    ],
)
def test_a_dip_on_a_line_is_used(modelled, attributes, settings):
    model = modelled(attributes, **settings)
    (pole,) = (pole for name, pole in poles_of(model).items() if name.startswith("F0"))
    assert pole == pytest.approx([-(0.75**0.5), 0, 0.5], abs=0.01)
    assert warnings_in(model) == []


def test_dips_that_cannot_be_used_are_named_and_leave_the_others_alone(modelled):
    dips = [("60", "90"), ("70", None), ("steep", "90"), ("0", "0"), ("-999", "None"), ("vertical", None)]
    model = modelled(*({"dip": dip, "dip_dir": direction} for dip, direction in dips))
    assert [round(dip_of(poles_of(model)[f"F{index}"])) for index in range(6)] == [60, 90, 90, 90, 90, 90]
    said = ["row 2 have a dip with no direction", "row 3 have a dip or a direction", "row 4 have a dip of 0"]
    assert len(warnings_in(model)) == 3
    assert all(words in "".join(warnings_in(model)) for words in said)
    assert any(text.startswith("Each of 'F1', 'F2', 'F3', 'F4' is only a trace") for text in messages_of(model))


def test_a_dip_in_a_table_of_vertices_is_used_beside_other_orientations(tmp_path):
    rows = [f"500,{y},0,Fault,60,250" for y in range(0, 1001, 100)] + [f"{x},400,0,Sand,," for x in (0, 300, 900)]
    (tmp_path / "lines.csv").write_text("\n".join(["x,y,z,surface,dip,dip_direction", *rows]))
    (tmp_path / "dips.csv").write_text("x,y,z,dip,dip_direction\n100,500,0,30,0\n")
    model = potential_field(tmp_path / "lines.csv", tmp_path / "dips.csv", resolution=8, progress_bar=False)
    assert poles_of(model)["Fault"] == pytest.approx([-(0.75**0.5), 0, 0.5], abs=0.01)


@pytest.mark.real_data
@pytest.mark.slow
@pytest.mark.parametrize("case", ["fault_dip_dropped", "thrust_stack", "fault_dip_from_relief", "flat_fault"])
def test_the_shared_cases(case):
    model = map_model(case)
    assert share_right(model, case) > 0.994
    assert warnings_in(model) == []


@pytest.mark.real_data
@pytest.mark.slow
def test_hamersley_s_faults_stand_upright_with_one_warning(tmp_path):
    folder = shared("maps/hamersley_survey")
    x, y = np.mgrid[517000:562000:9000, 7474000:7521000:9000].reshape(2, -1)
    np.savetxt(tmp_path / "bed.csv", np.c_[x, y, 0 * x - 500], delimiter=",", header="x,y,z", comments="")
    contacts = [folder / "faults.geojson", tmp_path / "bed.csv"]
    model = potential_field(
        contacts, column_text="bed", topography=folder / "dtm_rp.tif", resolution=8, progress_bar=False
    )
    assert min(dip_of(pole) for name, pole in poles_of(model).items() if name != "bed") > 85
    assert ["written on faults" in text for text in warnings_in(model)] == [True]
    assert "'faults fault 33 (2)'" in "".join(messages_of(model))
