"""Contacts that a fit has turned over against the evidence.

The likelihood sees only how steep the field is, and not which way it rises. So a surface of odd shape can come out as
the lower limb of a fold that nobody saw. Truly overturned beds differ from that: their own dips, or the order of the
contacts around them, say that they are overturned.
"""

import numpy as np

from ...support.arrays import Floats, dot_rows, lengths, unit_vectors
from ..potential.surroundings import AGREED, WayUp
from .likelihood import TrialFit
from .sample import Sample

# The cosine below which a normal points away from the younger contacts, and not just along the bedding.
_AWAY = -0.2


def upright_normals(fit: TrialFit, sample: Sample) -> Floats:
    """The unit normal at each contact, with the expected one where the fit has turned it over."""
    normals = unit_vectors(fit.gradients)
    if sample.chords is None:
        return normals
    expected = _expected_normals(fit, normals)
    against_dips = (lengths(expected) > AGREED) & (dot_rows(normals, expected) < 0)
    against_order = dot_rows(normals, _toward_younger(sample)) < _AWAY
    turned = against_dips & against_order
    return np.where(turned[:, None], unit_vectors(expected), normals)


def share_of_dips_against(fit: TrialFit) -> float:
    """The share of the dips that face against the fit at the contacts near them."""
    equations = fit.problem.equations
    dips = equations.orientation_rows
    points = equations.rows.points
    way_up = WayUp(points[equations.contact_rows], unit_vectors(fit.gradients), fit.problem.frame)
    against = dot_rows(way_up.at(points[dips[:, 0]]), equations.normals(dips)) < 0
    return float(against.sum()) / max(len(dips), 1)


def _expected_normals(fit: TrialFit, normals: Floats) -> Floats:
    """Those of the nearby dips or, with none, the way that most contacts face."""
    equations = fit.problem.equations
    dips = equations.orientation_rows
    points = equations.rows.points
    if len(dips) == 0:
        return np.tile(unit_vectors(normals.mean(axis=0, keepdims=True)), (len(normals), 1))
    way_up = WayUp(points[dips[:, 0]], unit_vectors(equations.normals(dips)), fit.problem.frame)
    return way_up.at(points[equations.contact_rows])


def _toward_younger(sample: Sample) -> Floats:
    """At each contact, the mean direction of its chords, each pointed toward its younger end."""
    equations = sample.problem.equations
    chords = sample.chords
    assert chords is not None
    steps = chords.ends - equations.rows.points[equations.contact_rows, None]
    shares = sample.signs_to_younger * chords.weights**2 * np.linalg.norm(steps, axis=2)
    return np.einsum("nc,nck->nk", shares, steps)
