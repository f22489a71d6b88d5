"""Ellipsoids that follow normals or lines, or are learned from the samples."""

import re
from functools import cache

import numpy as np
import pytest

import lithofield as lf
import winding
from lithofield import host
from lithofield.covariance.tensors import exponentials
from lithofield.geostatistics.ellipsoids.field import Bumps, SummedField
from lithofield.geostatistics.ellipsoids.guides import AlongLines
from lithofield.geostatistics.ellipsoids.learning import Learner, forms_within
from lithofield.geostatistics.ellipsoids.likelihood import Likelihood
from lithofield.geostatistics.kriging.kernel import Kernel

LEARN = lf.KrigingOptions(local_anisotropy=True)
MODEL = lf.parse_model("0.01 nugget + 1 matern(150)")
X = np.linspace(-50, 1050, 60)
LINES = [np.column_stack([X, winding.swing(X) + y]) for y in (100, 500, 900)]


def told(result):
    return "\n".join(result.messages)


def error(kriging, points, truth):
    return np.sqrt(np.mean((kriging.estimate(points).values[:, 0] - truth) ** 2))


def long_axes(result, points):
    return np.linalg.eigh(host.to_matrices(result.ellipsoids(points)["Anisotropy"].T))[1][:, :, 2]


def degrees_off_the_grain(result, points):
    x = points[:, 0]
    grain = np.column_stack([np.ones(len(x)), winding.swing(x + 0.5) - winding.swing(x - 0.5), 0 * x])
    cosines = np.abs((long_axes(result, points) * grain).sum(axis=1)) / np.linalg.norm(grain, axis=1)
    return np.degrees(np.arccos(cosines.clip(max=1))).mean()


@cache
def small():
    """Few samples, close enough together to show the grain."""
    samples, points, truth = winding.scattered(winding.winding_map, 1, count=700, hidden=300)
    return samples.take(samples.points[:, 1] < 350), points[points[:, 1] < 350], truth[points[:, 1] < 350]


def test_the_deviance_of_a_few_samples_is_that_of_their_whole_covariance():
    random = np.random.default_rng(0)
    points, values, logs = random.random((12, 3)), random.normal(size=12), 0.3 * random.normal(size=(6, 12))
    field = SummedField(np.zeros(6), (lambda _: logs,), np.ones(1))
    kernel = Kernel(lf.parse_model("0.2 nugget + 1 exponential(1.5)"), np.zeros(3), 1.0, field)
    matrix = kernel.cross(kernel.sites(points), kernel.sites(points)) + 10
    centred = values - values.mean()
    exact = np.linalg.slogdet(matrix)[1] + 12 * np.log(centred @ np.linalg.solve(matrix, centred) / 12)
    likelihood = Likelihood.of(points, values, np.arange(12), np.eye(3))
    assert likelihood.deviance(logs, ["exponential"], 0.2, np.ones(1), np.array([1.5]))[0] == pytest.approx(exact)
    assert np.allclose(field.tensors(points), exponentials(logs))


def test_the_gradient_is_that_of_finite_differences():
    random = np.random.default_rng(0)
    points = random.random((60, 3))
    guide = AlongLines.of([random.random((4, 3))], np.eye(3))
    start = SummedField(np.zeros(6), (guide,), np.array([0.5]), Bumps.among(points, np.eye(3)))
    model = lf.parse_model("0.1 nugget + 0.3 exponential(0.5) + 0.7 matern(0.8)")
    data = points, random.normal(size=60), np.arange(60) // 5
    learner = Learner(*data, np.eye(3), model, start, forms_within(np.eye(3)), True)
    lesson = learner.on(np.arange(60))
    at = 0.2 * random.normal(size=len(learner.unchanged))
    steps = 1e-5 * np.eye(len(at))
    differences = [(lesson.deviance(at + step)[0] - lesson.deviance(at - step)[0]) / 2e-5 for step in steps]
    assert np.allclose(lesson.deviance(at)[1], differences, rtol=1e-3, atol=1e-3)


