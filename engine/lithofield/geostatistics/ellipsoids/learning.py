"""The likeliest field of ellipsoids, with the sills and ranges that go with it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...covariance.ellipsoid import Ellipsoid
from ...covariance.model import Factor, Structure, VariogramModel
from ...covariance.tensors import IDENTITY, outer, to_matrices
from ...selection.likelihood import likeliest
from ...support.arrays import Floats, Ints
from .field import SummedField
from .likelihood import Likelihood

# Standard deviations before the samples are seen. Those of tensors are of the logarithm of a squared range.
# This is of one bump's whole change of shape. A few bumps together may well make an ellipse twice as long as wide.
_BUMP_SHAPE = 0.7
# A change of size is easily confused with a patch of high or low values, so it is given less room.
_BUMP_SIZE = 0.2
# What holds everywhere is left to the samples.
_OVERALL = 2.0
# No setting goes beyond this many of its standard deviations.
_MOST_DEVIATIONS = 4.0
# As a share of the sill. It keeps smooth models solvable, and lets a nugget grow from nothing.
_LEAST_NUGGET = 1e-4
# About what one sample tells of a log tensor, as a curvature of the deviance. It only scales the search's steps.
_INFORMATION = 0.15
# In deviance for each sample: too little to change an estimate.
_LEAST_GAIN = 3e-4
_MOST_STEPS = 25
# An entry off the diagonal stands for two.
_ENTRIES = np.array([1.0, 1, 1, 2, 2, 2])[:, None]


class Settings(NamedTuple):
    """Departures from the start. `heights` is (nodes, forms). The last three are logarithms of factors."""

    overall: Floats
    heights: Floats
    strengths: Floats
    nugget: Floats
    sills: Floats
    ranges: Floats


@dataclass(frozen=True, eq=False)
class Learner:
    """What may change, about a start. Its `model` has one plain shape a structure, and samples come in random order.

    `forms` are the ways in which a log tensor may change, as (forms, 6): everywhere, and at each of the start's bumps.
    Sills and ranges are changed only with `tunes_model`.
    """

    points: Floats
    values: Floats
    holes: Ints
    metric: Floats
    model: VariogramModel
    start: SummedField
    forms: Floats
    tunes_model: bool

    @cached_property
    def deviations(self) -> Settings:
        count = len(self.model.continuous)
        is_size = np.abs(self.forms[:, :3].sum(axis=1)) > 1e-9
        of_a_shape = _BUMP_SHAPE / np.sqrt(max(1, (~is_size).sum()))
        free = _OVERALL * self.tunes_model
        return Settings(
            np.full(len(self.forms), _OVERALL),
            np.tile(np.where(is_size, _BUMP_SIZE, of_a_shape), (len(self.start.bumps or ()), 1)),
            np.full(len(self.start.guides), _OVERALL / 2),
            np.array([free]),
            # The first sill is scaled with all the others, at no cost.
            np.r_[0.0, np.full(count - 1, free / 2)],
            np.full(count, free / 2),
        )

    @cached_property
    def _bumps(self) -> Floats:
        return self.start.bumps.at(self.points) if self.start.bumps else np.empty((len(self.points), 0))

    @cached_property
    def _guides(self) -> Floats:
        return np.array([guide(self.points) for guide in self.start.guides]).reshape(-1, 6, len(self.points))

    @property
    def unchanged(self) -> Floats:
        return np.zeros(sum(each.size for each in self.deviations))

    def unpack(self, scores: Floats) -> Settings:
        """From one vector, in standard deviations."""
        parts = np.split(scores, np.cumsum([each.size for each in self.deviations])[:-1])
        return Settings(*(part.reshape(each.shape) * each for part, each in zip(parts, self.deviations)))

    @cached_property
    def _first_terms(self) -> tuple[float, Floats, Floats]:
        model = self.model
        total = model.sills[0, 0]
        sills = np.array([each.sills[0, 0] / total for each in model.continuous])
        ranges = np.array([longest_range(each) for each in model.continuous])
        return max(model.nugget[0, 0] / total, _LEAST_NUGGET), sills, ranges

    def terms(self, settings: Settings) -> tuple[float, Floats, Floats]:
        """The nugget, sills and ranges."""
        nugget, sills, ranges = self._first_terms
        return nugget * np.exp(settings.nugget[0]), sills * np.exp(settings.sills), ranges * np.exp(settings.ranges)

    def on(self, rows: Ints) -> "Lesson":
        likelihood = Likelihood.of(self.points[rows], self.values[rows], self.holes[rows], self.metric)
        return Lesson(self, likelihood, self._bumps[rows], self._guides[:, :, rows])


@dataclass(frozen=True, eq=False)
class Lesson:
    """A learner with some of its samples, and its bumps and guides at those."""

    learner: Learner
    likelihood: Likelihood
    bumps: Floats
    guides: Floats

    def _logarithms(self, settings: Settings) -> Floats:
        start = self.learner.start
        learned = (settings.overall + self.bumps @ settings.heights) @ self.learner.forms
        return (start.constant + learned).T + np.tensordot(start.strengths + settings.strengths, self.guides, 1)

    def deviance(self, scores: Floats) -> tuple[float, Floats, float]:
        """With the prior. Then its gradient, and the best factor for the sills."""
        learner = self.learner
        settings = learner.unpack(scores)
        shapes = [each.name for each in learner.model.continuous]
        value, factor, slopes = self.likelihood.deviance(self._logarithms(settings), shapes, *learner.terms(settings))
        of_entries = slopes.tensors * _ENTRIES
        of_forms = (learner.forms @ of_entries).T
        of_strengths = np.tensordot(self.guides, of_entries, 2)
        parts = of_forms.sum(axis=0), self.bumps.T @ of_forms, of_strengths, slopes.nugget, slopes.sills, slopes.ranges
        gradient = np.concatenate([np.ravel(each * np.asarray(part)) for part, each in zip(parts, learner.deviations)])
        return value + float(scores @ scores), gradient + 2 * scores, factor

    def likeliest(self, start: Floats) -> Floats:
        """Settings that many samples bear on take shorter steps, so that all of them settle together."""
        size = len(self.likelihood)
        seen = size, (self.bumps**2).sum(axis=0)[:, None], 4 * size, size / 4, size, size
        curvatures = [1 + _INFORMATION * count * each**2 for count, each in zip(seen, self.learner.deviations)]
        steps = np.concatenate([each.ravel() for each in curvatures]) ** -0.5

        def scaled(settings: Floats) -> tuple[float, Floats]:
            value, gradient, _ = self.deviance(settings * steps)
            return value, gradient * steps

        limits = [(-_MOST_DEVIATIONS / step, _MOST_DEVIATIONS / step) for step in steps]
        return steps * likeliest(scaled, start / steps, limits, _LEAST_GAIN * size, _MOST_STEPS)

    def result(self, scores: Floats) -> tuple[VariogramModel, SummedField]:
        """The typical ellipsoid's longest axis is 1, so each structure's one range is its typical longest."""
        learner = self.learner
        settings = learner.unpack(scores)
        start = learner.start
        nugget, sills, ranges = learner.terms(settings)
        longest = np.median(np.linalg.eigvalsh(to_matrices(self._logarithms(settings)))[:, 2]) * bool(start.bumps)
        field = replace(
            start,
            constant=start.constant + settings.overall @ learner.forms - longest * IDENTITY[:, 0],
            strengths=start.strengths + settings.strengths,
            heights=settings.heights @ learner.forms,
        )
        model = learner.model
        if learner.tunes_model:
            factor = self.deviance(scores)[2]
            scaled = [replace(each, sills=np.array([[factor * sill]])) for each, sill in zip(model.continuous, sills)]
            model = replace(model, structures=(Structure(np.array([[factor * nugget]]), (Factor("nugget"),)), *scaled))
        return _with_ranges(model, ranges * np.exp(longest / 2)), field


def longest_range(structure: Structure) -> float:
    return max(length for length in structure.factors[0].ellipsoid.ranges if length < np.inf)


def _with_ranges(model: VariogramModel, ranges: Floats) -> VariogramModel:
    continuous = [
        replace(each, factors=(Factor(each.name, Ellipsoid((float(length),) * 3)),))
        for each, length in zip(model.continuous, ranges)
    ]
    return replace(model, structures=(*(each for each in model.structures if each.name == "nugget"), *continuous))


def forms_within(axes: Floats) -> Floats:
    """Orthonormal changes of a symmetric tensor within two or three axes: of its size, and then of its shape."""
    squares = outer(axes, axes).T
    first, second = np.triu_indices(len(axes), 1)
    stretches = [(squares[:k].sum(axis=0) - k * squares[k]) / np.sqrt(k * (k + 1)) for k in range(1, len(axes))]
    shears = np.sqrt(2) * outer(axes[first], axes[second]).T
    return np.vstack([squares.sum(axis=0) / np.sqrt(len(axes)), *stretches, shears])
