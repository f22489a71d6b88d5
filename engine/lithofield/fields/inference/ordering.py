"""The order that the data alone give to a series' surfaces."""

from dataclasses import replace

import numpy as np

from ...support.arrays import Floats
from ..base.departures import Departures
from .likelihood import Likelihood, TrialFit
from .overturning import share_of_dips_against
from .sample import Sample

# Sizes of departures to try the data's own order with, when the column's was the one searched.
_DEPARTURES = (0.0, 0.1)
# The deviance by which the data must prefer their own order to contradict the column: a fixed part, and a part for each
# contact. The second is what halving the field's misfit at every contact would gain.
_CONTRADICTION = 20.0
_CONTRADICTION_PER_CONTACT = 2 * np.log(2)
_MOST_DIPS_AGAINST = 2 / 3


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
