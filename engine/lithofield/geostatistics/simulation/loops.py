"""Compiled loops of the simulations."""

import math

import numpy as np

from ...support.arrays import Floats, Ints
from ...support.compiled import loop

# The steps along a band, after which it repeats, and the points that are summed together.
LINE_LENGTH = 2048
_BLOCK = 2048


@loop
def sum_bands(points: Floats, directions: Floats, lines: Floats, smooth: bool) -> Floats:
    """Add up periodic lines, each read where the (3, n) points project on its direction, plus its shift."""
    out = np.zeros(points.shape[1])
    cells = np.empty(_BLOCK, dtype=np.uint32)
    shares = np.empty(_BLOCK)
    for low in range(0, len(out), _BLOCK):
        x = points[0, low:]
        y = points[1, low:]
        z = points[2, low:]
        total = out[low:]
        count = min(_BLOCK, len(total))
        for k in range(len(lines)):
            a = directions[k, 0]
            b = directions[k, 1]
            c = directions[k, 2]
            shift = directions[k, 3]
            line = lines[k]
            for j in range(count):
                along = a * x[j] + b * y[j] + c * z[j] + shift
                along -= LINE_LENGTH * np.floor(along / LINE_LENGTH)
                cell = np.int32(along)
                cells[j] = cell
                shares[j] = along - cell
            if smooth:
                for j in range(count):
                    here = line[cells[j]]
                    total[j] += here + shares[j] * (line[cells[j] + np.uint32(1)] - here)
            else:
                for j in range(count):
                    total[j] += line[cells[j]]
    return out


@loop
def follow_path(values: Floats, start: int, neighbours: Ints, weights: Floats) -> None:
    """Add to each value from `start` on the weighted sum of earlier ones."""
    for i in range(len(neighbours)):
        total = 0.0
        for j in range(neighbours.shape[1]):
            total += weights[i, j] * values[neighbours[i, j]]
        values[start + i] += total


@loop
def gibbs_sweep(
    values: Floats, limits: Floats, columns: tuple[Ints, Ints, Floats], residuals: Floats, draws: Floats
) -> None:
    """Move each value in turn within its limits, by a slice sampler of its conditional normal law.

    The precision is B'B, `columns` is B in compressed columns, and `residuals` is B times the values.
    """
    starts, rows, entries = columns
    for i in range(len(values)):
        precision = pull = 0.0
        for k in range(starts[i], starts[i + 1]):
            precision += entries[k] ** 2
            pull += entries[k] * residuals[rows[k]]
        mean = values[i] - pull / precision
        reach = math.sqrt((values[i] - mean) ** 2 - 2 * math.log(1 - draws[i, 0]) / precision)
        low, high = max(limits[i, 0], mean - reach), min(limits[i, 1], mean + reach)
        step = low + draws[i, 1] * (high - low) - values[i]
        values[i] += step
        for k in range(starts[i], starts[i + 1]):
            residuals[rows[k]] += step * entries[k]
