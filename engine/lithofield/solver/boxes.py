"""Summing kernels on a lattice without visiting every pair of a datum and a point.

Far from its datum a kernel is smooth. So the lattice is split into nested boxes. In each, the data that have just
become far are summed on a few nodes, and that sum is handed down as a polynomial. The smallest boxes sum only the data
beside them point by point.

A far sum is taken only if its Chebyshev series shows that it is smooth enough. Otherwise its data stay near, and in
the end the sum is the exact one. The boxes are those of the whole lattice, whichever part of it is asked for.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry.boxes import Box
from ..geometry.lattice import Lattice
from ..support.arrays import Floats, Ints
from ..support.compiled import loop
from ..support.work import in_chunks, in_threads
from . import chebyshev
from .functionals import Sum

# No value errs by more than this share of its field's span on the lattice.
ERROR = 1e-5
# The part of that which one box's last terms may take. Nested boxes add their errors, though seldom at one point.
_SHARE_OF_A_BOX = 0.4
# Data are far if they are this many of a box's half-sides from it. Each is tried in turn, until one fails.
_GAPS = (2.4, 1.2, 0.6)
# In ranges. Between the nodes of a larger box, a datum within range could hide all that it adds.
_LARGEST_RESOLVED = 0.5
# What it costs to handle a box at all, in kernels.
_COST_OF_A_BOX = 400_000
_MOST_POINTS_IN_A_LEAF = 65_536
_TRIALS = 8
_LEAST_SUCCESSES = 3
_POINTS_IN_A_TRIAL = 4_000
# Enough to keep the threads busy, and to report progress.
_TASKS = 48
# With fewer points than this, the nodes would be a good share of them.
LEAST_POINTS = 8_000


@dataclass(frozen=True, eq=False)
class _Branch:
    """A box, the sum of its far data on its nodes, and the sites of the others."""

    box: Box
    far: Floats
    near: Ints


@dataclass(frozen=True, eq=False)
class BoxedSum:
    """`smooth` is added to every field, and must be a polynomial of low degree. Points are first moved by `place`."""

    kernels: Sum
    smooth: Callable[[Floats], Floats]
    lattice: Lattice
    place: Callable[[Floats], Floats]

    def values(self) -> Floats:
        """As (fields, points)."""
        out = np.empty((len(self._tolerances), *self.lattice.shape))
        branches = self._first_branches()

        def fill(part: slice) -> None:
            self._fill(branches[part.start], out)

        in_chunks("Evaluating", len(branches), 1, fill)
        return out.reshape(len(out), -1)

    @cached_property
    def _root(self) -> _Branch:
        box = Box.of(self.lattice.entire)
        trend = self.smooth(self._nodes(box)).reshape(_node_shape(box))
        return _Branch(box, np.array([trend] * self.kernels.field_count), np.arange(len(self.kernels)))

    @cached_property
    def _tolerances(self) -> Floats:
        """The span on some nodes is no more than the true one, so it errs on the safe side."""
        root = self._root
        sums = self.kernels.sums(self.kernels.targets(self._nodes(root.box)), root.near)
        return _SHARE_OF_A_BOX * ERROR * np.ptp(sums + root.far.reshape(sums.shape), axis=1)

    def _first_branches(self) -> list[_Branch]:
        """Enough boxes to share among the threads."""
        branches = [self._root]
        while len(branches) < _TASKS:
            parts = [self._parts(branch) for branch in branches]
            if not any(parts):
                break
            leaves = [branch for branch, own in zip(branches, parts) if not own]
            branches = leaves + in_threads(self._with_more_far, [part for own in parts for part in own])
        return branches

    def _fill(self, branch: _Branch, out: Floats) -> None:
        parts = self._parts(branch)
        for part in parts:
            self._fill(self._with_more_far(part), out)
        if not parts:
            self._finish(branch, out)

    def _finish(self, branch: _Branch, out: Floats) -> None:
        box = branch.box
        values = chebyshev.interpolated(branch.far, *map(chebyshev.to_points, box.counts))
        if len(branch.near):
            points = self.place(self.lattice.entire.crossing(*box.indices))
            values += self.kernels.sums(self.kernels.targets(points), branch.near).reshape(values.shape)
        wanted = Box.of(self.lattice)
        every_field = (slice(None),)
        out[every_field + wanted.slices_of(box)] = values[every_field + box.slices_of(wanted)]

    def _parts(self, branch: _Branch) -> list[_Branch]:
        """The parts of a box that hold wanted points, or none if it is cheaper to finish it whole."""
        box = branch.box
        halves = box.halves(self._long_axes(box))
        at_nodes = math.prod(_node_shape(box)) * len(branch.near)
        # Splitting leaves each point about a quarter of its near data.
        saved = 0.75 * len(box) * len(branch.near) - len(halves) * (at_nodes + _COST_OF_A_BOX)
        if len(halves) == 1 or ((saved <= 0 or not self._pays) and len(box) <= _MOST_POINTS_IN_A_LEAF):
            return []
        wanted = Box.of(self.lattice)
        return [_inherited(branch, half) for half in halves if half.meets(wanted)]

    @cached_property
    def _steps(self) -> Floats:
        """How long a step along each axis of the lattice is, in ranges."""
        box = self._root.box
        corners = self.kernels.distance_space(self.kernels.targets(self._nodes(box)), self._root.near[:0])[0]
        return _sides(corners.reshape(-1, *_node_shape(box))) / np.maximum(np.array(box.counts) - 1, 1)

    def _long_axes(self, box: Box) -> list[bool]:
        """Halving these makes the box more like a cube, as the covariance sees it."""
        sides = [step * count * (count > chebyshev.NODES) for step, count in zip(self._steps.tolist(), box.counts)]
        return [count > chebyshev.NODES and side >= 0.7 * max(sides) for side, count in zip(sides, box.counts)]

    def _with_more_far(self, branch: _Branch) -> _Branch:
        """With as many of its near data summed on its nodes as the tolerance allows."""
        return self._tried(branch) if len(branch.near) and self._pays else branch

    @cached_property
    def _pays(self) -> bool:
        """Whether far data are smooth in enough small boxes. A covariance that turns from cell to cell leaves few."""
        random = np.random.default_rng(0)
        successes = 0
        for _ in range(_TRIALS):
            box = self._root.box
            while len(box) > _POINTS_IN_A_TRIAL and len(halves := box.halves(self._long_axes(box))) > 1:
                box = halves[random.integers(len(halves))]
            successes += len(self._tried(_inherited(self._root, box)).near) < len(self.kernels)
            if successes == _LEAST_SUCCESSES:
                return True
        return False

    def _tried(self, branch: _Branch) -> _Branch:
        kernels = self.kernels
        targets = kernels.targets(self._nodes(branch.box))
        nodes, sites = kernels.distance_space(targets, branch.near)
        half_side = _sides(nodes.reshape(-1, *branch.far.shape[1:])).max() / 2
        gaps = _least_distances(sites, nodes)
        least = 0.0 if half_side <= _LARGEST_RESOLVED else 1.0

        is_far = np.zeros(len(gaps), dtype=bool)
        far = np.zeros(branch.far.shape)
        for gap in _GAPS:
            shell = ~is_far & (gaps > max(least, gap * half_side))
            if shell.any():
                with_shell = far + kernels.sums(targets, branch.near[shell]).reshape(far.shape)
                if (chebyshev.likely_errors(with_shell, branch.box.counts) > self._tolerances).any():
                    break
                far, is_far = with_shell, is_far | shell
        return _Branch(branch.box, branch.far + far, branch.near[~is_far])

    def _nodes(self, box: Box) -> Floats:
        indices = (first + chebyshev.nodes_along(count) for first, count in zip(box.first, box.counts))
        return self.place(self.lattice.entire.crossing(*indices))


def _node_shape(box: Box) -> tuple[int, ...]:
    return tuple(min(count, chebyshev.NODES) for count in box.counts[::-1])


def _inherited(parent: _Branch, part: Box) -> _Branch:
    ends = zip(parent.box.first, parent.box.counts, part.first, part.counts)
    matrices = (chebyshev.to_part(count, own_first - first, own) for first, count, own_first, own in ends)
    return _Branch(part, chebyshev.interpolated(parent.far, *matrices), parent.near)


@loop
def _sides(nodes: Floats) -> Floats:
    """The length of a box's longest edge along x, y and z. `nodes` is (coordinates, z, y, x)."""
    sides = np.zeros(3)
    for one, other in ((0, 0), (0, -1), (-1, 0), (-1, -1)):
        sides[0] = max(sides[0], ((nodes[:, one, other, 0] - nodes[:, one, other, -1]) ** 2).sum())
        sides[1] = max(sides[1], ((nodes[:, one, 0, other] - nodes[:, one, -1, other]) ** 2).sum())
        sides[2] = max(sides[2], ((nodes[:, 0, one, other] - nodes[:, -1, one, other]) ** 2).sum())
    return np.sqrt(sides)


@loop
def _least_distances(sites: Floats, nodes: Floats) -> Floats:
    """From each site to the nearest of every seventh node, which is near enough. Both are (coordinates, n)."""
    least = np.full(sites.shape[1], np.inf)
    squares = np.empty(sites.shape[1])
    for node in range(0, nodes.shape[1], 7 if nodes.shape[1] > 200 else 1):
        squares[:] = 0.0
        for axis in range(len(sites)):
            along = sites[axis]
            own = nodes[axis, node]
            for site in range(len(squares)):
                squares[site] += (along[site] - own) ** 2
        for site in range(len(squares)):
            least[site] = squares[site] if squares[site] < least[site] else least[site]
    return np.sqrt(least)
