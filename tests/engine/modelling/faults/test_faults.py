"""Faults as they are mapped and drilled."""

import re
from dataclasses import replace

import numpy as np
import pytest

import real_maps
import worlds
from faulted_worlds import COLUMN, MOVEMENTS, Wells, faulted_basin, faulted_map
from layer_cases import warnings_of
from lithofield import Contacts, ConvolutionOptions, Entry, Orientations, PotentialOptions, StructuralData, fit_model
from lithofield.fields.base.blending import blended_potential
from lithofield.fields.base.steps import Variation
from lithofield.fields.potential.fit import solve_field
from lithofield.fields.variance.of_potentials import PotentialValidation
from lithofield.geometry.lattice import Lattice
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from lithofield.meshing.solids import unit_solids
from lithofield.modelling.model.fault_blocks import FaultBlocks
from lithofield.support.messages import Messages
from logged import case_model
from logged_worlds import names_at
from shells import assert_watertight, volumes_of

PROBES = np.random.default_rng(0).uniform((0, 0, -500), (1000, 1000, 0), (5000, 3))
X, Y, Z = PROBES.T
SPOTS = np.mgrid[100:1000:200, 150:1000:350].reshape(2, -1).T
OFF = PotentialOptions(inference="off")


def stated_throw(model):
    """The least, median and greatest, and the sense."""
    found = re.search(r"Throw of '\w+': least (\S+), median (\S+), greatest (\S+); (.*)\.", "\n".join(model.messages))
    return [float(number) for number in found.groups()[:3]], found[4]


def pile(z, bases):
    return np.select([z > base for base in bases], list("ABC")[: len(bases)], "basement")


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "west", "east", "trace"),
    [
        ("growth_fault", (-100, -200, -300), (-120, -280, -460), 500),
        ("stated_throw", (-150, -300), (-250, -400), 500),
        ("trace_not_vertical", (-150, -300), (-230, -380), 500 + 100 * np.sin(Y / 160)),
        ("trace_on_slope", (-150, -300), (-230, -380), 500 + 0.00016 * (Y - 500) ** 2),
    ],
)
def test_the_shared_cases(name, west, east, trace):
    model = case_model(f"faults/{name}")
    assert np.mean(names_at(model, PROBES) != np.where(trace < X, pile(Z, east), pile(Z, west))) < 0.001
    throws = np.subtract(west, east)
    assert stated_throw(model) == ([throws.min(), np.median(throws), throws.max()], "down to the east")
    assert warnings_of(model) == []
    assert "dies out" not in "".join(model.messages)


@pytest.mark.real_data
def test_a_series_in_one_block_takes_the_throw_that_another_shows():
    model = case_model("faults/one_block_unit")
    assert names_at(model, [[200, 500, -50], [200, 500, 49], [200, 500, 51]]).tolist() == ["O", "O", "Y"]


@pytest.mark.real_data
@pytest.mark.parametrize("options", [PotentialOptions(), OFF])
@pytest.mark.parametrize("name", ["clean", "overshoot"])
def test_one_vertex_across_a_fault_does_not_decide_the_throw(name, options):
    model = case_model("faults/throw_killed_by_one_vertex", "", name, options=options)
    assert stated_throw(model) == (pytest.approx([100] * 3, abs=1), "down to the west")
    assert ["overshoot.csv row 12:" in text for text in warnings_of(model)] == [True] * (name == "overshoot")


