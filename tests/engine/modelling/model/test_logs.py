"""Logged intervals are data: pinch-outs, onlap, unconformities, and what cannot be honoured."""

from dataclasses import replace

import numpy as np
import pytest

import logged_worlds
from layer_cases import warnings_of
from lithofield import Contacts, PotentialOptions, StructuralData, fit_model
from lithofield.geometry.lattice import Lattice
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from logged import case_model, logged_contacts, table
from logged_worlds import LOGGED_WORLDS, LoggedWorld, length_contradicted, names_at, share_wrong
from shared_data import shared
from shells import assert_watertight

PROBES = np.random.default_rng(0).uniform((0, 0, -500), (1000, 1000, 0), (20_000, 3))
X, Y, Z = PROBES.T
FOLD = 700 - X - ((Z + 250) / 9) ** 2
TRUTHS = {
    "pinch_out": np.select([Z > -150, Z > X / 4 - 300, Z > -400], list("ABC"), "D"),
    "onlap_holes": np.select([Z < 0.4 * X - 450, Z > -150, Z > -300], ["Base", "A", "B"], "C"),
    "overturned_holes": np.select([FOLD < 0, FOLD < 200], list("AB"), "C"),
}
MOST_WRONG = {
    "channel": 0.0049,
    "buried_hill": 0.00088,
    "curved_vein": 0.0003,
    "ore_shoot": 0.0001,
    "two_lenses": 0.0023,
}
LEAST_OVERLAP = {"curved_vein": 0.984, "ore_shoot": 0.985, "two_lenses": 0.908}
GRID = np.column_stack([np.mgrid[100:1000:200, 100:1000:200].reshape(2, -1).T, np.zeros(25)])


@pytest.mark.real_data
@pytest.mark.parametrize("column_for_holes", [True, False])
@pytest.mark.parametrize("name", TRUTHS)
def test_the_shared_cases(name, column_for_holes):
    model = case_model(f"logs/{name}", column_for_holes=column_for_holes)
    assert np.mean(names_at(model, PROBES) != TRUTHS[name]) < (0.01 if name == "overturned_holes" else 0.0005)
    assert warnings_of(model) == []


@pytest.mark.real_data
def test_eroded_tops_lie_on_the_unconformity():
    model = case_model("logs/tops_unconformity", contacts_are="tops")
    bases = [-20, -150, -50 - 0.35 * X, -150 - 0.35 * X]
    truth = np.select([base < Z for base in bases], ["cover", "Cover", "Sand", "Shale"], "Lime")
    assert np.mean(names_at(model, PROBES) != truth) < 0.0005
    assert warnings_of(model) == []


@pytest.mark.parametrize("cover_is_picked", [True, False])
def test_eroded_tops_under_a_rugged_unconformity(cover_is_picked):
    def tops(x, y):
        unconformity = -120 + 25 * np.sin(x / 170) * np.cos(y / 220)
        return unconformity, np.minimum(unconformity, 20 - 0.4 * x), np.minimum(unconformity, -110 - 0.4 * x)

    picks = []
    for hole, (x, y) in enumerate(np.random.default_rng(1).uniform(0, 1000, (60, 2))):
        sand, shale, lime = tops(x, y)
        met = [("Cover", 0.0, cover_is_picked), ("Sand", sand, sand > shale), ("Shale", shale, shale > lime)]
        picks += [
            Contacts([[x, y, z]], surface=name, hole=f"W{hole}") for name, z, seen in [*met, ("Lime", lime, 1)] if seen
        ]
    column = entries_of(column_table("Cover, , erode\nSand\nShale\nLime"))
    model = fit_model(StructuralData(Contacts.join(picks)), column=column, contacts_are="tops")
    truth = np.select([top < Z for top in tops(X, Y)], ["Cover", "Sand", "Shale"], "Lime")
    assert np.mean(names_at(model, PROBES) != truth) < 0.001


