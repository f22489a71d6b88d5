"""Compiled loops over pairs of points, which are held in compact tiles so that far ones can be skipped."""

import math

import numpy as np

from ...support.arrays import Floats, Ints
from ...support.compiled import add_three, inlined, loop

# The points that one point is paired with at a time. Their work arrays stay in the first-level cache.
TILE = 256
# What a pair contributes.
PRODUCT_OF_DIFFERENCES, ROOT_DIFFERENCE, PRODUCT = range(3)
# Which tiles are paired, by their groups.
ANY_GROUPS, SAME_GROUP, OTHER_GROUP = range(3)
# Consecutive pairs add to different copies of the sums, so that one need not wait for the last.
_COPIES = 4

# rows x, y, z and two variables; where each tile starts; each tile's box and group
Tiles = tuple[Floats, Ints, Floats, Ints]


@inlined
def _within_reach(tiles: Tiles, a: int, b: int, grouping: int, reach: float) -> bool:
    _, _, boxes, groups = tiles
    if grouping != ANY_GROUPS and (groups[a] == groups[b]) != (grouping == SAME_GROUP):
        return False
    gap2 = 0.0
    for d in range(3):
        gap2 += max(boxes[a, d] - boxes[b, d + 3], boxes[b, d] - boxes[a, d + 3], 0.0) ** 2
    return gap2 <= reach * reach * (1 + 1e-6)


@inlined
def _first_row(a: int, b: int, stride: float) -> float:
    """Where the strided rows of tile a start for tile b: a fixed hash, uniform below `stride`."""
    mixed = np.uint64(a) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(b + 1) * np.uint64(0xD1B54A32D192ED03)
    mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return float(mixed >> np.uint64(40)) / 2.0**24 * stride


@loop
def count_candidates(tiles: Tiles, grouping: int, reach: float) -> float:
    starts = tiles[1]
    total = 0.0
    for a in range(len(starts) - 1):
        for b in range(a, len(starts) - 1):
            if _within_reach(tiles, a, b, grouping, reach):
                total += (starts[a + 1] - starts[a]) * (starts[b + 1] - starts[b]) / (2 if a == b else 1)
    return total


@inlined
def _measure(rows: Floats, i: int, low: int, count: int, measure: int, out: Floats) -> None:
    u = rows[3, low:]
    v = rows[4, low:]
    ui = rows[3, i]
    vi = rows[4, i]
    if measure == PRODUCT_OF_DIFFERENCES:
        for j in range(count):
            out[j] = (u[j] - ui) * (v[j] - vi)
    elif measure == ROOT_DIFFERENCE:
        for j in range(count):
            out[j] = math.sqrt(abs(u[j] - ui))
    else:
        for j in range(count):
            out[j] = u[j] * ui


@loop
def sum_classes(
    tiles: Tiles,
    first: int,
    last: int,
    grouping: int,
    stride: float,
    measure: int,
    width: float,
    lags: int,
    cones: Floats,
) -> Floats:
    """Count, distance and measure, over pairs that start in some tiles, by lag class and set of cones.

    Classes are (low, high]. A set has one bit for each cone that holds the pair, so a pair is added only
    once. A cone is its axis, the cosine of its half-angle and its bandwidth.
    """
    rows, starts = tiles[0], tiles[1]
    per_set = (lags + 2) * _COPIES * 4
    sums = np.zeros(per_set << len(cones))
    distances, terms = np.empty(TILE), np.empty(TILE)
    slots = np.empty(TILE, dtype=np.int32)
    copies = (np.arange(TILE) % _COPIES * 4).astype(np.int32)
    beyond = lags + 1.0
    for a in range(first, last):
        for b in range(a, len(starts) - 1):
            if not _within_reach(tiles, a, b, grouping, width * lags):
                continue
            for position in np.arange(starts[a] + _first_row(a, b, stride), starts[a + 1], stride):
                i = int(position)
                low = i + 1 if a == b else starts[b]
                count = starts[b + 1] - low
                x = rows[0, low:]
                y = rows[1, low:]
                z = rows[2, low:]
                xi = rows[0, i]
                yi = rows[1, i]
                zi = rows[2, i]
                for j in range(count):
                    distance = math.sqrt((x[j] - xi) ** 2 + (y[j] - yi) ** 2 + (z[j] - zi) ** 2)
                    distances[j] = distance
                    # The slack keeps a pair that rounding has pushed past an edge in the lower class.
                    lag = np.ceil(distance / width - 1e-7)
                    slots[j] = np.int32((lag if lag < beyond else beyond) * (_COPIES * 4)) + copies[j]
                _measure(rows, i, low, count, measure, terms)
                for c in range(len(cones)):
                    ux = cones[c, 0]
                    uy = cones[c, 1]
                    uz = cones[c, 2]
                    cosine = cones[c, 3]
                    band = cones[c, 4]
                    bit = np.int32(per_set << c)
                    for j in range(count):
                        along = abs((x[j] - xi) * ux + (y[j] - yi) * uy + (z[j] - zi) * uz)
                        inside = (along >= cosine * distances[j]) & (distances[j] ** 2 - along**2 <= band * band)
                        slots[j] += bit if inside else np.int32(0)
                for j in range(count):
                    add_three(sums, slots[j], 1.0, distances[j], terms[j])
    return sums


@loop
def sum_map(tiles: Tiles, first: int, last: int, stride: float, measure: int, width: float, half: Ints) -> Floats:
    """Count and measure, summed at the nearest node of a grid of lags, each pair in one sense only."""
    rows, starts = tiles[0], tiles[1]
    sums = np.zeros((2 * half[2] + 1, 2 * half[1] + 1, 2 * half[0] + 1, 2))
    terms = np.empty(TILE)
    reach = width * math.sqrt(((half + 0.5) ** 2).sum())
    for a in range(first, last):
        for b in range(a, len(starts) - 1):
            if not _within_reach(tiles, a, b, ANY_GROUPS, reach):
                continue
            for position in np.arange(starts[a] + _first_row(a, b, stride), starts[a + 1], stride):
                i = int(position)
                low = i + 1 if a == b else starts[b]
                _measure(rows, i, low, starts[b + 1] - low, measure, terms)
                for j in range(low, starts[b + 1]):
                    p = np.rint((rows[0, j] - rows[0, i]) / width)
                    q = np.rint((rows[1, j] - rows[1, i]) / width)
                    r = np.rint((rows[2, j] - rows[2, i]) / width)
                    if abs(p) <= half[0] and abs(q) <= half[1] and abs(r) <= half[2]:
                        node = sums[int(r) + half[2], int(q) + half[1], int(p) + half[0]]
                        node[0] += 1.0
                        node[1] += terms[j - low]
    return sums