@pytest.mark.slow
@pytest.mark.parametrize(("overshoot", "seed"), [(0, 1), (15, 2), (15, 3), (30, 4)])
def test_every_contact_may_overshoot(overshoot, seed):
    random = np.random.default_rng(seed)
    slope = np.tan(np.radians(20))
    picks = []
    for name, y in zip("ABC", (900, 0, -900)):
        for side in (-1, 1):
            x = side * np.r_[-overshoot, np.arange(100, 2000, 100)]
            places = np.c_[x, np.full(20, y - 50 * side / slope)] + random.normal(0, 3, (20, 2))
            picks.append(Contacts(places, surface=name))
    fault = Contacts([[0, -2000], [0, 0], [0, 2000]], surface="fault")
    dips = Orientations(random.uniform(-1800, 1800, (6, 2)), random.normal((0, slope, 1), 0.03, (6, 3)))
    model = fit_model(StructuralData(Contacts.join([*picks, fault]), dips))
    assert stated_throw(model) == (pytest.approx([100] * 3, rel=0.15), "down to the east")


@pytest.mark.real_data
def test_points_that_a_stop_cuts_off_are_a_conflict():
    model = case_model("faults/stops_on_hides_trace", "F1, , fault\nF2, , fault, F1\nA")
    assert [text[:41] for text in warnings_of(model)] == ["Conflict: contacts.csv rows 12, 13, 14 pu"]


MOST_ERROR = {"constant": 0.255, "scissor": 0.9, "strike_slip": 0.69, "growth": 0.255}


@pytest.mark.slow
@pytest.mark.parametrize("name", MOVEMENTS)
def test_wells_across_a_fault(name):
    wells = Wells(MOVEMENTS[name], seed=7)
    model = wells.model()
    assert wells.error(model) < MOST_ERROR[name]
    assert (model._fitted.fields[0].problem.variation is None) == (name == "constant")
    assert np.abs(model._fitted.fields[0].contact_misfits(model._fitted.fields[0].data.contacts)).max() < 1e-6
    assert warnings_of(model) == []


def test_a_varying_throw_is_measured_and_meshed():
    model = Wells(MOVEMENTS["scissor"], seed=1).model()._fitted
    y = np.array([200.0, 500, 800])
    assert model.throws[0].at(np.c_[[500] * 3, y, [-200] * 3]) == pytest.approx(0.1 * y, abs=6)
    box = Lattice((0, 0, -500), (1000, 1000, 0), (20, 20, 12))
    whole, split = (unit_solids(model.evaluate(box), box, Messages(), is_split) for is_split in (False, True))
    expected = np.bincount(model.evaluate(PROBES).units) / len(PROBES)
    assert volumes_of(whole) / 5e8 == pytest.approx(expected, abs=0.02)
    assert volumes_of(split) == pytest.approx(volumes_of(whole))
    for shell in split:
        blocks = shell.on_cells["FaultBlock"]
        for block in (0, 1):
            part = replace(shell, cells=shell.cells[blocks == block])
            assert_watertight(part)
            assert np.ptp(part.points[part.cells, 0]) == pytest.approx(500)


@pytest.mark.slow
@pytest.mark.parametrize("options", [PotentialOptions(fit_as="field"), ConvolutionOptions()])
def test_the_gradient_of_a_varying_throw_that_fades(options):
    data = Wells(MOVEMENTS["scissor"], seed=2).data()
    dips = Orientations(PROBES[:6], [[0, 0, 1]] * 6, error=np.array(20.0))
    model = fit_model(replace(data, orientations=dips), options, [replace(COLUMN[0], length=2500), *COLUMN[1:]])
    prepared = model._fitted.fields[0].prepared
    varying = replace(prepared.problem, variation=Variation(np.ones(1), np.zeros(1)))
    field = solve_field(replace(prepared, problem=varying))
    points = PROBES[np.abs(X - 500) > 5][:40]
    ahead, behind = (
        np.transpose(
            [blended_potential(field.sheets(points + sign * step, True), field.isovalues) for step in np.eye(3) / 100]
        )
        for sign in (1, -1)
    )
    assert field.gradient(points, with_steps=True) == pytest.approx((ahead - behind) * 50, abs=1e-3)
    assert np.abs(field.contact_misfits(field.data.contacts)).max() < 1e-5
    assert np.nanmedian(np.abs(PotentialValidation(field).contact_errors())) < 0.58


