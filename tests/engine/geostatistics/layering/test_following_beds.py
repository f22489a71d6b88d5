"""Variograms, kriging and simulation along the beds."""

import numpy as np
import pytest

import lithofield as lf
from folded_grades import FoldedGrades
from lithofield import host
from lithofield.covariance.tensors import to_matrices

BOX = lf.Lattice((0, 0, -400), (1000, 1000, 0), (36, 20, 10))
WORLD = FoldedGrades(throw=60)
LAYERING = WORLD.true_layering(BOX)
FOLLOWING = lf.KrigingOptions(layering=LAYERING)
MODEL = lf.parse_model("0.04 nugget + exponential(500, across=25)")
SAMPLES = WORLD.samples(step=12)
TARGETS = WORLD.targets(600)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


@pytest.mark.slow
def test_the_ranges_are_found_and_the_estimate_beats_flat_beds():
    ranges, errors, flat_errors = [], [], []
    for seed in range(3):
        world = FoldedGrades(seed, throw=60)
        samples, truth = world.samples(), world.grade(TARGETS)
        kriging = lf.fit_kriging(samples, options=lf.KrigingOptions(layering=world.true_layering(BOX)))
        ranges.append(kriging.model.main_ellipsoid.ranges)
        errors.append(rms(kriging.evaluate(TARGETS)["Estimate"] - truth))
        flat = lf.fit_kriging(samples, lf.parse_model("0.1 nugget + exponential(150, 150, 25)"))
        flat_errors.append(rms(flat.evaluate(TARGETS)["Estimate"] - truth))
    main, lateral, across = np.exp(np.log(ranges).mean(axis=0))
    assert 350 < np.sqrt(main * lateral) < 800
    assert 17 < across < 35
    assert np.mean(errors) < 0.8 * np.mean(flat_errors)


def test_the_variogram_shows_both_directions_and_the_true_model_follows_them():
    options = lf.VariogramOptions(layering=LAYERING, model=lf.format_model(MODEL), fit=False)
    variogram = lf.compute_variogram(WORLD.samples(), options)
    assert [curve.direction for curve in variogram.curves] == ["along beds", "across beds"]
    for curve in variogram.curves:
        misfits = curve.values - variogram.model_curve(curve, curve.distance)
        assert np.average(np.abs(misfits), weights=curve.pairs) < 0.15


def test_given_structures_are_kept_for_several_variables():
    grade = SAMPLES.values["grade"]
    pair = lf.Samples(SAMPLES.sites, {"a": grade, "b": 3 * grade + np.random.default_rng(0).normal(size=len(grade))})
    model = lf.compute_variogram(pair, lf.VariogramOptions(layering=LAYERING, model="nugget + spherical")).model
    assert [structure.name for structure in model.structures] == ["nugget", "spherical"]
    assert model.follows_beds
    assert model.sills[0, 1] / model.sills[0, 0] == pytest.approx(3, rel=0.1)


def test_text_and_tables_carry_the_two_directions(tmp_path):
    text = "0.1 nugget + 2 spherical(400, 200, across=20, azimuth=30)"
    lf.io.write_table(tmp_path / "model.csv", host.domain_columns({"": host.Recipe(lf.parse_model(text))}, ""))
    assert lf.format_model(host.read_recipes(lf.io.read_table(tmp_path / "model.csv"))[0][""].model) == text
    with pytest.raises(lf.InputError, match="three ranges"):
        lf.parse_model("spherical(3, 2, 1, across=1)")


def test_validation_is_where_the_samples_are():
    left_out = lf.fit_kriging(SAMPLES, MODEL, FOLLOWING).cross_validate()
    assert np.array_equal(left_out["points"], SAMPLES.points)
    assert np.mean(left_out["StandardizedError"] ** 2) == pytest.approx(1, abs=0.3)


