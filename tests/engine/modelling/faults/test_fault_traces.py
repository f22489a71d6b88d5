"""What a fault's trace says: the dip on its line, the dip that relief shows, and how many faults it is."""

import numpy as np
import pytest

import real_maps
from fault_traces import FORKS, dip_of, mapped_trace, vertices_of
from layer_cases import warnings_of
from lithofield import Contacts, Entry, Orientations, StructuralData, Topography, fit_model
from lithofield.geometry.angles import normals_from_dips
from lithofield.modelling.faults.relief import pole_from_relief
from lithofield.modelling.faults.strands import distances_to, find_strands
from lithofield.modelling.faults.traces import longest_path

SPOTS = np.mgrid[130:2000:250, 110:2000:250].reshape(2, -1).T
BED = Contacts(np.c_[SPOTS, np.full(len(SPOTS), -900)], surface="bed")


def hills(points):
    return 60 * np.sin(points[:, 0] / 170) + 70 * np.cos(points[:, 1] / 130)


def level(points):
    return np.zeros(len(points))


def draped(places, ground=hills):
    return np.c_[places, ground(places)]


def turned(points, angle):
    cosine, sine = np.cos(angle), np.sin(angle)
    return points @ np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])


def written(vertices, dip, direction, name="fault"):
    poles = normals_from_dips(np.full(len(vertices), dip), np.full(len(vertices), direction))
    return Orientations(vertices, poles, surface=name)


def model_of(vertices, dips=(), ground=None, beds=BED):
    contacts = Contacts.join([Contacts(vertices, surface="fault"), beds])
    return fit_model(StructuralData(contacts, Orientations.join(dips)), topography=ground)


def poles_of(model, points):
    return model._fitted.faults[0].field.gradient(points)


@pytest.mark.parametrize("direction", [90, 65])
def test_a_line_s_dip_holds_all_along_a_curved_trace_and_at_depth(direction):
    angles = np.linspace(-0.7, 0.7, 41)
    outward = np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    trace = [-500, 1000, 0] + 1500 * outward
    model = model_of(trace, [written(trace, 45, direction)], level)
    deep = (trace + 400 * (outward - [0, 0, 1]))[2:-2]
    assert dip_of(poles_of(model, trace)) == pytest.approx(45, abs=1.5)
    assert np.abs(model._fitted.faults[0].distances(deep)).max() < 4.4
    assert warnings_of(model) == []


@pytest.mark.parametrize(("direction", "is_warned"), [(90, False), (110, False), (30, True), (170, True)])
def test_a_line_gives_the_angle_and_its_trace_the_strike(direction, is_warned):
    trace, ground = mapped_trace(3, 50, wander=0)
    model = model_of(trace, [written(trace, 50, direction)], ground)
    deep = [[1000 + 600 / np.tan(np.radians(50)), y, -600] for y in (300, 1000, 1700)]
    assert np.abs(model._fitted.faults[0].distances(np.array(deep))).max() < 5.4
    assert ["far from square" in text for text in warnings_of(model)] == [True] * is_warned


def test_a_dip_that_the_relief_denies_is_used_with_a_warning():
    trace = draped(np.linspace((1000, 0), (1000, 2000), 60))
    model = model_of(trace, [written(trace, 30, 90)], hills)
    assert ["does not swing with the relief" in text for text in warnings_of(model)] == [True]


def test_a_measured_dip_is_kept_beside_a_line_s():
    trace = draped(np.linspace((1000, 0), (1000, 2000), 41), level)
    model = model_of(trace, [written(trace, 60, 90), written(np.array([[1000.0, 20, 0]]), 70, 90)], level)
    assert dip_of(poles_of(model, trace[[0, 25, 40]])) == pytest.approx([70, 60, 60], abs=1.5)


