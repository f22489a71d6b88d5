"""How the proportions of the rock types change with height."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats
from .logs import Logs, Spots

# Heights are ranked, so levels are thin where many holes pass. One takes in about this share of the logs either way.
_LEVEL = 1 / 40
# The proportions of all the logs count for as much as this many holes at a level.
_HOLES_OF_THE_WHOLE = 2.0
_STEPS = 200


@dataclass(frozen=True, eq=False)
class ProportionCurve:
    """Each hole that reaches a level has one vote there. `gains` are logarithms of shares, over the overall ones."""

    heights: Floats
    # At those heights, and at the spots that it was made from, each without its own hole. Each has a column a type.
    gains: Floats
    hidden_gains: Floats

    @classmethod
    def of(cls, logs: Logs, spots: Spots) -> "ProportionCurve":
        heights, level = np.unique(spots.points[:, 2].round(9), return_inverse=True)
        of_levels = np.bincount(level, spots.shares)
        ranks = np.cumsum(of_levels) - of_levels / 2
        holes = logs.holes[spots.segments]
        is_same_hole = holes[:, None] == holes
        nearness = _nearness(ranks[level], ranks[level])
        votes = spots.shares / ((nearness * is_same_hole) @ spots.shares)
        by_type = votes[:, None] * (logs.types[spots.segments, None] == np.arange(logs.type_count))

        steps = np.linspace(ranks[0], ranks[-1], _STEPS)
        gains = gains_of(_nearness(steps, ranks[level]) @ by_type, logs.proportions)
        hidden_gains = gains_of((nearness * ~is_same_hole) @ by_type, logs.proportions)
        return cls(np.interp(steps, ranks, heights), gains, hidden_gains)

    def at(self, heights: Floats) -> Floats:
        """Above and below the logs, it stays as it was at their ends."""
        return np.column_stack([np.interp(heights, self.heights, own) for own in self.gains.T])


def _nearness(ranks: Floats, others: Floats) -> Floats:
    return np.exp(-0.5 * (((ranks[:, None] - others) / _LEVEL) ** 2).clip(max=100))


def gains_of(votes: Floats, overall: Floats) -> Floats:
    """From a row of votes for each place, which all the logs together join in."""
    shares = (votes + _HOLES_OF_THE_WHOLE * overall) / (votes.sum(axis=1, keepdims=True) + _HOLES_OF_THE_WHOLE)
    return np.log(shares / overall)
