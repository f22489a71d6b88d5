"""Real wells, hidden from the model, beside a spline."""

import numpy as np
import pytest

import real_maps
import real_wells
from lithofield import fit_model
from lithofield.modelling.report.uncertainty import ModelValidation
from piles import field_of, without_rows

pytestmark = [pytest.mark.slow, pytest.mark.real_data]


def mean_misses(wells, split):
    shown, hidden = wells.split(split)
    model = wells.model(shown)
    ours = real_wells.misses_of_model(model, hidden)
    return model, ours, np.abs(real_wells.misses_by_surface(real_wells.spline, shown.contacts, hidden)).mean()


def test_teapot():
    wells = real_wells.teapot()
    model, misses, of_splines = mean_misses(wells, 0)
    assert np.abs(misses).mean() < 3.65 < of_splines

    hidden = wells.split(0)[1]
    deviations = ModelValidation(model._fitted).fields[0].uncertainty(hidden.points, hidden.surface)
    assert 0.85 < np.mean(np.abs(field_of(model).contact_misfits(hidden)) < 1.645 * deviations) < 0.95
    # The model's own score is honest.
    own = np.nanmean(np.abs(model._fitted.series[0].misses.errors))
    assert own == pytest.approx(np.abs(misses).mean(), rel=0.1)


def test_kimberlina():
    found = [mean_misses(real_wells.kimberlina(), split)[1:] for split in range(3)]
    ours = [np.abs(misses).mean() for misses, _ in found]
    assert ours[0] < 36.5
    assert np.mean(ours) < np.mean([of_splines for _, of_splines in found])


def test_one_contact_does_not_swing_turner():
    data, column = real_maps.turner()
    low, high = data.points.min(axis=0), data.points.max(axis=0)
    points = np.random.default_rng(0).uniform([*low[:2], -3200], [*high[:2], 1200], (5000, 3))
    units = fit_model(data, column=column).units(points)
    models = (fit_model(without_rows(data, row), column=column) for row in (299, 353, 386, 554))
    swings = [np.mean(model.units(points) != units) for model in models]
    assert max(swings) < 0.0198
