"""A body that ends: far from where it was seen, its field is that of the host and does not vary."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...geometry.lattice import Lattice
from ...support.arrays import Floats, unit_vectors
from ...support.work import in_chunks

# The field is free within this share of the reach. The middle of three holes is 0.58 of their spacing from each.
_FREE_SHARE = 0.6
_CHUNK = 65536


@dataclass(frozen=True, eq=False)
class Ending:
    """The field is the host's, plus a departure that fades to nothing at `reach` from the nearest of the `sites`.

    What fades is an intrusion's level above its margin, or the thickness of a vein. The host's is minus `depth`.
    """

    sites: Floats
    reach: float
    depth: float

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.sites)

    def _way_out(self, points: Floats) -> Floats:
        """0 where the field is free, and 1 from the reach onward."""
        apart = np.full(len(points), self.reach)
        near = ((points > self._tree.mins - self.reach) & (points < self._tree.maxes + self.reach)).all(axis=1)
        apart[near] = self._tree.query(points[near], distance_upper_bound=self.reach)[0]
        return ((apart / self.reach - _FREE_SHARE) / (1 - _FREE_SHARE)).clip(0, 1)

    def reshape(
        self,
        sheets: Floats,
        isovalues: Floats,
        throws: Floats,
        points: Floats | Lattice,
        frame: Frame,
        gradients: Floats | None = None,
    ) -> None:
        """`sheets` is (surfaces, points) and `gradients` is (surfaces, points, 3). They change in place.

        `throws` is (sheets, faults). Those are added later, so the host lies deeper by what they might add.
        """
        way = np.empty(len(points))

        def measure(part: slice) -> None:
            way[part] = self._way_out(frame.place(points[part]))

        in_chunks("Evaluating", len(points), _CHUNK, measure)
        signs = np.array([1.0] if len(sheets) == 1 else [-1.0, 1.0])
        # A vein's walls close on its middle.
        shares = signs / len(signs)
        of_faults = np.abs(signs @ np.broadcast_to(throws, (len(signs), throws.shape[1]))).sum()
        departure = (signs[:, None] * (sheets - isovalues[:, None])).sum(axis=0) + self.depth + of_faults
        lost = way**3 * (10 - 15 * way + 6 * way**2)
        sheets -= shares[:, None] * lost * departure
        if gradients is not None:
            placed = frame.place(points[:])
            outward = unit_vectors(placed - self.sites[self._tree.query(placed)[1]])
            rate = 30 * (way * (1 - way)) ** 2 / ((1 - _FREE_SHARE) * self.reach)
            change = lost[:, None] * np.einsum("s,snk->nk", signs, gradients) + (rate * departure)[:, None] * outward
            gradients -= shares[:, None, None] * change
