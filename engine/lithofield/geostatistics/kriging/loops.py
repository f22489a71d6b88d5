"""Compiled loops for a variogram model's covariances, and for many small kriging systems at once."""

import math

import numpy as np

from ...covariance.convolution_loops import between, tensor_at, vector_at
from ...covariance.radial import tabulate
from ...support.arrays import Floats, Ints
from ...support.compiled import LANES, inlined, loop, subtract_products

# The rows of a packed site, after x, y and z. A scale of 0 marks an absent one. Tensors are optional.
VARIABLE = 3
SCALE = 4
TENSOR = 5
POWER = -1
_BLOCK = 256
# A datum that the others predict to this share of its variance adds only rounding error.
_REDUNDANT = 1e-11

# For each factor: its shape, whether it ends a product, its transform, its exponent and ceiling if a power, and
# its product's sills. Then the nugget's sills, and the squared distance within which two points are one.
Packed = tuple[Ints, Ints, Floats, Floats, Floats, Floats, float]
# Offsets from a target, their weights, and 1 if the nugget is part of what is estimated.
Support = tuple[Floats, Floats, float]


@inlined
def _lags(a: Floats, step: int, i: int, b: Floats, low: int, count: int, kinds: float, out: Floats) -> None:
    """Describe the pairs (a[i + step * j], b[low + j]) in out[:, j]. `kinds` is the number of variables."""
    if len(a) > TENSOR:
        for j in range(count):
            p = i + step * j
            q = low + j
            _, _, square, scale = between(
                vector_at(a, 0, p), tensor_at(a, TENSOR, p), vector_at(b, 0, q), tensor_at(b, TENSOR, q)
            )
            out[0, j] = math.sqrt(square)
            out[1, j] = 0.0
            out[2, j] = 0.0
            out[VARIABLE, j] = kinds * a[VARIABLE, p] + b[VARIABLE, q]
            out[SCALE, j] = scale * a[SCALE, p] * b[SCALE, q]
        return
    for row in range(TENSOR):
        left = a[row, i:]
        right = b[row, low:]
        line = out[row]
        if row == SCALE:
            for j in range(count):
                line[j] = left[step * j] * right[j]
        else:
            factor = kinds if row == VARIABLE else -1.0
            for j in range(count):
                line[j] = factor * left[step * j] + right[j]


@loop
def _add_covariances(
    model: Packed, lags: Floats, count: int, weight: float, nugget: float, work: Floats, out: Floats
) -> None:
    shapes, ends, transforms, powers, sills, nuggets, same_place = model
    x, y, z, pair, scale = lags[0], lags[1], lags[2], lags[VARIABLE], lags[SCALE]
    correlation, r2, product = work[0], work[5], work[6]
    for f in range(len(shapes)):
        a, b, c = transforms[f, 0, 0], transforms[f, 0, 1], transforms[f, 0, 2]
        d, e, g = transforms[f, 1, 0], transforms[f, 1, 1], transforms[f, 1, 2]
        p, q, r = transforms[f, 2, 0], transforms[f, 2, 1], transforms[f, 2, 2]
        for j in range(count):
            u = a * x[j] + b * y[j] + c * z[j]
            v = d * x[j] + e * y[j] + g * z[j]
            w = p * x[j] + q * y[j] + r * z[j]
            r2[j] = u * u + v * v + w * w
        if shapes[f] == POWER:
            for j in range(count):
                correlation[j] = powers[f, 1] - r2[j] ** (powers[f, 0] / 2)
        else:
            tabulate(shapes[f], r2, count, 1, work)
        before = scale if f == 0 or ends[f - 1] else product
        if not ends[f]:
            for j in range(count):
                product[j] = before[j] * correlation[j]
        elif len(nuggets) == 1:
            sill = weight * sills[f, 0]
            for j in range(count):
                out[j] += sill * before[j] * correlation[j]
        else:
            for j in range(count):
                out[j] += weight * sills[f, int(pair[j])] * before[j] * correlation[j]
    if nugget == 0 or not nuggets.any():
        return
    coincident = 0
    for j in range(count):
        coincident += x[j] * x[j] + y[j] * y[j] + z[j] * z[j] <= same_place
    for j in range(count if coincident else 0):
        if x[j] * x[j] + y[j] * y[j] + z[j] * z[j] <= same_place:
            out[j] += weight * nuggets[int(pair[j])] * scale[j]


@loop
def paired(model: Packed, first: Floats, second: Floats, nugget: float) -> Floats:
    """The covariance of each site with its partner."""
    out = np.zeros(first.shape[1])
    kinds = math.sqrt(len(model[5]))
    lags, work = np.empty((TENSOR, _BLOCK)), np.empty((7, _BLOCK))
    for low in range(0, len(out), _BLOCK):
        count = min(_BLOCK, len(out) - low)
        _lags(first, 1, low, second, low, count, kinds, lags)
        _add_covariances(model, lags, count, 1.0, nugget, work, out[low:])
    return out


@loop
def fill_cross(model: Packed, targets: Floats, support: Support, data: Floats, out: Floats) -> None:
    """Add the covariances of each target with all the data to its row of `out`."""
    offsets, weights, nugget = support
    lags = np.empty((TENSOR, _BLOCK))
    work = np.empty((7, _BLOCK))
    moved = np.empty((len(targets), 1))
    for i in range(targets.shape[1]):
        for k in range(len(weights)):
            for row in range(len(targets)):
                moved[row, 0] = targets[row, i] + (offsets[k, row] if row < 3 else 0.0)
            for low in range(0, data.shape[1], _BLOCK):
                count = min(_BLOCK, data.shape[1] - low)
                _lags(moved, 0, 0, data, low, count, math.sqrt(len(model[5])), lags)
                _add_covariances(model, lags, count, weights[k], nugget, work, out[i, low:])