@pytest.mark.parametrize(
    "world",
    [
        {"wander": 25},
        {"bend": 150},
        {"wander": 25, "relief": 0, "ramp": 0.4},
        {"bend": 100, "relief": 10, "ramp": 0.3},
        {"wander": 25, "length": 500, "ramp": 0.2},
        {"bend": 100, "count": 12},
    ],
    ids=["wandering", "curved", "on a slope", "curved on a slope", "short", "sparse"],
)
def test_relief_gives_a_vertical_fault_no_dip(world):
    assert [seed for seed in range(10) if pole_from_relief(*mapped_trace(seed, **world)) is not None] == []


@pytest.mark.slow
@pytest.mark.parametrize(("dip", "wander"), [(25, 25), (35, 10), (50, 0)])
def test_enough_relief_gives_a_fault_its_dip(dip, wander):
    poles = [pole_from_relief(*mapped_trace(seed, dip, wander, relief=100)) for seed in range(20)]
    found = np.array([pole for pole in poles if pole is not None])
    assert len(found) >= 8
    assert (found[:, 0] > 0).all()
    assert dip_of(found) == pytest.approx(dip, abs=8)


def test_a_dip_from_relief_does_not_depend_on_place_size_or_order():
    trace, ground = mapped_trace(3, 35, 10)
    moved = 0.01 * turned(trace, 2.0)[::-1] + [5e5, 7e6, 30]
    pole = pole_from_relief(moved, lambda points: 0.01 * ground(turned(points - [5e5, 7e6, 30], -2.0) * 100) + 30)
    assert turned(pole, -2.0) == pytest.approx(pole_from_relief(trace, ground), abs=0.01)


def test_a_thrust_that_makes_a_v_in_a_valley_is_one_fault():
    def valley(points):
        return 0.45 * np.abs(points[:, 1] - 1000) + 15 * np.sin(points[:, 1] / 70)

    y = np.linspace(600, 1400, 80)
    z = valley(np.c_[y, y])
    trace = np.c_[1500 - z / np.tan(np.radians(12)), y, z]
    for dips in ([], [written(trace, 12, 90)]):
        (fault,) = model_of(trace, dips, valley)._fitted.faults
        assert dip_of(fault.pole) == pytest.approx(12, abs=1)


@pytest.mark.real_data
def test_turner_s_traces_are_each_one_fault_with_no_dip_from_relief():
    picks = real_maps.turner_with_faults()[0].contacts
    ground = Topography.from_points(picks.points)
    for name in np.unique(picks.surface[picks.source == "faults"]):
        points = picks.points[picks.surface == name]
        assert len(find_strands(points)) == 1
        assert pole_from_relief(longest_path(points)[0], ground) is None


@pytest.mark.parametrize(("spacing", "wander"), [(10, 0), (50, 15), (250, 0)])
@pytest.mark.parametrize("shape", FORKS)
def test_strands_are_told_apart(shape, spacing, wander):
    lines = [turned(draped(line, level), spacing) for line in vertices_of(FORKS[shape], spacing, wander)]
    strands = find_strands(np.random.default_rng(0).permutation(np.vstack(lines)))
    assert len(strands) == len(lines)
    for line in lines:
        assert min(np.percentile(distances_to(strand.line, line), 80) for strand in strands) < 20
    stopping = {"parallel": 0, "en echelon": 0, "cross": 0, "horsetail": 2}.get(shape, 1)
    assert sum(strand.stops_on is not None for strand in strands) == stopping


def test_rings_bends_gaps_and_jitter_are_one_strand():
    angles = np.linspace(0, 6, 60)
    ring = 800 * np.c_[np.cos(angles), np.sin(angles)]
    bent = np.vstack(vertices_of([[(0, 0), (0, 1000)], [(0, 1000), (900, 1200)]]))
    hidden = np.vstack(vertices_of([[(0, 0), (0, 700)], [(60, 1300), (100, 2000)]]))
    shaky = np.linspace((0, 0), (0, 2000), 400) + np.random.default_rng(0).normal(0, 8, (400, 2))
    assert [len(find_strands(draped(each, level))) for each in (ring, ring[:35], bent, hidden, shaky)] == [1] * 5