@pytest.mark.real_data
@pytest.mark.parametrize("column_for_holes", [True, False])
def test_a_basement_on_top_of_a_layer_is_kept_and_named(column_for_holes):
    model = case_model("logs/thrust_basement_lost", column_for_holes=column_for_holes)
    assert model.unit_names == ("A", "B", "Granite")
    assert names_at(model, [[50, 500, -400], [450, 500, -230], [450, 500, -290]]).tolist() == ["Granite"] * 2 + ["B"]
    conflicts = [text for text in model.messages if text.startswith("Conflict")]
    assert len(conflicts) == 1
    assert [number for number in range(1, 19) if f"H{number} at" in conflicts[0]] == list(range(7, 13))


@pytest.mark.slow
@pytest.mark.parametrize("name", LOGGED_WORLDS)
def test_no_logged_interval_is_contradicted(name):
    made = [(world, world.model()) for world in map(LOGGED_WORLDS[name], (1, 2))]
    for world, model in made:
        assert length_contradicted(world, model) == 0
        assert warnings_of(model) == []
    assert np.mean([share_wrong(*pair) for pair in made]) < MOST_WRONG[name]
    if name in LEAST_OVERLAP:
        overlaps = [logged_worlds.overlap(world, model, model.unit_names[0]) for world, model in made]
        assert np.mean(overlaps) > LEAST_OVERLAP[name]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "text"),
    [
        (logged_worlds.channel, ""),
        (logged_worlds.channel, "Cover, , erode\nChannel\nShale"),
        (logged_worlds.channel, "Cover, , erode\nChannel, , erode\nShale"),
        (logged_worlds.channel, "Cover\nChannel, , erode\nShale\nGranite"),
        (logged_worlds.buried_hill, "Sand\nShale\nLime, , onlap\nGravel"),
        (logged_worlds.buried_hill, "Sand\nShale\nLime\nGravel, , onlap\nHill\nGranite"),
        (logged_worlds.buried_hill, "Sand\nShale\nLime\nGravel"),
    ],
)
def test_any_fair_column_gives_the_model(make, text):
    world = replace(make(3), column_text=text)
    model = world.model()
    assert length_contradicted(world, model) == 0
    assert share_wrong(world, model) < (0.01 if make is logged_worlds.channel else 0.00105)


def test_pinch_outs_need_no_inference():
    world = logged_worlds.channel(3)
    model = fit_model(StructuralData(world.contacts()), PotentialOptions(inference="off"), world.column)
    assert length_contradicted(world, model) == 0


def test_a_lens_in_one_hole_ends_before_the_next():
    def units(points):
        x, y, z = points.T
        return np.select([z > -100, z > -130 + ((x - 500) ** 2 + (y - 500) ** 2) / 400, z > -300], list("ABC"), "D")

    model = LoggedWorld(units, "A\nB\nC", GRID).model()
    in_lens = PROBES[names_at(model, PROBES * [1, 1, 0] - [0, 0, 101]) == "B"]
    reach = np.hypot(in_lens[:, 0] - 500, in_lens[:, 1] - 500).max()
    assert 70 < reach < 170


def test_alluvium_ends_between_the_holes_that_start_in_it_and_those_that_do_not():
    def units(points):
        x, y, z = points.T
        return np.select([z > -40 + (y - 400 - 0.2 * x) ** 2 / 1200, z > -300], ["Alluvium", "Shale"], "Granite")

    world = LoggedWorld(units, "Alluvium, , erode\nShale", logged_worlds.channel(0).collars)
    model = world.model()
    assert length_contradicted(world, model) == 0
    assert share_wrong(world, model) < 0.0005


def test_what_cannot_be_honoured_is_named_and_shows_in_residuals():
    def units(points):
        x, y, z = points.T
        is_mislogged = (x == 500) & (y == 500) & (z < -400) & (z > -440)
        return np.select([is_mislogged | (z > -100), z > -200, z > -300], list("ABC"), "D")

    model = LoggedWorld(units, "A\nB\nC", GRID).model()
    assert [text for text in warnings_of(model) if "H13 from 400 to 440 ('A')" in text] == warnings_of(model) != []
    assert (names_at(model, PROBES) == units(PROBES)).all()
    residuals = model.residuals()
    contradicted = residuals["Kind"] == "contradicted"
    assert residuals["Misfit"][contradicted] == pytest.approx([40])
    assert residuals["points"][contradicted][0] == pytest.approx([500, 500, -420], abs=4)


