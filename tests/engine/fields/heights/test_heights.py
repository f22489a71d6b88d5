"""Heights against closed forms, finite differences and brute force, and what must not matter to them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import worlds
from ensembles import simulator_of
from faulted_worlds import COLUMN, MOVEMENTS, Wells
from layer_cases import warnings_of
from lithofield import Contacts, Entry, InputError, Orientations, StructuralData, fit_model
from lithofield.fields.heights import tiles
from lithofield.fields.heights.kriging import PileKriging
from lithofield.fields.variance.of_heights import HeightValidation
from lithofield.geometry.lattice import Lattice
from piles import HEIGHTS, field_of, heights_of, with_points
from rough_worlds import WIDTH, logged, picked, rough_pile

PILE = rough_pile(0, layers=2)
DATA = picked(PILE, holes=40)
PLACES = np.random.default_rng(5).uniform([0, 0, -350], [WIDTH, WIDTH, -50], (400, 3))


def fitted(data, column=PILE.column):
    return fit_model(data, HEIGHTS, column)


@pytest.fixture(scope="module")
def model():
    return fitted(DATA)


@pytest.fixture(scope="module")
def tiled():
    field = field_of(fitted(picked(PILE, holes=600)))
    assert len(field.relief.tiles) > 3
    return field


def assert_gradients_are_those_of_the_potential(field, points, step=1e-3):
    differences = [
        (field.potential(points + move) - field.potential(points - move)) / (2 * step) for move in step * np.eye(3)
    ]
    np.testing.assert_allclose(field.gradient(points), np.transpose(differences), atol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("dip", [0, 10, 30, 60, 90, 120])
def test_planes_come_back_at_any_dip(dip):
    turn = Rotation.from_euler("yz", [dip, 25], degrees=True)
    places = np.random.default_rng(0).uniform(0, 1000, (30, 2))
    picks = Contacts(turn.apply(np.c_[places, np.tile([0.0, -50], 15)]), surface=np.tile(["A", "B"], 15))
    data = StructuralData(picks, Orientations(picks.points[:1], turn.apply([[0, 0, 1.0]])))
    field = field_of(fitted(data, []))
    probes = np.random.default_rng(1).uniform(-200, 1200, (50, 3))
    np.testing.assert_allclose(field.potential(turn.apply(probes)), probes[:, 2], atol=0.05)


def test_picks_and_dips_are_honoured():
    world = worlds.open_folds(0)
    holes = worlds.drilled(world)
    points = worlds.probes(world, count=12)
    noisy = world.normals(points) + np.random.default_rng(0).normal(0, 0.05, points.shape)
    data = replace(holes, orientations=Orientations(points, noisy))
    field = field_of(fitted(data, worlds.column_of(data)))
    assert np.abs(field.contact_misfits(data.contacts)).max() < 1e-3
    assert field.angle_misfits(data.orientations).max() < 1e-3
    assert_gradients_are_those_of_the_potential(field, np.vstack([points + 20, worlds.probes(world, count=30)]))


def test_inclined_holes_are_as_good_as_straight_ones():
    points = DATA.contacts.points.copy()
    sheets = field_of(fitted(DATA)).numbers_of(DATA.contacts.surface)
    for _ in range(20):
        points[:, 0] = DATA.contacts.points[:, 0] - 0.6 * points[:, 2]
        points[:, 2] = PILE.heights(points)[sheets, np.arange(len(points))]
    errors = [
        np.abs(heights_of(field_of(fitted(data)), PLACES) - PILE.heights(PLACES)).mean()
        for data in (DATA, with_points(DATA, points))
    ]
    assert errors[1] < 1.1 * errors[0]


@pytest.mark.parametrize(
    ("angle", "scale", "shift"), [(0, 1, [5e5, 7e6, 900]), (37, 1, 0), (0, 0.001, 0), (0, 3.28, 0)]
)
def test_moving_turning_and_rescaling_change_nothing(model, angle, scale, shift):
    def moved(points):
        return scale * Rotation.from_euler("z", angle, degrees=True).apply(points) + shift

    other = field_of(fitted(with_points(DATA, moved(DATA.contacts.points))))
    np.testing.assert_allclose(other.potential(moved(PLACES)) / scale, field_of(model).potential(PLACES), atol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("holes", [40, 600])
def test_shuffling_and_repeating_rows_change_nothing(holes, model, tiled):
    field = tiled if holes == 600 else field_of(model)
    contacts = field.data.contacts
    rows = np.r_[np.random.default_rng(0).permutation(len(contacts)), :10]
    other = field_of(fitted(StructuralData(contacts.take(rows))))
    np.testing.assert_allclose(heights_of(other, PLACES), heights_of(field, PLACES), atol=1e-4)


def test_hidden_holes_are_those_of_brute_force(model):
    field = field_of(model)
    kriging = field.kriging
    rows = kriging.rows
    for hole in (0, 17):
        hidden, shown = rows[rows.holes == hole], rows[rows.holes != hole]
        others = PileKriging(shown, kriging.prior, kriging.drift)
        predicted = others.estimates(hidden, kriging.prior.between(hidden, shown))
        np.testing.assert_allclose(field.hidden.errors[rows.holes == hole], hidden.values - predicted, atol=1e-4)
        np.testing.assert_allclose(
            field.hidden.variances[rows.holes == hole], others.error_variances(hidden), rtol=1e-4
        )


@pytest.mark.slow
def test_tiles_are_exact_leave_no_seam_and_cost_little(tiled, monkeypatch):
    assert np.abs(tiled.contact_misfits(tiled.data.contacts)).max() < 1e-3
    assert_gradients_are_those_of_the_potential(tiled, PLACES)
    line = np.linspace([0, 1000, 0], [WIDTH, 4000, 0], 20_000)
    steps = np.diff(heights_of(tiled, line), axis=1)
    assert np.abs(np.diff(steps, axis=1)).max() < 0.01

    kriging = tiled.kriging
    whole = PileKriging(kriging.rows, kriging.prior, kriging.drift)
    relief = replace(tiled.relief, tiles=((tiles.Tile((), np.arange(len(kriging.rows))), whole.parts()),))
    errors = [
        np.abs(heights_of(each, PLACES) - PILE.heights(PLACES)).mean()
        for each in (tiled, replace(tiled, relief=relief))
    ]
    assert errors[0] < 1.01 * errors[1]


def test_a_lattice_gives_what_its_points_do(model, tiled):
    lattice = Lattice((0, 0, -300), (WIDTH, WIDTH, -100), (9, 8, 7))
    for field in (field_of(model), tiled):
        np.testing.assert_allclose(field.potential(lattice), field.potential(lattice[:]), atol=1e-6)


def test_a_shallow_pick_informs_a_deep_surface():
    deep = DATA.contacts.surface == "C"
    shown = DATA.contacts.take(~deep | (np.cumsum(deep) <= 5))
    with_the_pile = heights_of(field_of(fitted(StructuralData(shown))), PLACES)[2]
    alone = heights_of(field_of(fitted(StructuralData(shown.take(shown.surface == "C")), [])), PLACES)[0]
    truth = PILE.heights(PLACES)[2]
    assert np.abs(with_the_pile - truth).mean() < 0.8 * np.abs(alone - truth).mean()


def test_a_given_thickness_places_a_surface_that_was_picked_elsewhere():
    places = np.random.default_rng(0).uniform(0, 1000, (20, 2))
    top = Contacts(np.c_[places, np.zeros(20)], surface="A")
    data = StructuralData(Contacts.join([top, Contacts([[0, 0, -40.0]], surface="B")]))
    field = field_of(fitted(data, [Entry("A", "pile"), Entry("B", "pile", thickness=40)]))
    np.testing.assert_allclose(heights_of(field, places)[1], -40, atol=0.01)


@pytest.mark.parametrize(("movement", "most"), [("constant", 0.5), ("scissor", 0.57), ("growth", 0.51)])
def test_throws_that_vary(movement, most):
    wells = Wells(MOVEMENTS[movement], 0)
    assert wells.error(fitted(wells.data(), COLUMN)) < most


def test_too_few_picks_for_a_dip_are_taken_as_level_aloud():
    model = fit_model(StructuralData(Contacts([[0, 0, 0], [100, 0, -10.0]])))
    assert model.units([[50, 500, -4], [50, 500, -6]]).tolist() == [0, 1]
    assert "Add an orientation" in warnings_of(model)[0]


def test_what_heights_cannot_fit_is_refused():
    given = replace(DATA.contacts, potential=-field_of(fitted(DATA)).numbers_of(DATA.contacts.surface))
    with pytest.raises(InputError, match="Fit As is Heights, but the surfaces are given potentials"):
        fitted(StructuralData(given))


@pytest.mark.slow
@pytest.mark.parametrize("holes", [40, 600])
def test_realizations_honour_the_picks_and_spread_as_the_uncertainty_says(holes):
    model = fitted(picked(PILE, holes=holes))
    field, simulator = field_of(model), simulator_of(model)
    drawn = [simulator.realization(0, number).fields[0] for number in range(30 if holes == 40 else 6)]
    assert np.abs(drawn[0].contact_misfits(field.data.contacts)).max() < 1e-3
    validation = HeightValidation(field)
    deviations = validation.uncertainty(PLACES, np.full(len(PLACES), "A")) / min(validation.scale, 1) ** 0.5
    scores = np.array([heights_of(each, PLACES)[0] - heights_of(field, PLACES)[0] for each in drawn]) / deviations
    assert scores.std() == pytest.approx(1, abs=0.12)
    assert abs(scores.mean()) < 0.1


def test_realizations_keep_to_logs_and_throws():
    pile = rough_pile(2, layers=2, variation=0.9)
    data = logged(pile, 2, holes=30)
    model = fitted(data, pile.column)
    middles = data.contacts.take(data.contacts.inside)
    found = simulator_of(model).realization(0, 0).evaluate(middles.points).units
    assert np.array(model.unit_names)[found].tolist() == middles.surface.tolist()

    faulted = fitted(Wells(MOVEMENTS["scissor"], 0).data(), COLUMN)
    drawn = simulator_of(faulted).realization(0, 0).fields[0]
    assert np.abs(drawn.contact_misfits(drawn.data.contacts)).max() < 1e-3
