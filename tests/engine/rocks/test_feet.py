"""The compiled steps of kriging rock types, against the same done plainly."""

import numpy as np
import pytest

from lithofield.rocks.field.kriging import HOLES, StretchedLogs
from lithofield.rocks.field.logs import Logs
from lithofield.selection.likelihood import likeliest_by_scoring

METRIC = np.array([[1.0, 0.2, 0.5], [0, 0.7, -0.4], [0.3, 0, 3.0]])


def crooked_holes(count, seed=0):
    random = np.random.default_rng(seed)
    paths = np.cumsum(random.normal([0.05, 0, -0.2], 0.05, (count, 9, 3)), axis=1) + random.random((count, 1, 3)) * 4
    starts, stops = paths[:, :-1].reshape(-1, 3), paths[:, 1:].reshape(-1, 3)
    holes, depths = np.repeat(np.arange(count), 8), np.tile(np.arange(8.0), count)
    return StretchedLogs(Logs.of(starts, stops, holes, depths, random.integers(3, size=len(holes)), 3), METRIC)


def places_of(stretched, feet):
    logs, alongs = stretched.logs, feet.alongs[..., None]
    return ((1 - alongs) * logs.starts[feet.segments] + alongs * logs.stops[feet.segments]) @ METRIC


def test_the_feet_are_the_nearest_points_of_the_nearest_holes():
    stretched = crooked_holes(40)
    logs = stretched.logs
    targets = np.random.default_rng(1).random((30, 3)) * 4
    hidden = np.arange(30) - 1
    feet = stretched.feet(targets, hidden)
    fine = np.linspace(logs.starts, logs.stops, 400, axis=1).reshape(40, -1, 3)
    squares = (((targets[:, None, None] - fine) @ METRIC) ** 2).sum(axis=-1).min(axis=-1)
    squares[np.arange(1, 30), hidden[1:]] = np.inf
    assert (logs.holes[feet.segments] == np.argsort(squares)[:, : HOLES + 1]).all()
    assert feet.squares == pytest.approx(np.sort(squares)[:, : HOLES + 1], abs=1e-4)


def test_with_few_holes_the_weights_are_those_of_simple_kriging():
    stretched = crooked_holes(7)
    target = np.array([[2.0, 2, 1]])
    feet = stretched.feet(target)
    places = np.vstack([places_of(stretched, feet)[0, :7], target @ METRIC])
    distances = np.linalg.norm(places[:, None] - places, axis=-1)
    correlations = 0.7 / (1 + distances**2 / 2) + 0.3 * np.exp(-2 * distances)
    expected = np.linalg.solve(correlations[:7, :7], correlations[7, :7])
    weights = stretched.weights(feet, 0.3, 2.0)
    assert weights.of_feet[0] == pytest.approx([*expected, *[0] * (HOLES - 7)], abs=1e-8)
    assert weights.variances[0] == pytest.approx(1 - expected @ correlations[7, :7])


def test_the_sums_have_no_step_where_the_nearest_holes_change():
    x, y = np.random.default_rng(0).random((2, 60)) * 4
    starts = np.column_stack([x, y, 0 * x])
    logs = Logs.of(starts, starts - [0, 0, 1], np.arange(60), np.zeros(60), np.arange(60) % 2, 2)
    stretched = StretchedLogs(logs, np.eye(3))

    def greatest_step(count):
        feet = stretched.feet(np.linspace([0, 0, -0.5], [4, 4, -0.5], count))
        return np.abs(np.diff(stretched.sums(feet, stretched.weights(feet, 0.3, 1.0), 0.5)[:, 0])).max()

    assert greatest_step(40_000) < 0.15 * greatest_step(4000)


def test_scoring_finds_the_rate_of_a_poisson_law_from_far_away():
    counts = np.array([3.0, 5, 4, 8])

    def deviance(log_rate):
        return float(2 * (np.exp(log_rate[0]) - counts * log_rate[0]).sum())

    def slopes(log_rate):
        return 2 * (4 * np.exp(log_rate) - counts.sum()), 8 * np.exp(log_rate)[None]

    assert np.exp(likeliest_by_scoring(deviance, slopes, np.array([-4.0]), 1e-10, 30)) == pytest.approx(5.0, rel=1e-4)
