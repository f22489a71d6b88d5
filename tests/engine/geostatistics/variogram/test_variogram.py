import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from scipy.spatial.transform import Rotation
from scipy.stats import norm, rankdata

from fields import spherical_field
from lithofield import InputError, Orientations, Samples, Sites, Transform, VariogramOptions, compute_variogram
from lithofield.covariance.ellipsoid import Ellipsoid
from lithofield.covariance.stationary import Stationary
from lithofield.geostatistics.experimental.curves import directional_curves
from lithofield.geostatistics.variogram.analysis import analyse_orientations
from lithofield.geostatistics.variogram.fitting import Evidence
from lithofield.geostatistics.variogram.gradients import fit_potential_model
from lithofield.solver.functionals import Functionals
from lithofield.support.messages import Messages, as_texts

RANDOM = np.random.default_rng(0)
POINTS, VALUES = RANDOM.uniform(0, 100, (700, 3)), RANDOM.lognormal(size=700)
GRID = np.array([[1, 3, 2, 4], [2, 5, 3, 1], [4, 7, 6, 4], [3, 5, 4, 2.0]])[::-1]


def curves(points, values, transform=None, **options):
    options = VariogramOptions(**{"fit": False, **options})
    return compute_variogram(Samples(points, {"v": values}), options, {"v": transform or Transform()}).curves


def brute_force(distances, terms, width, lags):
    classes = [(distances > k * width) & (distances <= (k + 1) * width) for k in range(lags)]
    return np.array([(c.sum(), distances[c].mean(), terms[c].mean()) for c in classes if c.any()]).T


def assert_curve(curve, expected):
    np.testing.assert_allclose([curve.pairs, curve.distance, curve.values], expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("grid", "expected"),
    [
        (GRID, [2.0417, 2.6250, 2.2500, 2.7500, 3.8889]),
        ((GRID[1:, 1:] + GRID[1:, :-1] + GRID[:-1, 1:] + GRID[:-1, :-1]) / 4, [0.6042, 0.2708, 0.7031, 1.8854, 1.6719]),
    ],
)
def test_the_worked_example(grid, expected):
    points = np.array(list(np.ndindex(grid.shape)))[:, ::-1] * 0.1 + [5e5, 7e6]
    options = {"lags": 2, "lag_width": 0.1, "directions": ((90, 0), (0, 0), (45, 0))}
    _, east, north, diagonal = curves(points, grid.ravel(), **options)
    assert [*east.values, *north.values, *diagonal.values] == pytest.approx(expected, abs=6e-5)
    assert len(grid) == 3 or [*east.pairs, *diagonal.pairs] == [12, 8, 9]


def test_cones_with_a_bandwidth_match_brute_force():
    directions = tuple((azimuth, 25.0) for azimuth in range(0, 180, 30))
    found = curves(POINTS, VALUES, lag_width=5, directions=directions, angle_tolerance=30, bandwidth=12)
    i, j = np.triu_indices(len(POINTS), 1)
    lags, distances, terms = POINTS[i] - POINTS[j], pdist(POINTS), (VALUES[i] - VALUES[j]) ** 2 / 2
    assert_curve(found[0], brute_force(distances, terms, 5, 15))
    for curve, (azimuth, dip) in zip(found[1:], np.radians(directions), strict=True):
        axis = [np.sin(azimuth) * np.cos(dip), np.cos(azimuth) * np.cos(dip), np.sin(dip)]
        across = np.linalg.norm(np.cross(lags, axis), axis=1)
        inside = (across <= distances / 2) & (across <= 12)
        assert_curve(curve, brute_force(distances[inside], terms[inside], 5, 15))


def test_cressie_hawkins_in_1d_matches_its_formula():
    (curve,) = curves(POINTS[:, :1], VALUES, lag_width=2, estimator="cressie hawkins")
    counts, distances, roots = brute_force(pdist(POINTS[:, :1]), np.sqrt(pdist(VALUES[:, None])), 2, 15)
    assert_curve(curve, [counts, distances, roots**4 / (0.457 + 0.494 / counts) / 2])


def test_pairs_along_holes_stay_in_their_hole():
    hole, depth = np.divmod(np.arange(700), 70)
    points = np.column_stack([hole * 1.5, hole % 3, -2.0 * depth])
    samples = Samples(Sites(points, hole=hole), {"v": VALUES})
    curve = compute_variogram(samples, VariogramOptions(fit=False)).curves[-1]
    by_hole = VALUES.reshape(10, 70)
    expected = [(10 * (70 - k), 2 * k, np.mean((by_hole[:, k:] - by_hole[:, :-k]) ** 2) / 2) for k in range(1, 16)]
    assert curve.direction == "along holes"
    assert_curve(curve, np.transpose(expected))


