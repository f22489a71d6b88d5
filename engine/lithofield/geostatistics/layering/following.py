"""Samples, targets and models, taken into the unfolded beds. All the rest of geostatistics then works as it is."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.model import VariogramModel
from ...data.samples import Samples, Sites
from ...geometry.lattice import Lattice
from ...support.arrays import Floats
from ...support.errors import InputError, counted
from ...support.messages import Messages
from .layering import Layering

# Lengths along a bed are spoilt where unfolding shortens or stretches them by more than this factor.
_WORST_STRAIN = 2.0
# The share of the samples that may lie in such places, such as the tip of a lens, with nothing said.
_FEW = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class UnfoldedSites(Sites):
    """Their `points` are in the unfolded beds, whose up is across the beds. `as_found` is where they really are."""

    as_found: Floats

    def refold(self, points: Floats) -> Floats:
        """Where some of its own points really are."""
        return self.as_found[cKDTree(self.points).query(points)[1]]


def is_unfolded(samples: Samples) -> bool:
    return isinstance(samples.sites, UnfoldedSites)


def unfold_samples(samples: Samples, layering: Layering | None, messages: Messages) -> Samples:
    """With no layering, they stay as they are."""
    if layering is None:
        return samples
    sites = samples.sites
    measured = sites.take(~np.isnan(list(samples.values.values())).all(axis=0))
    layering.potential.require_covers(measured.take(np.argsort(measured.row, kind="stable")))
    messages.note(f"Distances are measured along and across the beds of {layering.potential.name}.")
    _warn_of_strain(sites.points, layering, messages)
    points = layering.unfold(sites.points)
    unfolded = UnfoldedSites(points, source=sites.source, row=sites.row, hole=sites.hole, as_found=sites.points)
    return Samples(unfolded, samples.values)


def _warn_of_strain(points: Floats, layering: Layering, messages: Messages) -> None:
    strains = layering.strains(points[:: 1 + len(points) // 2000])
    normals = strains[:, :, 2:] / np.linalg.norm(strains[:, :, 2:], axis=1, keepdims=True).clip(min=1e-300)
    within_beds = strains[:, :, :2] - normals * (normals * strains[:, :, :2]).sum(axis=1, keepdims=True)
    stretches = np.linalg.svd(within_beds, compute_uv=False)
    share = np.mean((stretches[:, 0] > _WORST_STRAIN) | (stretches[:, 1] < 1 / _WORST_STRAIN))
    if share > _FEW:
        messages.warn(
            f"the beds of Layering cannot be laid flat at {share:.0%} of the samples, as round a closed body, or in "
            "folds that are small for its grid. Distances along them are far out there. Keep each limb to a domain, or "
            "use Anisotropy Grid."
        )


def warn_of_targets_outside(points: Floats | Lattice, layering: Layering | None, messages: Messages) -> None:
    outside = int(layering.potential.is_outside(points[:]).sum()) if layering else 0
    if outside:
        messages.warn(
            f"Layering does not reach {counted(outside, 'target')}, so its beds are taken to go on straight. "
            "Enlarge the model's grid."
        )


def check_model(model: VariogramModel, layering: Layering | None, messages: Messages) -> None:
    """A model that was fitted along the beds means nothing without them, and the other way round little."""
    if model.follows_beds and layering is None:
        raise InputError("The model's ranges are along and across beds. Connect a model's Grid to Layering.")
    if layering is not None and model.continuous and not model.follows_beds:
        messages.warn(
            "the model gives no range across the beds, so its vertical range is taken for that. Connect Layering to "
            "Variogram too, or write the ranges as in spherical(400, across=20)."
        )
