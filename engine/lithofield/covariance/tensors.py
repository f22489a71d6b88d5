"""Symmetric tensors as (6, n) arrays in VTK's order: xx, yy, zz, xy, yz, xz."""

from typing import Protocol

import numpy as np

from ..support.arrays import Floats

_ROWS = [0, 1, 2, 0, 1, 0]
_COLUMNS = [0, 1, 2, 1, 2, 2]
_FULL = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])[:, None]


class TensorField(Protocol):
    """A smooth field of squared ellipsoids: the eigenvalues are the squared practical ranges."""

    def tensors(self, points: Floats) -> Floats: ...

    def changes(self, points: Floats, directions: Floats) -> Floats:
        """The derivative of the tensor at each point along its direction."""


def to_matrices(tensors: Floats) -> Floats:
    """Symmetric tensors as (n, 3, 3) matrices.

    Parameters
    ----------
    tensors : (6, n) array

    Examples
    --------
    >>> host.to_matrices(np.array([[1.0, 2, 3, 0, 0, 0]]).T)[0].diagonal().tolist()
    [1.0, 2.0, 3.0]
    """
    return tensors.T[:, _FULL]


def from_matrices(matrices: Floats) -> Floats:
    return np.ascontiguousarray(matrices[:, _ROWS, _COLUMNS].T)


def outer(first: Floats, second: Floats) -> Floats:
    """The symmetric part of the outer products of (n, 3) vectors."""
    return (first.T[_ROWS] * second.T[_COLUMNS] + second.T[_ROWS] * first.T[_COLUMNS]) / 2


def determinants(tensors: Floats) -> Floats:
    xx, yy, zz, xy, yz, xz = tensors
    return xx * (yy * zz - yz * yz) + xy * (yz * xz - xy * zz) + xz * (xy * yz - yy * xz)


def logarithms(tensors: Floats) -> Floats:
    sizes, axes = np.linalg.eigh(to_matrices(tensors))
    return from_matrices((axes * np.log(sizes)[:, None, :]) @ axes.transpose(0, 2, 1))


def exponentials(tensors: Floats) -> Floats:
    """By a Taylor series and repeated squaring, so complex tensors work too."""

    def product(a: Floats, b: Floats) -> Floats:
        return np.array([sum(a[_FULL[i, k]] * b[_FULL[k, j]] for k in range(3)) for i, j in zip(_ROWS, _COLUMNS)])

    mean = tensors[:3].mean(axis=0)
    small = (tensors - mean * IDENTITY) / 32
    result = np.broadcast_to(IDENTITY, tensors.shape)
    for power in range(10, 0, -1):
        result = IDENTITY + product(small, result) / power
    for _ in range(5):
        result = product(result, result)
    return result * np.exp(mean)
