"""The choice between heights and a field in 3D, their mean, and the model's score."""

from dataclasses import replace

import numpy as np
import pytest

import worlds
from ensembles import simulator_of
from faulted_worlds import COLUMN, MOVEMENTS, Wells
from layer_cases import warnings_of
from lithofield import Contacts, ConvolutionOptions, InputError, PotentialOptions, StructuralData, fit_model
from lithofield.fields.heights.field import HeightField
from lithofield.fields.potential.field import FittedField
from lithofield.fields.rivals import candidates
from lithofield.modelling.report.score import Score
from lithofield.modelling.report.uncertainty import ModelValidation
from piles import FIELD, HEIGHTS, field_of
from rough_worlds import picked, rough_pile

PILE = rough_pile(0, layers=2, hurst=0.5)
ROUGH = picked(PILE, holes=40)


@pytest.mark.parametrize(
    ("settings", "kind"),
    [
        ({}, HeightField),
        ({"fit_as": "field"}, FittedField),
        ({"inference": "off"}, FittedField),
        ({"ranges": (5000, 5000, 5000)}, FittedField),
        ({"covariance": "cubic"}, FittedField),
    ],
)
def test_settings_of_a_field_ask_for_one(settings, kind):
    assert isinstance(field_of(fit_model(ROUGH, PotentialOptions(**settings), PILE.column)), kind)


def test_heights_say_what_they_have_no_use_for():
    model = fit_model(ROUGH, replace(HEIGHTS, drift="quadratic"), PILE.column)
    assert "no use for Drift" in warnings_of(model)[0]
    with pytest.raises(InputError, match="Convolution Anisotropy fits only a field"):
        fit_model(ROUGH, ConvolutionOptions(fit_as="heights"))


def test_a_fold_that_holes_cross_twice_is_a_field():
    y, z = np.random.default_rng(0).uniform([0, 40], [1000, 300], (30, 2)).T
    limbs = [Contacts(np.c_[z**2 / 100, y, side * z]) for side in (1, -1)]
    assert isinstance(field_of(fit_model(StructuralData(Contacts.join(limbs)))), FittedField)


@pytest.mark.slow
def test_a_mean_lies_between_its_parts_and_is_a_whole_model(monkeypatch):
    monkeypatch.setattr(candidates, "share_of_rival", lambda *_: 0.4)
    wells = Wells(MOVEMENTS["scissor"], 0)
    mean, heights, in_3d = (fit_model(wells.data(), options, COLUMN) for options in (None, HEIGHTS, FIELD))
    assert any("heights (60%) and a field in 3D (40%)" in text for text in mean.messages)
    assert wells.error(mean) < max(wells.error(heights), wells.error(in_3d))

    field = field_of(mean)
    points = np.random.default_rng(0).uniform([0, 0, -400], [1000, 1000, 0], (100, 3))
    expected = 0.6 * field_of(heights).levels(points) + 0.4 * field_of(in_3d).levels(points)
    np.testing.assert_allclose(field.levels(points), expected, atol=1e-6)
    np.testing.assert_allclose(mean._fitted.evaluate(points).level(1), expected[1], atol=1e-6)

    contacts = field.data.contacts
    validation = ModelValidation(mean._fitted).fields[0]
    assert np.isfinite(validation.contact_errors()).all()
    assert validation.uncertainty(contacts.points, contacts.surface).max() < 0.05
    drawn = [simulator_of(mean).realization(0, number).fields[0] for number in range(6)]
    assert {type(each.parts[0]) for each in drawn} == {HeightField, FittedField}
    assert max(np.abs(each.contact_misfits(contacts)).max() for each in drawn) < 1e-3


@pytest.mark.parametrize("options", [HEIGHTS, FIELD], ids=["heights", "field"])
def test_the_score_is_that_of_fitting_without_each_hole(options):
    world = worlds.open_folds(0)
    data = worlds.drilled(world, noise=1.0)
    column = worlds.column_of(data)
    model = fit_model(data, options, column)
    score = Score.of(model._fitted.series)
    assert model.messages[0].startswith("With each hole hidden in turn")
    assert f"by {np.abs(score.errors).mean():.3g} on average" in model.messages[0]

    points = score.contacts.points
    apart = np.linalg.norm(points[:, None, :2] - points[:, :2], axis=2)
    is_other = (apart > 0) & (score.contacts.surface[:, None] == score.contacts.surface)
    nearest = np.where(is_other, apart, np.inf).argmin(axis=1)
    np.testing.assert_allclose(score.nearest_errors, points[:, 2] - points[nearest, 2], atol=1e-9)

    is_hidden = apart[np.linalg.norm(points[:, :2] - world.width / 2, axis=1).argmin()] == 0
    without = field_of(fit_model(StructuralData(score.contacts.take(~is_hidden)), options, column))
    misses = without.contact_misfits(score.contacts.take(is_hidden))
    np.testing.assert_allclose(score.errors[is_hidden], misses, atol=0.3 * np.abs(score.errors).mean())


def test_a_model_that_is_no_better_than_the_nearest_hole_says_so():
    places = np.random.default_rng(0).uniform(0, 1000, (15, 2))
    twins = np.vstack([places, places + 3])
    terraces = Contacts(np.c_[twins, np.tile(np.random.default_rng(1).normal(0, 40, 15), 2)])
    smooth = PotentialOptions(contact_error=30)
    assert "no better than the nearest" in "".join(warnings_of(fit_model(StructuralData(terraces), smooth)))
