"""Compiled loops for the likelihood of samples under varying ellipsoids, and for its gradient."""

import math

import numpy as np

from ...covariance.convolution_loops import between, tensor_at, vector_at
from ...support.arrays import Floats, Ints
from ...support.compiled import loop


@loop
def measure_pairs(points: Floats, tensors: Floats, first: Ints, second: Ints) -> Floats:
    """A row for each pair. With M their mean tensor and h their lag: M^-1, M^-1 h, h' M^-1 h and det M^(-1/2)."""
    out = np.empty((len(first), 11))
    for pair in range(len(first)):
        i, j = first[pair], second[pair]
        inverse, towards, square, scale = between(
            vector_at(points, 0, i), tensor_at(tensors, 0, i), vector_at(points, 0, j), tensor_at(tensors, 0, j)
        )
        for k in range(6):
            out[pair, k] = inverse[k]
        for k in range(3):
            out[pair, 6 + k] = towards[k]
        out[pair, 9] = square
        out[pair, 10] = scale
    return out


@loop
def sum_over_pairs(
    measures: Floats, first: Ints, second: Ints, of_inverse: Floats, of_lag: Floats, size: int
) -> Floats:
    """For each site, the sum over its pairs of a M^-1 + b (M^-1 h)(M^-1 h)', and last that of a alone."""
    out = np.zeros((size, 7))
    for pair in range(len(first)):
        a, b = of_inverse[pair], of_lag[pair]
        x, y, z = measures[pair, 6], measures[pair, 7], measures[pair, 8]
        products = x * x, y * y, z * z, x * y, y * z, x * z
        for site in (first[pair], second[pair]):
            for k in range(6):
                out[site, k] += a * measures[pair, k] + b * products[k]
            out[site, 6] += a
    return out


@loop
def predict_in_turn(
    covariances: Floats, pairs: Ints, members: Ints, values: Floats
) -> tuple[float, float, Floats, Floats]:
    """The sums of log variances and of squared standardized errors, then their slopes with each pair's covariance.

    In each row of `members` the last is predicted from the others, and -1 pads the start. `pairs` numbers the lower
    triangle of that row's matrix.
    """
    width = members.shape[1]
    last = width - 1
    lower = np.empty((width, width))
    inverses = np.empty(width)
    whitened = np.empty(width)
    weights = np.empty(width)
    duals = np.empty(width)
    logs = 0.0
    squares = 0.0
    of_logs = np.zeros(len(covariances))
    of_squares = np.zeros(len(covariances))
    for row in range(len(members)):
        start = 0
        while members[row, start] < 0:
            start += 1
        for i in range(start, width):
            for j in range(start, i + 1):
                rest = covariances[pairs[row, i * (i + 1) // 2 + j]]
                for k in range(start, j):
                    rest -= lower[i, k] * lower[j, k]
                if j < i:
                    lower[i, j] = rest * inverses[j]
                else:
                    inverses[i] = 1 / math.sqrt(max(rest, 1e-14))
            rest = values[members[row, i]]
            for k in range(start, i):
                rest -= lower[i, k] * whitened[k]
            whitened[i] = rest * inverses[i]
        error = whitened[last]
        logs -= 2 * math.log(inverses[last])
        squares += error * error

        # The weights that make the standardized error, and the dual weights of the neighbours alone.
        weights[:] = 0.0
        weights[last] = 1.0
        duals[:] = whitened
        duals[last] = 0.0
        for i in range(last, start - 1, -1):
            weights[i] *= inverses[i]
            duals[i] *= inverses[i]
            for k in range(start, i):
                weights[k] -= lower[i, k] * weights[i]
                duals[k] -= lower[i, k] * duals[i]
        for i in range(start, width):
            for j in range(start, i + 1):
                pair = pairs[row, i * (i + 1) // 2 + j]
                times = 1.0 if i == j else 2.0
                both = weights[i] * weights[j]
                of_logs[pair] += times * both
                of_squares[pair] -= times * error * (error * both + weights[i] * duals[j] + weights[j] * duals[i])
    return logs, squares, of_logs, of_squares
