"""Holes that are too few, or too well aligned, for hidden ones to show up a wrong model."""

import numpy as np
import pytest

from layer_cases import warnings_of
from lithofield import Contacts, Entry, Orientations, StructuralData, fit_model
from lithofield.modelling.report.score import Score
from piles import field_of, heights_of
from rough_maps import gentle, surveyed
from rough_worlds import WIDTH, rough_pile
from worlds import World, share_wrong

PILE = rough_pile(0, layers=2)


def holes_at(places, lean=0.0):
    heights = PILE.heights(places) if lean == 0 else np.outer([-40.0, -80, -120], np.ones(len(places)))
    names = np.arange(len(places)).astype(str)
    picks = [
        Contacts(np.c_[places[:, 0], places[:, 1] - lean * z, z], surface=surface, hole=names)
        for surface, z in zip("ABC", heights)
    ]
    return StructuralData(Contacts.join(picks))


@pytest.mark.parametrize("count", [6, 12])
def test_a_row_of_holes_invents_no_dip_across_it(count):
    places = np.c_[np.linspace(0, WIDTH, count), np.random.default_rng(0).normal(2500, 15, count)]
    model = fit_model(holes_at(places), column=PILE.column)
    either_side = heights_of(field_of(model), np.array([[2500.0, 2000], [2500, 3000]]))
    assert np.abs(np.diff(either_side)).max() < 15
    assert any("too well aligned" in text for text in warnings_of(model))


def test_a_row_of_leaning_holes_does_not_tilt_level_beds():
    model = fit_model(holes_at(np.c_[np.linspace(0, 1000, 6), np.zeros(6)], lean=0.6), column=PILE.column)
    np.testing.assert_allclose(
        heights_of(field_of(model), np.array([[500.0, 300]])).ravel(), [-40, -80, -120], atol=0.1
    )


def test_soil_follows_the_hills_from_five_holes():
    def ground(points):
        return 60 * np.sin(points[:, 0] / 170) * np.cos(points[:, 1] / 230)

    places = np.random.default_rng(0).uniform(0, 1000, (5, 3))
    picks = Contacts(np.c_[places[:, :2], ground(places) - 10], surface="Soil", hole=list("abcde"))
    probes = np.random.default_rng(1).uniform(0, 1000, (100, 3))
    found = heights_of(field_of(fit_model(StructuralData(picks), topography=ground)), probes)[0]
    assert np.abs(ground(probes) - 10 - found).max() < 1.6


def test_the_score_of_few_holes_is_that_of_fitting_again():
    data = holes_at(np.random.default_rng(0).uniform(0, WIDTH, (4, 2)))
    score = Score.of(fit_model(data, column=PILE.column)._fitted.series)
    is_hidden = score.contacts.hole == "0"
    without = field_of(fit_model(StructuralData(score.contacts.take(~is_hidden)), column=PILE.column))
    hidden = score.contacts.points[is_hidden]
    np.testing.assert_allclose(score.errors[is_hidden], hidden[:, 2] - heights_of(without, hidden)[:, 0], atol=0.5)


def test_two_picks_far_apart_do_not_turn_the_pile_over():
    picks = Contacts([[350, 840, -136.0], [790, 790, -74]], surface=["B", "C"], hole=["1", "2"])
    model = fit_model(StructuralData(picks), column=[Entry("B", "pile"), Entry("C", "pile")])
    assert model.units([[350, 840, -130], [790, 790, -80]]).tolist() == [0, 2]


def test_one_wandering_trace_with_no_dips_does_not_follow_the_ground():
    pile = gentle(0)
    world = World(lambda points: pile.levels(points)[2:3], pile.ground, pile.width, pile.depth)
    survey = surveyed(world, astray=8, off=0)
    model = fit_model(StructuralData(survey.data.contacts, Orientations.join([])), topography=survey.topography)
    assert share_wrong(world, model) < 0.0077


def test_a_map_with_no_dips_and_no_relief_gets_a_warning():
    pile = gentle(0)
    survey = surveyed(World(pile.levels, lambda x, y: pile.ground(x, y) / 30, pile.width, pile.depth), off=0)
    model = fit_model(StructuralData(survey.data.contacts), topography=survey.topography)
    assert any("little relief" in text for text in warnings_of(model))
