"""Compiled loops for a covariance that is isotropic in its own coordinates.

Points and directions come as (coordinates, n) arrays with three or more coordinates, and the inner
loops run along n, so that they vectorise.
"""

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.compiled import inlined, loop
from .mixture import mix
from .radial import ORDERS, radial, specialised, tabulate
from .shapes import SMOOTH_SHAPES

# Work arrays of this length stay in the first-level cache.
BLOCK = 256

# points, value coefficients, first-derivative directions, second-derivative directions
Rows = tuple[Floats, Floats, Floats, Floats]


@inlined
def _second_order_terms(rows: Rows, i: int, columns: Rows, j: int, table: Floats, slot: int) -> float:
    """The part of one covariance that involves a second derivative on either side."""
    p, a, g, s = rows
    q, b, k, t = columns
    gh = kh = sh = th = ss = tt = st = gt = ks = 0.0
    for d in range(len(p)):
        h = p[d, i] - q[d, j]
        gh += g[d, i] * h
        kh += k[d, j] * h
        sh += s[d, i] * h
        th += t[d, j] * h
        ss += s[d, i] * s[d, i]
        tt += t[d, j] * t[d, j]
        st += s[d, i] * t[d, j]
        gt += g[d, i] * t[d, j]
        ks += k[d, j] * s[d, i]
    d1, d2, d3, d4 = table[1, slot], table[2, slot], table[3, slot], table[4, slot]
    second = a[i] * (d2 * th * th + d1 * tt) + b[j] * (d2 * sh * sh + d1 * ss)
    third = d3 * (gh * th * th - kh * sh * sh) + d2 * (gh * tt + 2 * gt * th - kh * ss - 2 * ks * sh)
    fourth = d4 * (sh * th) ** 2 + d3 * (sh * sh * tt + th * th * ss + 4 * sh * th * st)
    return second + third + fourth + d2 * (ss * tt + 2 * st * st)


@inlined
def _differs_from_last(points: Floats, i: int) -> bool:
    differs = False
    for d in range(len(points)):
        differs |= points[d, i] != points[d, i - 1]
    return differs


@loop
def fill_matrix(
    shape: int, order: int, rows: Rows, start: int, stop: int, columns: Rows, upper: bool, out: Floats
) -> None:
    """Fill out[start:stop] with covariances between functionals whose highest derivative is `order`."""
    p, a, g, _ = rows
    q, b, k, _ = columns
    r2, kh, gh, gk = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK)
    table = np.empty((ORDERS, BLOCK))
    c, d1, d2 = table[0], table[1], table[2]
    for low in range(start if upper else 0, len(b), BLOCK):
        count = min(BLOCK, len(b) - low)
        bj = b[low:]
        for i in range(start, min(stop, low + count) if upper else stop):
            # The rows of a gradient share their point, and so their distances.
            if i == start or _differs_from_last(p, i):
                r2[:] = 0.0
                kh[:] = 0.0
                for d in range(len(p)):
                    pd, qd, kd = p[d, i], q[d, low:], k[d, low:]
                    for j in range(count):
                        r2[j] += (pd - qd[j]) * (pd - qd[j])
                        kh[j] += kd[j] * (pd - qd[j])
                tabulate(shape, r2, count, 2 * order + 1, table)
            line = out[i, low:]
            ai = a[i]
            if order == 0:
                for j in range(count):
                    line[j] = ai * bj[j] * c[j]
                continue
            gh[:] = 0.0
            gk[:] = 0.0
            for d in range(len(p)):
                pd, gd, qd, kd = p[d, i], g[d, i], q[d, low:], k[d, low:]
                for j in range(count if gd else 0):
                    gh[j] += gd * (pd - qd[j])
                    gk[j] += gd * kd[j]
            for j in range(count):
                slopes = d1[j] * (gh[j] * bj[j] - ai * kh[j] - gk[j]) - d2[j] * gh[j] * kh[j]
                line[j] = ai * bj[j] * c[j] + slopes
            if order == 2:
                for j in range(count):
                    line[j] += _second_order_terms(rows, i, columns, low + j, table, j)


