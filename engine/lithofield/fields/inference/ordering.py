"""The order that the data alone give to a series' surfaces, and contacts that a fit has turned over against it.

The likelihood sees only how steep the field is, and not which way it rises. So a surface of odd shape can come out as
the lower limb of a fold that nobody saw. Truly overturned beds differ from that: their own dips, or the order of the
contacts around them, say that they are overturned.
"""

from dataclasses import replace

import numpy as np

from ...support.arrays import Floats, dot_rows, lengths, unit_vectors
from ..base.departures import Departures
from ..potential.surroundings import AGREED, WayUp
from .likelihood import Likelihood, TrialFit
from .sample import Sample

# The cosine below which a normal points away from the younger contacts, and not just along the bedding.
_AWAY = -0.2

# Sizes of departures to try the data's own order with, when the column's was the one searched.
_DEPARTURES = (0.0, 0.1)
# The deviance by which the data must prefer their own order to contradict the column: a fixed part, and a part for each
# contact. The second is what halving the field's misfit at every contact would gain.
_CONTRADICTION = 20.0
_CONTRADICTION_PER_CONTACT = 2 * np.log(2)
# If more of the dips than this share face against a fit, it is upside down.
_MOST_DIPS_AGAINST = 2 / 3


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


def order_by_data(sample: Sample, fit: TrialFit, younging: Floats | None = None) -> tuple[str, ...]:
    """The surfaces, youngest first. With no orientations, `younging` says which side is the younger.

    It goes by each surface's rise toward its neighbours, since the isovalues of a thin bed may be out of order.
    """
    equations = sample.problem.equations
    chords = sample.chords
    assert chords is not None
    surfaces = np.eye(len(equations.surfaces))
    own = equations.numbers_of(equations.row_surfaces[equations.contact_rows])
    differences = (surfaces[chords.end_surfaces] - surfaces[own, None]) * chords.weights[:, :, None]
    isovalues = fit.solution.isovalues
    design = differences.reshape(-1, len(surfaces))
    levels = isovalues + np.linalg.lstsq(design, fit.rises.ravel() - design @ isovalues, rcond=1e-9)[0]
    if younging is not None and fit.gradients.sum(axis=0) @ younging < 0:
        levels = -levels
    return tuple(equations.surfaces[number] for number in np.argsort(-levels, kind="stable"))


def contradicting_order(likelihood: Likelihood, fit: TrialFit) -> tuple[str, ...] | None:
    """The data's own order, if it is not the column's and is far likelier."""
    equations = likelihood.sample.problem.equations
    count = len(equations.surfaces)
    if share_of_dips_against(fit) > _MOST_DIPS_AGAINST:
        return equations.surfaces[::-1]
    unordered = replace(
        likelihood,
        gaps=np.full(count - 1, np.nan),
        gaps_are_lengths=False,
        ordered=False,
        departures=Departures.unrelated(count),
    )
    choices = [fit.choice, *(replace(fit.choice, departures=size, contact_noise=0.0) for size in _DEPARTURES)]
    rival = min((unordered.fit(choice) for choice in dict.fromkeys(choices)), key=lambda each: each.deviance)
    # With no orientations, the data cannot tell a pile from the same one upside down.
    younging = None if len(equations.orientation_rows) else fit.gradients.sum(axis=0)
    order = order_by_data(likelihood.sample, rival, younging)
    margin = _CONTRADICTION + _CONTRADICTION_PER_CONTACT * len(equations.contact_rows)
    # Departures let surfaces cross, so the column's own fit may have them the other way round.
    crossed = bool(fit.choice.departures) and order_by_data(likelihood.sample, fit) == order
    return order if order != equations.surfaces and (crossed or rival.deviance < fit.deviance - margin) else None
