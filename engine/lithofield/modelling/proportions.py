"""How much of each block each unit fills."""

import numpy as np

from ..support.arrays import Floats
from ..support.lattice import Lattice
from ..support.work import report
from .model import FittedModel


def unit_proportions(model: FittedModel, centres: Floats | Lattice, offsets: Floats) -> Floats:
    """A row for each of the model's units: the share of each block's points that are in it."""
    counts = np.zeros((len(model.unit_names), len(centres)))
    for done, offset in enumerate(offsets, 1):
        points = centres.moved(offset) if isinstance(centres, Lattice) else centres + offset
        counts[model.evaluate(points).units, np.arange(len(centres))] += 1
        report("Proportions of units", done / len(offsets))
    return counts / len(offsets)
