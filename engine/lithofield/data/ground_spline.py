"""The smoothest ground near any number of heights: a thin-plate spline, solved on ever finer grids."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.ndimage import map_coordinates
from scipy.sparse.linalg import splu

from ..support.arrays import Floats

# Cells along a side of the first grid, which is solved outright, and of the finest that there may be.
_FIRST_CELLS = 128
_MOST_CELLS = 512
# A grid is fine enough once it has this many cells for each point.
_CELLS_FOR_A_POINT = 16
# The grid reaches this share of the points' width beyond them, so that its free edge does not flatten the ground.
_MARGIN = 0.25
# How much more a height counts than the bending in one cell. It is finite, so a cliff is rounded, and does not ring.
_WEIGHT = 30.0
# A finer grid starts from the last, so these only have to mend what is a few cells wide.
_SWEEPS = 60


@dataclass(frozen=True, eq=False)
class GroundSpline:
    """Heights at the nodes of square cells, as (x, y)."""

    corner: Floats
    step: float
    heights: Floats

    def __call__(self, places: Floats) -> Floats:
        return map_coordinates(self.heights, ((places - self.corner) / self.step).T, order=1, mode="nearest")

    def halved(self) -> "GroundSpline":
        heights = _insert_midpoints(_insert_midpoints(self.heights).T).T
        return GroundSpline(self.corner, self.step / 2, heights)


def fit_ground_spline(places: Floats, heights: Floats) -> GroundSpline:
    """(n, 2) places that are not all on one line."""
    spans = np.ptp(places, axis=0)
    spans = spans + 2 * _MARGIN * max(np.sqrt(spans.prod()), spans.max() / _FIRST_CELLS)
    step = float(np.sqrt(spans.prod())) / _FIRST_CELLS
    cells = np.ceil(spans / step - 1e-6).astype(int)
    corner = (places.min(axis=0) + places.max(axis=0) - step * cells) / 2
    spline = GroundSpline(corner, step, np.zeros(cells + 1))
    # Heights are measured from their mean, so that the datum does not affect the rounding.
    level = heights.mean()

    matrix, wanted = _equations(spline, places, heights - level)
    factors = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    spline.heights.flat[:] = factors.solve(wanted)
    while spline.heights.size < min(_CELLS_FOR_A_POINT * len(places), _MOST_CELLS**2):
        spline = spline.halved()
        spline.heights.flat[:] = _improved(spline.heights.ravel(), *_equations(spline, places, heights - level))
    return GroundSpline(spline.corner, spline.step, spline.heights + level)


def _insert_midpoints(rows: Floats) -> Floats:
    """On the cubic through the four nearest rows, since a straight line would leave a kink at each old one."""
    padded = np.pad(rows, [(1, 1), (0, 0)], "reflect", reflect_type="odd")
    finer = np.repeat(rows, 2, axis=0)[:-1]
    finer[1::2] = (9 * (padded[1:-2] + padded[2:-1]) - padded[:-3] - padded[3:]) / 16
    return finer


def _equations(grid: GroundSpline, places: Floats, heights: Floats) -> tuple[sparse.csr_matrix, Floats]:
    """For the nodes' heights that make the bending, plus the weighted squares of the misses, least."""
    nx, ny = grid.heights.shape
    position = (places - grid.corner) / grid.step
    cell = np.floor(position).astype(int)
    u, v = (position - cell).T
    first = cell[:, 0] * ny + cell[:, 1]
    nodes = first[:, None] + [0, 1, ny, ny + 1]
    shares = np.column_stack([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])
    reading = sparse.csr_matrix((shares.ravel(), nodes.ravel(), 4 * np.arange(len(nodes) + 1)), (len(nodes), nx * ny))
    # The points in a cell share one vote, so a densely drawn contour counts for no more than another.
    weighted = reading.T @ sparse.diags(_WEIGHT / np.bincount(first)[first])
    return (_bending(nx, ny) + weighted @ reading).tocsr(), weighted @ heights


def _bending(nx: int, ny: int) -> sparse.csr_matrix:
    """The sum of z_xx² + 2 z_xy² + z_yy² over a grid, as a quadratic form."""

    def squares(count: int, stencil: list[float]) -> sparse.csr_matrix:
        differences = sparse.diags(stencil, range(len(stencil)), (count - len(stencil) + 1, count))
        return differences.T @ differences

    none, once, twice = [1.0], [-1.0, 1.0], [1.0, -2.0, 1.0]
    terms = [(1, twice, none), (2, once, once), (1, none, twice)]
    return sum(times * sparse.kron(squares(nx, in_x), squares(ny, in_y), "csr") for times, in_x, in_y in terms)


def _improved(start: Floats, matrix: sparse.csr_matrix, wanted: Floats) -> Floats:
    """By a fixed number of conjugate gradients, scaled by the diagonal."""
    found, diagonal = start.copy(), matrix.diagonal()
    misses = wanted - matrix @ found
    direction = misses / diagonal
    size = (misses * direction).sum()
    for _ in range(_SWEEPS):
        change = matrix @ direction
        stiffness = (direction * change).sum()
        if stiffness <= 0:
            break
        found += size / stiffness * direction
        misses -= size / stiffness * change
        scaled, last_size = misses / diagonal, size
        size = (misses * scaled).sum()
        direction = scaled + size / last_size * direction
    return found