@loop
def _add_row(
    model: Packed, site: Floats, near: Floats, count: int, weight: float, nugget: float, room: Floats, row: Floats
) -> None:
    """Add the covariances of each lane's site with that lane's first `count` neighbours."""
    _lags(site, 1, 0, near, 0, count * LANES, math.sqrt(len(model[5])), room[:TENSOR])
    _add_covariances(model, room[:TENSOR], count * LANES, weight, nugget, room[TENSOR:], row)


@inlined
def _repeat(source: Floats, start: int, times: int, out: Floats) -> None:
    for row in range(len(source)):
        line = out[row]
        for lane in range(LANES):
            line[lane] = source[row, start + lane]
        filled = LANES
        while filled < times * LANES:
            later = line[filled:]
            for j in range(min(filled, times * LANES - filled)):
                later[j] = line[j]
            filled *= 2


@loop
def solve_locally(
    model: Packed, data: Floats, neighbours: Ints, drift: Floats, targets: Floats, support: Support, wanted: Floats
) -> tuple[Floats, Floats]:
    """The weights of each target's neighbours and then of its drift, and the covariance of its errors less its prior.

    `data` has a row for each site, and `drift` is (targets, neighbours, terms). `wanted` holds the terms of each
    variable that is estimated, counting from the target's own. The symmetric matrix of data, drift and targets
    is reduced as L D L'. Results are NaN where the neighbours cannot fix the drift.
    """
    total, count = neighbours.shape
    kinds = len(wanted)
    pivots = count + drift.shape[2]
    size = pivots + kinds
    weights, changes = np.empty((total, kinds, pivots)), np.empty((total, kinds, kinds))
    near = np.empty((data.shape[1], count * LANES))
    site = np.empty((data.shape[1], (count + 1) * LANES))
    centre = np.empty((data.shape[1], LANES))
    room = np.empty((TENSOR + 7, count * LANES))
    lower = np.empty((size, size * LANES))
    row = np.empty(size * LANES)
    inverses = np.empty(size * LANES)
    variances = np.empty(count * LANES)
    least = np.empty(LANES)
    free = np.empty(LANES, dtype=np.bool_)
    for low in range(0, total, LANES):
        which = np.minimum(np.arange(low, low + LANES), total - 1)
        for lane in range(LANES):
            for j in range(count):
                for d in range(len(near)):
                    near[d, j * LANES + lane] = data[neighbours[which[lane], j], d]
        for i in range(size):
            row[: (i + 1) * LANES] = 0.0
            if i < count:
                _repeat(near, i * LANES, i + 1, site)
                _add_row(model, site, near, i + 1, 1.0, 1.0, room, row)
                for lane in range(LANES):
                    variances[i * LANES + lane] = row[i * LANES + lane]
                    least[lane] = _REDUNDANT * row[i * LANES + lane]
            elif i < pivots:
                for lane in range(LANES):
                    least[lane] = 0.0
                    for j in range(count):
                        row[j * LANES + lane] = term = drift[which[lane], j, i - count]
                        least[lane] += _REDUNDANT * term * term / variances[j * LANES + lane] if term else 0.0
            else:
                for k in range(len(support[1])):
                    for d in range(len(near)):
                        shift = support[0][k, d] if d < 3 else i - pivots if d == VARIABLE else 0.0
                        for lane in range(LANES):
                            centre[d, lane] = targets[d, which[lane]] + shift
                    _repeat(centre, 0, count, site)
                    _add_row(model, site, near, count, support[1][k], support[2], room, row)
                for j in range(count, pivots):
                    row[j * LANES : (j + 1) * LANES] = wanted[i - pivots, j - count]
            done = min(i, pivots)
            line = lower[i]
            for j in range(1, done):
                subtract_products(row, j, 0, lower, j * size, 1, j)
            for j in range(done * LANES):
                line[j] = row[j] * inverses[j]
            for j in range(done, i + 1):
                subtract_products(row, j, 0, lower, j * size, 1, done)
            if i < pivots:
                for lane in range(LANES):
                    pivot = row[i * LANES + lane]
                    inverses[i * LANES + lane] = 1 / pivot if (pivot if i < count else -pivot) > least[lane] else 0.0
                continue
            for lane in range(LANES):
                free[lane] = False
                for j in range(count * LANES + lane, pivots * LANES, LANES):
                    free[lane] |= inverses[j] == 0 and abs(row[j]) > 1e-7
                for j in range(pivots, i + 1):
                    change = np.nan if free[lane] else row[j * LANES + lane]
                    changes[which[lane], i - pivots, j - pivots] = changes[which[lane], j - pivots, i - pivots] = change
            row[: pivots * LANES] = line[: pivots * LANES]
            for j in range(pivots - 2, -1, -1):
                subtract_products(row, j, j + 1, lower, (j + 1) * size + j, size, pivots - j - 1)
            for lane in range(LANES):
                for j in range(pivots):
                    weights[which[lane], i - pivots, j] = np.nan if free[lane] else row[j * LANES + lane]
    return weights, changes
