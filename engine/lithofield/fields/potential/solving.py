"""Solving a field's equations: the weight of errors, and the lengths of gradients."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr
from scipy.optimize import nnls

from ...selection.likelihood import by_differences, likeliest
from ...solver.expansion import Expansion, drift_matrix
from ...solver.functionals import Functionals
from ...solver.system import System
from ...support.arrays import Floats, lengths
from ...support.errors import InputError
from ..base.ending import Ending
from ..base.patches import Patches
from ..base.steps import Throws
from .equations import typical_gradient
from .lenses import Lens
from .problem import Problem

# The sill is one number, so a sample of this many rows is enough to estimate it.
_SILL_SAMPLE = 1200
# As powers of ten of the scale: the usual sill, and the least and the greatest.
_USUAL_SILL = -2.0
_SILLS = (-7.0, 4.0)


@dataclass(frozen=True, eq=False)
class Solution:
    """A solved problem: the smooth field, each surface's isovalue, and each fault's throw."""

    expansion: Expansion
    isovalues: Floats
    throws: Throws
    # What the rows were fitted to.
    values: Floats
    # The variance added to each row, as a share of the sill.
    noise: Floats
    stabiliser: float
    # Youngest first. They reshape the smooth sheets, and the patches are added after them.
    lenses: tuple[Lens, ...] = ()
    patches: Patches | None = None
    # Of a body. It comes after the lenses, and before the patches.
    ending: Ending | None = None

    @property
    def sheet_count(self) -> int:
        """One for each surface if they have fields of their own, and otherwise 1."""
        has_one_field = self.patches is None and self.expansion.field_count == 1 and not (self.lenses or self.ending)
        return 1 if has_one_field and len(self.throws.constants) == 1 else len(self.isovalues)


def solve(problem: Problem, solve_norms: bool) -> Solution:
    equations = problem.equations
    if problem.inferred:
        deviations = np.maximum(equations.errors, equations.scatter) * problem.inferred.slope
        # The lengths of gradients are loose already.
        return solve_with_noise(problem, deviations**2 / problem.inferred.sill / problem.votes, solve_norms=False)
    if not equations.errors.any():
        return solve_with_noise(problem, np.zeros(len(equations.rows)), solve_norms)
    typical = typical_gradient(equations, problem.frame.diameter)
    variances = (equations.errors * typical) ** 2
    sill = _likeliest_sill(problem, variances, (typical * problem.frame.diameter) ** 2)
    draft = solve_with_noise(problem, variances / sill, solve_norms)
    # Errors are lengths and angles: as potentials they scale with the gradient where they stand.
    axes = problem.frame.axes
    slopes = draft.expansion.apply(Functionals.gradients(equations.rows.points, axes))
    local = np.maximum(lengths(slopes.reshape(-1, len(axes))), 0.05 * typical)
    return solve_with_noise(problem, (equations.errors * local) ** 2 / sill, solve_norms)


def solve_with_noise(problem: Problem, noise: Floats, solve_norms: bool) -> Solution:
    """Solve once. `noise` is each row's variance, as a share of the sill."""
    equations = problem.equations
    values = equations.values
    system = problem.factorise(noise)
    if solve_norms and len(equations.orientation_rows):
        values = _least_energy_values(problem, system)
    if len(equations.facing_rows):
        values = values + _facing_values(problem, system)
    unexplained = values - problem.known_steps
    if problem.inferred:
        unexplained = unexplained - drift_matrix(problem.drifts, equations.rows) @ problem.inferred.trend
    weights, coefficients = system.solve(unexplained)
    drifts, isovalues, mean, sizes = split_coefficients(problem, coefficients)
    isovalues += np.nan_to_num(equations.given)
    constant = mean if equations.anchored else -float(isovalues[0])
    expansion = Expansion(
        problem.covariance,
        equations.rows,
        weights,
        problem.drifts,
        problem.inferred.trend if problem.inferred else drifts,
        constant,
        problem.departures.family(equations.positions) if problem.departures else None,
    )
    sizes += 0.0 if problem.known_throws is None else np.nan_to_num(problem.known_throws)
    throws = Throws.solved(
        sizes, problem.variation, problem.covariance, problem.stepped_data, equations.positions, weights
    )
    isovalues += 0 if equations.anchored else constant
    return Solution(expansion, isovalues, throws, values, noise, system.stabiliser)


