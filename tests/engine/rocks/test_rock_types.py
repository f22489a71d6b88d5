"""Rock with no order: how right it is, what it honours, and what must not matter."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial import cKDTree

import lithofield as lf
import rock_cases
from lithofield.geometry.lattice import turned
from shared_data import shared
from shells import volumes_of
from unordered_worlds import LensWorld

WORLD = LensWorld(1, holes=20)
BOX = lf.Lattice((0, 0, -40), (500, 500, 0), (24, 23, 26))
FLAT = lf.BodyOptions(ratios=(25, 25, 1))


def holes_of(world):
    collars, intervals = world.tables()
    return lf.io.read_drillholes(collars, intervals=intervals, messages=lf.Messages())


@cache
def usual():
    return lf.fit_rock_types(holes_of(WORLD))


def names_at(model, points):
    return np.array(model.unit_names)[model.units(points)]


def logged_points(holes):
    traces = holes.traces()
    return traces.points[traces.cells].mean(axis=1), traces.on_cells[holes.unit_array]


def assert_closed(solid):
    """Two bodies of one type may touch along an edge, so that four faces share it."""
    edges = np.stack([solid.cells, np.roll(solid.cells, 1, axis=1)], axis=-1).reshape(-1, 2).astype(np.int64)
    forward, backward = (np.sort(a * len(solid.points) + b) for a, b in (edges.T, edges.T[::-1]))
    assert (forward == backward).all()


def test_every_log_is_honoured_and_certain():
    points, rock = logged_points(holes_of(WORLD))
    assert (names_at(usual(), points) == rock).all()
    assert usual().evaluate(points)["Entropy"].max() < 1e-6


@pytest.mark.slow
def test_dipping_lenses_with_mistakes_beat_the_nearest_log_and_give_their_dip():
    world = LensWorld(0, dip=20.0, mistakes=0.05)
    holes, points = holes_of(world), world.probes()
    model, truth = lf.fit_rock_types(holes), world.units(points)
    logged = holes.composites(0.5, messages=lf.Messages())
    assert np.mean(logged["rock"][cKDTree(logged["points"]).query(points)[1]] == truth) < 0.62
    assert np.mean(names_at(model, points) == truth) > 0.75
    assert abs(model.ellipsoid.axes[2] @ [np.sin(np.radians(20)), 0, np.cos(np.radians(20))]) > np.cos(np.radians(1))


def test_solids_are_closed_fill_the_box_and_agree_with_the_units():
    solids = usual().solids(BOX)
    for solid in solids:
        assert_closed(solid)
    assert volumes_of(solids).sum() == pytest.approx(1e7, rel=1e-9)
    assert volumes_of(solids) / 1e7 == pytest.approx(np.bincount(usual().units(WORLD.probes(8000))) / 8000, abs=0.02)


def test_surfaces_are_the_contacts_of_the_solids_once_each():
    def area(mesh, keep):
        corners = mesh.points[mesh.cells]
        return np.linalg.norm(np.cross(*np.diff(corners[keep(corners)], axis=1).transpose(1, 0, 2)), axis=1).sum() / 2

    def off_the_walls(corners):
        return ~(np.isclose(corners, BOX.low).all(axis=1) | np.isclose(corners, BOX.high).all(axis=1)).any(axis=1)

    of_solids = sum(area(solid, off_the_walls) for solid in usual().solids(BOX)) / 2
    assert sum(area(each, off_the_walls) for each in usual().surfaces(BOX)) == pytest.approx(of_solids, rel=0.05)


@pytest.mark.slow
def test_moving_turning_rescaling_shuffling_and_repeating_change_nothing():
    collars, intervals = WORLD.tables()

    def moved(points):
        return turned(points, 37.0, np.zeros(3)) * 3.0 + [5e5, 7e6, 300]

    x, y, z = moved(np.column_stack([collars[axis] for axis in "xyz"])).T
    rows = np.random.default_rng(0).permutation(len(intervals["hole"]))
    intervals = {name: own[rows] * 3 if name in ("from", "to") else own[rows] for name, own in intervals.items()}
    collars = {"hole": collars["hole"][::-1], "x": x[::-1], "y": y[::-1], "z": z[::-1]}
    holes = lf.io.read_drillholes(collars, intervals=intervals, messages=lf.Messages())
    again = lf.fit_rock_types(lf.io.read_rock_types([holes, holes]))
    points = WORLD.probes(500)
    assert again.evaluate(moved(points))["Entropy"] == pytest.approx(usual().evaluate(points)["Entropy"], abs=1e-3)


def test_points_with_no_hole_names_are_strung_into_their_inclined_holes():
    collars, intervals = LensWorld(1, holes=9).tables()
    holes = lf.io.read_drillholes({**collars, "dip": np.full(9, -60.0)}, intervals=intervals, messages=lf.Messages())
    samples = holes.composites(1.0, messages=lf.Messages())
    model = lf.fit_rock_types(lf.io.read_rock_types({"points": samples["points"], "rock": samples["rock"]}), FLAT)
    assert "Each of 9 holes" in model.messages[0]
    assert (names_at(model, samples["points"]) == samples["rock"]).all()


def test_points_on_a_map_give_a_flat_grid_and_lines():
    points = WORLD.probes(150) * [1, 1, 0]
    model = lf.fit_rock_types(lf.io.read_rock_types({"points": points, "rock": WORLD.units(points)}))
    lattice = model.lattice(30)
    assert lattice.counts == (30, 30, 1)
    assert np.mean(names_at(model, lattice) == WORLD.units(lattice[:])) > 0.8
    assert model.surfaces(lattice)[0].cells.shape[1] == 2


def test_the_ground_cuts_the_solids_and_carries_the_map():
    model = lf.fit_rock_types(holes_of(WORLD), FLAT, topography=lambda points: -points[:, 0] / 50)
    assert names_at(model, [[400, 100, -7.9], [400, 100, -8.1]]).tolist().index("air") == 0
    assert volumes_of(model.solids(BOX)).sum() == pytest.approx(1e7 - 500 * 500 * 5, rel=1e-6)
    outcrops = model.map(BOX).outcrops
    assert outcrops.points[:, 2] == pytest.approx(-outcrops.points[:, 0] / 50)


def test_within_a_solid_only_its_logs_count_and_the_rest_is_outside():
    collars, intervals = WORLD.tables()
    intervals["rock"] = np.where(intervals["from"] >= 30, "Granite", intervals["rock"])
    holes = lf.io.read_drillholes(collars, intervals=intervals, messages=lf.Messages())
    corners = lf.Lattice((0, 0, -25), (500, 500, 0), 2)[:]
    sides = np.array([[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]])
    cover = lf.Mesh(corners, np.vstack([sides[:, :3], sides[:, [0, 2, 3]]]), "cover")
    model = lf.fit_rock_types(holes, FLAT, within=cover)
    assert sorted(model.unit_names) == ["Clay", "Peat", "Sand", "outside"]
    assert (names_at(model, [[250, 250, -24.9], [250, 250, -25.1]]) == "outside").tolist() == [False, True]
    assert volumes_of(model.solids(model.lattice(30))).sum() == pytest.approx(cover.volume, rel=0.02)


@pytest.mark.slow
def test_lenses_follow_folded_beds():
    def fold(points):
        return 40 * np.sin(points[:, 0] / 60)

    collars, intervals = WORLD.tables()
    collars["z"] = fold(collars["x"][:, None])
    holes = lf.io.read_drillholes(collars, intervals=intervals, messages=lf.Messages())
    lattice = lf.Lattice((-10, -10, -90), (510, 510, 50), (53, 5, 15))
    beds = (lattice[:][:, 2] - fold(lattice[:])).reshape(*lattice.shape, 1)
    layering = lf.Layering(lf.RegularGrid("beds", lattice.origin, np.diag(lattice.spacing), beds))
    points = WORLD.probes()
    folded, truth = points + np.outer(fold(points), [0, 0, 1]), WORLD.units(points)
    plain, following = (
        np.mean(names_at(lf.fit_rock_types(holes, options, messages=lf.Messages()), folded) == truth)
        for options in (None, lf.BodyOptions(layering=layering))
    )
    assert following > np.mean(names_at(usual(), points) == truth) - 0.03
    assert following > plain + 0.1


def test_realizations_honour_the_logs_and_average_to_the_probabilities():
    points, rock = logged_points(holes_of(WORLD))
    probes = WORLD.probes(100)
    drawn = usual().simulate(200, seed=3)
    assert (names_at(drawn(5), points) == rock).all()
    assert (drawn(5).units(probes) == usual().simulate(range(5, 6), seed=3)(5).units(probes)).all()
    shares = np.mean([names_at(drawn(number), probes) == "Sand" for number in drawn.numbers], axis=0)
    assert np.abs(shares - usual().evaluate(probes)["Probability Sand"]).mean() < 0.025


def test_a_realization_has_about_as_many_beds_as_the_truth():
    points = (WORLD.probes(40)[:, None] * [1, 1, 0] - np.outer(np.arange(0, 40, 0.25), [0, 0, 1])).reshape(-1, 3)

    def contacts(units):
        return np.sum(units.reshape(40, -1)[:, 1:] != units.reshape(40, -1)[:, :-1])

    assert contacts(usual().simulate(1)(0).units(points)) / contacts(WORLD.units(points)) == pytest.approx(1, abs=0.35)


def test_twin_holes_that_disagree_are_a_conflict():
    collars = {"hole": ["A", "B", "C"], "x": [0, 0, 50], "y": [0, 0, 30], "z": [0, 0, 0]}
    logs = {"hole": list("AABBCC"), "from": [0, 5, 0, 8, 0, 5], "to": [5, 9, 8, 9, 5, 9], "rock": ["sand", "Clay"] * 3}
    logs["rock"][-1] = "clay "
    said = lf.Messages()
    model = lf.fit_rock_types(lf.io.read_drillholes(collars, intervals=logs, messages=said), messages=said)
    assert model.unit_names == ("sand", "Clay")
    assert any("different rock is logged at one place" in text for text in said.doubts())
    assert any("in only 3 holes" in text for text in said.doubts())


@pytest.mark.parametrize(
    "columns, cause",
    [
        ({"x": [0, 1], "y": [0, 1], "rock": ["a", "a"]}, "only 'a' is logged"),
        ({"x": [0, 1], "y": [0, 1], "rock": ["", ""]}, "no rock type is logged"),
        ({"x": [0, 0], "y": [0, 0], "rock": ["a", "b"]}, "all the data are at one place"),
        ({"x": [0, 1], "y": [0, 1], "cu": [1, 2]}, "no column of rock types"),
        ({"x": np.arange(200), "y": np.arange(200) ** 2, "rock": np.arange(200)}, "there are 200 rock types"),
    ],
)
def test_logs_that_cannot_be_modelled_are_refused(columns, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.fit_rock_types(lf.io.read_rock_types(columns))


@pytest.mark.parametrize("options", [{"ratios": (1, 0, 1)}, {"angles": (10, 0, 0)}, {"reach": -1}, {"reach": np.nan}])
def test_bad_options_are_refused(options):
    with pytest.raises(lf.InputError, match=r"Ellipsoid|Reach"):
        lf.BodyOptions(**options)


@pytest.mark.real_data
@pytest.mark.slow
def test_interbedded_is_right_and_calibrated():
    model = lf.fit_rock_types(rock_cases.case_holes("interbedded"))
    truth = lf.io.read_table(shared("cases/ore/interbedded/truth.csv"))
    assert np.mean(names_at(model, truth.points) == truth.texts("unit")) > 0.875
    stated, found = rock_cases.calibration(model, truth.points, truth.texts("unit")).T
    assert found == pytest.approx(stated, abs=0.07)


@pytest.mark.real_data
@pytest.mark.slow
def test_where_only_ore_is_logged_the_rest_is_waste_and_the_ore_ends():
    with pytest.warns(UserWarning, match="is taken as 'Waste'"):
        model = lf.fit_rock_types(rock_cases.case_holes("ore_only_logged"))
    points = np.random.default_rng(0).random((100_000, 3)) * [900, 900, 300] - [200, 200, 250]
    ore = points[model.units(points) == 1]
    assert len(ore) * 900 * 900 * 300 / len(points) == pytest.approx(1.73e6, rel=0.15)
    assert np.linalg.norm(ore - [250, 250, -100], axis=1).max() < 170


@pytest.mark.real_data
@pytest.mark.slow
def test_hidden_holes_of_utrecht_beat_the_commonest_code():
    splits = [rock_cases.split("utrecht", number) for number in range(rock_cases.FOLDS)]
    right, brier = rock_cases.scores(splits, rock_cases.Split.rock_types)
    plain_right, plain_brier = rock_cases.scores(splits, rock_cases.Split.commonest)
    assert right > plain_right + 0.01
    assert brier < 0.8 * plain_brier
