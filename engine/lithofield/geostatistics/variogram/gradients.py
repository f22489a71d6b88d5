"""The covariance of a potential, from the variograms of its gradient.

The potential is never measured, but the gradient's covariance is minus the Hessian of the potential's.
"""

from dataclasses import replace

import numpy as np

from ...covariance.model import Factor, Structure, VariogramModel
from ...covariance.radial import radial_table
from ...covariance.shapes import SMOOTH_SHAPES
from ...support.arrays import Floats, lengths, unit_vectors
from ...support.errors import InputError
from ...support.messages import Messages
from ..experimental.cloud import by_ring
from .fitting import LEAST_RATIO, LEAST_SAMPLES_FOR_ANISOTROPY, Evidence
from .search import Classes, Piece, SillFit, best_scale, refine

GRADIENT_COMPONENTS = ("gx", "gy", "gz")
POTENTIAL = "potential"
# Unit normals never vary along themselves, which would otherwise read as an endless range.
_GREATEST_RATIO = 10.0


def _angular_noise(evidence: Evidence) -> Floats:
    """The covariance that a unit of angular error gives the normals: it moves them only sideways."""
    normals = unit_vectors(np.column_stack([evidence.samples.values[name] for name in GRADIENT_COMPONENTS]))
    return np.eye(3) - normals.T @ normals / len(normals)


def _tensors(term: tuple[Piece, ...], lags: Floats, noise: Floats) -> Floats:
    """The variogram matrix of the gradient at each lag, for a unit sill or a unit nugget."""
    if not term:
        return np.broadcast_to(noise, (len(lags), *noise.shape))
    metric = term[0].transform.T @ term[0].transform
    pulled = lags @ metric
    _, d1, d2 = radial_table(term[0].type, np.r_[0.0, (pulled * lags).sum(axis=1)], 3)
    return (d1[1:, None, None] - d1[0]) * metric + d2[1:, None, None] * pulled[:, :, None] * pulled[:, None, :]


def component_gamma(model: VariogramModel, component: int, lags: Floats, evidence: Evidence) -> Floats:
    """The variogram of one component of the gradient, under a model of the potential."""
    gamma = np.zeros(len(lags))
    noise = _angular_noise(evidence)
    for structure in model.structures:
        term = () if structure.name == "nugget" else (Piece.of(structure.factors[0], np.eye(3)),)
        gamma += structure.sills[0, 0] * _tensors(term, lags, noise)[:, component, component]
    return gamma


def fit_potential_model(evidence: Evidence, start: VariogramModel | None, messages: Messages) -> VariogramModel:
    """The sill is the potential's. The nugget is the variance of the orientations, in radians squared."""
    axes = evidence.axes
    cloud = evidence.clouds[0]
    known = evidence.samples.having(*GRADIENT_COMPONENTS)
    size = len(axes)
    changes = cloud.differences(np.column_stack(list(known.values.values())) @ axes.T)
    if not changes.any():
        raise InputError("The orientations do not vary along the data, so they have no variogram.")
    lags, means, counts = cloud.classify(
        np.eye(size), (changes[:, :, None] * changes[:, None, :] / 2).reshape(-1, size**2)
    )
    distances = lengths(lags)
    spread = means[:, :: size + 1].sum(axis=1)
    weights = counts / (by_ring(distances, spread, counts) + 0.1 * spread.mean()) ** 2
    weights /= 1 + (4 * distances / evidence.reach) ** 2
    noise = axes @ _angular_noise(evidence) @ axes.T
    data = [Classes(np.repeat(lags, size**2, axis=0), means.ravel(), np.repeat(weights, size**2))]

    def basis(term: tuple[Piece, ...], repeated: Floats) -> Floats:
        return _tensors(term, repeated[:: size**2], noise).ravel()

    def fitted(piece: Piece) -> SillFit:
        return refine(best_scale([(), (piece,)], data, basis), data, basis=basis)

    if start is not None:
        best = fitted(Piece.of(start.potential_factor(), axes))
    else:
        fits = [fitted(Piece(shape, np.eye(size) / evidence.reach)) for shape in SMOOTH_SHAPES]
        # The roughest shape that fits about as well as any is the safest to interpolate with.
        best = next(fit for fit in fits if fit.misfit <= 1.05 * min(other.misfit for other in fits))
        if evidence.options.fit_anisotropy and size > 1 and len(known.points) >= LEAST_SAMPLES_FOR_ANISOTROPY:
            stretched = fitted(replace(best.terms[1][0], anisotropic=True))
            if np.linalg.cond(stretched.terms[1][0].transform) >= LEAST_RATIO and stretched.misfit < 0.8 * best.misfit:
                best = stretched
    nugget, sill = best.sills[0]
    if sill == 0:
        raise InputError("The orientations show no spatial structure at these lags. Lower Lag Width.")
    factor = best.terms[1][0].factor(axes)
    ranges = np.minimum(factor.ellipsoid.ranges, _GREATEST_RATIO * min(factor.ellipsoid.ranges))
    factor = replace(factor, ellipsoid=replace(factor.ellipsoid, ranges=tuple(ranges.tolist())))
    messages.note(f"The nugget suggests an Orientation Error of {np.degrees(np.sqrt(nugget)):.2g} degrees.")
    parts = [(nugget, Factor("nugget")), (sill, factor)]
    return VariogramModel((POTENTIAL,), tuple(Structure(np.array([[value]]), (each,)) for value, each in parts))
