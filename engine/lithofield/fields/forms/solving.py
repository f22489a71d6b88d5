"""The likeliest field through some dips, once its covariance and their scatter are known."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...data.structural import Contacts, StructuralData
from ...solver.functionals import Covariance
from ...solver.system import System
from ...support.arrays import Bools, Floats, lengths
from ...support.messages import Messages
from ..potential.field import FittedField
from ..potential.preparing import FitContext, PreparedFit, prepare_fit
from ..potential.solving import solve_with_noise
from .learning import Learned, Learner
from .likelihood import DipLikelihood

# A dip is wild if the others miss it by so many degrees, and by a chi-square that chance gives once in a thousand.
_WILD_ANGLE = 15.0
_WILD_SURPRISE = 14.0
# Fewer dips cannot tell a wild one from a fold.
_FEWEST_TO_JUDGE = 20
# In radians. It leaves a dip next to no weight.
_SLACK_OF_A_WILD_DIP = 3.0
# One wild dip hides the next wildest, so finding them takes a few rounds.
_MOST_ROUNDS = 4
# If a greater share of the dips look wild, it is the model that is wrong.
_MOST_WILD = 0.25


@dataclass(frozen=True, eq=False)
class SolvedDips:
    """The wild dips were given no weight."""

    field: FittedField
    learned: Learned
    is_wild: Bools


def prepare_dips(data: StructuralData, covariance: Covariance, context: FitContext, messages: Messages) -> PreparedFit:
    """Dips fix a field but for a constant, so one made-up value sets it to zero in their middle."""
    bends = data.second_derivatives
    bends.refuse(bends.value != 0, "with no contacts the field has no scale, so a second derivative can only be 0.")
    dips = data.orientations.take(data.orientations.in_standard_order())
    middle = Contacts(context.frame.centre[None, :], potential=np.zeros(1))
    prepared = prepare_fit(replace(data, contacts=middle, orientations=dips), covariance, context, messages)
    return replace(prepared, data=data)


def without_dips(prepared: PreparedFit, is_out: Bools) -> PreparedFit:
    equations = prepared.problem.equations
    problem = replace(prepared.problem, equations=equations.without(equations.orientation_rows[is_out].ravel()))
    merged = replace(prepared.merged, orientations=prepared.merged.orientations.take(~is_out))
    return replace(prepared, merged=merged, problem=problem)


def learner_of(prepared: PreparedFit) -> Learner:
    return Learner(prepared.merged.orientations, prepared.problem.frame, prepared.problem.drifts)


def solve_dips(prepared: PreparedFit, learn: Callable[[Learner], Learned]) -> SolvedDips:
    """A wild dip would pass for scatter in them all, so `learn` is given only the others."""
    found = np.zeros(len(prepared.merged.orientations), dtype=bool)
    for _ in range(_MOST_ROUNDS):
        is_wild = found
        learned = learn(learner_of(without_dips(prepared, is_wild)))
        field, found = _solved(prepared, learned, is_wild)
        if np.array_equal(found, is_wild) or found.mean() > _MOST_WILD:
            break
    return SolvedDips(field, learned, is_wild)


def _solved(prepared: PreparedFit, learned: Learned, is_wild: Bools) -> tuple[FittedField, Bools]:
    """The field, and the dips that it finds wild."""
    likelihood = _with_own_errors(prepared, learned, is_wild)
    sizes = likelihood.likeliest_lengths()
    usual = float(np.median(sizes))
    equations = prepared.problem.equations
    of_dips, of_tangents = equations.orientation_rows, equations.tangent_rows

    directions = equations.rows.first.copy()
    directions[of_dips.ravel()] = likelihood.rows.first
    values, variances = np.zeros((2, len(directions)))
    values[of_dips.ravel()], variances[of_dips.ravel()] = likelihood.as_noisy_data(sizes)
    variances[of_tangents] = np.maximum(learned.scatter, usual * equations.errors[of_tangents]) ** 2
    # So the usual gradient is 1, and the potential is nearly a thickness.
    equations = replace(equations, rows=replace(equations.rows, first=directions), values=values / usual)

    kept: list[tuple[System, Floats]] = []
    problem = replace(prepared.problem, equations=equations, covariance=learned.covariance)
    solution = solve_with_noise(replace(problem, earlier=kept), variances * likelihood.slope_variance, False)
    field = FittedField((), np.empty(0), prepared.messages, prepared, problem, solution)
    if len(of_dips) < _FEWEST_TO_JUDGE:
        return field, is_wild

    each_dip = np.repeat(np.arange(len(of_dips)), of_dips.shape[1])
    left_out = kept[0][0].left_out(of_dips.ravel(), each_dip, solution.expansion.weights)
    errors, spreads = np.reshape(left_out, (2, *of_dips.shape))
    # A wild dip is judged by the scatter of the others, and not by the slack that it was given.
    spreads = spreads / likelihood.slope_variance + (is_wild * (learned.scatter**2 - likelihood.scatter**2))[:, None]
    surprises = ((usual * errors[:, 1:]) ** 2 / spreads[:, 1:]).sum(axis=1)
    predicted = equations.values[of_dips] - errors
    angles = np.degrees(np.arctan2(lengths(predicted[:, 1:]), np.abs(predicted[:, 0])))
    return field, (angles > _WILD_ANGLE) & (surprises > _WILD_SURPRISE)


def _with_own_errors(prepared: PreparedFit, learned: Learned, is_wild: Bools) -> DipLikelihood:
    """A dip's noise is its stated error or the scatter, if that is more."""
    likelihood = learner_of(prepared).likelihood(learned.covariance, learned.scatter)
    stated = np.radians(prepared.merged.orientations.errors_or(prepared.options.orientation_error))
    if not (stated.any() or is_wild.any()):
        return likelihood
    trusted = learner_of(without_dips(prepared, is_wild)).likelihood(learned.covariance, learned.scatter)
    errors = np.median(trusted.likeliest_lengths()) * np.where(is_wild, _SLACK_OF_A_WILD_DIP, stated)
    return replace(likelihood, scatter=np.maximum(likelihood.scatter, errors))
