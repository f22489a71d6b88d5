"""Where ore must end, however well its intercepts predict one another. No hidden hole can show that."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats
from .kriging import StretchedLogs

# The spacing joins this percentage of the ore to that of another hole. The rest are intercepts that stand alone.
_JOINED = 90
_SPOTS_OF_ORE = 1000
# With no reach given, each of the nearest intercepts supports ore by a bell of this width, in spacings. That is just
# wide enough to leave no notch between neighbours.
_BELL = 0.75
_SUPPORTERS = 6
# In spacings: how far a lone intercept is carried, by the usual rule. A row of them carries ore a third further.
_CARRIED = 0.5
# However long and narrow the bodies are, ore is carried at most this many times as far along them as across.
_LONGEST = 2.0


@dataclass(frozen=True, eq=False)
class Ending:
    """Lengths are in ranges. Ore stays within `reach` of an intercept, and with a `bell` needs their support."""

    host: int
    intercepts: StretchedLogs
    reach: float
    bell: float = 0.0

    @classmethod
    def of(cls, stretched: StretchedLogs, host: int, reach: float, spacing_of_holes: float) -> "Ending":
        logs = stretched.logs
        ore = logs.take(logs.types != host)
        if reach:
            return cls(host, StretchedLogs(ore, stretched.metric), reach)
        axes, sizes, _ = np.linalg.svd(stretched.metric)
        metric = axes * sizes.clip(min=sizes[1] / _LONGEST)
        intercepts = StretchedLogs(ore, metric)
        # Twinned holes would otherwise shrink it to nothing.
        bell = _BELL * max(_spacing(intercepts, StretchedLogs(logs, metric)), spacing_of_holes / 2)
        return cls(host, intercepts, bell * np.sqrt(np.log(_SUPPORTERS) + (_CARRIED / _BELL) ** 2), bell)

    def level(self, placed: Floats) -> Floats:
        """It is up to about 1 at an intercept, and 0 where the ore ends."""
        squares = self.intercepts.feet(placed, count=_SUPPORTERS if self.bell else 1).squares
        if not self.bell:
            return (1 - np.sqrt(squares[:, 0]) / self.reach).clip(min=-10)
        support = np.exp(-(squares / self.bell**2).clip(max=10)).sum(axis=1)
        return np.log(support) + (_CARRIED / _BELL) ** 2


def _spacing(intercepts: StretchedLogs, everything: StretchedLogs) -> float:
    """With a single intercept, the barren holes give it. With a single hole, its own ore does."""
    if everything.logs.hole_count == 1:
        return float(intercepts.depths[-1])
    ore = intercepts.logs
    spots = ore.sampled(_SPOTS_OF_ORE)
    others = intercepts if ore.hole_count > 1 else everything
    # The nearest hole to a spot is its own. The next may be a twin, so the fourth counts too.
    distances = np.sqrt(others.feet(spots.points, count=min(4, others.logs.hole_count)).squares)
    return float(max(np.percentile(distances[:, 1], _JOINED), np.median(distances[:, -1])))
