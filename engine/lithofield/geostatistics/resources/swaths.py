"""The mean of the blocks beside that of the samples, slab by slab."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.blocks import BlockShape
from ...geometry.lattice import turned
from ...support.arrays import Bools, Floats, Ints
from ...support.errors import InputError
from ..variables.statistics import declustering_weights

_USUAL_COUNT = 15
_MOST_SWATHS = 10_000
# Of a block's side. A sample on a face of the model is inside it.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Swaths:
    """Along one axis of a model. A mean is NaN where its count is 0."""

    edges: Floats
    blocks: Ints
    block_mean: Floats
    samples: Ints
    sample_mean: Floats
    declustered_mean: Floats

    @property
    def middles(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2


def _upright(points: Floats, centres: Floats, shape: BlockShape) -> Floats:
    return turned(points, -shape.rotation, centres.mean(axis=0)) if shape.rotation else points


def within_blocks(points: Floats, centres: Floats, shape: BlockShape) -> Bools:
    """Which points lie in a block. If the blocks' size is not known, which lie in the box around them."""
    points, centres = (_upright(each, centres, shape) for each in (points, centres))
    size = np.array(shape.size)
    if not size.any():
        is_inside = (centres.min(axis=0) <= points) & (points <= centres.max(axis=0))
        return is_inside[:, np.ptp(centres, axis=0) > 0].all(axis=1)
    sides = size > 0
    tree = cKDTree(centres[:, sides] / size[sides], balanced_tree=False, compact_nodes=False)
    return np.isfinite(tree.query(points[:, sides] / size[sides], p=np.inf, distance_upper_bound=0.5 + _ROUNDING)[0])


def swaths(
    centres: Floats, shape: BlockShape, volumes: Floats, grades: Floats, points: Floats, values: Floats, widths: Floats
) -> dict[str, Swaths]:
    """For each axis along which the blocks differ. A width of 0 is a whole number of blocks that gives about 15."""
    weights = declustering_weights(points) if len(points) else np.empty(0)
    points, centres = (_upright(each, centres, shape) for each in (points, centres))
    found = {}
    for axis, name in enumerate("xyz"):
        side = shape.size[axis]
        if np.ptp(centres[:, axis]) <= side / 2:
            continue
        edges = _edges(centres[:, axis], side, float(widths[axis]))
        of_blocks, of_samples = (_slabs(each[:, axis], edges) for each in (centres, points))
        count = len(edges) - 1
        found[name] = Swaths(
            edges,
            np.bincount(of_blocks, minlength=count),
            _means(of_blocks, grades, volumes, count),
            np.bincount(of_samples, minlength=count),
            _means(of_samples, values, np.ones(len(values)), count),
            _means(of_samples, values, weights, count),
        )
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
