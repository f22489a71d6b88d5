"""Fields from dips alone, against folds whose layering is known everywhere."""

import re
from dataclasses import replace

import numpy as np
import pytest

import lithofield as lf
from form_folds import OVERTURNED, PLUNGING, degrees_between, facing_up
from shared_data import shared


def dips_alone(points, normals, **more):
    return lf.StructuralData(lf.Contacts([]), lf.Orientations(points, normals), **more)


def error_of(field, fold):
    points, normals = fold.dips(300, seed=99)
    return degrees_between(field.gradient(points), normals).mean()


def as_table(points, normals, **more):
    return {**dict(zip("xyz", points.T)), **dict(zip(("gx", "gy", "gz"), normals.T)), **more}


@pytest.mark.parametrize("options", [lf.PotentialOptions(), lf.ConvolutionOptions()], ids=["one", "convolution"])
def test_a_plunging_fold_and_its_axis_are_found(options):
    field = lf.fit_potential_field(dips_alone(*PLUNGING.dips(60, seed=0)), options)
    assert error_of(field, PLUNGING) < 0.2
    assert "The fold axis plunges 20 toward 030. The fold is cylindrical" in " ".join(field.messages)
    assert not [text for text in field.messages if "Warning" in text]


def test_scattered_dips_are_smoothed_and_the_score_is_that_at_new_dips():
    errors, stated, true = [], [], []
    for seed in range(3):
        model = lf.fit_model(dips_alone(*PLUNGING.dips(60, seed, scatter=5)))
        points, normals = PLUNGING.dips(300, seed=99, scatter=5)
        gradients = model.evaluate(points, gradient=True)["Gradient"]
        errors.append(degrees_between(gradients, PLUNGING.normals(points)).mean())
        true.append(degrees_between(gradients, normals).mean())
        stated.append(model.validation()["Error"].mean())
        assert f"misses 60 dips by {stated[-1]:.1f} degrees" in model.messages[0]
    assert np.mean(errors) < 3
    assert np.mean(stated) == pytest.approx(np.mean(true), rel=0.1)


@pytest.mark.slow
def test_foliations_go_round_an_overturned_limb():
    points, normals = OVERTURNED.dips(60, seed=0, scatter=3)
    data = dips_alone(points, facing_up(normals))
    field = lf.fit_potential_field(data)
    assert error_of(field, OVERTURNED) < 2
    assert ((field.gradient(points) * normals).sum(axis=1) > 0).all()
    assert f"Warning: {(normals[:, 2] < 0).sum()} dips faced against" in " ".join(field.messages)
    assert error_of(lf.fit_potential_field(data, lf.PotentialOptions(way_up="as given")), OVERTURNED) > 5


def test_wild_dips_are_named_and_not_followed():
    points, normals = PLUNGING.dips(50, seed=0, scatter=2)
    normals[[3, 7]] = [[0.5, 0.8, 0.3], [-0.6, -0.7, 0.4]]
    field = lf.fit_potential_field(dips_alone(points, normals))
    assert "Warning: orientations rows 4, 8: far from" in " ".join(field.messages)
    assert error_of(field, PLUNGING) < 1.8


def test_normals_of_any_sign_close_round_a_ring_on_a_map():
    random = np.random.default_rng(0)
    angles, radii = random.uniform([0, 1], [2 * np.pi, 3], (30, 2)).T
    outward = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(30)])
    field = lf.fit_potential_field(dips_alone(radii[:, None] * outward, outward * random.choice([-1, 1], (30, 1))))
    assert degrees_between(field.gradient(2 * outward), outward).max() < 2
    assert abs(np.sign((field.gradient(2 * outward) * outward).sum(axis=1)).sum()) == 30


@pytest.mark.parametrize("count", [1, 2, 12])
def test_parallel_dips_give_evenly_spaced_planes(count):
    points = np.random.default_rng(0).uniform(0, 100, (count, 3))
    normal = np.array([0.6, 0.0, 0.8])
    field = lf.fit_potential_field(dips_alone(points, [normal] * count), lf.PotentialOptions(form_surfaces=5))
    np.testing.assert_allclose(field.gradient([[0, 0, 0], [90, 20, 70]]), [normal] * 2, atol=2e-3)
    assert field.surfaces == ("form 1", "form 2", "form 3", "form 4", "form 5")
    np.testing.assert_allclose(np.diff(field.isovalues), np.diff(field.isovalues)[0])
    assert field.isovalues[0] > field.isovalues[1]


