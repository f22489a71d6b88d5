"""Maps whose traces wander and whose ground is off, against the worlds that they were made from."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import worlds
from ensembles import simulator_of
from layer_cases import warnings_of
from lithofield import Contacts, Orientations, PotentialOptions, StructuralData, fit_model
from lithofield.data.frame import Frame, find_frame
from lithofield.fields.base.traces import REACH_OF_AN_ERROR, are_traced, votes
from piles import FIELD, HEIGHTS, field_of, names_at
from rough_maps import ROUGH_MAPS, folds, gentle, overturned, surveyed

WORLD = gentle(0)
SURVEY = surveyed(WORLD)
PROBES = worlds.probes(WORLD)
RIVALS = pytest.mark.parametrize("options", [HEIGHTS, FIELD], ids=["heights", "field"])


def with_data(survey, **kinds):
    return replace(survey, data=replace(survey.data, **kinds))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("gentle", 0.027), ("plateau", 0.03), ("folds", 0.067)])
def test_the_rock_below_a_rough_map_is_right(name, most):
    made = [ROUGH_MAPS[name](seed) for seed in range(3)]
    models = [surveyed(world, seed).model() for seed, world in enumerate(made)]
    assert np.mean([worlds.share_wrong(*pair) for pair in zip(made, models)]) < most
    assert [warnings_of(model) for model in models] == [[]] * 3


@pytest.mark.slow
@RIVALS
def test_resampling_the_lines_changes_nothing_and_the_map_is_honoured(options):
    coarse, fine = (surveyed(WORLD, step=step) for step in (30, 5))
    models = coarse.model(options), fine.model(options)
    assert np.mean(models[0].units(PROBES) != models[1].units(PROBES)) < 0.01
    assert np.abs(field_of(models[1]).contact_misfits(fine.data.contacts)).max() < 1e-3
    assert field_of(models[1]).angle_misfits(fine.data.orientations).max() < 1e-3


@pytest.mark.slow
@RIVALS
def test_exact_traces_on_a_wrong_ground_do_not_stand_the_beds_on_end(options):
    assert worlds.share_wrong(WORLD, surveyed(WORLD, astray=0, off=6).model(options)) < 0.0375


def test_a_stretch_of_trace_has_one_vote_however_many_vertices():
    frame = Frame(np.zeros(3), 1000.0)
    for count in (200, 2000):
        line = np.linspace([0, 0, 0], [1000, 0, 0], count)
        total = votes(line, np.zeros(count, dtype=int), np.ones(count, dtype=bool), frame).sum()
        assert total == pytest.approx(1 / REACH_OF_AN_ERROR, rel=0.08)


def test_sections_and_seismic_lines_are_no_traces():
    def share_traced(data, ground=None):
        return are_traced(data, find_frame(data, "automatic"), ground).mean()

    sections = worlds.together(*(worlds.sectioned(worlds.basin(0), at) for at in (3000, 9000, 15_000)))
    assert share_traced(SURVEY.data) == share_traced(SURVEY.data, SURVEY.topography) == 1
    assert share_traced(sections) == share_traced(worlds.drilled(worlds.basin(0))) == 0


@pytest.mark.slow
def test_moving_turning_rescaling_and_shuffling_a_map_change_nothing():
    turn = Rotation.from_euler("z", 70, degrees=True)

    def moved(points):
        return 3.28 * turn.apply(points) + [5e5, 7e6, 900]

    contacts, dips = SURVEY.data.contacts, SURVEY.data.orientations
    shuffled = contacts.take(np.random.default_rng(0).permutation(len(contacts)))
    other = StructuralData(
        replace(shuffled, points=moved(shuffled.points)), Orientations(moved(dips.points), turn.apply(dips.vectors))
    )
    column = worlds.column_of(other)
    units = fit_model(SURVEY.data, column=column).units(PROBES)
    assert np.mean(fit_model(other, column=column).units(moved(PROBES)) != units) < 0.002


@pytest.fixture(scope="module")
def unspoiled():
    """A survey, and the share that its model has wrong."""
    survey = surveyed(folds(2), 2)
    return survey, worlds.share_wrong(survey.world, survey.model())


@pytest.mark.slow
@pytest.mark.parametrize("has_rows", [True, False], ids=["features", "vertices"])
@pytest.mark.parametrize("suspects", ["keep local", "leave out"])
def test_a_mislabelled_line_is_named_and_does_no_harm(has_rows, suspects, unspoiled):
    survey, share_wrong = unspoiled
    contacts = survey.data.contacts
    of_c = contacts.row[contacts.surface == "C"]
    is_wrong = contacts.row == min(set(of_c.tolist()), key=lambda row: abs(np.sum(of_c == row) - 40))
    rows = contacts.row if has_rows else np.arange(len(contacts)) + 1
    spoiled = with_data(survey, contacts=replace(contacts, surface=np.where(is_wrong, "D", contacts.surface), row=rows))
    model = spoiled.model(PotentialOptions(suspects=suspects))
    assert np.array_equal(field_of(model).is_suspect, is_wrong)
    (warning,) = warnings_of(model)
    assert "1 line: 'D' in map row" in warning and f" {rows[is_wrong][0]}" in warning
    assert worlds.share_wrong(survey.world, model) < 1.15 * share_wrong


def test_dips_that_are_overruled_get_a_warning():
    survey = surveyed(ROUGH_MAPS["plateau"](0), astray=0, off=0)
    dips = survey.data.orientations
    steeper = replace(dips, vectors=Rotation.from_euler("x", 30, degrees=True).apply(dips.vectors))
    assert any("overrule the dips" in text for text in warnings_of(with_data(survey, orientations=steeper).model()))


@pytest.mark.slow
def test_overturned_folds_go_on_overturned_at_depth():
    made = [overturned(seed) for seed in range(2)]
    models = [surveyed(world, seed, astray=5, off=2, dips=24).model() for seed, world in enumerate(made)]
    assert np.mean([worlds.share_wrong(*pair) for pair in zip(made, models)]) < 0.114
    assert [warnings_of(model) for model in models] == [[]] * 2


def test_with_no_dips_the_hills_give_the_attitude():
    survey = with_data(SURVEY, orientations=Orientations.join([]))
    assert worlds.share_wrong(WORLD, survey.model()) < 0.034


@pytest.mark.slow
def test_holes_beside_a_map_are_honoured_and_help():
    world = folds(1)
    survey = surveyed(world, 1)
    holes = worlds.drilled(world, side=4).contacts
    both = with_data(survey, contacts=Contacts.join([survey.data.contacts, holes])).model(HEIGHTS)
    assert np.abs(field_of(both).contact_misfits(holes)).max() < 1e-3
    assert worlds.share_wrong(world, both) < worlds.share_wrong(world, survey.model(HEIGHTS))


@pytest.mark.slow
@RIVALS
def test_realizations_of_a_map_honour_it_and_hold_the_truth(options):
    model = SURVEY.model(options)
    simulator = simulator_of(model)
    drawn = [simulator.realization(0, number) for number in range(8)]
    assert np.abs(drawn[0].fields[0].contact_misfits(SURVEY.data.contacts)).max() < 1e-3
    truth = WORLD.units(PROBES, model.unit_names)
    is_right = [np.array(model.unit_names)[each.evaluate(PROBES).units] == truth for each in drawn]
    assert np.mean(is_right) > 0.954
    assert 1 - np.any(is_right, axis=0).mean() < 0.7 * np.mean(names_at(model, PROBES) != truth)
