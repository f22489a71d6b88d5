"""The settings under which each hole is likeliest, given the others."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.spatial import cKDTree

from ...selection.choosing import clearly_better
from ...selection.likelihood import likeliest_by_scoring
from ...support.arrays import Floats, unit_vectors
from ...support.work import in_threads, on_one_thread, report
from .attitudes import BLUNT, best_start
from .kriging import HOLES, Feet, StretchedLogs, Weights
from .logs import Logs, Spots
from .proportions import ProportionCurve
from .settings import DEVIATIONS, OF_THE_SHAPE, Settings, probabilities_of

_SPOTS = 3000
# These spots have a whole row of holes hidden, if there are enough other holes.
_ONE_SPOT_IN = 3
_FEWEST_BESIDE_A_ROW = 8
# Fewer holes with the rarer types do not show an attitude. The bodies are then level, and three times as wide as thick.
_FEWEST_FOR_A_SHAPE = 3
_UNKNOWN_SHAPE = np.diag([1.0, 1.0, 3.0])
# Level bodies start as round, blunt, or twenty times as wide as thick.
_LEVEL_FLATTENINGS = (0.0, 1.5, 3.0)
# Any type may be logged anywhere by mistake. Without this, one such interval would set the settings.
_MISTAKES = 1e-3
# Of the logarithm of the distance at which the correlation halves.
_HALVING_DEVIATION = 0.7
_STEP = 0.03
# In deviance.
_LEAST_GAIN = 0.3
_MOST_STEPS = 12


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
    lesson_at = partial(_Lesson, logs, spots, _lines_to_hide(logs, spots), curve)
    if shape is None and logs.holes_with_rarer_types < _FEWEST_FOR_A_SHAPE:
        shape = _UNKNOWN_SHAPE
    with on_one_thread():
        if shape is None:
            lesson, settings = _best_shape(lesson_at)
        else:
            lesson = lesson_at(shape)
            settings = lesson.likeliest(Settings(flattening=0.0), first_free=OF_THE_SHAPE)
    return Learned(settings, settings.shape(lesson.attitude) * settings.scale, curve, spots)


def _best_shape(lesson_at: Callable[[Floats], "_Lesson"]) -> tuple["_Lesson", Settings]:
    """Where level bodies suit the holes best, they stay round in plan unless a trend or a slight dip is clear."""
    level = lesson_at(np.eye(3))
    start = min((Settings(flattening=each) for each in _LEVEL_FLATTENINGS), key=level.deviance)
    (attitude, flattening), deviance = best_start(
        level.logs, lambda each: lesson_at(each[0]).deviance(Settings(flattening=each[1]))
    )
    if deviance < level.deviance(start):
        # The other settings are not yet right, so the bodies must earn most of their flatness again.
        dipping = lesson_at(attitude)
        return dipping, dipping.likeliest(Settings(flattening=(BLUNT + flattening) / 2), first_free=0)
    plain = level.likeliest(start, first_free=OF_THE_SHAPE - 1)
    free = level.likeliest(plain, first_free=0)
    return level, free if clearly_better(level.by_hole(free), level.by_hole(plain), OF_THE_SHAPE - 1) else plain


def _lines_to_hide(logs: Logs, spots: Spots) -> Floats:
    """For some spots, the way to one of the holes near their own, and for the others zeros.

    A hole is easily predicted by its twin, or by the next of its row. That would say nothing of the gaps between rows.
    """
    count = min(HOLES, logs.hole_count - 1)
    lines = np.zeros((len(spots.points), 3))
    if count >= _FEWEST_BESIDE_A_ROW:
        chosen = np.arange(0, len(lines), _ONE_SPOT_IN)
        middles = logs.middles[logs.holes[spots.segments[chosen]]]
        neighbours = cKDTree(logs.middles).query(middles, count + 1)[1][:, 1:]
        # Each spot takes the next nearest in turn, so that rows of every direction are hidden.
        turns = np.arange(len(chosen))
        lines[chosen] = unit_vectors(logs.middles[neighbours[turns, turns % count]] - middles)
    return lines


class _Lesson:
    """Spots along the logs, each predicted without its own hole."""

    def __init__(self, logs: Logs, spots: Spots, lines: Floats, curve: ProportionCurve, attitude: Floats) -> None:
        self.logs, self.spots, self.curve, self.attitude = logs, spots, curve, attitude
        self._lines = lines
        self._logged = np.arange(len(spots.points)), logs.types[spots.segments]
        # Spots in one run tell much the same. So two even types count as one observation a run. Where one type is rare,
        # most of the spots are dull, and it takes more of them to tell as much.
        observations = logs.begins_a_run.sum() / (2 * logs.mixedness)
        self._counts = spots.shares * min(observations, len(spots.points))
        # Most settings change only the later steps, so the earlier ones are kept.
        self._feet = lru_cache(2 * OF_THE_SHAPE)(self._find_feet)
        self._kriged = lru_cache(len(DEVIATIONS))(self._krige)

    def _find_feet(self, settings: Settings) -> Feet:
        """For a range of 1."""
        stretched = StretchedLogs(self.logs, settings.shape(self.attitude))
        return stretched.feet(self.spots.points, self.logs.holes[self.spots.segments], lines=self._lines)

    def _krige(self, settings: Settings) -> tuple[Floats, Weights, Floats]:
        feet = self._feet(Settings(*settings[:OF_THE_SHAPE]))
        feet = feet._replace(squares=feet.squares * settings.scale**2)
        stretched = StretchedLogs(self.logs, settings.shape(self.attitude) * settings.scale)
        weights = stretched.weights(feet, *settings.correlation)
        return stretched.sums(feet, weights, settings.width), weights, stretched.local_gains(feet)

    def probabilities(self, settings: Settings) -> Floats:
        sums, weights, by_place = self._kriged(Settings(*settings[: Settings._fields.index("of_logs")]))
        levels = settings.levels(sums, weights, self.logs.proportions, self.curve.hidden_gains, by_place)
        return probabilities_of(levels, settings.doubts(weights)) + _MISTAKES

    def by_hole(self, settings: Settings) -> Floats:
        """The deviance of each hole."""
        surprises = -2 * np.log(self.probabilities(settings)[self._logged])
        return np.bincount(self.logs.holes[self.spots.segments], self._counts * surprises).astype(float)

    def deviance(self, settings: Settings) -> float:
        """With the prior."""
        departures = self._departures(settings)
        return float(self.by_hole(settings).sum() + departures @ departures)

    def _departures(self, settings: Settings) -> Floats:
        """From what is expected, in standard deviations.

        Level beds between upright holes look the same however flat they are. So the correlation is also expected to
        halve, down a hole, about where that of the logs does.
        """
        found = np.subtract(settings, Settings()) / DEVIATIONS
        if self.logs.contact_count == 0:
            return found
        stretched = StretchedLogs(self.logs, settings.shape(self.attitude) * settings.scale)
        halving = np.log(2) * stretched.depths[-1] / self.logs.contact_count * self.logs.mixedness
        return np.r_[found, np.log(settings.halving_distance / halving) / _HALVING_DEVIATION]

    def likeliest(self, start: Settings, first_free: int) -> Settings:
        if self.logs.hole_count == 1:
            return start

        def with_free(numbers: Floats) -> Settings:
            return Settings(*start[:first_free], *numbers.tolist())

        def deviance(numbers: Floats) -> float:
            return self.deviance(with_free(numbers))

        def slopes(numbers: Floats) -> tuple[Floats, Floats]:
            return self._slopes(with_free(numbers), first_free)

        return with_free(likeliest_by_scoring(deviance, slopes, np.array(start[first_free:]), _LEAST_GAIN, _MOST_STEPS))

    def _slopes(self, settings: Settings, first_free: int) -> tuple[Floats, Floats]:
        """The deviance's gradient, and its expected curvature, from a small step in each free setting."""
        report("Learning the bodies' shape", 0.5)
        # The flatter the bodies are, the more a small tilt matters.
        is_tilt = np.isin(Settings._fields, ("tilt", "cross_tilt"))
        steps = np.diag(_STEP * np.where(is_tilt, np.exp(-max(settings.flattening, 0)), 1.0))[first_free:]
        ahead = [Settings(*(settings + step).tolist()) for step in steps]
        sizes = steps.sum(axis=1)[:, None]

        here, departures = self.probabilities(settings), self._departures(settings)
        of_probabilities = (np.array(in_threads(self.probabilities, ahead)) - here) / sizes[:, :, None]
        of_departures = (np.array([self._departures(each) for each in ahead]) - departures) / sizes
        of_logged = of_probabilities[:, self._logged[0], self._logged[1]] / here[self._logged]
        weighted = (of_probabilities * np.sqrt(self._counts[:, None] / here)).reshape(len(steps), -1)
        gradient = 2 * (of_departures @ departures - of_logged @ self._counts)
        return gradient, 2 * (weighted @ weighted.T + of_departures @ of_departures.T)
