"""What a script may give to `fit_model`, and ask of the model."""

import numpy as np
import pytest

import lithofield as lf

X, Y = (axis.ravel() for axis in np.meshgrid([0.0, 500, 1000], [0.0, 500, 1000]))
PICKS = {"x": np.tile(X, 2), "y": np.tile(Y, 2), "z": np.repeat([100, 40], 9), "surface": np.repeat(["A", "B"], 9)}
DATA = lf.io.read_structural_data(PICKS)[0]
BOX = lf.Lattice((0, 0, -100), (1000, 1000, 200), 6)
QUICK = lf.PotentialOptions(inference="off")


@pytest.fixture(scope="module")
def model():
    return lf.fit_model(DATA.contacts, QUICK, column=None)


def test_data_remember_that_they_are_tops():
    tops = lf.io.read_structural_data(PICKS, contacts_are="tops")[0]
    assert lf.fit_model(tops, QUICK).unit_names == ("cover", "A", "B")
    assert lf.fit_model(tops, QUICK, contacts_are="bases").unit_names == ("A", "B", "basement")


def test_what_is_read_can_be_passed_straight_on():
    column = [lf.ColumnRow("A", "Basin", color="tan"), lf.ColumnRow("B", "Basin", color="no such")]
    model = lf.fit_model(*lf.io.read_structural_data(PICKS, column=column))
    assert model.colours["A"] == "#d2b48c"
    assert any("the color of 'B'" in text for text in model.messages)
    assert not any("no series" in text for text in model.messages)


def test_rows_with_no_series_are_told_of():
    model = lf.fit_model(DATA, QUICK, [lf.ColumnRow("A"), lf.ColumnRow("B")])
    assert any("gives 'A', 'B' no series" in text for text in model.messages)


def test_a_fault_may_stop_on_one_name():
    assert lf.ColumnRow("F2", relation="fault", stops_on="Fault 1").stops_on == ("Fault 1",)


@pytest.mark.parametrize("ground", [150, lambda points: 150.0, lambda points: np.full((len(points), 1), 150)])
def test_a_level_ground_in_any_form(ground):
    model = lf.fit_model(DATA, QUICK, topography=ground)
    assert [model.unit_names[unit] for unit in model.units([[5, 5, 149], [5, 5, 151]])] == ["A", "air"]


def test_a_lattice_may_run_backward(model):
    backward = lf.Lattice(BOX.high, BOX.low, BOX.counts)
    assert backward[0].tolist() == [1000, 1000, 200]
    assert (model.units(backward) == model.units(BOX)[::-1]).all()
    assert [solid.volume for solid in model.solids(backward)] == pytest.approx([1e8, 6e7, 1.4e8])
    assert lf.Block.between(backward) == lf.Block.between(BOX)


def test_a_lattice_is_its_points():
    flat = lf.Lattice([0, 0, 5], np.array([1, 1, 5]), 2)
    assert np.asarray(flat).tolist() == [[0, 0, 5], [1, 0, 5], [0, 1, 5], [1, 1, 5]]
    assert {flat} == {lf.Lattice((0, 0, 5), (1, 1, 5), (2, 2, 1))}


def test_plainer_forms_serve(model):
    assert [len(mesh.cells) > 0 for mesh in model.surfaces(BOX, only="B")] == [False, True]
    assert model.proportions([[500, 500, 100]], (10, 10, 10))["A"].tolist() == [0.5]
    assert "contact" in model.section(lattice=BOX, contacts=DATA).layers


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda model: lf.fit_model((DATA, [])), "`data`"),
        (lambda model: lf.fit_model(DATA, {"drift": "linear"}), "`options`"),
        (lambda model: lf.fit_model(DATA, column="column.csv"), "`column`"),
        (lambda model: lf.fit_model(DATA, column=["A", "B"]), r"`column\[0\]`"),
        (lambda model: lf.fit_model(DATA, topography="ground.asc"), "`topography`"),
        (lambda model: lf.fit_model(DATA, topography=lambda points: np.nan), "no elevation"),
        (lambda model: lf.fit_model(DATA, messages=[]), "`messages`"),
        (lambda model: lf.Lattice((0, 0, 0), (1, 1, 1), (8, 8)), "`counts`"),
        (lambda model: lf.Lattice((0, 0), (1, 1), 8), "`low`"),
        (lambda model: model.units([[0, 0, np.nan]]), "missing"),
        (lambda model: model.surfaces(BOX, only=["typo"]), "'typo'"),
        (lambda model: model.section(lattice=BOX, contacts="picks.csv"), "`contacts`"),
        (lambda model: model.map(20), "`lattice`"),
    ],
)
def test_what_cannot_be_used_is_named(model, call, words):
    with pytest.raises(lf.InputError, match=words):
        call(model)