@inlined
def _sum_block(shape: int, block: Floats, sites: Rows, chosen: Ints, groups: Ints, totals: Floats) -> None:
    """Sum over sites for one block of points. A site has one kind of weight: see `sum_sites`."""
    q, weight, vector, direction = sites
    x, y, z = block[0], block[1], block[2]
    # What coordinates beyond the third add to the squared distance and to the projection.
    more_r2, more_dot = np.zeros(BLOCK), np.zeros(BLOCK)
    for i in chosen:
        total = totals[groups[i]]
        bend = 0.0
        for d in range(len(q)):
            bend += direction[d, i] ** 2
        along = direction if bend > 0 else vector
        if len(q) > 3:
            more_r2[:] = 0.0
            more_dot[:] = 0.0
            for d in range(3, len(q)):
                qd = q[d, i]
                ad = along[d, i]
                line = block[d]
                for j in range(BLOCK):
                    more_r2[j] += (line[j] - qd) * (line[j] - qd)
                    more_dot[j] += (line[j] - qd) * ad
        qx = q[0, i]
        qy = q[1, i]
        qz = q[2, i]
        ax = along[0, i]
        ay = along[1, i]
        az = along[2, i]
        w = weight[i]
        if bend > 0:
            for j in range(BLOCK):
                hx, hy, hz = x[j] - qx, y[j] - qy, z[j] - qz
                _, d1, d2, _, _ = radial(shape, more_r2[j] + hx * hx + hy * hy + hz * hz)
                total[j] += w * (d2 * (more_dot[j] + hx * ax + hy * ay + hz * az) ** 2 + d1 * bend)
        elif w != 0:
            for j in range(BLOCK):
                hx, hy, hz = x[j] - qx, y[j] - qy, z[j] - qz
                total[j] += w * radial(shape, more_r2[j] + hx * hx + hy * hy + hz * hz)[0]
        else:
            for j in range(BLOCK):
                hx, hy, hz = x[j] - qx, y[j] - qy, z[j] - qz
                d1 = radial(shape, more_r2[j] + hx * hx + hy * hy + hz * hz)[1]
                total[j] -= d1 * (more_dot[j] + hx * ax + hy * ay + hz * az)


_sum_any_block = specialised(_sum_block, SMOOTH_SHAPES)


@loop
def sum_sites(shape: int, points: Floats, sites: Rows, chosen: Ints, groups: Ints, mixing: Floats) -> Floats:
    """Each field's sum over the chosen sites at each point, at the cost of one square root a site.

    A site has a scalar weight (a value), or a vector (slopes, their weights folded in), or a scalar
    weight with a direction (a second derivative).
    """
    size = points.shape[1]
    out = np.empty((len(mixing), size))
    # Blocks are always full, so a point's result does not depend on its place among the others.
    block = np.zeros((len(points), BLOCK))
    totals = np.empty((mixing.shape[1], BLOCK))
    for low in range(0, size, BLOCK):
        count = min(BLOCK, size - low)
        for d in range(len(points)):
            for j in range(count):
                block[d, j] = points[d, low + j]
        totals[:] = 0.0
        _sum_any_block(shape, block, sites, chosen, groups, totals)
        mix(mixing, totals, out, low, count)
    return out


@loop
def transformed(matrix: Floats, vectors: Floats) -> Floats:
    """The matrix times each of (n, 3) vectors, as columns."""
    out = np.empty((len(matrix), len(vectors)))
    for row in range(len(matrix)):
        a, b, c = matrix[row]
        for i in range(len(vectors)):
            out[row, i] = a * vectors[i, 0] + b * vectors[i, 1] + c * vectors[i, 2]
    return out
