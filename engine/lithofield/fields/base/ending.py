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
    """The field is the host's, plus a departure that fades to nothing beyond the reach of all the `sites`.

    What fades is an intrusion's level above its margin, or the thickness of a vein. The host's is minus `depth`.
    The `reaches`, one for each site, should take few values.
    """

    sites: Floats
    reaches: Floats
    depth: float

    @cached_property
    def _trees(self) -> dict[float, cKDTree]:
        return {reach: cKDTree(self.sites[self.reaches == reach]) for reach in np.unique(self.reaches).tolist()}

    def _from_nearest(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's least distance from a site, in that site's reaches and up to 1, and the gradient of that."""
        shares, slopes = np.ones(len(points)), np.zeros(points.shape)
        for reach, tree in self._trees.items():
            near = np.flatnonzero(((points > tree.mins - reach) & (points < tree.maxes + reach)).all(axis=1))
            apart, nearest = tree.query(points[near], distance_upper_bound=reach)
            is_less = apart < reach * shares[near]
            near = near[is_less]
            shares[near] = apart[is_less] / reach
            slopes[near] = unit_vectors(points[near] - tree.data[nearest[is_less]]) / reach
        return shares, slopes

    def way_out(self, points: Floats | Lattice, frame: Frame) -> Floats:
        """0 where the field is free, and 1 from the reach onward."""
        shares = np.empty(len(points))

        def measure(part: slice) -> None:
            shares[part] = self._from_nearest(frame.place(points[part]))[0]

        in_chunks("Evaluating", len(points), _CHUNK, measure)
        return ((shares - _FREE_SHARE) / (1 - _FREE_SHARE)).clip(min=0)

    def reshape(
        self,
        sheets: Floats,
        isovalues: Floats,
        throws: Floats,
        way: Floats,
        sloped: tuple[Floats, Floats] | None = None,
    ) -> None:
        """Change the (surfaces, points) `sheets` in place, given each point's `way_out`.

        `throws` is (sheets, faults). Those are added later, so the host lies deeper by what they might add.
        `sloped` are the points and their (surfaces, points, 3) gradients, if those are to change too.
        """
        signs = np.array([1.0] if len(sheets) == 1 else [-1.0, 1.0])
        # A vein's walls close on its middle.
        shares = signs / len(signs)
        of_faults = np.abs(signs @ np.broadcast_to(throws, (len(signs), throws.shape[1]))).sum()
        departure = (signs[:, None] * (sheets - isovalues[:, None])).sum(axis=0) + self.depth + of_faults
        lost = way**3 * (10 - 15 * way + 6 * way**2)
        sheets -= shares[:, None] * lost * departure
        if sloped is not None:
            placed, gradients = sloped
            outward = self._from_nearest(placed)[1]
            rate = 30 * (way * (1 - way)) ** 2 / (1 - _FREE_SHARE)
            change = lost[:, None] * np.einsum("s,snk->nk", signs, gradients) + (rate * departure)[:, None] * outward
            gradients -= shares[:, None, None] * change