def test_a_block_is_the_mean_of_its_points():
    kriging = lf.fit_kriging(SAMPLES, MODEL, FOLLOWING)
    centres, block = TARGETS[np.abs(TARGETS[:, 0] - 520) > 30][:40], lf.Block((40, 40, 10), (4, 4, 4), "regular")
    points = kriging.evaluate((centres[:, None] + block.offsets).reshape(-1, 3))["Estimate"].reshape(40, -1)
    blocks = kriging.evaluate(centres, block=block)["Estimate"]
    assert rms(blocks - points.mean(axis=1)) < 0.2 * rms(kriging.evaluate(centres)["Estimate"] - points.mean(axis=1))


def test_a_search_and_a_poor_domain_follow_the_beds():
    nearest = lf.KrigingOptions(layering=LAYERING, method="nearest neighbor", search_ranges=(500, 500, 25))
    plain = lf.KrigingOptions(method="nearest neighbor")
    found, naive = (lf.fit_kriging(SAMPLES, options=each).evaluate(TARGETS)["Estimate"] for each in (nearest, plain))
    assert rms(found - WORLD.grade(TARGETS)) < 0.85 * rms(naive - WORLD.grade(TARGETS))
    few = SAMPLES.take(np.arange(50))
    models = lf.fit_kriging(few, options=FOLLOWING, domains=np.repeat(["a", "b"], 25)).models
    assert all(model.follows_beds for model in models.values())


def test_realizations_honour_the_samples_and_run_along_the_beds():
    along = TARGETS + np.array([30, 0, 0])
    along[:, 2] += WORLD.height(TARGETS) - WORLD.height(along)
    targets = np.vstack([TARGETS, along, TARGETS + np.array([30, 0, 0]), SAMPLES.points])
    values = lf.simulate(targets, SAMPLES, MODEL, lf.SimulationOptions(layering=LAYERING))(0).values[:, 0]
    here, in_the_bed, level, at_samples = np.split(values, [600, 1200, 1800])
    assert np.allclose(at_samples, SAMPLES.values["grade"])
    assert rms(in_the_bed - here) < 0.7 * rms(level - here)


def test_the_origin_and_the_unit_do_not_matter():
    grid, shift = LAYERING.potential, np.array([5e5, 7e6, 1e3])
    moved = lf.RegularGrid("beds", 3 * grid.origin + shift, 3 * grid.steps, 0.01 * grid.values + 4)
    options = lf.KrigingOptions(layering=lf.Layering(moved, faults=LAYERING.faults))
    samples = lf.Samples(3 * SAMPLES.points + shift, SAMPLES.values)
    scaled = lf.fit_kriging(samples, lf.parse_model("0.04 nugget + exponential(1500, across=75)"), options)
    expected = lf.fit_kriging(SAMPLES, MODEL, FOLLOWING).evaluate(TARGETS)["Estimate"]
    assert np.allclose(scaled.evaluate(3 * TARGETS + shift)["Estimate"], expected, atol=1e-3)


def test_what_does_not_match_the_layering_is_told():
    with pytest.raises(lf.InputError, match="outside beds"):
        lf.fit_kriging(lf.Samples(SAMPLES.points + np.array([0, 0, 300]), SAMPLES.values), MODEL, FOLLOWING)
    with pytest.raises(lf.InputError, match="Connect a model's Grid to Layering"):
        lf.fit_kriging(SAMPLES, MODEL)
    with pytest.raises(lf.InputError, match="Connect a model's Grid to Layering"):
        lf.simulate(TARGETS, model=MODEL)
    kriging, said = lf.fit_kriging(SAMPLES, lf.parse_model("spherical(400, 400, 20)"), FOLLOWING), lf.Messages()
    assert any("no range across the beds" in text for text in kriging.messages)
    kriging.evaluate([[500, 500, 200]], messages=said)
    assert any("does not reach 1 target" in text for text in said.texts())


def test_the_ellipsoids_lie_in_the_folded_beds():
    shown = lf.fit_kriging(SAMPLES, MODEL, FOLLOWING).ellipsoids()
    points = shown["points"]
    normals = np.column_stack([WORLD.height(points + step) - WORLD.height(points) for step in 1e-3 * np.eye(3)])
    short_axes = np.linalg.eigh(to_matrices(shown["Anisotropy"].T))[1][:, :, 0]
    assert np.median(np.abs((short_axes * normals).sum(axis=1)) / np.linalg.norm(normals, axis=1)) > 0.998
