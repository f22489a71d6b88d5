"""Real logs with no order, as shown and hidden holes, and the plain methods to beat. Benchmarks use it too."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import cKDTree

import lithofield as lf
from shared_data import shared

FOLDS = 5
# Samples of each hole are this many metres apart.
STEPS = {"utrecht": 0.25, "dh2loop": 2.0}
# The codes for no sample, and for one that was not named.
_NOT_ROCK = ("", "GM", "NBE")


def case_holes(name):
    folder = shared(f"cases/ore/{name}")
    return lf.io.read_drillholes(folder / "collars.csv", intervals=folder / "intervals.csv", messages=lf.Messages())


@cache
def _traces(name):
    if name == "utrecht":
        files = shared("surveys/utrecht/collars.csv"), None, shared("surveys/utrecht/intervals.csv")
    else:
        files = [shared(f"data/drillholes_dh2loop/DB_{kind}_Export.csv") for kind in ("Collar", "Survey", "Lithology")]
    holes = lf.io.read_drillholes(*files, messages=lf.Messages())
    traces = holes.traces()
    arrays = {"rock": traces.on_cells[holes.unit_array], **{each: traces.on_cells[each] for each in ("hole", "from")}}
    return lf.Mesh(traces.points, traces.cells, on_cells=arrays).take(~np.isin(arrays["rock"], _NOT_ROCK))


def sampled(traces, step):
    """Points that are evenly spaced along the logs, and their rock."""
    starts, stops = traces.points[traces.cells.T]
    bounds = np.r_[0, np.cumsum(np.linalg.norm(stops - starts, axis=1))]
    marks = np.arange(step / 2, bounds[-1], step)
    cells = np.searchsorted(bounds, marks) - 1
    shares = (marks - bounds[cells]) / np.diff(bounds)[cells]
    return starts[cells] + shares[:, None] * (stops - starts)[cells], traces.on_cells["rock"][cells]


@dataclass(frozen=True)
class Split:
    """Each method gives a probability for each of `names` at the hidden points."""

    shown: lf.Mesh
    points: np.ndarray
    truth: np.ndarray
    names: np.ndarray
    step: float

    def rock_types(self):
        model = lf.fit_rock_types(lf.io.read_rock_types(self.shown), messages=lf.Messages())
        arrays = model.evaluate(self.points)
        return np.column_stack([arrays.get(f"Probability {name}", np.zeros(len(self.points))) for name in self.names])

    def _indicators(self):
        points, rock = sampled(self.shown, self.step)
        return points, (rock[:, None] == self.names).astype(float)

    def commonest(self):
        return np.tile(self._indicators()[1].mean(axis=0), (len(self.points), 1))

    def vote(self, count, flattening):
        points, indicators = self._indicators()
        nearest = cKDTree(points * [1, 1, flattening]).query(self.points * [1, 1, flattening], count)[1]
        return indicators[nearest].mean(axis=1)

    def indicator_kriging(self, reach, flattening):
        """Simple kriging from 32 samples, with an exponential model that is one fifth nugget."""
        points, indicators = self._indicators()
        scale = np.array([1, 1, flattening]) * 3 / reach
        distances, nearest = cKDTree(points * scale).query(self.points * scale, 32)
        near = (points[nearest] - self.points[:, None]) * scale
        between = 0.8 * np.exp(-np.linalg.norm(near[:, :, None] - near[:, None], axis=-1)) + 0.2 * np.eye(32)
        weights = np.linalg.solve(between, 0.8 * np.exp(-distances)[:, :, None])
        mean = indicators.mean(axis=0)
        found = (mean + (weights * (indicators - mean)[nearest]).sum(axis=1)).clip(min=0)
        return found / found.sum(axis=1, keepdims=True)


def split(name, number):
    """Each five splits hide every hole once."""
    traces = _traces(name)
    holes = np.random.default_rng(number // FOLDS).permutation(np.unique(traces.on_cells["hole"]))
    is_hidden = np.isin(traces.on_cells["hole"], holes[number % FOLDS :: FOLDS])
    points, truth = sampled(traces.take(is_hidden), STEPS[name])
    return Split(traces.take(~is_hidden), points, truth, np.unique(traces.on_cells["rock"]), STEPS[name])


def scores(splits, method):
    """Over all the hidden length: the share that is right, and Brier's score."""
    probabilities = np.vstack([method(each) for each in splits])
    is_true = np.vstack([each.truth[:, None] == each.names for each in splits])
    right = is_true[np.arange(len(is_true)), probabilities.argmax(axis=1)].mean()
    return float(right), float(((probabilities - is_true) ** 2).sum(axis=1).mean())


def calibration(model, points, truth):
    """For each fifth of the scale of probability: the mean that was stated, and how often that came true."""
    arrays = model.evaluate(points)
    stated = np.concatenate([arrays[f"Probability {name}"] for name in model.unit_names])
    is_true = np.concatenate([truth == name for name in model.unit_names])
    fifth = (stated * 5).astype(int).clip(max=4)
    return np.array([[stated[fifth == each].mean(), is_true[fifth == each].mean()] for each in range(5)])
