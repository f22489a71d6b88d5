"""Statistics over realizations, which are made and dropped one at a time."""

import numpy as np

from ...support.arrays import Floats
from ...support.work import report
from .fit import Simulator


def summarise(simulator: Simulator, numbers: range, cutoff: float) -> Floats:
    """As rows: the first variable's mean, standard deviation and share above the cutoff, then each facies' share.

    The targets' columns come first, and then as many again for each domain that has parts of blocks.
    """
    kinds = len(simulator.options.proportions)
    totals = np.empty(0)
    first: Floats = totals
    for done, number in enumerate(numbers):
        realization = simulator.realization(number)
        values = np.concatenate([each[:, 0] for each in (realization.values, *realization.by_domain.values())])
        if done == 0:
            # Sums about the first realization keep their digits.
            totals = np.zeros((3 + kinds, len(values)))
            first = values
        totals += np.array(
            [
                values - first,
                (values - first) ** 2,
                values > cutoff,
                *(realization.facies == k for k in range(kinds)),
            ]
        )
        report("Summarising realizations", (done + 1) / len(numbers))
    totals /= len(numbers)
    totals[1] = np.sqrt((totals[1] - totals[0] ** 2).clip(min=0) * len(numbers) / max(len(numbers) - 1, 1))
    totals[0] += first
    totals[2, np.isnan(first)] = np.nan
    return totals
