"""A model with its ellipsoids, and what those are at any point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ...covariance.model import VariogramModel
from ...covariance.tensors import TensorField, from_matrices, to_matrices
from ...data.samples import Sites, spanned_axes
from ...support.arrays import Columns, Floats, as_triples
from ...support.records import spread_subset, untied
from ..layering.following import UnfoldedSites
from ..layering.layering import Layering
from .field import SummedField

# Enough to show a winding grain, and few enough to tell apart.
_MOST_SHOWN = 200
_MOST_LOOKED_AT = 10_000
# An endless axis is shown this many times as long as the shortest.
_ENDLESS = 50.0


@dataclass(frozen=True, eq=False)
class Continuity:
    """A model, any field of ellipsoids that bends it, and the points of the samples that it is for."""

    model: VariogramModel
    field: TensorField | None
    points: Floats

    def tensors(self, points: Floats) -> Floats:
        """The main structure's squared ellipsoids, as (n, 6)."""
        ellipsoid = self.model.main_ellipsoid
        ranges = np.array(ellipsoid.ranges)
        if self.field is not None:
            return self._flattened(self.field.tensors(points)).T * ranges[np.isfinite(ranges)].max() ** 2
        squares = np.nan_to_num(ranges, posinf=_ENDLESS * ranges.min()) ** 2
        return np.tile(from_matrices((ellipsoid.axes.T * squares @ ellipsoid.axes)[None]).T, (len(points), 1))

    def _flattened(self, tensors: Floats) -> Floats:
        """Samples in a plane teach nothing of the range out of it, so that is shown as the shortest within it."""
        if not (isinstance(self.field, SummedField) and self.field.bumps):
            return tensors
        axes = spanned_axes(self.points)
        within = axes @ to_matrices(tensors) @ axes.T
        shortest = np.linalg.eigvalsh(within)[:, 0, None, None]
        return from_matrices(axes.T @ within @ axes + shortest * (np.eye(3) - axes.T @ axes))


def ellipsoids_at(
    domains: Sequence[Continuity], points: ArrayLike | None, layering: Layering | None, sites: Sites | None
) -> Columns:
    """Each point takes the domain of the nearest sample. By default they are a spread of the samples.

    With a `layering` the domains and the `sites` are unfolded, so the ellipsoids are folded back with the beds.
    """
    if layering is None:
        return _as_fitted(domains, points)
    flat = _as_fitted(domains, None if points is None else layering.unfold(points))
    if points is None:
        points = sites.refold(flat["points"]) if isinstance(sites, UnfoldedSites) else flat["points"]
    where = as_triples(points, "Points")
    folding = np.linalg.pinv(layering.strains(where))
    folded = folding.transpose(0, 2, 1) @ to_matrices(flat["Anisotropy"].T) @ folding
    return {"points": where, "Anisotropy": from_matrices(folded).T}


def _as_fitted(domains: Sequence[Continuity], points: ArrayLike | None) -> Columns:
    shown = [each for each in domains if each.model.continuous]
    samples = np.vstack([np.empty((0, 3)), *(each.points for each in shown)])
    some = samples[:: 1 + len(samples) // _MOST_LOOKED_AT]
    where = some[spread_subset(some, _MOST_SHOWN)] if points is None else as_triples(points, "Points")
    owners = np.zeros(len(where), dtype=int)
    if len(shown) > 1:
        numbers = np.repeat(np.arange(len(shown)), [len(each.points) for each in shown])
        owners = numbers[cKDTree(untied(samples)).query(where)[1]]
    tensors = np.full((len(where), 6), np.nan)
    for number, each in enumerate(shown):
        tensors[owners == number] = each.tensors(where[owners == number])
    return {"points": where, "Anisotropy": tensors}
