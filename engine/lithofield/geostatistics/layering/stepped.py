"""Values on a grid that are smooth within each piece of rock, and jump from one piece to the next."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import map_coordinates, maximum_filter, minimum_filter

from ...support.arrays import Bools, Floats, Ints

_CORNERS = np.array(list(np.ndindex(2, 2, 2)))


def interpolate(values: Floats, indices: Floats) -> Floats:
    """Linearly, at (n, 3) indices along x, y and z. `values` is (nz, ny, nx, components)."""
    components = np.moveaxis(values, 3, 0)
    return np.column_stack([map_coordinates(each, indices.T[::-1], order=1, mode="nearest") for each in components])


@dataclass(frozen=True, eq=False)
class SteppedGrid:
    """`values` is (nz, ny, nx, components), and `pieces` numbers the piece of each node. Indices go x, y, z."""

    values: Floats
    pieces: Ints

    @property
    def last(self) -> Ints:
        return np.array(self.pieces.shape[::-1]) - 1

    @cached_property
    def _is_broken(self) -> Bools:
        """Of the cell that each node is the first corner of."""
        highest = maximum_filter(self.pieces, 2, mode="nearest", origin=-1)
        return highest != minimum_filter(self.pieces, 2, mode="nearest", origin=-1)

    def slopes(self, nodes: Ints) -> Floats:
        """For a step along each axis, as (nodes, axes, components). No difference is taken across a jump."""
        here = tuple(nodes.T[::-1])
        slopes = np.zeros((len(nodes), 3, self.values.shape[3]))
        for axis, step in enumerate(np.eye(3, dtype=int)):
            counts = np.zeros(len(nodes))
            for sense in (-1, 1):
                others = (nodes + sense * step).clip(0, self.last)
                there = tuple(others.T[::-1])
                is_usable = (others[:, axis] != nodes[:, axis]) & (self.pieces[there] == self.pieces[here])
                slopes[:, axis] += (sense * is_usable)[:, None] * (self.values[there] - self.values[here])
                counts += is_usable
            slopes[:, axis] /= np.maximum(counts, 1)[:, None]
        return slopes

    def at(self, indices: Floats, dividers: Floats) -> Floats:
        """The values at any indices. Beyond the grid they go on straight.

        `dividers` is (nz, ny, nx, count). Its fields are zero where pieces meet, and so say which a point is in.
        """
        within = indices.clip(0, self.last)
        cells = np.minimum(within.astype(int), np.maximum(self.last - 1, 0))
        found = interpolate(self.values, within)
        is_beyond = (np.abs(within - indices)[:, self.last > 0] > 1e-9).any(axis=1)
        is_hard = is_beyond | self._is_broken[tuple(cells.T[::-1])]
        if is_hard.any():
            found[is_hard] = self._from_own_piece(indices[is_hard], cells[is_hard], dividers)
        return found

    def _from_own_piece(self, indices: Floats, cells: Ints, dividers: Floats) -> Floats:
        """Each corner that is in the point's own piece carries its value there along its slopes."""
        within = indices.clip(0, self.last)
        corners = np.minimum(cells + _CORNERS[:, None], self.last)
        at_corners = tuple(corners.transpose(2, 0, 1)[::-1])
        weights = (1 - np.abs(within - corners)).prod(axis=2) + 1e-9
        agreements = np.zeros(weights.shape)
        if dividers.shape[3]:
            agreements += ((dividers[at_corners] >= 0) == (interpolate(dividers, within) >= 0)).sum(axis=2)
        pieces = self.pieces[at_corners]
        weights *= pieces == pieces[(agreements + weights / 2).argmax(axis=0), np.arange(len(cells))]

        total = np.zeros((len(cells), self.values.shape[3]))
        for nodes, weight in zip(corners, weights / weights.sum(axis=0)):
            carried = np.einsum("na,nac->nc", indices - nodes, self.slopes(nodes))
            total += weight[:, None] * (self.values[tuple(nodes.T[::-1])] + carried)
        return total
