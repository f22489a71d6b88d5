"""Sums over all pairs of samples or, when they are too many, over a fixed sample of them."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...support.arrays import Floats, Ints
from ...support.team import shared_out
from ...support.work import in_chunks
from . import pair_loops as loops

# Beyond this many pairs within reach, they are sampled.
MOST_PAIRS = 400_000_000
_MOST_MAP_PAIRS = 5_000_000
_CONES_AT_ONCE = 4


def make_tiles(points: Floats, first: Floats, second: Floats, groups: Ints | None = None) -> loops.Tiles:
    """Sort two variables' samples into compact tiles that each hold one group."""
    groups = np.zeros(len(points), dtype=np.int64) if groups is None else groups.astype(np.int64)
    rank = np.empty(len(points), dtype=np.int64)
    rank[cKDTree(points, leafsize=32, compact_nodes=False).indices] = np.arange(len(points))
    order = np.lexsort((rank, groups))
    edges = np.r_[0, np.flatnonzero(np.diff(groups[order])) + 1, len(points)]
    starts = [0]
    for low, high in pairwise(edges):
        # A power of two of equal tiles follows the tree's own halvings.
        count = 2 ** int(np.ceil(np.log2(max((high - low) / loops.TILE, 1))))
        starts.extend(low + np.arange(1, count + 1) * (high - low) // count)
    rows = np.ascontiguousarray(np.vstack([(points[order] - points.min(axis=0)).T, first[order], second[order]]))
    boxes = np.vstack([extreme.reduceat(rows[:3], starts[:-1], axis=1) for extreme in (np.minimum, np.maximum)])
    return rows, np.array(starts, dtype=np.int64), np.ascontiguousarray(boxes.T), groups[order][starts[:-1]]


def _summed(tiles: loops.Tiles, most_parts: int, work: Callable[..., Floats], *arguments: Any) -> Floats:
    """Add up `work` over ranges of tiles, in an order that depends on neither threads nor ranks."""
    count = len(tiles[3])
    size = -(-count // most_parts)

    def run(jobs: list[slice]) -> list[Floats]:
        sums = {}

        def run_one(job: slice) -> None:
            sums[job.start] = work(tiles, jobs[job.start].start, jobs[job.start].stop, *arguments)

        in_chunks("Pairing samples", len(jobs), 1, run_one)
        return [sums[index] for index in range(len(jobs))]

    return np.sum(shared_out([slice(start, min(start + size, count)) for start in range(0, count, size)], run), axis=0)


def class_sums(
    tiles: loops.Tiles, grouping: int, measure: int, width: float, lags: int, cones: Floats, budget: float
) -> tuple[Floats, float]:
    """Count, distance and measure by (direction, lag), and the least share of pairs that any class took."""
    stride = loops.count_candidates(tiles, grouping, width * lags) / budget
    stride = 1.0 if stride <= 1 else 2 * stride

    by_direction = []
    for start in range(0, max(len(cones), 1), _CONES_AT_ONCE):
        some = cones[start : start + _CONES_AT_ONCE]
        rest = (grouping, stride, measure, width, lags, some)
        by_set = _summed(tiles, 64, loops.sum_classes, *rest).reshape(2 ** len(some), lags + 2, -1, 4)
        by_set = by_set.sum(axis=2)[:, 1:-1, :3]
        by_direction += [by_set[np.arange(len(by_set)) >> bit & 1 == 1].sum(axis=0) for bit in range(len(some))]
    sums = np.array([by_set.sum(axis=0), *by_direction])
    if stride > 1 and lags > 1:
        # Short lags have fewer pairs and matter more, so they are sampled again, more densely.
        sums[:, : lags // 2] = class_sums(tiles, grouping, measure, width, lags // 2, cones, budget / 2)[0]
    return sums, 1 / stride


def map_sums(tiles: loops.Tiles, measure: int, width: float, half: Ints) -> tuple[Floats, float]:
    """Count and measure at each node of a grid of lags, and the share of pairs that was taken."""
    reach = width * float(np.linalg.norm(half + 0.5))
    stride = max(1.0, loops.count_candidates(tiles, loops.ANY_GROUPS, reach) / _MOST_MAP_PAIRS)
    sums = _summed(tiles, 6, loops.sum_map, stride, measure, width, half)
    both = sums + sums[::-1, ::-1, ::-1]
    both[tuple(half[::-1])] /= 2
    return both, 1 / stride


def pairs_at_all_scales(points: Floats, reach: float) -> tuple[Ints, Ints]:
    """A sample of pairs with about as many in each doubling of distance, up to `reach`.

    Each of some anchor points is paired with its nearest neighbours in ever sparser random subsets.
    """
    order = np.random.default_rng(0).permutation(len(points))
    anchors = order[:2500]
    size = min(len(points), 400_000)
    found = []
    while True:
        subset = order[:size]
        count = min(size, 32)
        tree = cKDTree(points[subset], balanced_tree=False, compact_nodes=False)
        distances, near = tree.query(points[anchors], list(range(1, count + 1)), distance_upper_bound=reach)
        anchor, slot = np.nonzero((distances > 0) & np.isfinite(distances))
        found.append(np.sort([anchors[anchor], subset[near[anchor, slot]]], axis=0))
        if size <= count or np.isinf(distances[:, -1]).mean() > 0.9:
            break
        size = max(size // 4, count)
    low, high = np.hstack(found)
    # From numpy 2.3, `unique` hashes, which for so many numbers is far slower than sorting them.
    pairs = np.sort(low * len(points) + high)
    return np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(points))
