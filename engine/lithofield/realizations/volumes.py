"""The volume of each unit in a lattice's box, quickly.

Counting the lattice's points would not do: they all miss a thin, level bed, or all hit it. So each cell that a surface
crosses is sampled within.
"""

from itertools import product

import numpy as np

from ..geometry.lattice import Lattice
from ..modelling.model.assembled import ModelAtPoints
from ..support.arrays import Bools, Floats, Ints
from ..support.compiled import loop

# Places in a cell, of which no two share an x, a y or a z.
_SAMPLES = np.outer(np.arange(17), [4, 10, 1]) % 17 / 17
# Each cell shifts them by multiples of these, which spread as evenly over a square of cells as any do.
_SHIFTS = np.array([[0.0, 0.7548777, 0.5698403], [0.5698403, 0.0, 0.7548777], [0.7548777, 0.5698403, 0.0]])
_CELLS_AT_A_TIME = 8192


def unit_volumes(rock: ModelAtPoints, lattice: Lattice) -> Floats:
    """`rock` is a model on the lattice. A flat one gives areas."""
    model = rock.model
    is_crossed = _crossed_cells(rock, lattice)
    first_corners = rock.units.reshape(lattice.shape)[tuple(map(slice, is_crossed.shape))]
    counts = np.bincount(first_corners[~is_crossed], minlength=len(model.unit_names)).astype(float)

    readings = np.ascontiguousarray(rock.readings).reshape(-1, *lattice.shape)
    crossed = np.argwhere(is_crossed)[:, ::-1]
    for start in range(0, len(crossed), _CELLS_AT_A_TIME):
        cells = np.ascontiguousarray(crossed[start : start + _CELLS_AT_A_TIME])
        within = ModelAtPoints(model, _within_cells(readings, cells, cells @ _SHIFTS.T, _SAMPLES))
        counts += np.bincount(within.units, minlength=len(counts)) / len(_SAMPLES)
    return counts * lattice.spacing.prod()


def _crossed_cells(rock: ModelAtPoints, lattice: Lattice) -> Bools:
    """By any surface, or by the ground, as (z, y, x)."""
    corners = list(product(*((slice(-1), slice(1, None)) if size > 1 else (slice(None),) for size in lattice.shape)))
    is_crossed = np.zeros([max(size - 1, 1) for size in lattice.shape], dtype=bool)
    sides = [rock.level(surface) >= 0 for surface in range(len(rock.model.surfaces))]
    for labels in (rock.units, *sides):
        on_lattice = labels.reshape(lattice.shape)
        for corner in corners[1:]:
            is_crossed |= on_lattice[corner] != on_lattice[corners[0]]
    return is_crossed


@loop
def _within_cells(values: Floats, cells: Ints, shifts: Floats, samples: Floats) -> Floats:
    """`values` is (readings, z, y, x). They are interpolated at the shifted samples of each cell in turn."""
    count, layers, rows, columns = values.shape
    out = np.empty((count, len(cells) * len(samples)))
    for cell in range(len(cells)):
        i, j, k = cells[cell]
        east, north, up = min(i + 1, columns - 1), min(j + 1, rows - 1), min(k + 1, layers - 1)
        for sample in range(len(samples)):
            x = (samples[sample, 0] + shifts[cell, 0]) % 1.0
            y = (samples[sample, 1] + shifts[cell, 1]) % 1.0
            z = (samples[sample, 2] + shifts[cell, 2]) % 1.0
            for reading in range(count):
                total = 0.0
                for layer, share in ((k, 1 - z), (up, z)):
                    near = (1 - x) * values[reading, layer, j, i] + x * values[reading, layer, j, east]
                    far = (1 - x) * values[reading, layer, north, i] + x * values[reading, layer, north, east]
                    total += share * ((1 - y) * near + y * far)
                out[reading, cell * len(samples) + sample] = total
    return out
