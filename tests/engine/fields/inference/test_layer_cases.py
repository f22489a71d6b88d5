"""Basins and maps on which the plain method honours every datum and gives nonsense."""

import numpy as np
import pytest

import real_maps
from layer_cases import A_TO_F, layer_case, units_down, warnings_of
from lithofield import ConvolutionOptions, Entry, PotentialOptions, fit_model
from lithofield.modelling.report.uncertainty import ModelValidation
from shared_data import columns, stacked

pytestmark = [pytest.mark.slow, pytest.mark.real_data]

FLAT_RANGES = (24_000, 24_000, 6000)


@pytest.mark.parametrize("options", [PotentialOptions(), ConvolutionOptions()], ids=["potential", "convolution"])
@pytest.mark.parametrize("column", [A_TO_F[:3], []], ids=["column", "no column"])
def test_basin(options, column):
    model = fit_model(layer_case("basin"), options, column)
    x, y, z = np.random.default_rng(0).uniform([0, 0, -400], [20_000, 20_000, 0], (20_000, 3)).T
    truth = np.sum([z < -60, z < -160 - 0.0025 * x, z < -300 - 0.001 * x], axis=0)
    assert model.unit_names == ("A", "B", "C", "basement")
    assert np.mean(model.units(np.column_stack([x, y, z])) != truth) < 0.0005
    assert warnings_of(model) == []


@pytest.mark.parametrize(
    "options",
    [PotentialOptions(), PotentialOptions(contact_error=30, orientation_error=15)],
    ids=["exact", "with errors"],
)
@pytest.mark.parametrize("column", [A_TO_F, []], ids=["column", "no column"])
def test_a_mapped_pile_keeps_its_thickness(options, column):
    model = fit_model(layer_case("map_collapse"), options, column)
    units = units_down(model, 10_000, 0, 3000, -5000)
    assert np.isin(units, [1, 2, 3, 4, 5]).sum() == pytest.approx(1500, rel=0.05)
    assert warnings_of(model) == []


def test_given_potentials_are_kept():
    model = fit_model(layer_case("map_collapse", "contacts_with_thickness"), column=A_TO_F)
    assert model._fitted.fields[0].isovalues.tolist() == [0, -300, -600, -900, -1200, -1500]
    assert np.isin(units_down(model, 10_000, 0, 3000, -5000), [1, 2, 3, 4, 5]).sum() == pytest.approx(1500, rel=0.1)


@pytest.mark.parametrize(
    "options",
    [{}, {"covariance": "matern"}, {"ranges": FLAT_RANGES, "inference": "on"}],
    ids=["default", "matern", "ranges"],
)
def test_units_only_get_older_with_depth(options):
    model = fit_model(layer_case("inverted_at_depth"), PotentialOptions(**options), A_TO_F)
    units = units_down(model, 10_000, 3000, 400, -5000)
    assert (np.diff(units) >= 0).all()
    assert units[-1] == 6
    assert warnings_of(model) == []


@pytest.mark.parametrize(
    ("case", "options", "warning"),
    [
        ("inverted_at_depth", {"ranges": FLAT_RANGES}, "upside down"),
        ("inverted_at_depth", {"covariance": "matern", "inference": "off"}, "upside down"),
        ("map_collapse", {"inference": "off"}, "collapsed"),
        ("map_collapse", {"inference": "off", "contact_error": 30, "orientation_error": 15}, "collapsed"),
    ],
)
def test_the_plain_method_warns_of_its_nonsense(case, options, warning):
    model = fit_model(layer_case(case), PotentialOptions(**options), A_TO_F)
    assert any(warning in text and "Set Inference to On" in text for text in warnings_of(model))


def test_the_field_keeps_its_slope_between_dense_lines():
    field = fit_model(layer_case("dense_lines_few_dips"))._fitted.fields[0]
    between = stacked(columns("cases/layers/dense_lines_few_dips/between.csv"), "x y z")
    assert np.ptp(field.potential(between)) < 2.2
    assert np.median(np.linalg.norm(field.gradient(between), axis=1)) == pytest.approx(1, abs=0.1)


def test_the_order_of_the_column_holds():
    data = layer_case("column_order")
    model = fit_model(data, column=[Entry("A", "S"), Entry("B", "S")])
    assert model.unit_names == ("A", "B", "basement")
    assert np.abs(model._fitted.fields[0].contact_misfits(data.contacts)).max() < 1e-6
    for x in (100, 500, 900):
        assert (np.diff(units_down(model, x, 500, 500, -1000)) >= 0).all()


@pytest.fixture(scope="module")
def turner():
    data, column = real_maps.turner()
    return data, column, fit_model(data, column=column)


def test_turner_is_honoured_and_has_its_thickness(turner):
    data, column, model = turner
    field = model._fitted.fields[0]
    assert list(field.surfaces) == [entry.surface for entry in column]
    assert np.abs(field.contact_misfits(data.contacts)).max() < 1e-3
    assert field.angle_misfits(data.orientations).max() < 1e-3
    assert 0.62 < real_maps.thickness_ratio(field, data) < 1.38
    assert warnings_of(model) == []


def test_turner_is_a_syncline_that_is_the_right_way_up(turner):
    data, column, model = turner
    x, y, _ = data.contacts.points[data.contacts.surface == column[0].surface].mean(axis=0)
    holes = [units_down(model, x, y + north, 300, -4800) for north in (-5000, 0, 5000)]
    assert all((np.diff(units) >= 0).all() for units in holes)
    south, core, north = (np.sum(units <= 4) for units in holes)
    assert core > max(south, north) + 500


def test_turner_predicts_hidden_contacts(turner):
    assert real_maps.share_astray(*turner[:2], real_maps.units_by) < 0.054


def test_hecho_predicts_unseen_horizons():
    data, column, horizons = real_maps.hecho()
    assert real_maps.hecho_error(fit_model(data, column=column), horizons) < 0.043


def test_claudius_is_predicted_within_its_band():
    data, hidden = real_maps.claudius()
    error, share_in_band = real_maps.claudius_scores(ModelValidation(fit_model(data)._fitted).fields[0], hidden)
    assert error < 12
    assert 0.85 <= share_in_band <= 0.95
