"""The settings under which each hole is likeliest, given the others."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.spatial.transform import Rotation

from ...selection.choosing import clearly_better
from ...selection.likelihood import likeliest_by_scoring
from ...support.arrays import Floats
from ...support.work import in_threads, on_one_thread, report
from .kriging import Feet, StretchedLogs, Weights
from .logs import Logs, Spots
from .proportions import ProportionCurve
from .settings import DEVIATIONS, OF_THE_SHAPE, Settings, probabilities_of

_SPOTS = 3000
# Attitudes to start from, about 25 degrees apart. Each is tried on bodies so blunt that it need not be any closer.
_ATTITUDES = 32
_BLUNT = 1.2
# Between parallel holes, blunt bodies of quite different dips look alike. So this many are followed up.
_FOLLOWED_UP = 3
# The flattening of each later round, and the degrees by which it tilts the best so far.
_CLOSING_IN = ((1.6, 11.0), (2.0, 6.0), (2.4, 3.0))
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
    lesson_at = partial(_Lesson, logs, spots, curve)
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
    attitude, deviance = _best_attitude(lesson_at)
    if deviance < level.deviance(start):
        # The other settings are not yet right, so only the attitude is kept, and the bodies must earn their flatness.
        dipping = lesson_at(attitude)
        return dipping, dipping.likeliest(Settings(flattening=_BLUNT), first_free=0)
    plain = level.likeliest(start, first_free=OF_THE_SHAPE - 1)
    free = level.likeliest(plain, first_free=0)
    return level, free if clearly_better(level.by_hole(free), level.by_hole(plain), OF_THE_SHAPE - 1) else plain


def _best_attitude(lesson_at: Callable[[Floats], "_Lesson"]) -> tuple[Floats, float]:
    """Blunt bodies are tried at every attitude, and then flatter ones ever nearer the best. Gives its deviance too."""

    def ranked(attitudes: Floats, flattening: float) -> list[tuple[Floats, float]]:
        deviances = in_threads(lambda each: lesson_at(each).deviance(Settings(flattening=flattening)), list(attitudes))
        # In a tie the first leads, whatever the rounding.
        return sorted(zip(attitudes, deviances), key=lambda each: round(each[1], 6))

    def closed_in(best: tuple[Floats, float]) -> tuple[Floats, float]:
        for flattening, degrees in _CLOSING_IN:
            around = _tilts(np.radians([0, *[degrees] * 6]), np.arange(7) * np.pi / 3)
            best = min(best, ranked(best[0] @ around, flattening)[0], key=lambda each: each[1])
        return best

    index = np.arange(_ATTITUDES)
    spread = _tilts(np.arccos(1 - index / _ATTITUDES), np.pi * (3 - np.sqrt(5)) * index)
    return min(map(closed_in, ranked(spread, _BLUNT)[:_FOLLOWED_UP]), key=lambda each: round(each[1], 6))


def _tilts(angles: Floats, azimuths: Floats) -> Floats:
    """Rotations about level axes."""
    return Rotation.from_rotvec(
        angles[:, None] * np.column_stack([np.cos(azimuths), np.sin(azimuths), 0 * angles])
    ).as_matrix()


class _Lesson:
    """Spots along the logs, each predicted without its own hole."""

    def __init__(self, logs: Logs, spots: Spots, curve: ProportionCurve, attitude: Floats) -> None:
        self.logs, self.spots, self.curve, self.attitude = logs, spots, curve, attitude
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
        return stretched.feet(self.spots.points, self.logs.holes[self.spots.segments])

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
