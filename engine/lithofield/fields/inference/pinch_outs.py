"""Units that some holes lack. Their thickness is a field of its own, which is negative where they are absent."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import perpendiculars
from ...data.merging import SAME_PLACE
from ...solver.censored import CensoredData
from ...solver.expansion import Expansion
from ...solver.functionals import Functionals
from ...solver.system import System
from ...support.arrays import Floats, Ints, unit_vectors
from ...support.records import first_at_same_place, spread_subset
from ..potential.evaluation import raw_levels, read_slopes, usual_slope
from ..potential.lenses import Lens
from ..potential.problem import Problem
from ..potential.solving import Solution
from .extents import Guess, likeliest_prior

# The first guess at the range, in spacings of the holes.
_RANGE = 6.0
# A surface whose normals all have this cosine with their mean can be looked at along that, as a map.
_LEAST_COSINE = 0.2
# The most rows for the search, and for the estimate. Patches honour the others.
_MOST_SEARCHED = 150
_MOST_ESTIMATED = 1500


def pinch_out(problem: Problem, solution: Solution, sheet: int, absences: Floats, tops: Floats) -> Solution:
    """The solution with one surface put below the unit's roof, by a thickness that dies out before the `absences`.

    The roof is the surface above or, for the first of a series, one through the absences and the unit's `tops`.
    """
    equations = problem.honoured
    name = equations.surfaces[sheet]
    bases = equations.rows.points[equations.contact_rows[equations.row_surfaces[equations.contact_rows] == name]]
    absences = problem.frame.place(absences)
    points = np.vstack([bases, absences])

    parts = []
    levels = raw_levels(problem, solution, points)
    if sheet > 0:
        below_roof = -levels[:sheet].max(axis=0)
    else:
        parts.append(_to_roof(problem, solution, np.vstack([absences, problem.frame.place(tops)])))
        below_roof = -levels[0] - parts[0].values(points)

    signs = np.r_[np.zeros(len(bases)), -np.ones(len(absences))]
    evidence = CensoredData(Functionals.values(points), below_roof, signs)
    normals = unit_vectors(read_slopes(problem, solution, points, np.full(len(points), equations.surfaces[0])))
    guess = _guess_of_thickness(evidence, _axes_along(normals, problem), problem.frame.diameter)
    if solution.ending is not None:
        # A vein that ends is usually absent, however many holes were aimed at it. Its rough walls are no sign of that.
        roughness = equations.scatter[equations.contact_rows].max() * usual_slope(problem, solution)
        guess = replace(guess, may_rise=False, noise=float(roughness))
    extent = likeliest_prior(evidence[_spread(evidence, _MOST_SEARCHED)], guess)
    used = evidence[_spread(evidence, _MOST_ESTIMATED)]
    lens = Lens(sheet, (*parts, extent.estimate(used)), extent.sill, lambda: extent.given(used).precision)
    # A base that hangs from its roof has the roof's throws.
    constants = solution.throws.constants.copy()
    if len(constants) > 1 and sheet > 0:
        constants[sheet] = constants[sheet - 1]
    throws = replace(solution.throws, constants=constants)
    return replace(solution, lenses=(*solution.lenses, lens), throws=throws)


def _to_roof(problem: Problem, solution: Solution, points: Floats) -> Expansion:
    """What to add to the first sheet to make it pass through these points."""
    points = points[np.unique(first_at_same_place(points, SAME_PLACE * problem.frame.diameter))]
    rows = Functionals.values(points[spread_subset(points, _MOST_ESTIMATED)])
    system = System(lambda: problem.covariance.matrix(rows), rows.value[:, None], least=1e-10)
    weights, constant = system.solve(-raw_levels(problem, solution, rows.points)[0])
    return Expansion(problem.covariance, rows, weights, (), np.empty(0), float(constant[0]))


def _axes_along(normals: Floats, problem: Problem) -> Floats:
    """Unit rows that thickness varies along: those in the layering, unless that is folded back on itself."""
    pole = unit_vectors(normals.mean(axis=0, keepdims=True))
    if (normals @ pole[0]).min() < _LEAST_COSINE:
        return problem.frame.axes
    return perpendiculars(pole if problem.frame.across is None else np.vstack([pole, problem.frame.across]))


def _guess_of_thickness(evidence: CensoredData, axes: Floats, diameter: float) -> Guess:
    places = (evidence.rows.points - evidence.rows.points.mean(axis=0)) @ axes.T
    present = evidence.signs == 0
    # The unit dies out somewhere between a hole that has it and the nearest that has not.
    to_absence = cKDTree(places[~present]).query(places[present])[0]
    to_neighbour = cKDTree(places).query(places, k=2)[0][:, 1]
    spacing = max(float(np.median(to_neighbour)), to_absence.min(), SAME_PLACE * diameter)

    usual = float(np.sqrt(np.mean(evidence.values[present] ** 2))) or SAME_PLACE * diameter
    return Guess("cubic", axes / (_RANGE * spacing), usual, mean=0.0, may_stretch=len(axes) < 3)


def _spread(evidence: CensoredData, most: int) -> Ints:
    """Rows from all over, with some of each kind."""
    chosen = []
    for kind in (np.flatnonzero(evidence.signs == 0), np.flatnonzero(evidence.signs != 0)):
        count = max(round(most * len(kind) / len(evidence.signs)), most // 4)
        chosen.append(kind[spread_subset(evidence.rows.points[kind], count)])
    return np.concatenate(chosen)
