"""The nearest sites, with no more than so many from any hole or any octant.

A hole's samples lie so close together that the nearest few hundred may all be of two holes. So this search skips every
branch of its tree that lies in a hole, or in octants, that are already full.
"""

import heapq
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, Ints
from ...support.compiled import inlined, loop

_LEAF = 6
NO_HOLE = -1


@dataclass(frozen=True, eq=False)
class Tree:
    """Node k has the children 2k and 2k + 1, and the root is 1. A place has three coordinates as the search measures
    distance, and then x, y and z, which say its octant.
    """

    order: Ints
    places: Floats
    holes: Ints
    # For each node: the least and the greatest of its places, and its hole if it has just one.
    boxes: Floats
    node_holes: Ints
    # Where the sites of each leaf start, in `order`.
    starts: Ints

    @classmethod
    def of(cls, places: Floats, holes: Ints) -> "Tree":
        size = len(places)
        depth = max(0, int(np.log2(size / _LEAF)))
        order = np.arange(size)
        boxes = np.zeros((2 << depth, 2, 6))
        node_holes = np.full(2 << depth, NO_HOLE)
        for level in range(depth + 1):
            starts = np.arange((1 << level) + 1) * size >> level
            nodes = slice(1 << level, 2 << level)
            for side, extreme in enumerate((np.minimum, np.maximum)):
                boxes[nodes, side] = extreme.reduceat(places[order], starts[:-1])
            least, most = (extreme.reduceat(holes[order], starts[:-1]) for extreme in (np.minimum, np.maximum))
            node_holes[nodes] = np.where(least == most, least, NO_HOLE)
            node = np.repeat(np.arange(1 << level), np.diff(starts))
            widest = (boxes[nodes, 1, :3] - boxes[nodes, 0, :3]).argmax(axis=1)
            order = order[np.lexsort((places[order, widest[node]], node))]
        return cls(order, np.ascontiguousarray(places[order]), holes[order], boxes, node_holes, starts)

    def nearest(self, targets: Floats, count: int, radius: float, limits: tuple[int, int], barred: Ints) -> Ints:
        """`limits` are for each hole and each octant. Each target takes nothing from its hole in `barred`."""
        parts = self.places, self.holes, self.boxes, self.node_holes, self.starts
        found = _nearest(*parts, np.ascontiguousarray(targets), count, radius**2, *limits, barred)
        return np.r_[self.order, len(self.order)][found]


@inlined
def _is_full(hole: int, taken: Ints, per_hole: int, barred: int) -> bool:
    return hole != NO_HOLE and (hole == barred or taken[hole] >= per_hole)


@inlined
def _has_room(boxes: Floats, node: int, targets: Floats, t: int, in_octant: Ints, per_octant: int) -> bool:
    """Whether a node reaches into any octant that is not full."""
    for octant in range(8):
        reaches = in_octant[octant] < per_octant
        for axis in range(3):
            is_above = octant >> axis & 1
            centre = targets[t, 3 + axis]
            reaches &= boxes[node, 1, 3 + axis] >= centre if is_above else boxes[node, 0, 3 + axis] < centre
        if reaches:
            return True
    return False


@loop
def _nearest(
    places: Floats,
    holes: Ints,
    boxes: Floats,
    node_holes: Ints,
    starts: Ints,
    targets: Floats,
    count: int,
    limit: float,
    per_hole: int,
    per_octant: int,
    barred: Ints,
) -> Ints:
    """Nodes and sites wait in one queue, by the square of their distance. A site is there as -1 less its index."""
    first_leaf = len(starts) - 1
    found = np.full((len(targets), count), len(places))
    taken = np.zeros(holes.max() + 1, dtype=np.int64)
    in_octant = np.zeros(8, dtype=np.int64)
    queue = [(0.0, 1)]
    for t in range(len(targets)):
        queue.clear()
        queue.append((0.0, 1))
        in_octant[:] = 0
        total = 0
        while queue and total < count:
            item = heapq.heappop(queue)[1]
            if item < 0:
                site = -1 - item
                octant = 0
                for axis in range(3):
                    octant |= int(places[site, 3 + axis] >= targets[t, 3 + axis]) << axis
                if not _is_full(holes[site], taken, per_hole, barred[t]) and in_octant[octant] < per_octant:
                    found[t, total] = site
                    total += 1
                    taken[holes[site]] += 1
                    in_octant[octant] += 1
            elif _is_full(node_holes[item], taken, per_hole, barred[t]) or (
                per_octant < count and not _has_room(boxes, item, targets, t, in_octant, per_octant)
            ):
                continue
            elif item >= first_leaf:
                for site in range(starts[item - first_leaf], starts[item - first_leaf + 1]):
                    square = 0.0
                    for axis in range(3):
                        square += (places[site, axis] - targets[t, axis]) ** 2
                    if square <= limit and not _is_full(holes[site], taken, per_hole, barred[t]):
                        heapq.heappush(queue, (square, -1 - site))
            else:
                for child in range(2 * item, 2 * item + 2):
                    square = 0.0
                    for axis in range(3):
                        below = boxes[child, 0, axis] - targets[t, axis]
                        square += max(below, targets[t, axis] - boxes[child, 1, axis], 0.0) ** 2
                    if square <= limit:
                        heapq.heappush(queue, (square, child))
        for rank in range(total):
            taken[holes[found[t, rank]]] = 0
    return found