@pytest.mark.slow
@pytest.mark.parametrize("has_ground", [True, False])
@pytest.mark.parametrize("shape", ["splay", "V", "parallel", "en echelon"])
def test_traces_that_share_a_name_are_vertical_faults(shape, has_ground):
    picks = draped(np.vstack(vertices_of(FORKS[shape], 60, 10)))
    model = model_of(picks, ground=hills if has_ground else None)
    assert [round(dip_of(fault.pole)) for fault in model._fitted.faults] == [90, 90]
    assert sum("only a trace" in text for text in model.messages) == 1
    assert warnings_of(model) == []


def test_a_splay_has_its_own_throw_and_takes_the_faults_that_end_at_it():
    x, y = SPOTS.T
    drops = 60 * (x > 900) + 40 * ((x > 900) & (x > 900 + 0.4 * (y - 600)))
    bed = Contacts(np.c_[SPOTS, -400 - drops], surface="bed")
    main = Contacts(draped(np.vstack(vertices_of(FORKS["splay"]))), surface="Main")
    cross = Contacts(draped(np.linspace((1260, 1500), (2000, 1500), 12)), surface="Cross")
    column = [Entry("Main", relation="fault"), Entry("Cross", "", "fault", ("Main",)), Entry("bed")]
    model = fit_model(StructuralData(Contacts.join([main, cross, bed])), column=column, topography=hills)._fitted
    stops = [(fault.name, list(fault.stops)) for fault in model.faults]
    assert stops == [("Main", []), ("Main (2)", [0]), ("Cross", [1])]
    assert model.throws[1].at(np.array([[1100.0, 1100, -480]])) == pytest.approx(40, abs=2)


def test_a_fault_that_a_younger_one_has_cut_in_two_stays_one_fault():
    old = Contacts(
        draped(np.vstack(vertices_of([[(700, 0), (700, 1300)], [(1100, 900), (1100, 2000)]]))), surface="Old"
    )
    young = Contacts(draped(np.linspace((0, 2010), (2000, 0), 40)), surface="Young")
    old = old.take(np.abs(old.points[:, 0] + old.points[:, 1] - 2000) > 20)
    column = [Entry("Young", relation="fault"), Entry("Old", relation="fault"), Entry("bed")]
    model = fit_model(StructuralData(Contacts.join([old, young, BED])), column=column, topography=hills)._fitted
    assert [(fault.name, round(dip_of(fault.pole))) for fault in model.faults] == [("Young", 90), ("Old", 90)]
    assert np.abs(model.faults[1].distances(old.points - [0, 0, 300])).max() < 5


@pytest.mark.parametrize("places", [SPOTS, np.random.default_rng(0).uniform(0, 2000, (60, 2))], ids=["grid", "random"])
@pytest.mark.parametrize("has_ground", [True, False])
def test_picks_all_over_a_bare_fault_plane_are_one_gentle_fault(places, has_ground):
    def slope(points):
        return -0.2 * points[:, 0]

    (fault,) = model_of(draped(places, slope), ground=slope if has_ground else None)._fitted.faults
    assert dip_of(fault.pole) == pytest.approx(11.3, abs=0.2)


@pytest.mark.parametrize("ground", [None, lambda points: np.full(len(points), 500.0)])
def test_a_buried_thrust_that_is_picked_on_lines_stays_one_gentle_fault(ground):
    places = np.vstack(vertices_of(FORKS["parallel"]))
    cover = Contacts(np.c_[SPOTS, np.full(len(SPOTS), 100)], surface="bed")
    (fault,) = model_of(np.c_[places, -0.2 * places[:, 0]], ground=ground, beds=cover)._fitted.faults
    assert dip_of(fault.pole) == pytest.approx(11.3, abs=0.2)
