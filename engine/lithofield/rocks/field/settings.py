"""The numbers that are learned from hidden holes, and how they turn kriged sums into probabilities."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.special import expit, softmax

from ...support.arrays import Floats
from .kriging import Weights

# The odds grow toward a hole as a power of the kriging variance. The least still makes a logged type certain.
_POWERS = (0.15, 0.75)
# Below this variance, which is within a hair of a hole, doubt dies away, so that the thinnest bed is honoured.
_AT_A_HOLE = 1e-5
_DISTANCES = np.geomspace(1e-4, 1e4, 400)
# In usual beds. Levels that changed faster than this would give surfaces a step at each cell of a grid.
_LEAST_WIDTH = 0.2


class Settings(NamedTuple):
    """Each may be any number: most are logarithms. The defaults are what is expected before the holes are seen."""

    # The bodies' shape: how their plane is tilted from a start, how long they are within it, and how flat they are.
    tilt: float = 0.0
    cross_tilt: float = 0.0
    lengthening: float = 0.0
    oblique_lengthening: float = 0.0
    flattening: float = 1.5
    # The correlation: its range, in spacings of the holes, and the share and the steepness of its rough part.
    range: float = 1.0
    roughness: float = -1.0
    rough_rate: float = 0.0
    # How far from a contact, in usual beds, a log still shows that it is near one.
    contact_width: float = -1.5
    # The weights of the kriged sums, and of the proportions: overall where holes are far or unsure, and local ones.
    of_logs: float = 0.0
    of_far_proportions: float = -0.7
    of_unsure_proportions: float = -1.0
    of_height: float = -1.0
    of_place: float = -1.0
    hardening: float = -0.5

    def shape(self, attitude: Floats) -> Floats:
        """The metric, but for its size. The last column of `attitude` is across the bodies, before they are tilted."""
        turn = expm(np.array([[0, 0, self.tilt], [0, 0, self.cross_tilt], [-self.tilt, -self.cross_tilt, 0]]))
        along, oblique = self.lengthening, self.oblique_lengthening
        return attitude @ turn @ expm(np.array([[along, oblique, 0], [oblique, -along, 0], [0, 0, self.flattening]]))

    @property
    def scale(self) -> float:
        """What the shape is multiplied by, for lengths in ranges."""
        return float(np.exp(-self.range))

    @property
    def correlation(self) -> tuple[float, float]:
        return float(expit(self.roughness)), float(np.exp(self.rough_rate))

    @property
    def halving_distance(self) -> float:
        """In ranges, where the correlation has fallen to a half."""
        share, rate = self.correlation
        correlations = (1 - share) / (1 + _DISTANCES**2 / 2) + share * np.exp(-rate * _DISTANCES)
        return float(np.interp(-0.5, -correlations, _DISTANCES))

    @property
    def width(self) -> float:
        return _LEAST_WIDTH + float(np.exp(self.contact_width))

    def levels(
        self, sums: Floats, weights: Weights, proportions: Floats, by_height: Floats, by_place: Floats
    ) -> Floats:
        """A smooth, bounded field for each type, of which the greatest wins. At a hole, only its log counts."""
        unexplained = 1 - weights.of_feet.sum(axis=1, keepdims=True)
        deviations = np.sqrt(weights.variances.clip(min=0))[:, None]
        trust = np.exp(self.of_far_proportions) * unexplained + np.exp(self.of_unsure_proportions) * deviations
        rarity = np.log(proportions / proportions.max())
        gains = np.exp(self.of_height) * by_height + np.exp(self.of_place) * by_place
        return np.exp(self.of_logs) * sums + trust * rarity + deviations * gains

    def doubts(self, weights: Weights) -> Floats:
        """The lead in level that makes one type e times as likely as another."""
        power = _POWERS[0] + (_POWERS[1] - _POWERS[0]) * expit(self.hardening)
        variances = weights.variances.clip(min=_AT_A_HOLE**3)
        return variances**power * variances / (variances + _AT_A_HOLE)


# Standard deviations about the defaults. Bodies are taken to be about as wide as long until the holes say otherwise.
DEVIATIONS = Settings(1.0, 1.0, 0.4, 0.4, 2.0, 2.0, 2.0, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5)
# The first so many settings are those of the shape. All but the last of them stay 0 for level bodies, round in plan.
OF_THE_SHAPE = 5


def probabilities_of(levels: Floats, doubts: Floats) -> Floats:
    return softmax(levels / doubts[:, None], axis=1)
