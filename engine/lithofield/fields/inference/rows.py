"""A series' equations in the form that inference needs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.frame import Frame
from ...solver.functionals import Functionals
from ...support.arrays import Floats, lengths, unit_vectors
from ..potential.equations import Equations

# How far the gradient's length at an orientation may stray from 1, for each setting of gradient norms. Layers thin by
# about a third on the limbs of common folds. Lengths that the user gave are data, like the directions.
_LOOSENESS_OF_LENGTHS = {"unit": 0.3, "solved": 1.0, "as given": 0.0}
# Among data with stated errors, those with none count as this share of the largest.
_LEAST_ERROR = 0.01


def in_order(equations: Equations, order: Sequence[str]) -> Equations:
    """The same equations with their surfaces in this order, and each contact at its surface's position."""
    given = equations.given[[equations.surfaces.index(name) for name in order]]
    ordered = replace(equations, surfaces=tuple(order), given=given)
    return replace(ordered, positions=ordered.numbers_of(equations.row_surfaces).astype(float))


def for_inference(equations: Equations, frame: Frame, gradient_norms: str) -> Equations:
    """Equations with no guessed slopes, in which each orientation gives its direction and its length separately.

    Its first rows say that the field is level within the bedding, and its last row gives the slope across it.
    """
    equations = equations.without(equations.facing_rows)
    dips = equations.orientation_rows
    normals = equations.normals(dips)
    directions = equations.rows.first.copy()
    values = equations.values.copy()
    errors = equations.errors.copy()
    directions[dips] = _bedding_axes(unit_vectors(normals), frame)
    values[equations.contact_rows] = 0.0
    values[dips[:, :-1]] = 0.0
    values[dips[:, -1]] = lengths(normals)
    errors[dips[:, -1]] = np.maximum(errors[dips[:, -1]], _LOOSENESS_OF_LENGTHS[gradient_norms])
    rows = Functionals(equations.rows.points, equations.rows.value, directions, equations.rows.second)
    return replace(equations, rows=rows, values=values, errors=errors)


def noise_of_rows(equations: Equations, of_contacts: float, of_directions: float) -> Floats:
    """Each row's standard deviation, given the usual ones.

    Stated errors only say which data are worse than others. Their size is left to the likelihood, since cautious errors
    on dips would let a mapped pile collapse.
    """
    noise = np.zeros(len(equations.rows))
    dips = equations.orientation_rows
    noise[equations.contact_rows] = of_contacts * _relative(equations.errors[equations.contact_rows])
    directions = np.r_[dips[:, 0], equations.tangent_rows]
    noise[directions] = of_directions * _relative(equations.errors[directions])
    noise[dips] = noise[dips[:, :1]]
    return noise


def _relative(errors: Floats) -> Floats:
    if not errors.any():
        return np.ones(len(errors))
    errors = np.maximum(errors, _LEAST_ERROR * errors.max())
    return errors / np.median(errors)


def _bedding_axes(normals: Floats, frame: Frame) -> Floats:
    """For each unit normal, rows that span the modelled space: those in the bedding, then the normal itself."""
    in_frame = (normals @ frame.axes.T)[:, None, :]
    within = np.linalg.svd(in_frame)[2][:, 1:] @ frame.axes
    return np.concatenate([within, normals[:, None, :]], axis=1)
