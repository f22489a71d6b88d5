"""The cases of `../shared/cases/holes` that concern the fit. The others concern the reading of logs."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import real_wells
from layer_cases import warnings_of
from lithofield import Contacts, ConvolutionOptions, PotentialOptions, StructuralData, fit_model
from logged import case_model
from piles import field_of, names_at, share_against_truth, share_off_the_planes, without_rows
from shared_data import columns, stacked


def picks_of(case, file):
    table = columns(f"cases/holes/{case}/{file}.csv")
    surface = table["surface"] if "surface" in table.dtype.names else "Rockhead"
    return Contacts(stacked(table, "x y z"), surface=surface)


def root_mean_square(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.real_data
def test_a_lone_rough_surface_beats_a_spline():
    model = fit_model(StructuralData(picks_of("lone_surface", "contacts")))
    assert root_mean_square(real_wells.misses_of_model(model, picks_of("lone_surface", "truth"))) < 25


@pytest.mark.real_data
def test_a_smooth_horizon_does_not_take_on_the_relief_of_rough_ones():
    truth = picks_of("rough_horizons", "truth")
    misses = real_wells.misses_of_model(case_model("holes/rough_horizons"), truth)
    for name, most in {"A": 16.5, "B": 0.55, "C": 9.5}.items():
        assert root_mean_square(misses[truth.surface == name]) < most


@pytest.mark.real_data
@pytest.mark.slow
def test_exact_thicknesses_are_not_taken_for_noise():
    case = "thickness_taken_for_noise"
    assert share_against_truth(case_model(f"holes/{case}"), case) < 0.0053


@pytest.mark.real_data
@pytest.mark.slow
def test_one_pick_does_not_swing_the_model():
    model = case_model("holes/one_pick_jump")
    assert share_against_truth(model, "one_pick_jump") < 0.001
    points = stacked(columns("cases/holes/one_pick_jump/truth.csv"), "x y z")
    data = field_of(model).data
    column = list(model._fitted.constraints.plan.column)
    for row in (187, 0, 699):
        assert np.mean(fit_model(without_rows(data, row), column=column).units(points) != model.units(points)) < 0.012


@pytest.mark.real_data
def test_soil_follows_the_hills():
    grid = stacked(columns("cases/holes/soil_on_hills/ground.csv"), "x y z")
    axes = [np.unique(axis) for axis in grid.T[:2]]
    heights = grid[np.lexsort((grid[:, 1], grid[:, 0])), 2].reshape(len(axes[0]), -1)
    ground = RegularGridInterpolator(axes, heights, bounds_error=False, fill_value=None)
    model = case_model("holes/soil_on_hills", topography=lambda points: ground(points[:, :2]))
    assert share_against_truth(model, "soil_on_hills") < 0.0063
    assert set(names_at(model, grid - [0, 0, 0.1])) == {"Soil"}
    assert any("follow the shape of the ground" in text for text in model.messages)


@pytest.mark.real_data
def test_equal_tops_are_a_thickness_of_zero():
    model = case_model("holes/equal_tops", contacts="tops", contacts_are="tops")
    points = np.random.default_rng(0).uniform([100, 100, -350], [900, 900, -80], (5000, 3))
    x, y, z = points.T
    shale = -100 - 0.05 * y
    tops = np.array([shale, shale - 100, shale - 100 - (0.1 * (700 - x)).clip(min=0)])
    assert np.mean(model.units(points) != (z < tops).sum(axis=0)) < 0.0005
    assert warnings_of(model) == []


@pytest.mark.real_data
def test_a_unit_that_two_holes_have_is_a_patch():
    model = case_model("holes/rare_code")
    assert share_off_the_planes(model) < 0.0005
    picks = field_of(model).data.contacts
    assert set(names_at(model, picks.points + np.array([0, 0, 0.1]))) == {"Fill"}
    on_top = np.random.default_rng(0).uniform([0, 0, 99.9], [1000, 1000, 99.9], (1000, 3))
    assert 0 < np.mean(names_at(model, on_top) == "Fill") < 0.25


@pytest.mark.slow
@pytest.mark.real_data
@pytest.mark.parametrize("suspects", ["keep local", "leave out"])
@pytest.mark.parametrize("kind", ["automatic", "field", "convolution"])
def test_a_wrong_datum_is_named_and_does_no_harm(kind, suspects):
    options = PotentialOptions(suspects=suspects, fit_as=kind.replace("convolution", "field"))
    model = case_model(
        "holes/wrong_datum_well", options=ConvolutionOptions(suspects=suspects) if kind == "convolution" else options
    )
    assert share_off_the_planes(model) < 0.001
    (warning,) = warnings_of(model)
    assert "BH019 (150 too high)" in warning

    field = field_of(model)
    contacts = field.data.contacts
    is_wrong = contacts.hole == "BH019"
    assert np.array_equal(field.is_suspect, is_wrong)
    expected = 150 * is_wrong * (suspects == "leave out")
    np.testing.assert_allclose(field.contact_misfits(contacts), expected, rtol=0.01, atol=1e-3)