def test_growth_in_a_wide_shallow_basin():
    world, data = faulted_basin(worlds.basin(1), (10, 30, 70, 90))
    model = fit_model(data, column=[COLUMN[0], *(Entry(name, "pile") for name in "ABCD")])
    assert worlds.share_wrong(world, model) < 0.003
    assert stated_throw(model)[0] == pytest.approx([10, 50, 90], abs=2)


def test_a_lone_horizon_has_a_varying_throw_too():
    wells = Wells(MOVEMENTS["scissor"], seed=3)
    contacts = wells.data().contacts
    model = fit_model(StructuralData(contacts.take(np.isin(contacts.surface, ["A", "Fault"]))), column=COLUMN[:2])
    least, _, greatest = stated_throw(model)[0]
    assert least < 25 and greatest > 75


def west_only(dip_direction, dip, slope=0.0):
    """Two planes seen west of a fault through (500, 500, -200), which has a dip."""
    x, y = SPOTS[SPOTS[:, 0] < 400].T
    beds = [Contacts(np.c_[x, y, base + slope * x], surface=name) for name, base in (("A", -150), ("B", -300))]
    azimuth, angle = np.radians([dip_direction, dip])
    pole = [[np.sin(angle) * np.sin(azimuth), np.sin(angle) * np.cos(azimuth), np.cos(angle)]]
    fault = Contacts([[500, 500, -200]], surface="F")
    return StructuralData(Contacts.join([*beds, fault]), Orientations(fault.points, pole, surface="F"))


@pytest.mark.parametrize("options", [PotentialOptions(), OFF])
@pytest.mark.parametrize(
    ("dip_direction", "dip", "slip", "moved", "sense"),
    [
        (90, 60, 100, (50, -86.6), "normal, down to the east"),
        (90, 60, -100, (-50, 86.6), "reverse, down to the west"),
        (270, 60, 100, (50, 86.6), "normal, down to the west"),
        (270, 90, 100, (0, 100), "down to the west"),
    ],
)
def test_a_stated_displacement_is_a_slip_down_the_dip(dip_direction, dip, slip, moved, sense, options):
    """`moved` is how the east wall has moved east and up."""
    column = entries_of(column_table(f"surface, relation, displacement\nF, fault, {slip}\nA\nB"))
    model = fit_model(west_only(dip_direction, dip, slope=0.1), options, column)
    base = -150 + 0.1 * (900 - moved[0]) + moved[1]
    assert names_at(model, [[900, 500, base + 0.5], [900, 500, base - 0.5]]).tolist() == ["A", "B"]
    assert stated_throw(model) == (pytest.approx([abs(moved[1])] * 3, abs=0.1), sense)


def test_a_displacement_that_the_contacts_deny_is_a_warning():
    column = [replace(COLUMN[0], displacement=150), *COLUMN[1:]]
    wells = Wells(MOVEMENTS["constant"], seed=0)
    model = fit_model(wells.data(), column=column)
    assert ["another displacement" in text for text in warnings_of(model)] == [True]


def test_columns_that_are_not_used_are_named():
    messages = Messages()
    entries_of(column_table("surface, relation, throw, displacement, age\nF, fault, 9, 30, \nA, , , 5, old"), messages)
    said = [str(message) for message in messages]
    assert "Column Text: 'throw', 'age' are not used." in said
    assert any(text.startswith("Warning: Column Text row 2: 'displacement'") for text in said)


def hills(x, y):
    return 60 * np.sin(x / 170) + 70 * np.cos(y / 130)