def split_coefficients(problem: Problem, coefficients: Floats) -> tuple[Floats, Floats, float, Floats]:
    """Into those of the drifts, the isovalues, the mean and the throws. Whatever is not solved for has zero."""
    unknown = np.isnan(problem.equations.given)
    terms = 0 if problem.inferred else sum(map(len, problem.drifts))
    ends = np.cumsum([terms, unknown.sum(), problem.equations.anchored])
    drifts, of_surfaces, mean, of_faults = np.split(coefficients, ends)
    isovalues, throws = np.zeros(len(unknown)), np.zeros(len(problem.shown_steps))
    isovalues[unknown], throws[problem.fitted_steps] = of_surfaces, of_faults
    return drifts, isovalues, float(mean.sum()), throws


def _facing_values(problem: Problem, system: System) -> Floats:
    """Values for the guessed slopes that make the fitted ones average 1, so that the potential is a length."""
    values = np.zeros(len(system))
    facing = problem.equations.facing_rows
    values[facing] = 1.0
    fitted = values - problem.facing_noise * system.solve(values)[0]
    return values / max(float(fitted[facing].mean()), 1e-9)


def _least_energy_values(problem: Problem, system: System) -> Floats:
    """Lengthen the unit gradients so that the field's energy y'Qy is least."""
    values, rows = problem.equations.values, problem.equations.orientation_rows
    stretch = np.zeros((len(values), len(rows)))
    stretch[rows, np.arange(len(rows))[:, None]] = values[rows]
    whitened = system.whiten(np.column_stack([stretch, values - problem.known_steps]))
    # Where stretching costs nothing, as between parallel planes, a slight pull keeps the length at 1.
    pull = 1e-7 * problem.frame.diameter * np.eye(len(rows), len(rows) + 1)
    square = qr(np.vstack([whitened, pull]) / problem.frame.diameter, mode="r")[0][: len(rows) + 1]
    try:
        extra = nnls(square[:, :-1], -square[:, -1], maxiter=30 * len(rows))[0]
    except RuntimeError:
        raise InputError("The gradients' lengths could not be solved for. Set Gradient Norms to Unit.") from None
    return values + stretch @ extra


def _likeliest_sill(problem: Problem, variances: Floats, scale: float) -> float:
    """The sill that makes the data likeliest given their errors, which sets how much those errors smooth."""
    count = len(variances)
    chosen = np.sort(np.random.default_rng(0).permutation(count)[:_SILL_SAMPLE])
    rows = problem.equations.rows[chosen]
    facing_noise = problem.facing_noise[chosen]
    targets = (problem.equations.values - problem.known_steps)[chosen] + (facing_noise > 0)
    matrix = problem.covariance.matrix(rows)
    # The sample may not see every drift term, so keep only what it spans.
    spread = np.sqrt(matrix.diagonal())[:, None]
    span, sizes, _ = np.linalg.svd(problem.drift_columns[chosen] / spread, full_matrices=False)
    drift = span[:, sizes > 1e-8 * sizes.max(initial=0.0)] * spread

    def deviance(exponents: Floats) -> float:
        sill = scale * 10 ** exponents[0]
        system = System(matrix.copy, drift, variances[chosen] / sill + facing_noise, 1e-12)
        # A mild prior decides when the data are too few to.
        return system.deviance(targets, sill) + (exponents[0] - _USUAL_SILL) ** 2

    return scale * 10 ** float(likeliest(by_differences(deviance), np.array([_USUAL_SILL]), [_SILLS])[0])
