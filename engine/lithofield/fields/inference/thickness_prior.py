"""Keeping layers the right way up, and about equally thick, where the data say nothing.

A covariance does not know that rock keeps its thickness, so between and below the data the field may go flat or turn
over. Wherever it does, a soft datum is added: the slope across the bedding is about 1. It gives only that slope's size.
The bedding's direction comes from the nearby data, so overturned beds stay overturned.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Ints, dot_rows, lengths, unit_vectors
from ..base.blending import Blend
from ..potential.equations import Equations
from ..potential.evaluation import raw_gradients, read_sheets
from ..potential.surroundings import AGREED, Surroundings, WayUp
from .likelihood import EXACTLY, Likelihood, TrialFit
from .ordering import upright_normals
from .sample import Sample, Sampler

# Layers may thin or swell by this factor before anything is added. An added slope has this standard deviation.
_ALLOWED_FACTOR = 1.5
LOOSENESS = 0.15
# Where the layers are tested. Each of these places may become a row of the system.
_MOST_CONTACTS = 100
_POINTS_ALONG_AN_AXIS = 7
# A limit on the work: a slope that is added can send the field astray elsewhere.
_MOST_PASSES = 6


@dataclass(frozen=True, eq=False)
class Slopes:
    """Soft data. `sizes` are shares of the usual gradient, and `positions` are places in the pile."""

    points: Floats
    directions: Floats
    sizes: Floats
    positions: Floats

    def take(self, which: Bools) -> "Slopes":
        return Slopes(self.points[which], self.directions[which], self.sizes[which], self.positions[which])

    def added_to(self, equations: Equations, usual: float) -> Equations:
        """`usual` is the usual gradient in the units of the equations' values."""
        rows = Functionals.slopes(self.points, self.directions)
        return equations.with_rows(rows, usual * self.sizes, LOOSENESS, self.positions)


@dataclass(frozen=True, eq=False)
class FitWithPrior:
    """A likelihood and its fit, with soft slopes among their data."""

    likelihood: Likelihood
    fit: TrialFit
    slopes: Slopes


def positions_in_pile(fit: TrialFit, points: Floats) -> Floats:
    """Each point's place in the pile, as `departures.py` defines it."""
    isovalues = fit.solution.isovalues
    if len(isovalues) == 1:
        return np.zeros(len(points))
    sheets = read_sheets(fit.problem, fit.solution, points, with_steps=True)
    return Blend.of(np.broadcast_to(sheets, (len(isovalues), len(points))), isovalues).positions


def apply_thickness_prior(likelihood: Likelihood, fit: TrialFit, keep_thickness: bool, own_units: bool) -> FitWithPrior:
    """Add the soft slopes that a fit needs.

    Without `keep_thickness`, only the way up is kept. `own_units` says that the data fix the potential's units, in
    which the usual gradient need not be 1.
    """
    sample = likelihood.sample
    problem = likelihood.sample.problem
    equations = problem.equations
    contact_rows = Sampler(problem).spread(equations.contact_rows, _MOST_CONTACTS * keep_thickness)
    contacts = np.flatnonzero(np.isin(equations.contact_rows, contact_rows))
    around = Surroundings.of(equations.rows.points, problem.frame).points(_POINTS_ALONG_AN_AXIS)
    slopes = _wanted_slopes(fit, sample, contacts, around)
    needed = np.zeros(len(slopes.points), dtype=bool)
    for _ in range(_MOST_PASSES):
        needed |= _astray(fit, slopes, keep_thickness)
        if not needed.any():
            break
        usual = fit.slope / fit.scale if own_units else 1.0
        with_slopes = replace(problem, equations=slopes.take(needed).added_to(equations, usual))
        likelihood = replace(likelihood, sample=replace(likelihood.sample, problem=with_slopes))
        fit = likelihood.fit(fit.choice, fit, EXACTLY)
        used = slopes
        slopes = _wanted_slopes(fit, sample, contacts, around)
    return FitWithPrior(likelihood, fit, (used if needed.any() else slopes).take(needed))


def _wanted_slopes(fit: TrialFit, sample: Sample, contacts: Ints, around: Floats) -> Slopes:
    """At some contacts, 1 along the normal. Around the data, as much along the nearby normals as they agree on."""
    equations = fit.problem.equations
    rows = equations.contact_rows
    normals = upright_normals(fit, sample)
    younging = WayUp(equations.rows.points[rows], normals, fit.problem.frame).at(around)
    return Slopes(
        np.vstack([equations.rows.points[rows[contacts]], around]),
        np.vstack([normals[contacts], unit_vectors(younging)]),
        np.r_[np.ones(len(contacts)), lengths(younging)],
        np.r_[equations.positions[rows[contacts]], positions_in_pile(fit, around)],
    )


def _astray(fit: TrialFit, slopes: Slopes, keep_thickness: bool) -> Bools:
    gradients = raw_gradients(fit.problem, fit.solution, slopes.points)
    nearest = np.minimum(slopes.positions.round().astype(int), len(gradients) - 1)
    found = dot_rows(gradients[nearest, np.arange(len(nearest))], slopes.directions) / fit.slope
    if not keep_thickness:
        return (found <= 0) & (slopes.sizes > AGREED)
    return ((found < slopes.sizes / _ALLOWED_FACTOR) & (slopes.sizes > AGREED)) | (found > _ALLOWED_FACTOR)
