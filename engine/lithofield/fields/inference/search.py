"""Searching for the likeliest choice, one setting at a time.

Each setting moves on a fixed ladder of values. So data that are moved, turned or shuffled get the very same choice,
which a continuous search would only come near. Only the last step leaves the ladders.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...selection.likelihood import by_differences, likeliest
from ...support.arrays import Floats
from .likelihood import CLOSELY, Likelihood, TrialFit
from .structures import Choice


def _ladder(least: float, most: float, step: float) -> list[float]:
    """Zero, then powers of ten."""
    return [0.0, *(10 ** np.arange(least, most + step / 2, step)).tolist()]


# Each runs from too little to matter to enough to swamp the shared field.
LADDERS = {
    "varying_throw": _ladder(-5, 3, 0.5),
    "growth": _ladder(-5, 4, 0.5),
    "contact_noise": _ladder(-10, 0, 0.25),
    "departures": _ladder(-6, 2, 0.5),
    "orientation_noise": _ladder(-6, 2, 0.25),
}
# Each costs a factorisation. Climbing finds the best from the nearest of them.
_RUNGS_IN_A_SCAN = 5
# A limit on the work. Sweeps end as soon as one changes nothing.
_MOST_SWEEPS = 5
# In powers of ten.
_FINE_STEP = 0.01
_FINE_GAIN = 0.01

# The deviance that a choice must gain to be worth each setting that is not zero, and each step away from the plain
# covariance. The second is high since a smoother or longer covariance overshoots when it is wrong.
_PRICE_OF_A_SETTING = 2.0
_PRICE_OF_A_COVARIANCE = 10.0
# A throw that is let vary when it does not spoils the layers on both sides, so that costs more.
PRICES = dict.fromkeys(LADDERS, _PRICE_OF_A_SETTING) | {"varying_throw": 6.0, "growth": 6.0}
# The prior's deviation for the noise of orientations, in radians. Far noisier ones would say nothing.
_USUAL_ORIENTATION_NOISE = np.radians(10)
_LEAST_GAIN = 0.05
# A scan stops where more of a setting has lost this much. A smaller loss can be a hump on the way to a gain.
_HOPELESS = 25.0


@dataclass(eq=False)
class LadderSearch:
    """`settings` names those of LADDERS that may move."""

    likelihood: Likelihood
    settings: Sequence[str]
    best: TrialFit
    _tried: set[Choice] = field(default_factory=set)

    def run(self, scans: int) -> TrialFit:
        """The first `scans` sweeps look along the whole of each ladder, and later ones only climb."""
        self._tried.add(self.best.choice)
        for sweep in range(_MOST_SWEEPS):
            before = self.best
            self._change_covariance()
            for name in self.settings:
                self._move(name, scan=sweep < scans)
            if self.best is before:
                break
        return self.best

    def between_rungs(self) -> Choice:
        """The best choice with its settings off the ladders. A jump of a whole rung could swing the model."""
        names = [name for name in LADDERS if getattr(self.best.choice, name)]
        least, most = np.log10([[LADDERS[name][end] for name in names] for end in (1, -1)])

        def choice_at(powers: Floats) -> Choice:
            settings: dict[str, Any] = dict(zip(names, (10**powers).tolist()))
            return replace(self.best.choice, **settings)

        def cost_at(powers: Floats) -> float:
            return self.likelihood.fit(choice_at(powers), self.best, CLOSELY).deviance

        start = np.log10([getattr(self.best.choice, name) for name in names])
        if not names:
            return self.best.choice
        return choice_at(likeliest(by_differences(cost_at, _FINE_STEP), start, list(zip(least, most)), _FINE_GAIN))

    def cost(self, fit: TrialFit) -> float:
        settings = sum(price for name, price in PRICES.items() if getattr(fit.choice, name))
        differences = self.likelihood.candidates[fit.choice.covariance].differences
        prices = settings + _PRICE_OF_A_COVARIANCE * differences
        return fit.deviance + prices + (fit.orientation_noise / _USUAL_ORIENTATION_NOISE) ** 2

    def _change_covariance(self) -> None:
        """Its ellipsoid or its shape, but not both at once."""
        candidates = self.likelihood.candidates
        for number, candidate in enumerate(candidates):
            current = candidates[self.best.choice.covariance]
            if candidate.smoother == current.smoother or candidate.ellipsoid == current.ellipsoid:
                self._try(covariance=number)

    def _move(self, name: str, scan: bool) -> None:
        ladder = LADDERS[name]
        self._try(**{name: 0.0})
        if scan or not getattr(self.best.choice, name):
            # A little of a setting changes nothing, so from zero there is no slope to climb.
            for rung in np.linspace(1, len(ladder) - 1, 2 * _RUNGS_IN_A_SCAN + 1).round().astype(int)[1::2]:
                loss = self._try(**{name: ladder[rung]})
                if loss > _HOPELESS and ladder[rung] > getattr(self.best.choice, name):
                    break
        for stride in (4, 2, 1):
            while getattr(self.best.choice, name) and self._climb(name, stride):
                pass

    def _climb(self, name: str, stride: int) -> bool:
        ladder = LADDERS[name]
        rung = ladder.index(getattr(self.best.choice, name))
        rungs = [to for to in (rung + stride, rung - stride) if 0 < to < len(ladder)]
        return any(self._try(**{name: ladder[to]}) < -_LEAST_GAIN for to in rungs)

    def _try(self, **change: Any) -> float:
        """Keep a changed choice if it is better. Gives what it costs more than the best before it."""
        choice = replace(self.best.choice, **change)
        if choice in self._tried:
            return 0.0
        self._tried.add(choice)
        # With no order to hold them, gaps keep the signs that they start with, so each choice starts afresh.
        fit = self.likelihood.fit(choice, self.best if self.likelihood.ordered else None)
        loss = self.cost(fit) - self.cost(self.best)
        if loss < -_LEAST_GAIN:
            self.best = fit
        return loss
