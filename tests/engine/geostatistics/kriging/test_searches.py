"""Searches and diagnostics, against a search by brute force and the kriging equations written out."""

import numpy as np
import pytest

import lithofield as lf
from lithofield.covariance.ellipsoid import Ellipsoid
from lithofield.support.messages import Messages

RANDOM = np.random.default_rng(0)
HOLES = np.repeat(np.arange(25), 12)
POINTS = RANDOM.uniform(0, 200, (25, 3))[HOLES] * [1, 1, 0.05] + np.outer(np.tile(np.arange(12), 25), [0.7, 0.2, -4])
VALUES = RANDOM.normal(size=len(POINTS))
SAMPLES = lf.Samples(lf.Sites(POINTS, hole=HOLES.astype(str)), {"v": VALUES})
TARGETS = RANDOM.uniform([-60, -60, -45], [260, 260, 0], (40, 3))
MODEL = lf.parse_model("0.2 nugget + 0.8 spherical(120)")


def estimated(block=None, **settings):
    estimator = lf.fit_kriging(SAMPLES, MODEL, lf.KrigingOptions(**settings))._fitted
    return estimator.estimate(TARGETS, None, None, block, with_diagnostics=True)


def chosen(target, radius=np.inf, most=32, per_hole=999, per_octant=999, metric=None):
    lags = POINTS - target
    distances = np.linalg.norm(lags if metric is None else lags @ metric.T, axis=1)
    octants = (lags >= 0) @ [1, 2, 4]
    rows = []
    for row in np.argsort(distances):
        has_room = sum(HOLES[rows] == HOLES[row]) < per_hole and sum(octants[rows] == octants[row]) < per_octant
        if distances[row] <= radius and len(rows) < most and has_room:
            rows.append(row)
    return rows


def covariances(first, second):
    return 1 - MODEL.gamma((first[:, None] - second).reshape(-1, 3)).reshape(len(first), -1)


def weights_of(rows, within):
    size = len(rows)
    system = np.block([[covariances(POINTS[rows], POINTS[rows]), np.ones((size, 1))], [np.ones(size), 0]])
    return np.linalg.solve(system, np.r_[covariances(POINTS[rows], within).mean(axis=1), 1])[:size]


@pytest.mark.parametrize(
    ("settings", "search"),
    [
        ({"max_per_hole": 2}, {"per_hole": 2}),
        ({"max_per_octant": 3}, {"per_octant": 3}),
        ({"max_per_hole": 3, "max_per_octant": 2, "radius": 150}, {"per_hole": 3, "per_octant": 2, "radius": 150}),
        (
            {"search_ranges": (300, 150, 60), "search_angles": (40, -10, 5)},
            {"radius": 1, "metric": Ellipsoid((300, 150, 60), 40, -10, 5).transform},
        ),
    ],
)
def test_the_neighbours_are_those_of_brute_force(settings, search):
    found = estimated(**settings)
    for index, target in enumerate(TARGETS):
        rows = chosen(target, **search)
        assert found.values[index, 0] == pytest.approx(weights_of(rows, target[None]) @ VALUES[rows])
        usage = [found.diagnostics[name][index] for name in ("Samples", "Holes", "MeanDistance")]
        assert usage == pytest.approx(
            [len(rows), len(set(HOLES[rows])), np.linalg.norm(POINTS[rows] - target, axis=1).mean()]
        )


def test_a_target_takes_the_first_pass_that_finds_enough():
    passes = ((1, 8, 12), (1.5, 4, 16), (2, 1, 20))
    found = estimated(radius=35, search_passes=passes, max_per_hole=4)
    assert set(found.diagnostics["Pass"]) == {0, 1, 2, 3}
    for index, target in enumerate(TARGETS):
        searches = [chosen(target, 35 * factor, most, 4) for factor, _, most in passes]
        number = next((k for k, rows in enumerate(searches, 1) if len(rows) >= passes[k - 1][1]), 0)
        rows = searches[number - 1]
        expected = weights_of(rows, target[None]) @ VALUES[rows] if number else np.nan
        assert [found.diagnostics["Pass"][index], found.values[index, 0]] == pytest.approx(
            [number, expected], nan_ok=True
        )


@pytest.mark.parametrize(("neighborhood", "most"), [("all", 300), ("nearest", 32)])
def test_slope_and_efficiency_follow_their_definitions(neighborhood, most):
    found = estimated(lf.Block((20, 20, 20), (2, 2, 2)), neighborhood=neighborhood)
    offsets = np.mgrid[-5:6:10, -5:6:10, -5:6:10].reshape(3, -1).T.astype(float)
    of_block = covariances(offsets, offsets).mean() - 0.2 / 8
    for index, target in enumerate(TARGETS[:6]):
        rows = chosen(target, most=most)
        weights = weights_of(rows, target + offsets)
        with_truth = weights @ covariances(POINTS[rows], target + offsets).mean(axis=1)
        of_estimate = weights @ covariances(POINTS[rows], POINTS[rows]) @ weights
        assert found.diagnostics["SlopeOfRegression"][index] == pytest.approx(with_truth / of_estimate, abs=1e-9)
        assert found.diagnostics["KrigingEfficiency"][index] == pytest.approx((2 * with_truth - of_estimate) / of_block)


def test_nearest_neighbour_and_inverse_distance():
    distances = np.linalg.norm(TARGETS[:, None] - POINTS, axis=2)
    assert estimated(method="nearest neighbor").values[:, 0] == pytest.approx(VALUES[distances.argmin(axis=1)])
    weights = distances**-3.0 * (distances <= np.sort(distances)[:, [9]])
    found = estimated(method="inverse distance", power=3, neighbors=10)
    assert found.values[:, 0] == pytest.approx(weights @ VALUES / weights.sum(axis=1))


@pytest.mark.parametrize("settings", [{"neighborhood": "all"}, {"neighborhood": "nearest"}, {"max_per_hole": 3}])
def test_leaving_out_a_hole_is_kriging_without_it(settings):
    options = lf.KrigingOptions(**settings)
    left_out = lf.fit_kriging(SAMPLES, MODEL, options)._fitted.leave_one_out(Messages())
    own = HOLES == 7
    without = lf.fit_kriging(SAMPLES.take(~own), MODEL, options).estimate(POINTS[own])
    assert left_out.errors[own] == pytest.approx(VALUES[own] - without.values[:, 0])
    assert left_out.variances[own] == pytest.approx(without.covariances[:, 0, 0])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"search_passes": ((1, 9, 4),)}, "Search Passes"),
        ({"search_ranges": (0, 5, 5)}, "Search Ranges"),
        ({"search_ranges": (5, 5, 5), "radius": 3}, "both"),
        ({"max_per_hole": -1}, "negative"),
        ({"max_per_hole": 2, "neighborhood": "all"}, "moving neighborhood"),
        ({"method": "inverse distance", "search_passes": ((1, 1, 4),)}, "need a size"),
    ],
)
def test_bad_searches_are_refused(settings, words):
    with pytest.raises(lf.InputError, match=words):
        estimated(**settings)
