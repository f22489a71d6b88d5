"""The likeliest covariance and mean for censored evidence: how far, and which way, a body or a lens extends."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg import expm

from ...covariance.ellipsoid import ellipsoid_from_axes
from ...covariance.stationary import Stationary
from ...selection.likelihood import likeliest
from ...solver.censored import CensoredData, Posterior, posterior
from ...solver.expansion import Expansion
from ...support.arrays import Floats, lengths
from ...support.work import on_one_thread

# The prior's standard deviations: of the logarithms of the ellipsoid's size, of its ratios, of the field's
# deviation and of the noise's, and of the mean in the field's first deviations.
_LOOSENESS_OF_SIZE = 1.0
_LOOSENESS_OF_SHAPE = 0.7
_LOOSENESS_OF_DEVIATION = 1.0
_LOOSENESS_OF_NOISE = 1.5
_LOOSENESS_OF_MEAN = 1.5
# Every setting stays within this many of those.
_FURTHEST = 3.0
# The usual noise, and the least, as shares of the field's deviation.
_USUAL_NOISE = 0.01
_LEAST_NOISE = 1e-4
# A field seldom keeps its sign for more than this share of its range. The excess, squared, has this price.
_LONGEST_UNBROKEN = 0.4
_PRICE_OF_EXCESS = 8.0
# In those deviations, for the change of the covariances with each setting.
_STEP = 1e-4
# Along an axis that the field does not vary on, the range is this many times the longest other.
_ENDLESS = 1e4


@dataclass(frozen=True, eq=False)
class Guess:
    """Where the search starts. Each row of `axes` is a direction that the field varies along, over its range."""

    shape: str
    axes: Floats
    deviation: float
    mean: float
    # Whether the ellipsoid may change its proportions and turn, and not only grow.
    may_stretch: bool = True
    # (n, 3) vectors along which the field is known to keep its sign, such as a hole's way through a body.
    unbroken: Floats = field(default_factory=lambda: np.empty((0, 3)))
    # Whether the mean may rise above the guess.
    may_rise: bool = True
    # The standard deviation of the values' noise, where that is known to be more than usual.
    noise: float = 0.0


@dataclass(frozen=True, eq=False)
class BodyPrior:
    """A field's covariance, variance and mean. `noise` is a share of each datum's variance."""

    covariance: Stationary
    sill: float
    mean: float
    noise: float

    def covariances(self, evidence: CensoredData, correlations: Floats | None = None) -> Floats:
        """`correlations` are the covariance's own matrix, if that is known."""
        if correlations is None:
            correlations = self.covariance.matrix(evidence.rows, evidence.rows)
        matrix = self.sill * correlations
        matrix.flat[:: len(matrix) + 1] *= 1 + self.noise
        return matrix

    def given(self, evidence: CensoredData) -> Posterior:
        return posterior(evidence, self.covariances(evidence), self.mean * evidence.rows.value)

    def estimate(self, evidence: CensoredData) -> Expansion:
        """The field's mean, given the evidence."""
        weights = self.sill * self.given(evidence).weights
        return Expansion(self.covariance, evidence.rows, weights, (), np.empty(0), self.mean)


def likeliest_prior(evidence: CensoredData, guess: Guess) -> BodyPrior:
    search = _Search(evidence, guess)
    start = np.zeros(len(search.stretches) + 3)
    limits = [(-_FURTHEST, _FURTHEST)] * len(start)
    limits[-1] = (-_FURTHEST, _FURTHEST * guess.may_rise)
    with on_one_thread():
        return search.extent(likeliest(search.cost, start, limits))


@dataclass(frozen=True, eq=False)
class _Search:
    """Its settings are in the prior's deviations from the guess: the stretches, then deviation, noise and mean."""

    evidence: CensoredData
    guess: Guess
    _last: list[Posterior] = field(default_factory=list)

    @cached_property
    def stretches(self) -> Floats:
        """Symmetric matrices that the ellipsoid's logarithm is a sum of. No direction is favoured."""
        size = len(self.guess.axes)
        found = [_LOOSENESS_OF_SIZE * np.eye(size)]
        for last in range(1, size * self.guess.may_stretch):
            flattening = np.diag(np.r_[np.ones(last), -last, np.zeros(size - last - 1)])
            shears = [np.outer(np.eye(size)[other], np.eye(size)[last]) for other in range(last)]
            for matrix in [flattening, *(shear + shear.T for shear in shears)]:
                found.append(_LOOSENESS_OF_SHAPE * matrix / np.linalg.norm(matrix))
        return np.array(found)

    def extent(self, settings: Floats) -> BodyPrior:
        *stretches, deviation, noise, mean = settings
        guess = self.guess
        transform = expm(-np.tensordot(stretches, self.stretches, axes=1)) @ guess.axes
        _, rates, axes = np.linalg.svd(transform)
        ranges = np.r_[1 / rates, np.full(3 - len(rates), _ENDLESS / rates.min())]
        covariance = Stationary(guess.shape, ellipsoid_from_axes(ranges, axes), self.evidence.rows.points.mean(axis=0))
        usual_noise = max(_USUAL_NOISE, guess.noise / guess.deviation)
        return BodyPrior(
            covariance,
            sill=(guess.deviation * np.exp(_LOOSENESS_OF_DEVIATION * deviation)) ** 2,
            mean=guess.mean + guess.deviation * _LOOSENESS_OF_MEAN * mean,
            noise=_LEAST_NOISE**2 + (usual_noise * np.exp(_LOOSENESS_OF_NOISE * noise)) ** 2,
        )

    def cost(self, settings: Floats) -> tuple[float, Floats]:
        """The deviance with the prior's, and its gradient. Settled stand-ins can be held still for that."""
        extent = self.extent(settings)
        correlations = extent.covariance.matrix(self.evidence.rows, self.evidence.rows)
        covariances = extent.covariances(self.evidence, correlations)
        found = posterior(self.evidence, covariances, extent.mean * self.evidence.rows.value, *self._last)
        self._last[:] = [found]

        sensitivity = found.precision - np.outer(found.weights, found.weights)
        price = self._price_of_unbroken(extent)
        gradient = 2 * settings
        for setting, step in enumerate(_STEP * np.eye(len(settings))):
            moved = self.extent(settings + step)
            known = None if setting < len(self.stretches) else correlations
            change = np.vdot(sensitivity, moved.covariances(self.evidence, known) - covariances)
            change -= 2 * (moved.mean - extent.mean) * (found.weights @ self.evidence.rows.value)
            change += self._price_of_unbroken(moved) - price
            gradient[setting] += change / _STEP
        return found.deviance + price + float(settings @ settings), gradient

    def _price_of_unbroken(self, extent: BodyPrior) -> float:
        """The evidence is at points, so a field that changed sign all the time would explain any contact."""
        in_ranges = lengths(self.guess.unbroken @ extent.covariance.ellipsoid.transform.T)
        return _PRICE_OF_EXCESS * float(((in_ranges / _LONGEST_UNBROKEN - 1).clip(min=0) ** 2).sum())