def test_variables_at_different_places_get_a_cross_covariance():
    first = np.arange(700) < 300
    samples = Samples(POINTS, {"a": np.where(first, VALUES, np.nan), "b": np.where(first, np.nan, VALUES)})
    variogram = compute_variogram(samples, VariogramOptions(lag_width=5, fit=False))
    products = np.outer(VALUES[first] - VALUES[first].mean(), VALUES[~first] - VALUES[~first].mean())
    assert variogram.curves[1].is_covariance
    assert_curve(variogram.curves[1], brute_force(cdist(POINTS[first], POINTS[~first]), products, 5, 15))
    assert any("'a' is missing in 400 rows" in message for message in variogram.messages)


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        (Transform("log"), np.log(VALUES)),
        (Transform("rank"), (rankdata(VALUES) - 0.5) / 700),
        (Transform("normal score"), norm.ppf((rankdata(VALUES) - 0.5) / 700)),
        (Transform("indicator", threshold=2), VALUES > 2),
        (Transform("log", cap=3), np.log(np.minimum(VALUES, 3))),
    ],
)
def test_transforms_come_before_pairing(transform, expected):
    assert curves(POINTS, VALUES, transform, lag_width=5)[0].values == pytest.approx(
        curves(POINTS, expected, lag_width=5)[0].values
    )


def test_a_quadratic_trend_is_removed_and_thinning_evens_out_clusters():
    trend, removed = POINTS[:, 0] * POINTS[:, 2] / 50, Transform(trend="quadratic")
    assert curves(POINTS, VALUES + trend, removed, lag_width=5)[0].values == pytest.approx(
        curves(POINTS, VALUES, removed, lag_width=5)[0].values
    )
    clustered = np.vstack([POINTS[:400], POINTS[0] + POINTS[400:] / 1000])
    assert curves(clustered, VALUES, lag_width=5)[0].pairs[0] > 40_000
    assert curves(clustered, VALUES, lag_width=5, thinning=2)[0].pairs[0] < 100


def test_a_sample_of_pairs_is_close_repeatable_and_reported():
    points = np.random.default_rng(1).uniform(0, 100, (6000, 2))
    samples, messages = Samples(points, {"v": np.sin(points[:, 0] / 9)}), Messages()
    every, some, again = (
        directional_curves(samples, ("v", "v"), 4, (), VariogramOptions(), messages, budget)[0]
        for budget in (1e9, 2e6, 2e6)
    )
    assert some.pairs.sum() < every.pairs.sum() / 5
    assert some.values == pytest.approx(every.values, rel=0.05)
    assert some.values.tolist() == again.values.tolist()
    assert "seeded sample" in as_texts(messages)[0]


def test_the_map_of_the_worked_example():
    points = np.array(list(np.ndindex(4, 4)))[:, ::-1]
    variogram = compute_variogram(Samples(points, {"v": GRID.ravel()}), VariogramOptions(2, 1, fit=False))
    found = variogram._fitted.lag_map(Messages())
    at = {tuple(lag[:2]): gamma for lag, gamma in zip(found.lags.tolist(), found.gamma)}
    assert [at[1, 0], at[0, -2], at[1, 1], at[-1, -1]] == pytest.approx([2.0417, 2.75, 3.8889, 3.8889], abs=6e-5)


@pytest.mark.slow
@pytest.mark.parametrize("ranges", [(30, 10), (45, 15, 15), (20, 20), (30, 30, 30)])
def test_the_default_fit_finds_anisotropy_and_only_when_it_is_there(ranges):
    right = 0
    for seed in range(10):
        axes = Rotation.random(random_state=seed).as_matrix()
        if len(ranges) == 2:
            axes = Rotation.from_euler("z", 25 + 31 * seed, degrees=True).as_matrix()[:2, :2]
        points, values = spherical_field(seed, ranges, axes)
        found = compute_variogram(Samples(points, {"v": values})).model.main_ellipsoid
        if ranges[0] == ranges[1]:
            right += len(set(found.ranges)) == 1
        else:
            aligned = abs(found.axes[0, : len(ranges)] @ axes[0]) > np.cos(np.radians(15))
            right += aligned and 2 < found.ranges[0] / found.ranges[2] < 5
    assert right >= 9


def test_the_fit_follows_the_data_when_they_are_moved_turned_and_rescaled():
    points, values = spherical_field(0, (40, 12), count=500)
    turn = Rotation.from_euler("z", 90, degrees=True).as_matrix()[:2, :2]
    plain = compute_variogram(Samples(points, {"v": values})).model
    moved = compute_variogram(Samples(points @ turn.T * 1e3 + [5e5, 7e6], {"v": values * 1e-4 + 3})).model
    lags = points[:50] / 5
    assert moved.gamma(lags @ turn.T * 1e3) * 1e8 == pytest.approx(plain.gamma(lags), rel=0.02)


