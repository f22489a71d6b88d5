"""The sills of a linear model of coregionalisation, and a model's value along an experimental curve."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from ...covariance.model import Structure, VariogramModel
from ...support.arrays import Floats
from ..experimental.curves import ALONG_HOLES, OMNI, Curve
from .fitting import Evidence, curve_weights


def unit_curve(structure: Structure, curve: Curve, distances: Floats, evidence: Evidence) -> Floats:
    """What a structure of unit sill gives along a curve.

    With no one direction, that is its mean over the directions that the pairs have at each distance.
    """
    isotropic = all(len(set(factor.ellipsoid.ranges)) == 1 for factor in structure.factors)
    if curve.axis is not None or isotropic or not len(evidence.clouds[0].lags):
        correlation = structure.correlation(np.outer(distances, evidence.axes[0] if curve.axis is None else curve.axis))
    else:
        directions = evidence.clouds[0].directions_near(curve.distance, 800) @ evidence.axes
        shares = [np.interp(distances, curve.distance, row) for row in np.eye(len(curve.distance))]
        correlation = np.zeros(len(distances))
        for share, each in zip(shares, directions):
            near = share > 0
            correlation[near] += share[near] * structure.correlation(distances[near, None, None] * each).mean(axis=1)
    return correlation if curve.is_covariance else 1 - correlation


def fit_coregionalisation(model: VariogramModel, evidence: Evidence) -> VariogramModel:
    """Refit all sills to the direct and cross curves. Each matrix is L L', so it is positive semi-definite."""
    names = model.variables
    count = len(model.structures)
    spread = np.array([np.nanstd(evidence.samples.values[name]) for name in names])
    blocks = []
    for curve in evidence.curves:
        if curve.direction in (OMNI, ALONG_HOLES) and len(curve.pairs):
            i, j = names.index(curve.variable), names.index(curve.other_variable)
            weights = curve_weights(curve, evidence.options.weights)
            root = np.sqrt(weights / weights.sum())
            design = np.column_stack([unit_curve(s, curve, curve.distance, evidence) for s in model.structures])
            blocks.append((i, j, design * root[:, None], curve.values * root / spread[i] / spread[j]))
    lower = np.tril_indices(len(names))

    def matrices(parameters: Floats) -> Floats:
        factors = np.zeros((count, len(names), len(names)))
        factors[:, lower[0], lower[1]] = parameters.reshape(count, -1)
        return factors @ factors.transpose(0, 2, 1)

    def residuals(parameters: Floats) -> Floats:
        sills = matrices(parameters)
        # The slight pull sets to zero a sill that no curve sees, such as the nugget of a cross-covariance.
        unseen = 1e-4 * sills[:, ~np.eye(len(names), dtype=bool)].ravel()
        return np.concatenate([unseen, *(design @ sills[:, i, j] - values for i, j, design, values in blocks)])

    start = np.concatenate(
        [np.diag(np.sqrt(s.sills.diagonal() / model.sills.diagonal()) + 0.05)[lower] for s in model.structures]
    )
    best = matrices(least_squares(residuals, start, max_nfev=300).x)
    # Perfect correlation in every structure would make co-kriging singular.
    best *= np.where(np.eye(len(names), dtype=bool), 1.0, 0.999) * np.outer(spread, spread)
    return replace(model, structures=tuple(replace(s, sills=sills) for s, sills in zip(model.structures, best)))
