"""Sheets as they come: wedge-outs, a whole legend, an order from ages, and a column that the map contradicts."""

import numpy as np
import pytest

from lithofield import InputError
from lithofield.io.columns.meanings import Meanings
from lithofield.io.datasets.structural_data import structural_data_of
from lithofield.io.maps.column import column_by_ages
from lithofield.stratigraphy.column import Entry
from lithofield.support.messages import Messages
from lithofield_vtk.conversion.inputs.tables import read_tables
from lithofield_vtk.pyvista import geology_map_reader, potential_field
from map_cases import map_model, messages_of, share_right, warnings_in
from map_files import CORNER, box, feature, in_utm, line, write_geojson
from shared_data import shared

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WESTWARD = feature("Point", in_utm((500, 500)), dip=30, dipdir=270)


@pytest.fixture
def saved(tmp_path):
    return lambda features, name="map.geojson": write_geojson(tmp_path / name, features)


def polygon(corners, **attributes):
    return feature("Polygon", [in_utm([*corners, corners[0]])], **attributes)


def strips(units, **attributes):
    """From west to east. Each attribute has a value for each unit."""
    return [
        box(200 * k, 0, 200 * k + 200, 1000, unit=unit, **{name: values[k] for name, values in attributes.items()})
        for k, unit in enumerate(units)
    ]


WEDGE = [
    box(0, 0, 200, 1000, unit="A"),
    box(200, 0, 400, 1000, unit="B"),
    polygon([(400, 0), (520, 0), (400, 600)], unit="C"),
    polygon([(520, 0), (800, 0), (800, 1000), (400, 1000), (400, 600)], unit="D"),
    box(800, 0, 1000, 1000, unit="E"),
]


def tables_of(path):
    return [Meanings(table) for table in read_tables(geology_map_reader(path), "Contacts")]


def read(path, order):
    messages = Messages()
    column = [Entry(name, "series") for name in order]
    data = structural_data_of(tables_of(path), None, [], None, False, messages, column)
    return data.contacts.take(~data.contacts.inside), [str(each) for each in messages]


def by_ages(path):
    messages = Messages()
    return column_by_ages(tables_of(path), [], messages), "\n".join(map(str, messages))


def units_at(model):
    return np.array(model.grid["UnitNames"])[model.grid["Unit"]].tolist()


def probes(*points):
    return np.array(points, dtype=float) + np.r_[CORNER, 0]


@pytest.mark.real_data
@pytest.mark.slow
@pytest.mark.parametrize("case", ["wedge_out", "line_named_fault", "unit_not_exposed"])
def test_the_shared_sheets_run_with_no_warning(case):
    model = map_model(case)
    assert share_right(model, case) > 0.994
    assert warnings_in(model) == []


def test_each_boundary_names_the_unit_below_and_its_younger_side(saved):
    contacts, said = read(saved(WEDGE), "ABCDE")
    assert set(zip(contacts.surface, contacts.top_of)) == {("A", "B"), ("B", "C"), ("B", "D"), ("C", "D"), ("D", "E")}
    of_b = contacts.take(contacts.surface == "B")
    assert (of_b.top_of == np.where(of_b.points[:, 1] - CORNER[1] < 599, "C", "D")).all()
    assert of_b.younger_side == pytest.approx(270)
    assert [text for text in said if "wedge out" in text and "Warning" not in text]


@pytest.mark.slow
@pytest.mark.parametrize("fit_as", ["Automatic", "Field"])
@pytest.mark.parametrize("form", ["polygons", "lines", "table"])
def test_a_triple_junction_is_no_error(saved, form, fit_as):
    y = np.linspace(0, 1000, 11)
    traces = {"A": np.c_[200 + 0 * y, y], "B": np.c_[400 + 0 * y, y], "C": np.c_[520 - y / 5, y][:7]}
    places = np.vstack(list(traces.values())) + CORNER
    table = {"x": places[:, 0], "y": places[:, 1], "surface": np.repeat(list(traces), [11, 11, 7])}
    features = {"polygons": WEDGE, "lines": [line(trace, unit=name) for name, trace in traces.items()]}
    model = potential_field(
        saved(features[form]) if form in features else table,
        orientations=saved([WESTWARD], "dips.geojson"),
        column_text="A\nB\nC\nD\nE",
        locations=probes((300, 500, -1), (450, 100, -1), (650, 900, -1)),
        fit_as=fit_as,
        resolution=6,
    )
    assert units_at(model) == ["B", "C", "D"]
    assert warnings_in(model) == []


def test_a_surface_that_only_repeats_another_is_refused():
    table = {"x": [0, 9, 0, 9] * 2, "y": [0, 0, 9, 9] * 2, "z": [1, 2, 3, 5] * 2, "surface": ["A"] * 4 + ["B"] * 4}
    with pytest.raises(InputError, match="every point of 'A' lies on two surfaces"):
        potential_field(table, fit_as="Field", resolution=4)


def test_a_column_that_the_map_contradicts_gets_a_warning(saved):
    path = saved(strips("ABCD"))
    assert any("Warning: the map contradicts the column: 'A' touches 'B'" in text for text in read(path, "ACBD")[1])
    # Beds of the legend that are nowhere on this sheet contradict nothing.
    assert not any("Warning" in text for text in read(path, "XABYCDZ")[1])


def test_an_unmapped_fault_and_an_unconformity_get_warnings(saved):
    north = [box(200 * k + 300, 1000, 200 * k + 500, 2000, unit=unit) for k, unit in enumerate("ABCDE")]
    assert any(
        "Warning" in text and "add its trace" in text for text in read(saved(strips("ABCDE") + north), "ABCDE")[1]
    )
    cover = box(0, 1000, 800, 1200, unit="Q")
    assert any("'Q' lies across" in text for text in read(saved([*strips("ABCD"), cover]), "QABCD")[1])


