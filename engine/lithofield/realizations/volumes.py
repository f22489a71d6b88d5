"""The volume of each unit in a lattice's box, quickly."""

import numpy as np

from ..modelling.rock import Rock
from ..support.arrays import Floats
from ..support.compiled import loop
from ..support.lattice import Lattice

# The multiples of these, less whole numbers, spread as evenly over a square of cells as any do.
_ALONG, _ACROSS = 0.7548776662466927, 0.5698402909980532


def unit_volumes(rock: Rock, lattice: Lattice) -> Floats:
    """`rock` is a model on the lattice. A flat one gives areas.

    Each cell is sampled once, at a place of its own. The lattice's points would all miss a thin, level bed, or all hit it.
    """
    readings = _within_cells(np.ascontiguousarray(rock.readings).reshape(-1, *lattice.shape))
    units = Rock(rock.model, readings.reshape(len(readings), -1)).units
    return np.bincount(units, minlength=len(rock.model.unit_names)) * lattice.spacing.prod()


@loop
def _within_cells(values: Floats) -> Floats:
    """Interpolated from (readings, z, y, x). Each row of cells has one offset along it, so its samples are even."""
    count, layers, rows, columns = values.shape
    up, north, east = min(layers - 1, 1), min(rows - 1, 1), min(columns - 1, 1)
    out = np.empty((count, layers - up, rows - north, columns - east))
    for k in range(layers - up):
        for j in range(rows - north):
            x = (0.5 + _ALONG * j + _ACROSS * k) % 1.0
            for i in range(columns - east):
                y = (0.2 + _ALONG * k + _ACROSS * i) % 1.0
                z = (0.7 + _ALONG * i + _ACROSS * j) % 1.0
                for reading in range(count):
                    total = 0.0
                    for layer, share in ((k, 1 - z), (k + up, z)):
                        near = (1 - x) * values[reading, layer, j, i] + x * values[reading, layer, j, i + east]
                        far = (1 - x) * values[reading, layer, j + north, i]
                        far += x * values[reading, layer, j + north, i + east]
                        total += share * ((1 - y) * near + y * far)
                    out[reading, k, j, i] = total
    return out
