"""Global kriging's sums on a large lattice, one structure at a time, so that far data can be summed in boxes."""

import numpy as np

from ...covariance.shapes import SHAPES
from ...covariance.stationary import Stationary
from ...geometry.lattice import Lattice
from ...solver.boxes import LEAST_POINTS
from ...solver.expansion import Expansion, Family
from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints
from .kernel import Kernel
from .observations import Observations


def suits_boxes(kernel: Kernel, lattice: Lattice) -> bool:
    are_plain = all(structure.name in SHAPES for structure in kernel.model.continuous)
    return are_plain and kernel.field is None and len(lattice.entire) >= LEAST_POINTS


def continuous_sums(kernel: Kernel, data: Observations, weights: Floats, lattice: Lattice) -> Floats:
    """The weighted covariances of the data with each variable, without the nugget, as (points, variables)."""
    rows = Functionals.values(data.points)
    by_variable = np.eye(kernel.variables)[:, data.variable]
    sums = np.zeros((kernel.variables, len(lattice)))
    for structure in kernel.model.continuous:
        shape = SHAPES[structure.name]
        covariance = Stationary(shape.name, structure.factors[0].ellipsoid, kernel.origin)
        field = Expansion(covariance, rows, weights, (), np.empty(0), 0.0, Family(by_variable, structure.sills))
        # A shape that is neither smooth enough for dips nor a mixture of Gaussians may end in a kink at its range.
        sums += field.family_values(lattice if shape.derivatives or shape.may_vary else lattice[:])
    return sums.T


def nearest_points(lattice: Lattice, points: Floats) -> Ints:
    """The places in the lattice's order of its nearest point to each of some others, if they lie within it."""
    indices = np.rint(lattice.indices_of(points))
    within = indices[((indices >= 0) & (indices < lattice.counts)).all(axis=1)].astype(int)
    return np.unique(np.ravel_multi_index(tuple(within.T[::-1]), lattice.shape))