@pytest.mark.slow
def test_a_winding_grain_is_learned_and_a_round_one_is_left():
    ratios, angles = [], []
    for seed in range(3):
        samples, points, truth = winding.scattered(winding.winding_map, seed, hidden=500)
        learned = lf.fit_kriging(samples, options=LEARN)
        ratios.append(error(learned, points, truth) / error(lf.fit_kriging(samples), points, truth))
        angles.append(degrees_off_the_grain(learned, points))
    assert np.mean(ratios) < 0.85
    assert np.mean(angles) < 20
    samples, points, truth = winding.scattered(winding.round_map, 0, count=300, hidden=50)
    left = lf.fit_kriging(samples, MODEL, LEARN)
    assert re.search(r"not kept.* by [\d.]+ on average, and one ellipsoid by [\d.]+", told(left))
    assert error(left, points, truth) == pytest.approx(error(lf.fit_kriging(samples, MODEL), points, truth))


@pytest.mark.slow
def test_folded_beds_are_learned_from_holes():
    samples, points, truth = winding.drilled(0, hidden=500)
    model = lf.parse_model("0.01 nugget + 1 exponential(800, 300, 130)")
    learned = lf.fit_kriging(samples, model, LEARN)
    assert "kept: it misses hidden holes" in told(learned)
    assert error(learned, points, truth) < 0.92 * error(lf.fit_kriging(samples, model), points, truth)


def test_noise_is_never_taken_for_a_grain():
    for seed in range(3):
        random = np.random.default_rng(seed)
        noise = lf.Samples(random.random((80, 2)), {"grade": random.normal(size=80)})
        assert "not kept" in told(lf.fit_kriging(noise, options=LEARN))


def test_origin_unit_order_and_repeats_do_not_matter():
    samples, points, _ = small()
    first = lf.fit_kriging(samples, MODEL, LEARN)
    assert "is kept" in told(first)
    rows = np.r_[np.random.default_rng(0).permutation(len(samples.points)), 0, 5]
    shift = np.array([5e5, 6e6])
    moved = lf.Samples(samples.points[rows, :2] * 100 + shift, {"grade": 1000 * samples.values["grade"][rows] + 7})
    second = lf.fit_kriging(moved, lf.parse_model("1e4 nugget + 1e6 matern(15000)"), LEARN)
    assert np.allclose(
        (second.estimate(points * 100 + shift).values - 7) / 1000, first.estimate(points).values, atol=1e-3
    )


def test_a_section_is_learned_in_its_own_plane():
    samples, points, truth = small()
    upright = np.array([[0.6, 0.8, 0], [0, 0, 1]])
    learned = lf.fit_kriging(lf.Samples(samples.points[:, :2] @ upright, samples.values), MODEL, LEARN)
    assert error(learned, points @ upright, truth) < 0.9 * error(lf.fit_kriging(samples, MODEL), points, truth)
    assert np.abs(long_axes(learned, points @ upright) @ [0.8, -0.6, 0]).max() < 1e-6


@pytest.mark.slow
def test_a_given_model_keeps_its_sills_and_gets_an_admissible_shape():
    samples = small()[0]
    both = lf.Samples(samples.sites, {"a": samples.values["grade"], "b": samples.values["grade"] ** 3})
    model = lf.fit_kriging(samples, lf.parse_model("0.02 nugget + 0.9 spherical(150)"), LEARN).model
    assert [(each.name, each.sills[0, 0]) for each in model.structures] == [("nugget", 0.02), ("exponential", 0.9)]
    assert np.isfinite(lf.fit_kriging(both, options=LEARN).estimate([[500, 100]]).values).all()


def test_trends_steer_learning_or_are_followed_as_they_are():
    samples, points, truth = small()
    steered = lf.fit_kriging(samples, MODEL, lf.KrigingOptions(local_anisotropy=True, trends=LINES))
    assert error(steered, points, truth) < error(lf.fit_kriging(samples, MODEL, LEARN), points, truth)
    # A line above the map is taken as drawn on it, in either direction.
    above = np.column_stack([LINES[0], X])[::-1]
    followed = lf.fit_kriging(samples, MODEL, lf.KrigingOptions(trends=[above], anisotropy_ratio=5))
    assert degrees_off_the_grain(followed, LINES[0][2:-2]) < 2
    squares = np.linalg.eigvalsh(host.to_matrices(followed.ellipsoids(LINES[0])["Anisotropy"].T))
    assert np.allclose(np.sqrt(squares), [30, 30, 150], rtol=0.03)


