"""The mean of the blocks beside that of the samples, slab by slab."""

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.blocks import Block, parent_centres
from ...geometry.lattice import turned
from ...support.arrays import Bools, Columns, Floats, Ints
from ...support.errors import InputError
from ...support.messages import Messages
from ..variables.statistics import declustering_weights

_USUAL_COUNT = 15
_MOST_SWATHS = 10_000
# Of a block's side. A sample on a face of the model is inside it.
_ROUNDING = 1e-6
# Means that differ by this share of the larger are not of the same thing.
_FAR_APART = 0.5


def _upright(points: Floats, centres: Floats, shape: Block) -> Floats:
    return turned(points, -shape.rotation, centres.mean(axis=0)) if shape.rotation else points


def within_blocks(points: Floats, centres: Floats, shape: Block) -> Bools:
    """Which points lie in a block. If the blocks' size is not known, which lie in the box around them."""
    points, centres = (_upright(each, centres, shape) for each in (points, centres))
    size = np.array(shape.size)
    if not size.any():
        is_inside = (centres.min(axis=0) <= points) & (points <= centres.max(axis=0))
        return is_inside[:, np.ptp(centres, axis=0) > 0].all(axis=1)
    sides = size > 0
    if shape.sizes is not None:
        return _within_sub_blocks(*(each[:, sides] / size[sides] for each in (points, centres, shape.sizes)))
    tree = cKDTree(centres[:, sides] / size[sides], balanced_tree=False, compact_nodes=False)
    return np.isfinite(tree.query(points[:, sides] / size[sides], p=np.inf, distance_upper_bound=0.5 + _ROUNDING)[0])


def _within_sub_blocks(points: Floats, centres: Floats, sizes: Floats) -> Bools:
    reach = sizes / 2 + _ROUNDING
    near = cKDTree(points).query_ball_point(centres, reach.max(axis=1), p=np.inf)
    blocks, found = np.repeat(np.arange(len(near)), list(map(len, near))), np.fromiter(chain(*near), np.intp)
    is_inside = (np.abs(points[found] - centres[blocks]) <= reach[blocks]).all(axis=1)
    return np.isin(np.arange(len(points)), found[is_inside])


def compare_means(of_blocks: float, of_samples: Floats, names: tuple[str, str], messages: Messages) -> None:
    """`names` are those of the blocks' grade and of the samples'."""
    mean = float(of_samples.mean())
    messages.headline(
        f"The mean of '{names[0]}' is {of_blocks:.4g} in the blocks, "
        f"and that of '{names[1]}' {mean:.4g} in their samples."
    )
    if abs(of_blocks - mean) > _FAR_APART * max(abs(of_blocks), abs(mean), of_samples.std() / 2):
        messages.warn(
            f"the blocks' mean, {of_blocks:.3g}, is far from the samples', {mean:.3g}. Check that "
            "Variable and Sample Variable are the same thing, with no transform between them."
        )


def swaths_by_axis(
    centres: Floats, shape: Block, volumes: Floats, grades: Floats, points: Floats, values: Floats, widths: Floats
) -> dict[str, Columns]:
    """For each axis along which the blocks differ. A width of 0 is a whole number of blocks that gives about 15."""
    weights = declustering_weights(points) if len(points) else np.empty(0)
    points, centres = (_upright(each, centres, shape) for each in (points, centres))
    parents = parent_centres(centres, shape)
    found: dict[str, Columns] = {}
    for axis, name in enumerate("xyz"):
        side = shape.size[axis]
        if np.ptp(parents[:, axis]) <= side / 2:
            continue
        edges = _edges(parents[:, axis], side, float(widths[axis]))
        of_blocks, of_samples = (_slabs(each[:, axis], edges) for each in (centres, points))
        count = len(edges) - 1
        found[name] = {
            "from": edges[:-1],
            "to": edges[1:],
            "blocks": np.bincount(of_blocks, minlength=count),
            "block_mean": _means(of_blocks, grades, volumes, count),
            "samples": np.bincount(of_samples, minlength=count),
            "sample_mean": _means(of_samples, values, np.ones(len(values)), count),
            "declustered_mean": _means(of_samples, values, weights, count),
        }
    return found


def _edges(centres: Floats, side: float, width: float) -> Floats:
    low = centres.min() - side / 2
    span = float(np.ptp(centres)) + side
    if not width:
        width = side * max(1, round(span / side / _USUAL_COUNT + _ROUNDING)) if side else span / _USUAL_COUNT
    if span / width > _MOST_SWATHS:
        raise InputError(f"a Swath Width of {width:g} gives over {_MOST_SWATHS:,} swaths. Raise it, or set it to 0.")
    return low + width * np.arange(np.ceil(span / width - _ROUNDING) + 1)


def _slabs(coordinates: Floats, edges: Floats) -> Ints:
    steps = (coordinates - edges[0]) / (edges[1] - edges[0])
    return np.floor(steps + _ROUNDING).clip(0, len(edges) - 2).astype(np.intp)


def _means(slabs: Ints, values: Floats, weights: Floats, count: int) -> Floats:
    total = np.bincount(slabs, weights, count)
    return np.divide(np.bincount(slabs, weights * values, count), total, out=np.full(count, np.nan), where=total > 0)