@pytest.mark.parametrize(
    ("column", "contacts_are", "expected"),
    [
        ("A,\nB,40\nC,\nD,50\nE,30\nF,", "Bases", "A B C D E F"),
        ("B,\nC,\nD,\nE,30\nF,", "Bases", "B B C D D D"),
        ("Z,\nA,40\nB,\nC,50\nD,30\nE,", "Tops", "Z A B C D E"),
    ],
)
def test_a_stated_thickness_places_a_surface_that_is_not_seen(saved, column, contacts_are, expected):
    lines = [line([(x, 0), (x, 1000)], unit=name) for x, name in [(300, "B"), (400, "C")]]
    # Across beds that dip 30 degrees, down from the surface B.
    depths = np.array([-45, -35, 25, 95, 105, 135])
    across = np.array([300, 500, 0]) + depths[:, None] * [0.5, 0, -np.sqrt(0.75)]
    model = potential_field(
        saved([*lines, WESTWARD]),
        column_text=f"surface,thickness\n{column}",
        contacts_are=contacts_are,
        locations=probes(*across),
        resolution=6,
    )
    assert units_at(model) == expected.split()
    assert warnings_in(model) == []


@pytest.mark.parametrize(
    "ages",
    [
        {"max_age_ma": [10, 20, 30, 40], "min_age_ma": [0, 10, 20, 30]},
        {"MAXIMUM_AG": ["10", "20", "30", "40"], "MinAge": ["-999", "10", None, "30"]},
        {"Age (Ma)": [5, 15, 25, 35]},
        {"b_age": [10, 30, 30, 40], "t_age": [0, 10, 10, 30]},
        {"max_age_ma": [10, 30, 30, 30], "min_age_ma": [0, 10, 10, 10]},
        {"max_age_ma": [10, 31, 30, 40], "min_age_ma": [0, 12, 10, 31]},
        {"max_age_ma": [10, None, 30, 40]},
    ],
)
def test_ages_give_the_order_and_touching_breaks_their_ties(saved, ages):
    column, said = by_ages(saved(strips("MZAK", **ages)))
    assert column == [Entry(name, "series") for name in "MZAK"]
    assert "the beds run M, Z, A, K" in said


@pytest.mark.parametrize("ages", [{"age": [1, 2, 3]}, {"max_age": [9, 9, 9]}, {"agefrom": ["Permian", "Triassic", ""]}])
def test_ages_that_say_nothing_give_no_column(saved, ages):
    assert by_ages(saved(strips("ABC", **ages))) == ([], "")


def test_a_cover_and_an_old_pluton_end_their_series(saved):
    beds = strips("ABCGE", max_age=[20, 30, 40, 90, 99], rocktype=["shale, with sills", "", "", "pluton", ""])
    column, said = by_ages(saved([*beds, box(0, 1000, 600, 1200, unit="Q", max_age=1)]))
    assert [entry.surface for entry in column] == list("QABCGE")
    assert [entry.surface for entry in column if entry.is_body] == ["G"]
    assert len({entry.field_name for entry in column}) == 4
    assert "Warning" in said and "unconformity below 'Q', 'C'" in said


@pytest.mark.slow
def test_sills_with_two_codes_do_not_wreck_the_pile(saved):
    beds = strips("ABCDE", max_age=[10, 20, 30, 40, 50], min_age=[0, 10, 20, 30, 40])
    sills = [box(x, 200, x + 30, 800, unit="S", code=f"S{x}", max_age=50, min_age=0) for x in (80, 880)]
    places = probes((40, 500, -1), (95, 500, -1), (95, 900, -1), (500, 500, -1), (895, 400, -1), (960, 500, -1))
    model = potential_field(saved([*beds, *sills, WESTWARD]), locations=places, resolution=6)
    assert units_at(model) == list("ASACSE")
    assert any("Read as intrusions: 'S'" in text for text in warnings_in(model))


def test_ages_are_not_used_beside_picks_that_they_cannot_place(saved):
    picks = {"x": CORNER[0] + np.r_[900, 900], "y": CORNER[1] + np.r_[0, 900], "z": [-9, -9], "surface": ["X", "X"]}
    model = potential_field([saved([*strips("ABC", max_age=[1, 2, 3]), WESTWARD]), picks], resolution=6)
    assert any("no ages for 'X'" in text for text in messages_of(model))


@pytest.mark.parametrize("attributes", [{"name": "Thrust"}, {"type": "thrust"}])
def test_the_column_may_call_a_fault_by_its_label(saved, attributes):
    lines = [line([(x, y), (x, y + 450)], name="A") for x, y in [(300, 0), (400, 550)]]
    path = saved([*lines, line([(0, 500), (1000, 500)], **attributes), WESTWARD])
    model = potential_field(path, column_text="Thrust,,fault\nA", resolution=6)
    assert sorted(model.surfaces["SurfaceNames"]) == ["A", "Thrust"]


@pytest.mark.real_data
@pytest.mark.slow
def test_hamersley_s_ages_give_its_survey_s_column():
    tables = [
        each for name in ("geology", "faults") for each in tables_of(shared(f"maps/hamersley_survey/{name}.geojson"))
    ]
    column = column_by_ages(tables, [], Messages())
    beds = (
        "Turee Boolgeeda Woongarra Weeli Brockman Mount Wittenoom Marra Jeerinah Bunjinah Pyradie Boongal Hardey Mount"
    )
    assert [entry.surface.split()[0] for entry in column if entry.series == "series"] == beds.split()
    assert [entry.surface for entry in column if entry.is_body] == [
        "Fortescue Group",
        "Rocklea Inlier metagranitic unit",
    ]