def test_each_domain_has_its_own_ellipsoids():
    samples = small()[0]
    few = samples.points[:20] + np.array([0, 5000, 0])
    joined = lf.Samples(np.vstack([samples.points, few]), {"grade": np.r_[samples.values["grade"], few[:, 0] / 500]})
    learned = lf.fit_kriging(joined, MODEL, LEARN, domains=["A"] * len(samples.points) + ["B"] * 20)
    assert re.search("A.*is kept", told(learned))
    assert re.search("B.*needs 50 samples", told(learned))
    assert np.allclose(learned.ellipsoids(few)["Anisotropy"], 150**2 * np.array([1, 1, 1, 0, 0, 0]))


def test_simulation_learns_and_honours_the_samples():
    samples, points, _ = small()
    options = lf.SimulationOptions(local_anisotropy=True)
    simulation = lf.simulate(np.vstack([samples.points[:9, :2], points]), samples, options=options)
    assert "Method: sequential" in told(simulation)
    assert np.allclose(simulation(0).values[:9, 0], samples.values["grade"][:9], atol=1e-5)
    assert degrees_off_the_grain(simulation, points) < 20


def normals(name):
    x = np.linspace(0, 1000, 51)
    vectors = np.column_stack([winding.swing(x - 0.5) - winding.swing(x + 0.5), 1 + 0 * x, 0 * x])
    return lf.RegularGrid(name, np.zeros(3), np.diag([20.0, 1, 1]), vectors.reshape(1, 1, -1, 3))


def test_a_gradient_is_taken_as_normals_and_its_ratio_is_fitted():
    samples, points, truth = small()
    model = lf.parse_model("0.01 nugget + 1 matern(500)")

    def fit(name, **options):
        return lf.fit_kriging(samples, model, lf.KrigingOptions(anisotropy=normals(name), **options))

    automatic = fit("Gradient")
    assert "taken as normals" in told(automatic)
    assert 5 < float(re.search(r"fitted to the samples: ([\d.]+)\.", told(automatic))[1]) < 9
    assert error(automatic, points, truth) < 0.9 * error(fit("Gradient", grid_vectors="normals"), points, truth)
    same = [
        fit("Gradient", anisotropy_ratio=5),
        fit("Gradient", anisotropy_ratio=0.2),
        fit("Poles", anisotropy_ratio=5, grid_vectors="normals"),
    ]
    assert np.ptp([error(each, points, truth) for each in same]) < 1e-9
    assert error(fit("Gradient", grid_vectors="axes"), points, truth) == pytest.approx(
        error(fit("Flow"), points, truth)
    )
    assert "more alike across" in told(fit("Flow", anisotropy_ratio=0))


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ("1 power(100)", {"local_anisotropy": True}, "a sill and a range"),
        ("1 nugget", {"local_anisotropy": True}, "a sill and a range"),
        ("matern(100)", {"trends": [[[0, 0, 0], [0, 0, 9]]]}, "Line 1 of Trends has no length"),
        ("matern(100)", {"trends": [LINES[0], [[1, 1]]]}, "Line 2 of Trends has no length"),
        ("matern(100)", {"trends": LINES, "anisotropy": normals("Flow")}, "both Trends and Anisotropy Grid"),
        ("matern(100)", {"grid_vectors": "poles"}, "Grid Vectors"),
    ],
)
def test_bad_input_is_refused(model, options, words):
    with pytest.raises(lf.InputError, match=words):
        lf.fit_kriging(small()[0], lf.parse_model(model), lf.KrigingOptions(**options))


def test_lines_are_read_by_their_column_and_a_scatter_is_refused():
    def read(**columns):
        return host.trends_of(
            [host.Meanings(lf.io.Table("lines", columns, np.arange(len(columns["x"]))))], lf.Messages()
        )

    assert [len(each) for each in read(x=X, y=X, line=np.arange(60) // 40)] == [40, 20]
    with pytest.raises(lf.InputError, match="zigzags"):
        read(x=small()[0].points[:, 0], y=small()[0].points[:, 1])
