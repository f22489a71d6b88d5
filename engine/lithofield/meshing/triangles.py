"""A mesh of triangles that can be cut along the zero of a function, keeping both sides."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Bools, Floats, Ints


@dataclass(eq=False)
class Triangles:
    """`vertices` has a row of values for each vertex, which cutting interpolates. `block` follows each piece."""

    vertices: Floats
    corners: Ints
    block: Ints

    @classmethod
    def of_grid(cls, vertices: Floats, shape: tuple[int, ...]) -> "Triangles":
        """Two for each cell of a (y, x) grid, facing up. Their diagonal is that of the tetrahedra of solids."""
        nodes = np.arange(len(vertices)).reshape(shape)
        first = nodes[:-1, :-1].reshape(-1, 1, 1)
        row = shape[1]
        corners = (first + np.array([[0, 1, row + 1], [0, row + 1, row]])).reshape(-1, 3)
        return cls(vertices, corners, np.zeros(len(corners), dtype=np.int64))

    def values(self, factors: Floats) -> Floats:
        """A function at each corner. `factors` has a row for each block: one for each value, then a constant."""
        found = np.repeat(factors[self.block, -1:], 3, axis=1)
        for column in np.flatnonzero(factors[:, :-1].any(axis=0)):
            found += factors[self.block, column, None] * self.vertices[:, column][self.corners]
        return found

    def cut(self, factors: Floats) -> Bools:
        """Split along the zero of a function, and say which pieces are on its positive side."""
        values = self.values(factors)
        is_positive = values >= 0
        count = is_positive.sum(axis=1)
        crossed = np.flatnonzero(count % 3)

        # Turn each crossed triangle so that the corner which is alone on its side comes first.
        tip_is_positive = count[crossed] == 1
        first = (is_positive[crossed] == tip_is_positive[:, None]).argmax(axis=1)
        turned = crossed[:, None], (first[:, None] + np.arange(3)) % 3
        tip, left, right = self.corners[turned].T
        at_tip, at_left, at_right = values[turned].T
        on_left = self._add_between(tip, left, at_tip / (at_tip - at_left))
        on_right = self._add_between(tip, right, at_tip / (at_tip - at_right))

        self.corners[crossed] = np.column_stack([tip, on_left, on_right])
        others = [np.column_stack([on_left, left, right]), np.column_stack([on_left, right, on_right])]
        self.corners = np.vstack([self.corners, *others])
        self.block = np.concatenate([self.block, self.block[crossed], self.block[crossed]])
        sides = count == 3
        sides[crossed] = tip_is_positive
        return np.concatenate([sides, ~tip_is_positive, ~tip_is_positive])

    def _add_between(self, starts: Ints, ends: Ints, shares: Floats) -> Ints:
        new = self.vertices[starts] + shares[:, None] * (self.vertices[ends] - self.vertices[starts])
        numbers = len(self.vertices) + np.arange(len(new))
        self.vertices = np.vstack([self.vertices, new])
        return numbers
