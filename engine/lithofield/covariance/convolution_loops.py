"""Compiled loops for the covariance whose squared ellipsoid S varies in space.

With M = (S(p) + S(q)) / 2, h = p - q and Q = h' M^-1 h, the covariance is exp(G) rho(sqrt(Q)), where
exp(G) = det S(p)^(1/4) det S(q)^(1/4) / det M^(1/2). Moving an end changes both h and M, so each
functional carries the change of S along its direction. Symmetric tensors run xx, yy, zz, xy, yz, xz.
"""

import math

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.compiled import inlined, loop
from .mixture import mix
from .radial import radial, specialised
from .shapes import NUMBERS, SHAPES

# The rows of a packed functional. All but POINT and TENSOR are linear in it and include det S^(1/4).
POINT = 0
TENSOR = 3
SCALAR = 9
DIRECTION = 10
CHANGE = 13
PACKED = 19
BLOCK = 128

Vector = tuple[float, float, float]
Tensor = tuple[float, float, float, float, float, float]


@inlined
def vector_at(rows: Floats, at: int, j: int) -> Vector:
    return rows[at, j], rows[at + 1, j], rows[at + 2, j]


@inlined
def tensor_at(rows: Floats, at: int, j: int) -> Tensor:
    return rows[at, j], rows[at + 1, j], rows[at + 2, j], rows[at + 3, j], rows[at + 4, j], rows[at + 5, j]


@inlined
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _times(t: Tensor, v: Vector) -> Vector:
    return _dot((t[0], t[3], t[5]), v), _dot((t[3], t[1], t[4]), v), _dot((t[5], t[4], t[2]), v)


@inlined
def _plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inlined
def _trace(s: Tensor, t: Tensor) -> float:
    return s[0] * t[0] + s[1] * t[1] + s[2] * t[2] + 2 * (s[3] * t[3] + s[4] * t[4] + s[5] * t[5])


@inlined
def _sandwich(n: Tensor, a: Tensor) -> Tensor:
    x, y, z = (n[0], n[3], n[5]), (n[3], n[1], n[4]), (n[5], n[4], n[2])
    ax, ay = _times(a, x), _times(a, y)
    return _dot(x, ax), _dot(y, ay), _dot(z, _times(a, z)), _dot(y, ax), _dot(z, ay), _dot(z, ax)


@inlined
def between(p: Vector, s: Tensor, q: Vector, t: Tensor) -> tuple[Tensor, Vector, float, float]:
    """M^-1, M^-1 h, Q and det M^(-1/2)."""
    xx = s[0] + t[0]
    yy = s[1] + t[1]
    zz = s[2] + t[2]
    xy = s[3] + t[3]
    yz = s[4] + t[4]
    xz = s[5] + t[5]
    cxx, cxy, cxz = yy * zz - yz * yz, yz * xz - xy * zz, xy * yz - yy * xz
    k = 2 / (xx * cxx + xy * cxy + xz * cxz)
    inverse = k * cxx, k * (xx * zz - xz * xz), k * (xx * yy - xy * xy), k * cxy, k * (xy * xz - xx * yz), k * cxz
    h = _plus(p, -1.0, q)
    w = _times(inverse, h)
    return inverse, w, abs(_dot(h, w)), 2 * math.sqrt(k)


@inlined
def _fill_line(shape: int, slopes: bool, rows: Floats, i: int, columns: Floats, out: Floats) -> None:
    p = vector_at(rows, POINT, i)
    s = tensor_at(rows, TENSOR, i)
    a = rows[SCALAR, i]
    u, change_p = vector_at(rows, DIRECTION, i), tensor_at(rows, CHANGE, i)
    for j in range(BLOCK):
        n, w, q, scale = between(p, s, vector_at(columns, POINT, j), tensor_at(columns, TENSOR, j))
        rho, d1, d2, _, _ = radial(shape, q)
        v, change_q = vector_at(columns, DIRECTION, j), tensor_at(columns, CHANGE, j)
        # g is the slope of G, plus the value coefficient, and half_q is half the slope of Q.
        bw = _times(change_q, w)
        g_q = columns[SCALAR, j] - _trace(n, change_q) / 4
        half_q = -_dot(w, _plus(v, 0.25, bw))
        if not slopes:
            out[j] = scale * a * (g_q * rho + d1 * half_q)
            continue
        aw = _times(change_p, w)
        g_p = a - _trace(n, change_p) / 4
        half_p = _dot(w, _plus(u, -0.25, aw))
        g_pq = _trace(_sandwich(n, change_p), change_q) / 8
        half_pq = -_dot(_plus(u, -0.5, aw), _times(n, _plus(v, 0.5, bw)))
        first = g_p * half_q + g_q * half_p + half_pq
        out[j] = scale * ((g_pq + g_p * g_q) * rho + d1 * first + d2 * half_p * half_q)


