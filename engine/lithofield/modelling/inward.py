"""Which way the normals of an intrusion's margin should face: into it, since it is the younger rock."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..covariance.ellipsoid import Ellipsoid
from ..covariance.stationary import Stationary
from ..data.structural import Orientations
from ..fields.potential.margins import Margin
from ..fields.potential.sides import least_energy_signs
from ..solver.functionals import Functionals
from ..solver.system import System
from ..support.arrays import Floats, dot_rows, lengths, unit_vectors
from ..support.messages import Messages
from ..support.records import spread_subset

# Single normals are turned only if that leaves the field at most this share of its roughness.
_DECISIVE = 0.5
# Picks and normals are allowed this share of their variance as noise.
_NOISE = 1e-4
_MOST_PICKS = 300
_MOST_NORMALS = 300
# The side of an open margin is taken from other data only if this share of them agree.
_AGREED = 0.9


def face_inward(dips: Orientations, margin: Margin, is_closed: bool, messages: Messages) -> Orientations:
    """The dips, with those turned that clearly face against the others. Round a closed body, all may face out."""
    if len(dips) == 0:
        return dips
    some = spread_subset(dips.points, _MOST_NORMALS)
    signs = np.ones(len(dips))
    signs[some] = _signs(dips.take(some), margin, is_closed)
    nearest = some[cKDTree(dips.points[some]).query(dips.points)[1]]
    signs = signs[nearest] * np.where(dot_rows(dips.vectors, dips.vectors[nearest]) < 0, -1, 1)
    return turned(dips, signs, messages)


def turned(dips: Orientations, signs: Floats, messages: Messages) -> Orientations:
    if (signs < 0).any():
        messages.note(dips.rows_at(signs < 0), ": turned to face into the intrusion.")
    return replace(dips, vectors=dips.vectors * signs[:, None])


def _signs(dips: Orientations, margin: Margin, is_closed: bool) -> Floats:
    axes = margin.rounding if is_closed else margin.frame.axes
    size = len(axes)

    def rounded(points: Floats) -> Floats:
        return np.pad((points - margin.frame.centre) @ axes.T, ((0, 0), (0, 3 - size)))

    picks, sites = rounded(margin.points[spread_subset(margin.points, _MOST_PICKS)]), rounded(dips.points)
    normals = unit_vectors(dips.vectors @ np.linalg.pinv(axes))
    rows = Functionals.join([Functionals.values(picks), Functionals.gradients(sites, np.eye(3)[:size])])
    diameter = 2 * lengths(rows.points - rows.points.mean(axis=0)).max() or 1.0
    matrix = Stationary("cubic", Ellipsoid((diameter,) * 3), np.zeros(3)).matrix(rows)
    system = System(matrix.copy, rows.value[:, None], _NOISE * matrix.diagonal())

    # A column of values for each dip alone.
    values = np.zeros((len(rows), len(dips)))
    values[len(picks) + np.arange(normals.size), np.repeat(np.arange(len(dips)), size)] = normals.ravel()
    whitened = system.whiten(values)
    energy = whitened.T @ whitened

    given = np.ones(len(dips))
    guessed = margin.inward[cKDTree(margin.points).query(dips.points)[1]]
    starts = [given, np.where(dot_rows(guessed, dips.vectors) < 0, -1.0, 1.0)]
    signs, least = least_energy_signs(energy, starts)
    if least > _DECISIVE * energy.sum():
        signs = given
    if not is_closed:
        return signs if signs.sum() >= 0 else -signs
    # Far from the data the field returns to its mean, which must be outside the body.
    return -signs if system.solve(values @ signs)[1][0] > 0 else signs


def side_by_other_data(points: Floats, normals: Floats, inside: Floats, outside: Floats) -> int:
    """1 if an open margin's normals face the rock known to be inside it, -1 if they face away, and 0 if unclear."""
    tree = cKDTree(points)

    def sides(others: Floats) -> Floats:
        nearest = tree.query(others)[1]
        return np.sign(dot_rows(others - points[nearest], normals[nearest]))

    votes = sides(inside) if len(inside) else -sides(outside)
    return int(np.sign(votes.sum())) if len(votes) and abs(votes.mean()) >= 2 * _AGREED - 1 else 0
