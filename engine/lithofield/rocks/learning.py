"""The settings under which each hole is likeliest, given the others."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial.transform import Rotation

from ..selection.likelihood import likeliest
from ..support.arrays import Floats
from ..support.work import in_threads, on_one_thread, report
from .kriging import Feet, StretchedLogs, Weights
from .logs import Logs, Spots
from .proportions import ProportionCurve
from .settings import DEVIATIONS, OF_THE_SHAPE, Settings, probabilities_of

_SPOTS = 3000
# Attitudes to start from, about 25 degrees apart. Each is tried on bodies so blunt that it need not be any closer.
_ATTITUDES = 32
_BLUNT = 1.5
# Level bodies may be far flatter than those: twenty times as wide as thick.
_FLAT = 3.0
# Any type may be logged anywhere by mistake. Without this, one such interval would set the settings.
_MISTAKES = 1e-3
_STEP = 0.01
# In deviance.
_LEAST_GAIN = 0.1
_MOST_STEPS = 20
# No setting moves by more than this many standard errors, which only keeps its exponential finite.
_MOST_ERRORS = 30.0


@dataclass(frozen=True, eq=False)
class Learned:
    """`metric` takes a point, as a row, into ranges."""

    settings: Settings
    metric: Floats
    curve: ProportionCurve
    spots: Spots


def learn(logs: Logs, shape: Floats | None) -> Learned:
    """The logs are in spacings of their holes. A given `shape` is kept, and only its size is found."""
    # Rare types are sampled more closely, and weighed down again, so that their shapes count.
    spots = logs.sampled(_SPOTS, logs.proportions[logs.types] ** -0.5)
    curve = ProportionCurve.of(logs, spots)
    with on_one_thread():
        if shape is None:
            lesson, settings = _best_start(logs, spots, curve)
        else:
            lesson, settings = _Lesson(logs, spots, curve, shape), Settings(flattening=0.0)
        if logs.hole_count > 1:
            settings = lesson.likeliest(settings, first_free=0 if shape is None else OF_THE_SHAPE)
    return Learned(settings, settings.shape(lesson.attitude) * settings.scale, curve, spots)


def _best_start(logs: Logs, spots: Spots, curve: ProportionCurve) -> tuple["_Lesson", Settings]:
    """Of bodies that are flat, or blunt at any attitude. In a tie they are level."""
    index = np.arange(_ATTITUDES)
    dips, turns = np.arccos(1 - index / _ATTITUDES), np.pi * (3 - np.sqrt(5)) * index
    attitudes = Rotation.from_rotvec(dips[:, None] * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]))
    starts = [(np.eye(3), Settings(flattening=_FLAT))]
    starts += [(attitude, Settings(flattening=_BLUNT)) for attitude in attitudes.as_matrix()]

    def deviance(start: tuple[Floats, Settings]) -> float:
        lesson = _Lesson(logs, spots, curve, start[0])
        return lesson.deviance(lesson.probabilities(start[1]), start[1])

    attitude, settings = starts[np.argmin(np.round(in_threads(deviance, starts), 6))]
    return _Lesson(logs, spots, curve, attitude), settings


class _Lesson:
    """Spots along the logs, each predicted without its own hole."""

    def __init__(self, logs: Logs, spots: Spots, curve: ProportionCurve, attitude: Floats) -> None:
        self.logs, self.spots, self.curve, self.attitude = logs, spots, curve, attitude
        self._logged = np.arange(len(spots.points)), logs.types[spots.segments]
        # Spots in one run tell much the same, so all of them together count as one observation a run.
        self._counts = spots.shares * min(logs.begins_a_run.sum(), len(spots.points))
        # Most settings change only the later steps, so the earlier ones are kept.
        self._feet = lru_cache(2 * OF_THE_SHAPE)(self._find_feet)
        self._kriged = lru_cache(len(DEVIATIONS))(self._krige)

    def _find_feet(self, settings: Settings) -> Feet:
        """For a range of 1."""
        stretched = StretchedLogs(self.logs, settings.shape(self.attitude))
        return stretched.feet(self.spots.points, self.logs.holes[self.spots.segments])

    def _krige(self, settings: Settings) -> tuple[Floats, Weights]:
        feet = self._feet(Settings(*settings[:OF_THE_SHAPE]))
        feet = feet._replace(squares=feet.squares * settings.scale**2)
        stretched = StretchedLogs(self.logs, settings.shape(self.attitude) * settings.scale)
        weights = stretched.weights(feet, *settings.correlation)
        return stretched.sums(feet, weights, settings.width), weights

    def probabilities(self, settings: Settings) -> Floats:
        sums, weights = self._kriged(Settings(*settings[: Settings._fields.index("of_logs")]))
        levels = settings.levels(sums, weights, self.logs.proportions, self.curve.hidden_gains)
        return probabilities_of(levels, settings.doubts(weights)) + _MISTAKES

    def deviance(self, probabilities: Floats, settings: Settings) -> float:
        """With the prior."""
        departures = np.subtract(settings, Settings()) / DEVIATIONS
        return float(-2 * self._counts @ np.log(probabilities[self._logged]) + departures @ departures)

    def likeliest(self, start: Settings, first_free: int) -> Settings:
        """The search runs in standard errors, as the start gives them, so that all the settings settle together."""
        free = np.eye(len(start))[first_free:]
        # The flatter the bodies are, the more a small tilt matters.
        is_tilt = np.isin(Settings._fields, ("tilt", "cross_tilt"))[first_free:]
        steps = _STEP * np.where(is_tilt, np.exp(-start.flattening), 1.0)

        def ahead(settings: Settings) -> list[Settings]:
            return [Settings(*(settings + step * direction)) for step, direction in zip(steps, free)]

        here = self.probabilities(start)
        slopes = (np.array(in_threads(self.probabilities, ahead(start))) - here) / steps[:, None, None]
        slopes = (slopes * np.sqrt(self._counts[:, None] / here)).reshape(len(free), -1)
        information = slopes @ slopes.T + np.diag(free @ np.power(DEVIATIONS, -2.0))
        to_changes = partial(solve_triangular, np.linalg.cholesky(information), lower=True)

        def settings_at(errors: Floats) -> Settings:
            return Settings(*(start + to_changes(errors, trans="T") @ free).tolist())

        def deviance(settings: Settings) -> float:
            return self.deviance(self.probabilities(settings), settings)

        def sloped(errors: Floats) -> tuple[float, Floats]:
            report("Learning the bodies' shape", 0.5)
            settings = settings_at(errors)
            value = deviance(settings)
            return value, to_changes((np.array(in_threads(deviance, ahead(settings))) - value) / steps)

        limits = [(-_MOST_ERRORS, _MOST_ERRORS)] * len(free)
        return settings_at(likeliest(sloped, np.zeros(len(free)), limits, _LEAST_GAIN, _MOST_STEPS, steepness=2.0))