def test_origin_unit_order_and_repeats_do_not_matter():
    points, normals = OVERTURNED.dips(30, seed=2, scatter=3)
    normals = facing_up(normals)
    rows = np.r_[np.random.default_rng(0).permutation(30), 0:5]
    moved = points / 0.3048 + [5e5, 6e6, 100]
    first, second = lf.fit_model(dips_alone(points, normals)), lf.fit_model(dips_alone(moved[rows], normals[rows]))
    potentials = first.evaluate(points)["Potential"], second.evaluate(moved)["Potential"] * 0.3048
    np.testing.assert_allclose(*potentials, atol=0.1)
    assert first.messages[0] == second.messages[0]


def test_a_fold_axis_holds_the_surfaces_and_a_stated_error_frees_them():
    points, normals = PLUNGING.dips(25, seed=0)
    axis = lf.FoldAxes([[500, 500, 1500]], [[1, 1, 0.3]])
    held = lf.fit_model(dips_alone(points, normals, fold_axes=axis)).residuals()
    assert held["AngleMisfit"][held["Kind"] == "tangent"].item() < 1
    normals[0] += [0.3, 0, 0]
    doubted = lf.StructuralData(lf.Contacts([]), lf.Orientations(points, normals, error=np.r_[30, np.zeros(24)]))
    misfits = lf.fit_model(doubted).residuals()["AngleMisfit"]
    assert misfits[0] > 5 > np.median(misfits)


def test_a_model_has_surfaces_solids_and_a_map_but_no_uncertainty():
    data = dips_alone(*PLUNGING.dips(20, seed=0))
    model = lf.fit_model(data, topography=lambda points: np.full(len(points), 250.0))
    box = lf.Lattice((0, 0, 0), (1000, 1000, 300), (12, 12, 12))
    assert model.unit_names[-3:] == ("form 8", "below form 8", "air")
    assert len(model.surfaces(box)) == 8
    assert sum(solid.volume for solid in model.solids(box)) == pytest.approx(250e6)
    assert model.map(box) is not None
    for ask in (lambda: model.uncertainty([[0, 0, 0]]), lambda: model.simulate(3)):
        with pytest.raises(lf.InputError, match="no uncertainty and no realizations"):
            ask()
    with pytest.raises(lf.InputError, match="remove the column"):
        lf.fit_model(data, column=[lf.ColumnRow("sand")])
    with pytest.raises(lf.InputError, match="Form Surfaces must be"):
        replace(lf.PotentialOptions(), form_surfaces=0)


def test_dips_are_told_from_contacts_that_have_dips():
    points, normals = PLUNGING.dips(40, seed=0)
    table = as_table(points, normals)
    for sources in [(table,), (None, table), ({**table, "formation": ["a", "b"] * 20},)]:
        data, _ = lf.io.read_structural_data(*sources, messages=lf.Messages())
        assert (len(data.contacts), len(data.orientations)) == (0, 40)
    with pytest.warns(UserWarning, match="read as dips and not as contacts"):
        lf.io.read_structural_data(table)

    x, y, _ = points.T
    on_a_surface = np.column_stack([x, y, 100 * np.sin(x / 200)])
    its_normals = np.column_stack([-0.5 * np.cos(x / 200), 0 * x, 1 + 0 * x])
    its_normals += np.random.default_rng(0).normal(0, np.radians(3), (40, 3))
    for contacts in (as_table(on_a_surface, its_normals), as_table(points, normals, surface=["top"] * 40)):
        assert len(lf.io.read_structural_data(contacts)[0].contacts) == 40


@pytest.mark.slow
@pytest.mark.real_data
def test_real_dips_are_predicted_better_than_by_the_nearest():
    data, _ = lf.io.read_structural_data(orientations=shared("surveys/gottesacker/derived/dips.csv"))
    miss, nearest = map(float, re.findall(r"by (\d+\.\d)", lf.fit_model(data).messages[0]))
    assert miss < 0.85 * nearest
