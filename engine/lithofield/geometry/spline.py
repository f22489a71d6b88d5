"""Values on a regular grid, and their cubic B-spline interpolant with its exact derivatives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import spline_filter1d

from ..support.arrays import Bools, Floats
from ..support.compiled import inlined, loop
from ..support.records import Records

# Nodes added on each side. They carry the slope past the edge, and beyond them the values stay level.
_MARGIN = 6


@dataclass(frozen=True, eq=False)
class RegularGrid:
    """Values on an evenly spaced grid, such as a drift or an anisotropy.

    Parameters
    ----------
    name : str
        What messages call it.
    origin : array
        Its first point.
    steps : (3, 3) array
        As rows, the step from one point to the next along each of its axes.
    values : (nz, ny, nx, components) array

    Examples
    --------
    >>> heights = np.array([[10.0, 20], [10, 20]]).reshape(1, 2, 2, 1)
    >>> grid = lf.RegularGrid("ground", np.zeros(3), 100 * np.eye(3), heights)
    >>> lf.Topography.from_grid(grid)([[50, 50]]).tolist()
    [15.0]
    """

    name: str
    origin: Floats
    steps: Floats
    values: Floats

    @cached_property
    def _coefficients(self) -> Floats:
        spline = self.values
        for axis in (axis for axis in range(3) if self.values.shape[axis] > 1):
            widths = [(_MARGIN,) * 2 if other == axis else (0, 0) for other in range(4)]
            spline = spline_filter1d(np.pad(spline, widths, "reflect", reflect_type="odd"), 3, axis, mode="mirror")
        return np.ascontiguousarray(spline, dtype=np.float64)

    def _in_steps(self, vectors: Floats) -> Floats:
        return np.ascontiguousarray(np.einsum("ij,jk->ik", vectors, np.linalg.inv(self.steps)))

    def indices_of(self, points: Floats) -> Floats:
        """Along x, y and z. They need not be whole."""
        return self._in_steps(points - self.origin)

    def is_outside(self, points: Floats) -> Bools:
        """By more than half a cell. A grid of one layer stands for every level."""
        last = np.array(self.values.shape[2::-1]) - 1
        index = self.indices_of(points)
        return (((index < -0.5) | (index > last + 0.5)) & (last > 0)).any(axis=1)

    def require_covers(self, data: Records) -> None:
        problem = f"outside {self.name}, which must cover all the data. Enlarge the grid."
        data.refuse(self.is_outside(data.points), problem)

    def along(self, points: Floats, directions: Floats, order: int) -> Floats:
        """The interpolant's derivative of order 0, 1 or 2 along directions, as (components, n)."""
        index = self.indices_of(points) + _MARGIN
        return _interpolate(self._coefficients, index, self._in_steps(directions), order)


@inlined
def _weights(position: float, speed: float, size: int, nodes: Floats, series: Floats) -> int:
    """The nodes around a position, and each one's weight as a series in the distance moved."""
    if size == 1:
        nodes[0], series[0, 0], series[0, 1], series[0, 2] = 0, 1.0, 0.0, 0.0
        return 1
    if not 0 <= position <= size - 1:
        position = min(max(position, 0.0), size - 1.0)
        speed = 0.0
    cell = min(int(position), size - 2)
    for k in range(4):
        node = abs(cell - 1 + k)
        nodes[k] = node if node < size else 2 * size - 2 - node
        offset = position - (cell - 1 + k)
        x = abs(offset)
        sign = 1.0 if offset > 0 else -1.0
        if x < 1:
            value = 2 / 3 - x * x + x**3 / 2
            slope = 1.5 * x * x - 2 * x
            bend = 3 * x - 2
        else:
            value = (2 - x) ** 3 / 6
            slope = -((2 - x) ** 2) / 2
            bend = 2 - x
        series[k, 0] = value
        series[k, 1] = slope * sign * speed
        series[k, 2] = bend * speed * speed
    return 4


@loop
def _interpolate(coefficients: Floats, index: Floats, speeds: Floats, order: int) -> Floats:
    out = np.zeros((coefficients.shape[3], len(index)))
    nodes = np.empty((3, 4))
    series = np.empty((3, 4, 3))
    for n in range(len(index)):
        nx = _weights(index[n, 0], speeds[n, 0], coefficients.shape[2], nodes[0], series[0])
        ny = _weights(index[n, 1], speeds[n, 1], coefficients.shape[1], nodes[1], series[1])
        nz = _weights(index[n, 2], speeds[n, 2], coefficients.shape[0], nodes[2], series[2])
        for k in range(nz):
            for j in range(ny):
                y0, y1, y2 = series[1, j, 0], series[1, j, 1], series[1, j, 2]
                z0, z1, z2 = series[2, k, 0], series[2, k, 1], series[2, k, 2]
                a = y0 * z0
                b = y1 * z0 + y0 * z1
                c = y2 * z0 + 2 * y1 * z1 + y0 * z2
                for i in range(nx):
                    x0, x1, x2 = series[0, i, 0], series[0, i, 1], series[0, i, 2]
                    weight = x0 * a if order == 0 else x1 * a + x0 * b if order == 1 else x2 * a + 2 * x1 * b + x0 * c
                    for m in range(len(out)):
                        out[m, n] += weight * coefficients[int(nodes[2, k]), int(nodes[1, j]), int(nodes[0, i]), m]
    return out
