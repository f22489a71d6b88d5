"""Models of generated worlds, scored against the truth between and below their data."""

from dataclasses import replace

import numpy as np
import pytest

import worlds
from layer_cases import warnings_of
from lithofield import Contacts, ConvolutionOptions, Entry, Orientations, PotentialOptions, StructuralData, fit_model
from worlds import WORLDS, column_of, drilled, mapped, share_wrong

pytestmark = pytest.mark.slow

PLAIN = PotentialOptions(inference="off")


def model_of(data, options=None, **more):
    return fit_model(data, options, column_of(data), **more)


def assert_honoured(model, data):
    assert np.abs(model._fitted.fields[0].contact_misfits(data.contacts)).max() < 1e-3
    # In a mean of two rivals, a dip lies at a slightly different place in the pile than in either.
    assert model._fitted.fields[0].angle_misfits(data.orientations).max(initial=0) < 5e-3


def sound_models(name, sample, seeds, **noise):
    """Worlds with their models, each of which honours its data and gives no warning."""
    for seed in range(seeds):
        world = WORLDS[name](seed)
        data = sample(world, seed, **noise)
        model = model_of(data)
        assert_honoured(model, data)
        assert warnings_of(model) == [], seed
        yield world, model


@pytest.mark.parametrize(
    ("name", "most"),
    [("basin", 0.0052), ("thin_beds", 0.0051), ("wedge", 0.0005), ("steep", 0.0005), ("buckled", 0.0073)],
)
def test_drilled_worlds(name, most):
    shares = [share_wrong(world, model) for world, model in sound_models(name, drilled, 3)]
    assert np.mean(shares) < most
    assert max(shares) < 0.01


@pytest.mark.parametrize(
    ("name", "most"), [("basin", 0.0125), ("thin_beds", 0.012), ("wedge", 0.0055), ("steep", 0.0034)]
)
def test_noisy_holes_of_which_some_stop_short(name, most):
    world = WORLDS[name](3)
    data = drilled(world, 3, dips=8, noise=1.0, short_share=0.3)
    model = model_of(data)
    assert share_wrong(world, model) < most
    assert_honoured(model, data)


@pytest.mark.parametrize(("name", "most"), [("open_folds", 0.003), ("folded", 0.007)])
def test_folds_with_few_holes_to_a_wave_are_better_than_by_the_plain_method(name, most):
    world = WORLDS[name](0)
    data = drilled(world)
    assert share_wrong(world, model_of(data)) < min(most, share_wrong(world, model_of(data, PLAIN)))


@pytest.mark.parametrize(
    ("name", "survey", "most_on_the_ground", "most_below"),
    [
        ("folded", "clean", 0.0005, 0.0041),
        ("folded", "noisy", 0.01, 0.0225),
        ("buckled", "clean", 0.0005, 0.028),
        ("buckled", "noisy", 0.011, 0.054),
        ("steep", "clean", 0.0005, 0.0124),
        ("steep", "noisy", 0.019, 0.0188),
    ],
)
def test_mapped_worlds(name, survey, most_on_the_ground, most_below):
    made = list(sound_models(name, mapped, 2, **({"noise": 10, "degrees": 5} if survey == "noisy" else {})))
    on_the_ground, below = ([share_wrong(world, model, depth) for world, model in made] for depth in (0, 600))
    assert np.mean(on_the_ground) < most_on_the_ground
    assert max(on_the_ground) < 0.03
    assert np.mean(below) < most_below


@pytest.mark.parametrize(
    ("name", "sample", "depth", "most"), [("wedge", drilled, None, 0.001), ("folded", mapped, 600, 0.045)]
)
def test_convolution_infers_too(name, sample, depth, most):
    world = WORLDS[name](0)
    data = sample(world)
    model = model_of(data, ConvolutionOptions())
    assert share_wrong(world, model, depth) < most
    assert_honoured(model, data)


def test_a_map_with_holes_and_a_section_is_better_than_the_map():
    world = WORLDS["buckled"](1)
    on_the_map = mapped(world, noise=10, degrees=5)
    mixed = worlds.together(on_the_map, drilled(world, side=3), worlds.sectioned(world, 3000))
    model = model_of(mixed)
    assert share_wrong(world, model) < min(0.0155, share_wrong(world, model_of(on_the_map)))
    assert_honoured(model, mixed)


def test_a_faulted_basin_under_cover():
    world, throw = WORLDS["basin"](0), 45.0

    def dropped(points):
        return np.outer(points[:, 0] > 9000, [0, 0, throw])

    faulted = replace(world, levels=lambda points: world.levels(points + dropped(points)), depth=500)
    picks = drilled(faulted).contacts
    cover = Contacts(picks.points[picks.surface == "A"] * [1, 1, 0] - [0, 0, 10], surface="cover")
    fault = Contacts([[9000, y, z] for y in (0, 20_000) for z in (0, -5000)], surface="fault")
    column = [Entry("cover"), Entry("fault", relation="fault"), *column_of(StructuralData(picks))]
    model = fit_model(StructuralData(Contacts.join([picks, cover, fault])), column=column)
    points = worlds.probes(faulted)
    truth = np.where(points[:, 2] > -10, "cover", faulted.units(points, model.unit_names))
    assert np.mean(np.array(model.unit_names)[model.units(points)] != truth) < 0.0038
    assert warnings_of(model) == []


def test_dense_holes_are_inferred_on_a_subset_and_fitted_within_the_tolerance():
    world = WORLDS["basin"](1)
    data = drilled(world, side=40, noise=0.2)
    model = model_of(data, PotentialOptions(tolerance=1.0))
    assert len(model._fitted.fields[0].problem.equations.contact_rows) < len(data.contacts) / 4
    assert np.abs(model._fitted.fields[0].contact_misfits(data.contacts)).max() <= 1.0
    assert share_wrong(world, model) < 0.001


def test_a_recumbent_fold_stays_overturned():
    def levels(points):
        x, _, z = points.T
        return np.hypot(np.maximum(x - 500, 0), z + 500) - np.array([[330], [240], [150]])

    world = worlds.World(levels, lambda x, y: 0 * x, 1000.0, 1000.0)
    model = model_of(drilled(world, dips=20))
    assert share_wrong(world, model) < 0.0042
    assert np.array(model.unit_names)[model.units([[200, 500, z] for z in (-100, -500, -900)])].tolist() == [
        "A",
        "basement",
        "A",
    ]
    assert warnings_of(model) == []


def test_the_steep_dips_of_a_monocline_are_not_taken_for_noise():
    def levels(points):
        return points[:, 2] + 400 * np.tanh((points[:, 0] - 2500) / 400) - np.array([[300], [180], [30], [-70], [-250]])

    world = worlds.World(levels, lambda x, y: 0 * x, 5000.0, 600.0)
    data = mapped(world, noise=5, degrees=3)
    limb = data.contacts.points[::25]
    data = replace(data, orientations=Orientations.join([data.orientations, Orientations(limb, world.normals(limb))]))
    assert share_wrong(world, model_of(data)) < min(0.2, share_wrong(world, model_of(data, PLAIN)))
