"""Intrusions and veins end near their intercepts, unless the data show that they go on."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial import cKDTree

import logged_worlds
import tom_ore
from layer_cases import warnings_of
from lithofield import (
    ColumnRow,
    Contacts,
    ConvolutionOptions,
    InputError,
    Lattice,
    Messages,
    Orientations,
    PotentialOptions,
    StructuralData,
    fit_model,
)
from lithofield.io import read_column, read_structural_data
from logged import case_model
from logged_worlds import names_at
from ragged_bodies import RaggedLens
from written_logs import column_of, drilled, shuffled

GRID = np.column_stack([np.mgrid[:5, :5].reshape(2, -1).T * 50.0, np.zeros(25)])
ORE = "Ore, , intrusion\nHost"


def volume_in(model, low, high, count=60_000):
    points = np.random.default_rng(0).uniform(low, high, (count, 3))
    return np.mean(model.units(points) == 0) * np.prod(np.subtract(high, low))


@pytest.mark.slow
@pytest.mark.real_data
@pytest.mark.parametrize("relation", ["intrusion", "vein"])
def test_no_phantom_ore_in_any_box(relation):
    model = case_model("ore/phantom_ore", f"Ore, , {relation}\nWaste")
    assert volume_in(model, (-50, -50, -200), (550, 550, -30)) == pytest.approx(8.8e5, rel=0.2)
    around = np.random.default_rng(0).uniform((-1500, -1500, -15), (2000, 2000, 15), (20_000, 3))
    around[:, 2] -= 120 + 0.31 * (around[:, 0] - 250)
    assert np.abs(around[model.units(around) == 0, :2] - 250).max() < 220


@pytest.mark.slow
@pytest.mark.real_data
def test_the_tom_zone_as_it_is_logged():
    holes, shown, hidden = tom_ore.split(1)
    data, column = read_structural_data(holes, column=[ColumnRow("Ore", relation="intrusion")], messages=Messages())
    is_ore = fit_model(data, column=column).units(hidden.points) == 0
    assert hidden.overlap(is_ore) > 0.56 > 1.3 * hidden.overlap(shown.nearest_log(hidden.points))
    assert shown.distance_to_ore(hidden.points[is_ore]).max() < 100


@pytest.mark.parametrize("has_ring", [True, False])
def test_a_ragged_vein_ends(has_ring):
    lens = RaggedLens(1, "vein", has_ring, thickness=10)
    share, overlap, farthest = lens.scores(lens.world.model())
    assert share == pytest.approx(1, abs=0.12) and overlap > 0.65 and farthest < 80


def ragged_rows():
    """The inner holes of a grid find ore at levels that no smooth body explains."""
    random = np.random.default_rng(0)
    is_inner = (np.abs(GRID[:, :2] - 100) < 60).all(axis=1) | (GRID[:, 0] == 200)
    places = np.vstack([GRID[is_inner], GRID[is_inner] + [6, 3, 0], GRID[~is_inner]])
    tops, sizes = random.uniform((85, 12), (100, 30), (2 * is_inner.sum(), 2)).T
    logs = [[("Host", top), ("Ore", size), ("Host", 200 - top - size)] for top, size in zip(tops, sizes)]
    return drilled(logs + ["Host 200"] * (~is_inner).sum(), ORE, places)


@cache
def ragged_model():
    return fit_model(StructuralData(ragged_rows()), column=column_of(ORE))


@pytest.mark.slow
def test_a_ragged_intrusion_honours_its_logs_and_is_closed():
    model, box = ragged_model(), Lattice((-150, -150, -200), (400, 350, 0), (30, 28, 30))
    assert any("ragged" in text for text in model.messages) and warnings_of(model) == []
    assert names_at(model, [[100, 125, -103], [125, 75, -103], [0, 100, -103]]).tolist() == ["Ore", "Ore", "Host"]
    (surface,) = model.surfaces(box)
    edges = np.sort(surface.cells[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2))
    assert (np.unique(edges, axis=0, return_counts=True)[1] == 2).all()
    # The open side has no barren holes.
    assert 210 < surface.points[:, 0].max() < 270


@pytest.mark.slow
def test_its_realizations_end_too():
    model, picks = ragged_model(), ragged_rows().take(~ragged_rows().inside).points
    points = np.random.default_rng(0).uniform((-300, -300, -200), (500, 500, 0), (3000, 3))
    realizations = model.simulate(2)
    for drawn in map(realizations, range(2)):
        assert cKDTree(picks).query(points[drawn.units(points) == 0])[0].max() < 75
    assert (realizations(0).units(points) != realizations(1).units(points)).any()
    at_a_pick, between = model.uncertainty([picks[0], [125, 75, -92]])
    # The roof is anywhere within 15 m, which is a deviation of 4.3.
    assert at_a_pick < 0.01 and 2 < between < 9


def test_origin_unit_and_order_do_not_matter():
    rows, shift = shuffled(ragged_rows()), np.array([4e5, 7e6, 900])
    depths = {name: getattr(rows, name) / 0.3048 for name in ("depth", "from_depth", "to_depth")}
    moved = replace(rows, points=rows.points / 0.3048 + shift, **depths)
    model = fit_model(StructuralData(Contacts.join([moved, moved.take(slice(30))])), column=column_of(ORE))
    points = np.random.default_rng(0).uniform((0, 0, -130), (270, 200, -80), (2000, 3))
    assert np.mean(model.units(points / 0.3048 + shift) != ragged_model().units(points)) < 0.002


def test_a_ragged_intrusion_takes_a_dip():
    rows = ragged_rows()
    site, normal = rows.points[~rows.inside][8], np.array([0.5, 0, -(0.75**0.5)])
    model = fit_model(StructuralData(rows, Orientations([site], [-normal], surface="Ore")), column=column_of(ORE))
    assert any("ragged" in text for text in model.messages)
    gradient = model.evaluate([site], gradient=True)["Gradient"][0]
    assert gradient @ normal / np.linalg.norm(gradient) > 0.995


def sill(relation, reach=None, options=None):
    column = [ColumnRow("Sill", relation=relation, reach=reach)]
    return fit_model(StructuralData(drilled(["Host 100, Sill 10, Host 90"] * 25, "", GRID)), options, column)


def end_of(model):
    """How far the sill goes beyond the last hole of the middle row."""
    beyond = np.arange(0.0, 1000)
    return beyond[model.units(np.column_stack([200 + beyond, 0 * beyond + 100, 0 * beyond - 105])) == 0].max()


def test_a_vein_that_every_hole_finds_goes_on():
    model = sill("vein")
    assert end_of(model) == 999
    assert any("goes on beyond them" in text for text in model.messages)


@pytest.mark.parametrize("relation", ["vein", "intrusion"])
def test_a_stated_reach_is_the_limit_and_spares_the_drilled_part(relation):
    model = sill(relation, 150, PotentialOptions(reach=400))
    assert 90 < end_of(model) < 150
    assert volume_in(model, (0, 0, -120), (200, 200, -90), 3000) == pytest.approx(4e5, rel=0.06)
    points, step = np.array([[310.0, 100, -104], [305, 230, -107]]), 1e-3
    change = [[model.evaluate(points + way * step * axis)["Potential"] for way in (1, -1)] for axis in np.eye(3)]
    slopes = np.transpose([(ahead - behind) / (2 * step) for ahead, behind in change])
    np.testing.assert_allclose(model.evaluate(points, gradient=True)["Gradient"], slopes, rtol=1e-3, atol=1e-4)


def test_the_reach_is_also_a_setting_and_may_be_endless():
    assert 240 < end_of(sill("vein", options=PotentialOptions(reach=400))) < 400
    assert end_of(sill("vein", np.inf, PotentialOptions(reach=400))) == 999
    assert end_of(sill("intrusion", options=ConvolutionOptions(source="first pass"))) < 50 * 2**0.5


def test_a_body_spans_the_gaps_between_fences():
    fences = np.column_stack([np.mgrid[:4, :8].reshape(2, -1).T * [150.0, 15.0], np.zeros(32)])
    model = fit_model(StructuralData(drilled(["Host 100, Ore 20, Host 80"] * 32, ORE, fences)), column=column_of(ORE))
    assert names_at(model, [[75, 50, -110], [375, 20, -110], [620, 50, -110]]).tolist() == ["Ore", "Ore", "Host"]


def test_a_vein_is_whole_between_holes_that_step_out_from_dense_ones():
    infill = np.mgrid[:10, :10].reshape(2, -1).T * 8.0
    places = np.vstack([infill, np.mgrid[2:5, :3].reshape(2, -1).T * 100.0, [[600, 100]]])
    logs = ["Host 100, Ore 5, Host 20"] * 109 + ["Host 125"]
    model = fit_model(
        StructuralData(drilled(logs, ORE, np.pad(places, [(0, 0), (0, 1)]))), column=column_of("Ore, , vein")
    )
    found = names_at(model, [[250, 50, -102], [350, 150, -102], [-20, 40, -102], [300, 400, -102]])
    assert found.tolist() == ["Ore", "Ore", "Host", "Host"]


def test_a_stock_that_holes_stop_in_goes_on_below_them():
    roofs = 60 + ((GRID[:, :2] - 100) ** 2).sum(axis=1) / 60
    logs = [[("Host", roof), ("Ore", 200 - roof)] if roof < 200 else "Host 200" for roof in roofs]
    model = fit_model(StructuralData(drilled(logs, ORE, GRID)), column=column_of(ORE))
    assert not any("ends within" in text for text in model.messages)
    assert names_at(model, [[100, 100, -280]]) == "Ore"


def test_a_fault_carries_no_ore_beyond_the_reach():
    logs = [f"Host {100 + 15 * (x > 120)}, Ore 20, Host 80" for x in GRID[:, 0]]
    fault = Contacts([[120, y, z] for y in (0, 200) for z in (0, -200)], surface="F", source="fault")
    data = StructuralData(Contacts.join([drilled(logs, "", GRID), fault]))
    model = fit_model(data, column=column_of(f"F, , fault\n{ORE}"))
    far = np.random.default_rng(0).uniform((-900, 280, -300), (900, 900, 0), (2000, 3))
    assert "Ore" not in logged_worlds.names_at(model, far)


def test_the_column_gives_a_reach():
    messages = Messages()
    table = {"surface": ["A", "B", "C"], "relation": ["dyke", "intrusion", ""], "reach": ["80", "", "50"]}
    assert [row.reach for row in read_column(table, messages=messages)] == [80, None, None]
    assert any("Warning" in text and "'reach'" in text for text in map(str, messages))


@pytest.mark.parametrize("row", [{"relation": "erode", "reach": 5}, {"relation": "vein", "reach": 0}])
def test_a_wrong_reach_is_refused(row):
    with pytest.raises(InputError, match="reach"):
        ColumnRow("A", **row)
    with pytest.raises(InputError, match="Reach"):
        PotentialOptions(reach=np.nan)
