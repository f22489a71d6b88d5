"""Polynomial interpolation in a box of lattice points. Values come as (fields, z, y, x) arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from ..geometry.lattice import Lattice
from ..support.arrays import Floats
from ..support.compiled import loop

# The nodes along each axis. Fewer fail more often on rough fields, and more cost more than they save.
NODES = 10
_UNIT_NODES = chebpts2(NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_UNIT_NODES, NODES - 1))
# One of the last two can vanish by symmetry. The earlier counts for less, since the series goes on falling.
_LAST_TERMS = _TO_COEFFICIENTS[-2:] * [[0.4], [1.0]]


def nodes_along(count: int) -> Floats:
    """Where to sample a row of points, counted from its first. A short row is sampled whole."""
    return np.arange(float(count)) if count <= NODES else (_UNIT_NODES + 1) / 2 * (count - 1)


@lru_cache(maxsize=4096)
def to_points(count: int) -> Floats:
    """The matrix from the nodes of a row to all its points."""
    return _from_nodes(count, np.arange(float(count)))


@lru_cache(maxsize=4096)
def to_part(count: int, first: int, own_count: int) -> Floats:
    """The matrix from the nodes of a row to those of a part of it."""
    return _from_nodes(count, first + nodes_along(own_count))


def _from_nodes(count: int, places: Floats) -> Floats:
    if count <= NODES:
        return np.ascontiguousarray(np.eye(count)[:, places.astype(int)])
    return np.ascontiguousarray((chebvander(2 * places / (count - 1) - 1, NODES - 1) @ _TO_COEFFICIENTS).T)


@loop
def interpolated(values: Floats, along_x: Floats, along_y: Floats, along_z: Floats) -> Floats:
    """Each matrix is (nodes, places), as `to_points` and `to_part` give it."""
    fields, nodes_z, nodes_y, _ = values.shape
    rows = np.zeros((nodes_z, nodes_y, along_x.shape[1]))
    planes = np.zeros((nodes_z, along_y.shape[1], along_x.shape[1]))
    out = np.zeros((fields, along_z.shape[1], along_y.shape[1], along_x.shape[1]))
    for field in range(fields):
        rows[:] = 0.0
        planes[:] = 0.0
        for k in range(nodes_z):
            _add_product(values[field, k], along_x, rows[k])
            _add_product(along_y.T, rows[k], planes[k])
        _add_product(along_z.T, planes.reshape(nodes_z, -1), out[field].reshape(along_z.shape[1], -1))
    return out


@loop
def _add_product(left: Floats, right: Floats, out: Floats) -> None:
    # Not BLAS, which would start threads inside ours.
    for i in range(left.shape[0]):
        row = out[i]
        for k in range(left.shape[1]):
            factor = left[i, k]
            other = right[k]
            for j in range(len(row)):
                row[j] += factor * other[j]


def likely_errors(values: Floats, counts: tuple[int, ...]) -> Floats:
    """For each field, the size of the last terms of its series. `counts` are the box's points along x, y and z."""
    return _largest_terms(values, np.array(counts[::-1]) > NODES, _LAST_TERMS)


@loop
def _largest_terms(values: Floats, is_interpolated: np.ndarray, terms: Floats) -> Floats:
    errors = np.zeros(len(values))
    for field in range(len(values)):
        flat = values[field].ravel()
        stride = len(flat)
        for axis in range(3):
            stride //= values.shape[1 + axis]
            largest = 0.0
            for start in range(len(flat) if is_interpolated[axis] else 0):
                if start // stride % NODES == 0:
                    earlier = last = 0.0
                    for node in range(NODES):
                        earlier += terms[0, node] * flat[start + node * stride]
                        last += terms[1, node] * flat[start + node * stride]
                    largest = max(largest, abs(earlier), abs(last))
            errors[field] += largest
    return errors


@dataclass(frozen=True, eq=False)
class Polynomials:
    """Some smooth functions in the box of a lattice, to be read at scattered points."""

    box: Lattice
    # As (terms along z, y and x, functions).
    coefficients: Floats

    @classmethod
    def of(cls, box: Lattice, nodes: int, function: Callable[[Floats], Floats]) -> "Polynomials":
        """`function` takes points, and gives a row for each."""
        along = [chebpts2(nodes) if count > 1 else np.zeros(1) for count in box.counts]
        points = box.crossing(*((unit + 1) / 2 * (count - 1) for unit, count in zip(along, box.counts)))
        values = function(points).reshape(*map(len, along[::-1]), -1)
        x, y, z = (np.linalg.inv(chebvander(unit, len(unit) - 1)) for unit in along)
        return cls(box, np.einsum("ak,bj,ci,kjif->abcf", z, y, x, values, optimize=True))

    def at(self, points: Floats) -> Floats:
        """As (points, functions)."""
        places = 2 * self.box.indices_of(points) / np.maximum(np.subtract(self.box.counts, 1), 1) - 1
        x, y, z = (chebvander(own, terms - 1).T for own, terms in zip(places.T, self.coefficients.shape[2::-1]))
        terms = (z[:, None] * y).reshape(-1, 1, len(points)) * x
        return terms.reshape(-1, len(points)).T @ self.coefficients.reshape(-1, self.coefficients.shape[-1])
