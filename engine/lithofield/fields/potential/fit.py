"""Solving a prepared fit."""

from dataclasses import replace

import numpy as np

from ...data.structural import StructuralData
from ...solver.system import UndeterminedDriftError
from ...support.arrays import Floats
from ...support.errors import InputError, counted
from ...support.messages import Messages
from .bounds import Bounds, honour_bounds
from .equations import Equations
from .field import FittedField
from .honouring import honour_data
from .preparing import PreparedFit
from .problem import Problem
from .solving import Solution, solve
from .subsets import sample_if_patched, solve_within_tolerance

# Bare potential values become surfaces only if they take few enough levels to be meant as such.
_MOST_VALUE_LEVELS = 20


def solve_field(prepared: PreparedFit, bounds: Bounds | None = None) -> FittedField:
    """`bounds` are points that must lie on given sides of the surfaces."""
    messages = Messages(prepared.messages)
    try:
        problem, solution = _solve(prepared, bounds, messages)
    except UndeterminedDriftError:
        raise InputError(_why_the_drift_is_free(prepared)) from None
    surfaces, isovalues = _youngest_first(prepared.merged, problem.equations, solution.isovalues, messages)
    field = FittedField(surfaces, isovalues, (), prepared, problem, solution)
    field.tell_of_unfixed_faults(messages)
    # Patches make up for smoothing, so with inference it is worth telling only of a covariance that always needs it.
    if solution.stabiliser and (problem.inferred is None or problem.least_stabiliser):
        _tell_of_smoothing(field, messages)
    return replace(field, messages=tuple(messages))


def _solve(prepared: PreparedFit, bounds: Bounds | None, messages: Messages) -> tuple[Problem, Solution]:
    norms = prepared.options.gradient_norms
    of_last_round = Messages()

    def solve_subset(problem: Problem) -> tuple[Problem, Solution]:
        nonlocal of_last_round
        of_last_round = Messages()
        solution = solve(problem, norms == "solved")
        if bounds is not None:
            problem, solution = honour_bounds(problem, solution, bounds, norms == "solved", of_last_round)
        if problem.needs_patches or (problem.inferred and solution.stabiliser):
            solution = honour_data(problem, solution, None, with_lengths=norms == "as given")
        return problem, solution

    solved = solve_within_tolerance(
        sample_if_patched(prepared.problem, prepared.options), prepared.options, solve_subset, bounds is None, messages
    )
    messages.extend(of_last_round)
    return solved


def _why_the_drift_is_free(prepared: PreparedFit) -> str:
    options = prepared.options
    kinds = [kind for kind in (prepared.merged.contacts, *prepared.merged.directed) if len(kind)]
    drift = f"{options.drift} drift" + (" with the drift grid" if options.drift_grid else "")
    counts = " and ".join(counted(len(kind), kind.noun) for kind in kinds)
    rows = "; ".join(str(kind.rows_at()) for kind in kinds)
    return (
        f"The {drift} cannot be fixed by {counts} ({rows}): they are too few, or too well aligned. "
        "Choose a simpler Drift, or add orientations away from the others."
    )


def _youngest_first(
    data: StructuralData, equations: Equations, isovalues: Floats, messages: Messages
) -> tuple[tuple[str, ...], Floats]:
    names = equations.surfaces
    if not names:
        isovalues = data.contacts.known_potentials
        if len(isovalues) > _MOST_VALUE_LEVELS:
            messages.note("The potentials name no surfaces and take many values. Use Contour to draw levels.")
            isovalues = isovalues[:0]
        names = tuple(f"{value:.12g}" for value in isovalues)
    order = np.argsort(-isovalues, kind="stable")
    return tuple(names[index] for index in order), isovalues[order]


def _tell_of_smoothing(field: FittedField, messages: Messages) -> None:
    contacts = field.prepared.merged.contacts
    misfits = np.abs(field.contact_misfits(contacts))
    messages.note(
        "The data are too close together for an exact fit with this covariance, so it was smoothed slightly. "
        f"The largest misfit is {misfits.max():.3g}, at ",
        contacts.rows_at(np.array([misfits.argmax()])),
        ".",
    )