def test_a_hole_through_a_fault_gives_no_contact_there():
    def units(points):
        x, _, z = points.T
        lowered = z + 130 * (x > 420 - 0.6 * z)
        return np.select([lowered > -100, lowered > -200, lowered > -300], list("ABC"), "D")

    world = LoggedWorld(units, "F, , fault\nA\nB\nC", logged_worlds.channel(0).collars)
    fault = Contacts([[420 - 0.6 * z, y, z] for z in (0, -500) for y in (0, 1000)], surface="F", source="fault")
    model = fit_model(StructuralData(Contacts.join([world.contacts(), fault])), column=world.column)
    assert share_wrong(world, model) < 0.001
    assert length_contradicted(world, model) == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", ["channel", "ore_shoot", "two_lenses"])
def test_turning_moving_rescaling_and_shuffling_change_nothing(name):
    world = LOGGED_WORLDS[name](4)
    rows = world.contacts()
    turn = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])

    def moved(points):
        return points @ turn / 0.3048 + [500_000, 7_000_000, 300]

    depths = {key: getattr(rows, key) / 0.3048 for key in ("depth", "from_depth", "to_depth")}
    others = replace(rows, points=moved(rows.points), **depths).take(np.random.default_rng(0).permutation(len(rows)))
    first, second = (fit_model(StructuralData(each), column=world.column) for each in (rows, others))
    assert np.sum(first.units(PROBES) != second.units(moved(PROBES))) <= 4


@pytest.mark.slow
@pytest.mark.parametrize("name", ["channel", "ore_shoot"])
def test_solids_are_closed_where_a_unit_pinches_out(name):
    world = LOGGED_WORLDS[name](1)
    model = world.model()
    box = Lattice((0, 0, -500), (1000, 1000, 0), (27, 27, 21))
    solids = {solid.name: solid for solid in model.solids(box)}
    for shell in solids.values():
        assert_watertight(shell)
    assert sum(solid.volume for solid in solids.values()) == pytest.approx(5e8)
    # The vein is far thinner than a cell.
    thin = model.unit_names[name == "channel"]
    points = np.random.default_rng(1).uniform((0, 0, -500), (1000, 1000, 0), (400_000, 3))
    assert solids[thin].volume == pytest.approx(5e8 * np.mean(names_at(model, points) == thin), rel=0.06)


@pytest.mark.real_data
def test_real_logs_in_no_order_give_a_model_and_say_where_it_fails():
    collars, intervals, surveys = (
        table(shared(f"data/drillholes_dh2loop/DB_{name}_Export.csv")) for name in ("Collar", "Lithology", "Survey")
    )
    model = fit_model(StructuralData(logged_contacts(collars, intervals, [], surveys)))
    assert any("the model contradicts the logs" in text for text in warnings_of(model))


def test_one_mistyped_interval_is_blamed_and_spoils_nothing():
    def units(points):
        return np.select([points[:, 2] > base for base in (-100, -160, -163, -300)], list("ABCD"), "E")

    def as_typed(points):
        return np.where((units(points) == "D") & (points[:, :2] == 500).all(axis=1), "A", units(points))

    model = LoggedWorld(as_typed, "A\nB\nC\nD", GRID).model()
    assert (names_at(model, PROBES) == units(PROBES)).all()
    assert ["300 ('A'). Residuals" in text for text in warnings_of(model)] == [True]


def test_a_logged_fault_needs_the_column_only_in_the_model():
    def units(points):
        x, _, z = points.T
        above = z + 450 - 0.45 * x
        return np.select([np.abs(above) < 1, z - 80 * (above > 0) > -250], ["F", "A"], "B")

    world = LoggedWorld(units, "", logged_worlds.channel(0).collars)
    model = fit_model(StructuralData(world.contacts()), column=entries_of(column_table("F, , fault\nA")))
    assert np.mean(names_at(model, PROBES) != units(PROBES)) < 0.0051
    assert any("median 80" in text and "reverse" in text for text in model.messages)
