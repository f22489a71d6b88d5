"""A tensor field that is a smoothly weighted mean of tensors at sites, so always positive definite."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats
from ...support.compiled import loop


@dataclass(frozen=True, eq=False)
class Averaged:
    """A site at distance d weighs (1 + d^2 / width^2)^-3."""

    sites: Floats
    site_tensors: Floats
    width: float

    def _scaled(self, points: Floats) -> Floats:
        return np.ascontiguousarray((points - self.sites[0]).T / self.width)

    def tensors(self, points: Floats) -> Floats:
        sums = _sums(self._scaled(self.sites), self.site_tensors, self._scaled(points), np.empty((3, 0)))
        return sums[:6] / sums[6]

    def changes(self, points: Floats, directions: Floats) -> Floats:
        arguments = self._scaled(self.sites), self.site_tensors, self._scaled(points)
        sums, slopes = (
            _sums(*arguments, d) for d in (np.empty((3, 0)), np.ascontiguousarray(directions.T / self.width))
        )
        return (slopes[:6] - slopes[6] * sums[:6] / sums[6]) / sums[6]


@loop
def _sums(sites: Floats, tensors: Floats, points: Floats, directions: Floats) -> Floats:
    """The weighted sums of the six components and of 1 or, given directions, the slopes of those sums."""
    out = np.empty((7, points.shape[1]))
    for j in range(points.shape[1]):
        x, y, z = points[0, j], points[1, j], points[2, j]
        sloped = directions.shape[1] > 0
        ux, uy, uz = (directions[0, j], directions[1, j], directions[2, j]) if sloped else (0.0, 0.0, 0.0)
        xx = yy = zz = xy = yz = xz = total = 0.0
        for i in range(sites.shape[1]):
            hx, hy, hz = x - sites[0, i], y - sites[1, i], z - sites[2, i]
            q = 1 / (1 + hx * hx + hy * hy + hz * hz)
            weight = q * q * q * (-6 * q * (hx * ux + hy * uy + hz * uz) if sloped else 1.0)
            xx += weight * tensors[0, i]
            yy += weight * tensors[1, i]
            zz += weight * tensors[2, i]
            xy += weight * tensors[3, i]
            yz += weight * tensors[4, i]
            xz += weight * tensors[5, i]
            total += weight
        out[0, j] = xx
        out[1, j] = yy
        out[2, j] = zz
        out[3, j] = xy
        out[4, j] = yz
        out[5, j] = xz
        out[6, j] = total
    return out