@pytest.mark.parametrize(("dips", "lean"), [((), 0), ((60,), 3**-0.5), ((60, 60, 60), 3**-0.5), ((88, 92, 90), 0)])
def test_a_trace_over_relief_keeps_its_dip(dips, lean):
    y = np.linspace(0, 1000, 31)
    x = np.full(31, 500.0)
    for _ in range(30):
        x = 500 + 60 * np.sin(y / 200) - lean * hills(x, y)
    trace = Contacts(np.random.default_rng(0).permutation(np.c_[x, y, hills(x, y)]), surface="fault")
    sites = [9, 28, 19][: len(dips)]
    leans = 1 / np.tan(np.radians(dips))
    # A dip past vertical is written as a steep one the other way.
    poles = np.c_[np.ones(len(dips)), -0.3 * np.cos(y[sites] / 200), leans] * np.sign(leans + 1e-9)[:, None]
    measured = Orientations(np.c_[x, y, hills(x, y)][sites], poles, surface="fault")
    bed = Contacts(np.c_[SPOTS, np.full(len(SPOTS), -900)], surface="bed")
    fault = fit_model(StructuralData(Contacts.join([trace, bed]), measured))._fitted.faults[0]
    deep = np.c_[500 + 60 * np.sin(y / 200) + lean * 600, y, np.full(31, -600)]
    # Several dips leave it free to twist between them, by about two degrees.
    assert np.abs(fault.distances(deep)).max() < (3 if len(dips) < 2 else 25)


@pytest.mark.slow
@pytest.mark.parametrize(("dies_out", "dip", "with_ground"), [(True, 90, False), (True, 60, True), (False, 90, True)])
def test_a_mapped_fault_dies_out_only_where_contacts_run_past_it(dies_out, dip, with_ground):
    greatest_throws = []
    for seed in (0, 1):
        world, data = faulted_map(seed, dies_out, dip)
        layers = sorted(set(data.contacts.surface.tolist()) - {"Fault"})
        ground = (lambda points, world=world: world.topography(points) + 1) if with_ground else None
        model = fit_model(data, column=[COLUMN[0], *(Entry(name, "pile") for name in layers)], topography=ground)
        assert any("dies out at" in text and " and at " in text for text in model.messages) == dies_out
        assert worlds.share_wrong(world, model, 0) < 0.0057
        blocks = FaultBlocks(model._fitted).of_rock(model._fitted.evaluate(worlds.probes(world)))
        assert len(np.unique(blocks)) == 2 - dies_out
        greatest_throws.append(stated_throw(model)[0][2])
    assert np.mean(greatest_throws) == pytest.approx(150, rel=0.15)


def test_blocks_follow_the_stops_and_leave_out_the_cover():
    x, y = SPOTS.T
    beds = [Contacts(np.c_[x + 30, y + 20, z + 0 * x], surface=name) for name, z in (("Cover", -50), ("A", -300))]
    main = Contacts([[500, y, z] for y in (0, 1000) for z in (-100, -400)], surface="Main")
    cross = Contacts([[x, 400, z] for x in (0, 450) for z in (-100, -400)], surface="Cross")
    column = entries_of(column_table("Cover, , erode\nMain, , fault\nCross, , fault, Main\nA"))
    model = fit_model(StructuralData(Contacts.join([*beds, main, cross])), column=column)._fitted
    found = FaultBlocks(model).of_rock(model.evaluate(PROBES))
    truth = np.select([Z > -50, X > 500, Y > 400], [0, 1, 2], 3)
    assert len(set(zip(found, truth))) == 4
    assert set(found) == {0, 1, 2, 3}


@pytest.mark.real_data
@pytest.mark.slow
def test_turner_with_its_faults():
    data, column = real_maps.turner_with_faults()
    hidden = (real_maps.block_folds(data.contacts.points) == 0) & ~np.char.startswith(data.contacts.surface, "Fault")
    model = fit_model(replace(data, contacts=data.contacts.take(~hidden)), column=column)
    own = np.array([model.unit_names.index(name) for name in data.contacts.surface[hidden]])
    assert np.isin(model.units(data.contacts.points[hidden]) - own, [0, 1]).mean() > 0.958
    assert [text.count("'Fault") > 8 for text in model.messages if "dies out" in text] == [True]
    assert sum(text.startswith("Throw of") for text in model.messages) == 17
