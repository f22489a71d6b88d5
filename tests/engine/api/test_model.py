"""What a script can ask of a model, against a faulted pile of planes whose answers are known."""

import numpy as np
import pytest

import lithofield as lf
from lithofield import host
from lithofield.modelling.model.assembled import AssembledModel

BOX = lf.Lattice((0, 0, -300), (1000, 1000, 0), (21, 21, 16))
BASES = {"A": -60.0, "B": -160.0}
# The east side is down.
THROW, FAULT_X = 40.0, 510.0
COLUMN = [lf.ColumnRow("F", relation="fault"), lf.ColumnRow("A", "pile", color="#123456"), lf.ColumnRow("B", "pile")]


@pytest.fixture(scope="module")
def data():
    places = np.array([(x, y) for x in (80, 250, 420, 600, 770, 940) for y in (100, 480, 900)], dtype=float)
    places += np.random.default_rng(0).uniform(-30, 30, places.shape)
    holes = np.arange(len(places)).astype(str)
    picks = [
        lf.Contacts(np.c_[places, base - THROW * (places[:, 0] > FAULT_X)], surface=name, hole=holes)
        for name, base in BASES.items()
    ]
    fault = lf.Contacts([[FAULT_X, y, z] for y in (0, 500, 1000) for z in (0, -300)], surface="F")
    normals = lf.Orientations([[200, 500, -60], [FAULT_X, 500, -100]], [[0, 0, 1], [1, 0, 0]], surface=["A", "F"])
    return lf.StructuralData(lf.Contacts.join([*picks, fault]), normals)


@pytest.fixture(scope="module")
def model(data):
    return lf.fit_model(data, column=COLUMN)


def test_surfaces_lie_on_their_planes_and_carry_the_throw(model):
    surfaces = {mesh.name: mesh for mesh in model.surfaces(BOX)}
    assert list(surfaces) == ["A", "B", "F"]
    for name, base in BASES.items():
        middles = surfaces[name].points[surfaces[name].cells].mean(axis=1)
        assert middles[:, 2] == pytest.approx(base - THROW * (middles[:, 0] > FAULT_X), abs=0.1)
    assert surfaces["F"].points[:, 0] == pytest.approx(FAULT_X, abs=0.1)
    assert surfaces["F"].on_points["Throw"] == pytest.approx(THROW, abs=0.5)
    assert surfaces["A"].colour == "#123456"


def test_only_the_wanted_surfaces_are_meshed(model):
    assert [len(mesh.cells) > 0 for mesh in model.surfaces(BOX, only=["B"])] == [False, True, False]


def test_solids_have_their_volumes(model):
    lowered = THROW * (1000 - FAULT_X) * 1000
    expected = {"A": 60e6 + lowered, "B": 100e6, "basement": 140e6 - lowered}
    assert {solid.name: solid.volume for solid in model.solids(BOX)} == pytest.approx(expected, rel=1e-3)


def test_a_section_has_the_areas_of_its_units_and_its_fault(model, data):
    section = model.section([[0, 480], [1000, 480]], BOX, contacts=data.contacts, reach=80)
    meshes = section.flat_meshes()
    corners = meshes["unit"].points[meshes["unit"].cells]
    areas = np.abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]) / 2
    lowered = THROW * (1000 - FAULT_X)
    expected = [60e3 + lowered, 100e3, 140e3 - lowered]
    assert np.bincount(meshes["unit"].on_cells["Unit"], areas) == pytest.approx(expected, rel=1e-3)
    assert meshes["fault"].points[:, 0] == pytest.approx(FAULT_X, abs=0.1)
    assert sorted(meshes["contact"].on_cells["Name"]) == ["A"] * 6 + ["B"] * 6 + ["F"] * 2


def test_the_map_shows_each_unit_on_its_own_side(model):
    at_depth = lf.Lattice(BOX.low, (1000, 1000, -80), BOX.counts)
    spans = {mesh.name: [mesh.points[:, 0].min(), mesh.points[:, 0].max()] for mesh in model.map(at_depth)}
    assert list(spans) == ["A", "B", "F"]
    assert np.array(list(spans.values())) == pytest.approx(
        np.array([[FAULT_X, 1000], [0, FAULT_X], [FAULT_X] * 2]), abs=0.1
    )


def test_the_tables(model, data):
    assert model.throws()["fault"].tolist() == ["F"]
    assert model.throws()["median"] == pytest.approx([THROW], abs=0.5)
    residuals = model.residuals()
    assert residuals["Misfit"][residuals["Kind"] == "contact"] == pytest.approx(np.zeros(len(data.contacts)), abs=1e-3)
    assert np.abs(model.validation()["Error"]).max() < 0.5


def test_proportions_of_a_block_across_a_contact(model):
    shares = model.proportions([[200, 500, -55]], lf.Block((10, 10, 20)))
    assert {name: own.tolist() for name, own in shares.items()} == {"A": [0.75], "B": [0.25], "basement": [0]}


def test_the_selection_names_the_rivals_and_agrees_with_the_score():
    model = lf.examples.model()
    (selection,) = model.selection
    assert set(selection.misses) == {"heights", "field"}
    assert sum(selection.shares.values()) == pytest.approx(1)
    # A mean of two fits misses by no more than the mean of their misses.
    allowed = sum(share * selection.misses[rival] for rival, share in selection.shares.items())
    assert 0 < np.abs(model.validation()["Error"]).mean() <= allowed * (1 + 1e-9)


def test_a_realization_is_a_model_that_honours_the_picks():
    drawn = lf.examples.model().simulate(2)
    residuals = drawn(1).residuals()
    assert np.nanmax(np.abs(residuals["Misfit"])) < 1e-2
    far = [[3000, 3000, 50]]
    assert drawn(0).evaluate(far)["Potential"] != drawn(1).evaluate(far)["Potential"]


def test_evaluations_are_shared_only_while_that_is_asked(model, monkeypatch):
    asked = []
    evaluate = AssembledModel.evaluate
    monkeypatch.setattr(
        AssembledModel, "evaluate", lambda *given, **more: asked.append(given[1]) or evaluate(*given, **more)
    )
    with host.sharing_evaluations():
        model.evaluate(BOX), model.surfaces(BOX), model.solids(BOX)
    model.units(BOX)
    assert sum(points is BOX for points in asked) == 2


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda model: model.lattice(0), "at least 1"),
        (lambda model: model.lattice(2.5), "one count of points or three"),
        (lambda model: model.surfaces([[0, 0, 0]]), "must be a Lattice"),
        (lambda model: model.surfaces(BOX, refinement=9), "from 0 to 6"),
        (lambda model: model.solids(model.lattice(10**5)), "GB"),
        (lambda model: model.section([[5000, 0], [6000, 0]], BOX), "misses the model"),
        (lambda model: model.simulate(0), "at least one realization"),
        (lambda model: model.anisotropy([[0, 0, 0]]), "convolution"),
    ],
)
def test_a_bad_request_names_its_cause(model, ask, words):
    with pytest.raises(lf.InputError, match=words):
        ask(model)
