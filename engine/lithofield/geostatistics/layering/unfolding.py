"""Two coordinates that measure lengths along folded beds, as if the beds had been laid flat.

One runs along the fold axis, and the other round the fold. They are found on a grid, by least squares: a step along a
bed should change them by its own length. The limbs of a fold stay apart, however tight or overturned it is.
"""

from functools import reduce

import numpy as np
from scipy import sparse
from scipy.linalg import orthogonal_procrustes
from scipy.sparse.linalg import cg

from ...support.arrays import Floats, lengths

# The weight of keeping one bed's coordinates above the next one's, beside that of keeping lengths within a bed.
# Outer arcs are longer than inner ones, so both cannot hold, and the beds must be free to slip.
_STICKING = 0.02


def unfold_beds(points: Floats, normals: Floats, weights: Floats, steps: Floats) -> Floats:
    """The two coordinates at the nodes of a grid, as (nz, ny, nx, 2). Where beds are flat, they are x and y.

    `points` and the unit `normals` are (nz, ny, nx, 3). `weights` say how much each node matters, and `steps` are the
    grid's. On a grid of one layer, the second coordinate is the distance from that layer.
    """
    shape = weights.shape
    points, normals, weights = points.reshape(-1, 3), normals.reshape(-1, 3), weights.ravel()
    is_flat = np.array(shape[::-1]) == 1
    axis = steps[is_flat][0] / lengths(steps[is_flat])[0] if is_flat.any() else _fold_axis(normals, weights)
    down_axis = axis - (normals @ axis)[:, None] * normals
    # Where a bed lies square across the axis, neither direction is defined.
    sureness = lengths(down_axis)
    down_axis /= np.maximum(sureness, 1e-12)[:, None]
    round_fold = np.cross(down_axis, normals)

    centre = np.average(points, axis=0, weights=weights)
    directions = [round_fold] if is_flat.any() else [round_fold, down_axis]
    found = _integrate(directions, normals, weights * (sureness**2 + 1e-3), points - centre, steps, shape)
    found -= np.average(found, axis=0, weights=weights)
    if is_flat.any():
        return _as_on_the_grid(found[:, 0], points, steps[~is_flat][0]).reshape(*shape, 2)
    # Turned to lie as nearly as it can under the map, so that an azimuth keeps its meaning.
    turn = orthogonal_procrustes(found * weights[:, None], (points - centre)[:, :2])[0]
    return (found @ turn + centre[:2]).reshape(*shape, 2)


def _fold_axis(normals: Floats, weights: Floats) -> Floats:
    """The line that lies most nearly in every bed. If they are planar, any line in them serves."""
    return np.linalg.eigh((normals.T * weights) @ normals)[1][:, 0]


def _as_on_the_grid(along: Floats, points: Floats, first_step: Floats) -> Floats:
    """Running the way of the first axis of a grid of one layer."""
    position = points @ first_step / np.linalg.norm(first_step)
    sense = 1.0 if along @ (position - position.mean()) >= 0 else -1.0
    return np.column_stack([sense * along + position.mean(), np.zeros(len(along))])


def _integrate(
    directions: list[Floats], normals: Floats, weights: Floats, offsets: Floats, steps: Floats, shape: tuple[int, ...]
) -> Floats:
    """For each field of directions, the function whose gradient within the beds is nearest to it."""
    to_cells = _operator(shape, averaged=(0, 1, 2))
    axes = [axis for axis in range(3) if shape[2 - axis] > 1]
    by_index = [_operator(shape, averaged=(0, 1, 2), differenced=axis) for axis in axes]
    gradient = [sum(share * each for share, each in zip(row[axes], by_index)) for row in np.linalg.inv(steps)]

    # Each block of equations is a matrix, and its right side for each of the fields.
    cell_normals = to_cells @ normals
    cell_normals /= np.maximum(lengths(cell_normals), 1e-12)[:, None]
    within_beds = np.eye(3) - cell_normals[:, :, None] * cell_normals[:, None]
    within_beds *= np.sqrt(to_cells @ weights)[:, None, None]
    wanted = np.stack([to_cells @ each for each in directions], axis=2)
    blocks = [
        (sum(sparse.diags(row[:, k]) @ gradient[k] for k in range(3)), np.einsum("nk,nkf->nf", row, wanted))
        for row in within_beds.transpose(1, 0, 2)
    ]
    for axis in axes:
        to_edges = _operator(shape, averaged=(axis,))
        root = np.sqrt(_STICKING * (to_edges @ weights)) / np.linalg.norm(steps[axis])
        rises = np.column_stack([to_edges @ (each @ steps[axis]) for each in directions])
        blocks.append((sparse.diags(root) @ _operator(shape, differenced=axis), root[:, None] * rises))

    design = sparse.vstack([matrix for matrix, _ in blocks]).tocsr()
    system = (design.T @ design).tocsr()
    rights = design.T @ np.vstack([right for _, right in blocks])
    scaling = sparse.diags(1 / system.diagonal())
    found = []
    for each, right in zip(directions, rights.T):
        # The answer for planar beds is the start, and only what the folds add is solved for.
        planar = offsets @ np.average(each, axis=0, weights=weights)
        rest = right - system @ planar
        found.append(planar + cg(system, rest - rest.mean(), M=scaling, atol=1e-6 * np.linalg.norm(right))[0])
    return np.column_stack(found)


def _operator(
    shape: tuple[int, ...], averaged: tuple[int, ...] = (), differenced: int | None = None
) -> sparse.spmatrix:
    """A matrix that takes the means of neighbouring nodes along some axes, and their difference along one. 0 is x."""

    def along(axis: int) -> sparse.spmatrix:
        count = shape[2 - axis]
        if count == 1 or not (axis == differenced or axis in averaged):
            return sparse.identity(count)
        return sparse.diags([-1.0, 1.0] if axis == differenced else [0.5, 0.5], [0, 1], (count - 1, count))

    return reduce(sparse.kron, map(along, (2, 1, 0))).tocsr()
