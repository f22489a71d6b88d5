"""A tensor field from a grid of tensors or directions."""

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.spline import RegularGrid
from ..support.arrays import Bools, Floats, lengths, unit_vectors
from ..support.errors import InputError, counted, listing
from .tensors import IDENTITY, exponentials, from_matrices, logarithms, outer, to_matrices


@dataclass(frozen=True, eq=False)
class Gridded:
    """A spline through the tensors' logarithms, which keeps them positive definite between nodes."""

    logarithms: RegularGrid

    @classmethod
    def of(cls, grid: RegularGrid, tensors: Floats) -> "Gridded":
        return cls(replace(grid, values=logarithms(tensors).T.reshape(*grid.values.shape[:3], 6)))

    def tensors(self, points: Floats) -> Floats:
        return exponentials(self.logarithms.along(points, points, 0))

    def changes(self, points: Floats, directions: Floats) -> Floats:
        # A complex step gives the derivative to rounding error, since nothing is subtracted.
        value, slope = (self.logarithms.along(points, directions, order) for order in (0, 1))
        return exponentials(value + 1e-40j * slope).imag / 1e-40


def _refuse(grid: RegularGrid, bad: Bools, problem: str) -> None:
    if bad.any():
        ids = listing(np.flatnonzero(bad).tolist(), 4)
        raise InputError(f"{grid.name} {problem} at {counted(int(bad.sum()), 'point')} (ids {ids}).")


def holds_directions(grid: RegularGrid) -> bool:
    if grid.values.shape[3] not in (3, 6, 9):
        raise InputError(f"{grid.name} must hold vectors or tensors: 3, 6 or 9 components, not {grid.values.shape[3]}.")
    return grid.values.shape[3] == 3


def tensors_from_directions(grid: RegularGrid, along: float, across: float) -> Floats:
    vectors = grid.values.reshape(-1, 3)
    _refuse(grid, ~(lengths(vectors) > 0) | np.isinf(vectors).any(axis=1), "has a missing or zero-length direction")
    return across**2 * IDENTITY + (along**2 - across**2) * outer(unit_vectors(vectors), unit_vectors(vectors))


def checked_tensors(grid: RegularGrid) -> Floats:
    values = grid.values.reshape(-1, grid.values.shape[3])
    _refuse(grid, ~np.isfinite(values).all(axis=1), "has a missing tensor")
    matrices = values.reshape(-1, 3, 3) if values.shape[1] == 9 else to_matrices(values.T)
    lopsided = np.abs(matrices - matrices.transpose(0, 2, 1)).max(axis=(1, 2)) > 1e-5 * np.abs(values).max(axis=1)
    _refuse(grid, lopsided, "is not symmetric")
    sizes = np.linalg.eigvalsh(matrices)
    _refuse(grid, sizes[:, 0] <= 1e-12 * np.abs(sizes[:, 2]), "is not positive definite, as a squared ellipsoid is,")
    return from_matrices(matrices)