@inlined
def _load(source: Floats, low: int, block: Floats) -> int:
    """Copy a block of columns, padding it with the last so that every lane holds a valid tensor."""
    count = min(BLOCK, source.shape[1] - low)
    for row in range(len(source)):
        for j in range(BLOCK):
            block[row, j] = source[row, low + min(j, count - 1)]
    return count


@inlined
def _fill_sloped_line(shape: int, rows: Floats, i: int, block: Floats, line: Floats) -> None:
    _fill_line(shape, True, rows, i, block, line)


_MATERN = NUMBERS["matern"]
_EXPONENTIAL = NUMBERS["exponential"]
_fill_any_line = specialised(
    _fill_sloped_line, [name for name, shape in SHAPES.items() if shape.may_vary and not shape.is_rough]
)


@loop
def fill_matrix(shape: int, rows: Floats, start: int, stop: int, columns: Floats, upper: bool, out: Floats) -> None:
    block = np.empty((PACKED, BLOCK))
    line = np.empty(BLOCK)
    for low in range(start if upper else 0, columns.shape[1], BLOCK):
        count = _load(columns, low, block)
        for i in range(start, stop):
            # The usual kernels have quicker loops for rows that read values.
            is_value = not rows[DIRECTION : DIRECTION + 3, i].any()
            if shape == _MATERN and is_value:
                _fill_line(_MATERN, False, rows, i, block, line)
            elif shape == _EXPONENTIAL and is_value:
                _fill_line(_EXPONENTIAL, False, rows, i, block, line)
            else:
                _fill_any_line(shape, rows, i, block, line)
            for j in range(count):
                out[i, low + j] = line[j]


@inlined
def _sum_block(shape: int, block: Floats, sites: Floats, chosen: Ints, groups: Ints, totals: Floats) -> None:
    """Add to its group's total what each chosen site gives at one block of points."""
    # Two short loops overlap their square roots better than one long one.
    squares, plain, sloped = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK)
    for i in chosen:
        total = totals[groups[i]]
        q = vector_at(sites, POINT, i)
        t = tensor_at(sites, TENSOR, i)
        b = sites[SCALAR, i]
        v, change = vector_at(sites, DIRECTION, i), tensor_at(sites, CHANGE, i)
        if _dot(v, v) == 0 and _trace(change, change) == 0:
            for j in range(BLOCK):
                _, _, squares[j], scale = between(vector_at(block, POINT, j), tensor_at(block, TENSOR, j), q, t)
                plain[j] = scale * b
                sloped[j] = 0.0
        else:
            for j in range(BLOCK):
                n, w, squares[j], scale = between(vector_at(block, POINT, j), tensor_at(block, TENSOR, j), q, t)
                plain[j] = scale * (b - _trace(n, change) / 4)
                sloped[j] = scale * _dot(w, _plus(v, 0.25, _times(change, w)))
        for j in range(BLOCK):
            rho, d1, _, _, _ = radial(shape, squares[j])
            total[j] += plain[j] * rho - sloped[j] * d1


_sum_any_block = specialised(_sum_block, ["matern", "gaussian", "exponential"])


@loop
def sum_sites(shape: int, targets: Floats, sites: Floats, chosen: Ints, groups: Ints, mixing: Floats) -> Floats:
    """Each field's sum at packed values, over some of the packed sites, which have their weights folded in."""
    out = np.empty((len(mixing), targets.shape[1]))
    block = np.empty((DIRECTION, BLOCK))
    totals = np.empty((mixing.shape[1], BLOCK))
    for low in range(0, targets.shape[1], BLOCK):
        count = _load(targets[:DIRECTION], low, block)
        totals[:] = 0.0
        _sum_any_block(shape, block, sites, chosen, groups, totals)
        for total in totals:
            total *= block[SCALAR]
        mix(mixing, totals, out, low, count)
    return out
