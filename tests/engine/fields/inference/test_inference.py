"""What inference promises, whatever the data."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from layer_cases import units_down, warnings_of
from lithofield import Contacts, Entry, InputError, Orientations, PotentialOptions, StructuralData, fit_model
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from lithofield.modelling.report.uncertainty import ModelValidation
from lithofield.support.messages import Messages
from worlds import WORLDS, column_of, drilled, mapped, probes, share_wrong, true_levels


def model_of(data, **options):
    return fit_model(data, PotentialOptions(**options), column_of(data))


def noisy_map():
    world = WORLDS["folded"](2)
    return world, mapped(world, noise=10, degrees=5)


def noisy_holes():
    world = WORLDS["wedge"](2)
    return world, drilled(world, dips=6, noise=1.0)


def flat_pile(bases, spots=None):
    """Level surfaces A, B... in holes."""
    spots = np.random.default_rng(0).uniform(0, 1000, (12, 2)) if spots is None else spots
    parts = [Contacts(np.column_stack([spots, np.full(len(spots), z)]), surface=name) for name, z in zip("ABCD", bases)]
    return StructuralData(Contacts.join(parts))


@pytest.mark.slow
@pytest.mark.parametrize("sample", [noisy_map, noisy_holes])
def test_the_potential_has_the_surfaces_as_levels_and_the_gradient_as_its_slope(sample):
    world, data = sample()
    model = model_of(data)
    field, points = model._fitted.fields[0], probes(world, count=500)
    levels = field.isovalues[[field.surfaces.index(name) for name in data.contacts.surface]]
    assert field.potential(data.contacts.points) == pytest.approx(levels, abs=1e-4)
    assert (model.units(points) == (field.potential(points)[:, None] < field.isovalues).sum(axis=1)).all()
    differences = [field.potential(points + step) - field.potential(points - step) for step in 1e-3 * np.eye(3)]
    assert np.transpose(differences) / 2e-3 == pytest.approx(field.gradient(points), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("sample", [noisy_map, noisy_holes])
def test_moving_turning_rescaling_shuffling_and_repeating_the_data_change_nothing(sample):
    world, data = sample()
    turn, random = Rotation.from_euler("z", 57, degrees=True).as_matrix(), np.random.default_rng(0)

    def moved(points):
        return 3.28 * points @ turn.T + [5e5, 7e6, -900]

    contacts = data.contacts.take(random.permutation(np.r_[: len(data.contacts), :5]))
    dips = data.orientations.take(random.permutation(len(data.orientations)))
    other = StructuralData(
        replace(contacts, points=moved(contacts.points)), Orientations(moved(dips.points), dips.vectors @ turn.T)
    )
    points = probes(world)
    assert np.mean(model_of(other).units(moved(points)) != model_of(data).units(points)) < 0.001


@pytest.mark.parametrize(
    ("options", "infers"),
    [
        ({}, True),
        ({"inference": "off"}, False),
        ({"ranges": (900, 0, 0)}, False),
        ({"ranges": (900,) * 3, "inference": "on"}, True),
    ],
)
def test_automatic_is_on_unless_ranges_are_given(options, infers):
    messages = model_of(flat_pile([0, -30, -100]), **options).messages
    assert ("Inferred thicknesses: 'B' 30, 'C' 70." in messages) == infers


def test_where_the_plain_method_is_right_inference_changes_little():
    world = WORLDS["steep"](0)
    data, points = drilled(world, dips=10), probes(world)
    assert np.mean(model_of(data).units(points) != model_of(data, inference="off").units(points)) < 0.003


def test_the_noise_that_was_added_is_found():
    world = WORLDS["basin"](0)
    said = " ".join(model_of(drilled(world, side=10, noise=3.0), fit_as="field").messages)
    assert float(re.search(r"noise: ([0-9.]+) in contacts", said)[1]) == pytest.approx(3.0, rel=0.3)


def test_stated_errors_smooth_only_their_own_rows():
    world = WORLDS["basin"](0)
    data = drilled(world, side=8, noise=3.0)
    loose = np.arange(len(data.contacts)) % 2 == 0
    data = StructuralData(replace(data.contacts, error=3.0 * loose))
    misfits = np.abs(model_of(data)._fitted.fields[0].contact_misfits(data.contacts))
    assert misfits[~loose].max() < 1e-3
    assert 0.5 < misfits[loose].mean() < 4


@pytest.mark.parametrize(("contacts_are", "given", "unused"), [("bases", "BC", "A"), ("tops", "AB", "C")])
def test_a_thickness_belongs_to_the_unit_that_its_row_names(contacts_are, given, unused):
    thicknesses = {given[0]: 30, given[1]: 70, unused: 999}
    column = [Entry(name, "pile", thickness=thicknesses[name]) for name in "ABC"]
    model = fit_model(flat_pile([0, -30, -100]), column=column, contacts_are=contacts_are)
    assert model._fitted.fields[0].isovalues == pytest.approx([0, -30, -100])
    assert f"The thickness of '{unused}' is not used" in " ".join(model.messages)


@pytest.mark.slow
def test_given_thicknesses_improve_a_map():
    world = WORLDS["buckled"](1)
    data = mapped(world, dips=4, noise=10, degrees=5)
    true = dict(zip(world.names[1:], np.diff(world.levels(np.zeros((1, 3)))[:, 0])))
    model = fit_model(data, column=[replace(entry, thickness=true.get(entry.surface)) for entry in column_of(data)])
    assert -np.diff(model._fitted.fields[0].isovalues) == pytest.approx([true[name] for name in model.unit_names[1:-1]])
    assert share_wrong(world, model, 600) < min(0.043, share_wrong(world, model_of(data), 600))
    assert "(given" in " ".join(model.messages)


@pytest.mark.parametrize("thickness", [15, 45, 100])
def test_holes_overrule_a_given_thickness_and_say_so(thickness):
    column = [Entry("A", "pile"), Entry("B", "pile", thickness=thickness), Entry("C", "pile")]
    model = fit_model(flat_pile([0, -30, -100]), column=column)
    assert np.bincount(units_down(model, 500, 500, 9.5, -110)).tolist() == [10, 30, 70, 10]
    assert any("another thickness for 'B'" in text for text in warnings_of(model))


def test_thicknesses_in_feet_do_not_turn_a_basin_over():
    world = WORLDS["basin"](0)
    data, levels = drilled(world, noise=1.0), list(true_levels(world).values())
    feet = [None, *(-3.28 * np.diff(levels))]
    model = fit_model(data, column=[replace(entry, thickness=each) for entry, each in zip(column_of(data), feet)])
    assert share_wrong(world, model) < 0.0175


def test_a_map_whose_column_is_oldest_first_is_a_conflict():
    _, data = noisy_map()
    assert any("Conflict" in text for text in fit_model(data, column=column_of(data)[::-1]).messages)


@pytest.mark.parametrize(
    "text", ["A\nB,,,,,,,,,25", "surface, thickness\nA\nB, 25", "Unit, Thickness (m)\nA, -999\nB, 25"]
)
def test_the_column_gives_thicknesses(text):
    assert [entry.thickness for entry in entries_of(column_table(text))] == [None, 25]


def test_thicknesses_that_cannot_be_used_are_named():
    messages = Messages()
    column = entries_of(column_table("surface, thickness\nA, 0\nB, 100-300\nC, 7"), messages)
    assert [entry.thickness for entry in column] == [None, None, 7]
    (warning,) = messages
    assert str(warning) == "Warning: Column Text rows 1, 2: 'thickness' is not a positive number, so it is not used."
    with pytest.raises(InputError, match="row 2: The thickness of 'B' must be positive"):
        entries_of(column_table("surface, thickness\nA\nB, -5"))


def test_a_column_that_the_holes_contradict_holds_and_is_a_conflict():
    model = fit_model(flat_pile([0, -30, -100, -160]), column=[Entry(name, "pile") for name in "ACBD"])
    assert model.unit_names == ("A", "C", "B", "D", "basement")
    assert any("Conflict: the data order the surfaces as 'A', 'B', 'C', 'D'" in text for text in model.messages)


@pytest.mark.slow
def test_leave_one_out_leaves_out_whole_holes():
    """A hole that is 20 m too deep agrees with itself."""
    data = drilled(WORLDS["folded"](0), side=9)
    contacts = data.contacts
    wrong = contacts.hole == "40"
    shifted = replace(contacts, points=contacts.points - np.outer(wrong, [0, 0, 60]))
    leaning = replace(shifted, points=shifted.points + 1e-3 * shifted.points[:, ::-1] * [1, 0, 0])

    def errors(picks):
        return ModelValidation(model_of(StructuralData(picks))._fitted).fields[0].contact_errors()[wrong]

    for picks in (shifted, leaning, replace(shifted, hole=np.array(""))):
        assert errors(picks).mean() < -35
    assert np.abs(errors(replace(leaning, hole=np.array("")))).mean() < 15


@pytest.mark.parametrize("noise", [0.0, 2.0])
def test_the_uncertainty_between_holes_is_of_the_size_of_the_error(noise):
    world = WORLDS["basin"](4)
    data, truth = drilled(world, noise=noise), drilled(world, seed=9, side=12, noise=noise).contacts
    validation = ModelValidation(model_of(data)._fitted).fields[0]
    deviations = validation.uncertainty(truth.points, truth.surface)
    assert 0.8 < np.mean(np.abs(validation.field.contact_misfits(truth)) < 1.645 * deviations) < 0.995
    assert validation.uncertainty(data.contacts.points, data.contacts.surface).max() < 0.02 * np.median(deviations)


def test_a_dip_that_faces_the_wrong_way_is_named():
    _, data = noisy_map()
    vectors = data.orientations.vectors * np.where(np.arange(12) == 4, -1, 1)[:, None]
    model = model_of(replace(data, orientations=replace(data.orientations, vectors=vectors)))
    assert any("row 5: facing against" in text for text in warnings_of(model))


def test_a_column_that_turns_the_pile_over_is_a_warning():
    model = fit_model(flat_pile([0, -30, -100]), column=[Entry(name, "pile") for name in "CBA"])
    assert model.unit_names[:3] == ("C", "B", "A")
    assert any("lie upside down" in text for text in warnings_of(model))


def test_an_island_is_placed():
    """A gradient far steeper than the others lifts the field above the surface's level, deep below that surface."""
    spots = np.mgrid[0:1001:250, 0:1001:250].reshape(2, -1).T
    level = Orientations(np.column_stack([spots, np.zeros(25)]), np.tile([0, 0, 1], (25, 1)))
    dips = Orientations.join([level, Orientations([[500, 500, -400]], [[20, 0, 1]])])
    options = PotentialOptions(ranges=(350, 350, 350), gradient_norms="as given")
    messages = fit_model(StructuralData(flat_pile([0], spots).contacts, dips), options).messages
    (warning,) = [text for text in messages if "1 island" in text]
    place = [float(part) for part in re.search(r"at \((.*?)\)", warning)[1].split(",")]
    assert place == pytest.approx([600, 500, -400], abs=60)