def test_a_given_model_keeps_its_form():
    points, values = spherical_field(0, (40, 12), count=800)
    values = values + np.sin(points[:, 1] / 8)
    text = "nugget + spherical(30, 20, azimuth=80) + gaussian(inf, 20, azimuth=90)"
    _, local, zonal = compute_variogram(Samples(points, {"v": values}), VariogramOptions(model=text)).model.structures
    assert local.factors[0].ellipsoid.azimuth == pytest.approx(90, abs=15)
    assert zonal.factors[0].ellipsoid.ranges[0] == np.inf
    assert zonal.factors[0].ellipsoid.azimuth == pytest.approx(90)


def test_the_exponent_of_a_random_walk_is_one():
    walk = Samples(np.arange(5000.0)[:, None], {"v": np.cumsum(np.random.default_rng(0).normal(size=5000))})
    model = compute_variogram(walk, VariogramOptions(lag_width=1, model="power(1, exponent=0.4)")).model
    assert model.gamma([[1], [10]]) == pytest.approx([0.5, 5], rel=0.1)


@pytest.mark.parametrize("same_places", [True, False])
def test_coregionalisation_is_admissible_and_finds_the_correlation(same_places):
    points, first = spherical_field(0, (12, 12), nugget=0)
    second = -8 * first + 6 * np.random.default_rng(1).normal(size=2000)
    if not same_places:
        first[::2], second[1::2] = np.nan, np.nan
    model = compute_variogram(Samples(points, {"a": first, "b": second})).model
    assert all(np.linalg.eigvalsh(s.sills)[0] > -1e-12 for s in model.structures)
    assert model.sills[0, 1] / np.sqrt(model.sills.diagonal().prod()) == pytest.approx(-0.8, abs=0.12)


def test_gradients_give_the_covariance_of_their_potential():
    random, ratios = np.random.default_rng(0), []
    for _ in range(3):
        points = random.uniform(0, 100, (500, 3))
        rows = Functionals.gradients(points, np.eye(3))
        covariance = Stationary("p8", Ellipsoid((50,) * 3), np.zeros(3)).matrix(rows, rows)
        gradients = (np.linalg.cholesky(covariance + 1e-12 * np.eye(1500)) @ random.normal(size=1500)).reshape(-1, 3)
        evidence = Evidence(Samples(points, dict(zip(["gx", "gy", "gz"], gradients.T))), [], 50, VariogramOptions())
        model = fit_potential_model(evidence, None, Messages())
        ratios.append(model.continuous[0].sills[0, 0] * (1 - model.continuous[0].correlation(np.array([[10.0, 0, 0]]))))
    assert np.mean(ratios) == pytest.approx(1 - 0.8**6 * (35 * 0.04 + 3.6 + 3) / 3, rel=0.15)


@pytest.mark.parametrize(
    ("count", "values", "options", "expected"),
    [
        (25, VALUES, {}, "One direction needs about 30"),
        (700, VALUES, {"lag_width": 1}, "fewer than 30 pairs"),
        (700, VALUES, {"lag_width": 20}, "lags have no pairs"),
        (700, VALUES, {"lag_width": 20}, "past half the largest distance"),
        (700, VALUES, {"directions": ((0, 0),), "angle_tolerance": 45}, "hides anisotropy"),
        (700, VALUES**3, {}, "Extreme values"),
        (700, VALUES, {"model": "gaussian(30)"}, "small nugget"),
        (700, VALUES, {"model": "spherical(5)", "lag_width": 4}, "Fewer than 4 lags"),
        (700, VALUES, {"model": "spherical(30, 25)"}, "ratio under 1.5"),
    ],
)
def test_poor_practice_is_pointed_out(count, values, options, expected):
    samples = Samples(POINTS[:count], {"v": values[:count]})
    assert expected in " ".join(compute_variogram(samples, VariogramOptions(fit=False, **options)).messages)


@pytest.mark.parametrize(
    ("points", "values", "transform", "options", "message"),
    [
        (POINTS, 0 * VALUES + 3, None, {}, "is constant"),
        (POINTS[:3], VALUES[:3], None, {}, "too few points"),
        (POINTS * 0, VALUES, None, {}, "at one place"),
        (POINTS, VALUES, None, {"lag_width": 1e-4}, "No lag has any pairs"),
        (POINTS, VALUES, None, {"lags": 2, "fit": True}, "Fewer than 3 lags"),
        (POINTS, np.r_[VALUES[:6], 0, VALUES[7:]], Transform("log"), {}, "row 7: .* no log"),
        (POINTS, np.r_[np.inf, VALUES[1:]], None, {}, "row 1: .* infinite"),
    ],
)
def test_bad_input_is_named(points, values, transform, options, message):
    with pytest.raises(InputError, match=message):
        curves(points, values, transform, **options)


def test_parallel_orientations_have_no_variogram():
    with pytest.raises(InputError, match="all the same"):
        analyse_orientations(Orientations(POINTS, np.ones((700, 3))), VariogramOptions())
