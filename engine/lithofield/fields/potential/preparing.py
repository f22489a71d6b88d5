"""From structural data to the problem that the plain method solves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ...covariance.shapes import SHAPES
from ...data.frame import Frame
from ...data.merging import merge_repeats
from ...data.pile import Pile
from ...data.structural import StructuralData
from ...solver.functionals import Covariance, Drift, Functionals
from ...solver.grid_drift import GridDrift
from ...solver.polynomial import Polynomial
from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.messages import Message, Messages
from ..base.steps import Stepped, Steps
from ..base.traces import are_traced
from .equations import write_equations
from .options import FieldOptions
from .problem import Problem
from .sides import facing_slopes

# Given potentials agree with unit gradients if they change by about 1 in a unit of length, to within this factor.
_LEEWAY_OF_SCALE = 5.0
_MOST_COMPARED = 500


@dataclass(frozen=True, eq=False)
class Facing:
    """For a margin or a trace: guessed slopes toward its positive side, and any drift that closes it."""

    slopes: Functionals
    bowl: Drift | None = None


@dataclass(frozen=True, eq=False)
class FitContext:
    """All that a fit needs besides its data and its covariance."""

    frame: Frame
    options: FieldOptions
    steps: Steps | None = None
    facing: Facing | None = None
    # Whether the orientations were measured on other surfaces than these.
    borrowed_orientations: bool = False
    pile: Pile = Pile()
    # The ground's height at points, if it is known.
    ground: Callable[[Floats], Floats] | None = None


@dataclass(frozen=True, eq=False)
class PreparedFit:
    """A field that is ready to solve: its data as they were used, the same with repeats merged, and its problem."""

    data: StructuralData
    merged: StructuralData
    problem: Problem
    options: FieldOptions
    # All that was said on the way here.
    messages: tuple[Message, ...]


def prepare_fit(data: StructuralData, covariance: Covariance, context: FitContext, messages: Messages) -> PreparedFit:
    """Check the data, merge their repeats, and write them as equations."""
    frame = context.frame
    shape = SHAPES[covariance.shape]
    if context.facing is None:
        frame.tell_if_flat(messages)
    if shape.derivatives < 2 and len(data.second_derivatives):
        *others, last = [name.title() for name in SHAPES if SHAPES[name].derivatives == 2]
        smoother = f"{', '.join(others)} or {last}"
        raise InputError(f"The {shape.name} covariance is too rough for second derivatives. Choose {smoother}.")
    merged = merge_repeats(data, frame, messages)
    if context.options.gradient_norms != "as given":
        _check_scale_of_potentials(merged, messages)

    equations = write_equations(merged, frame, context.options, _facing(merged, context, messages))
    # Second derivatives rule out noise, and with it any error of a trace.
    if context.options.infers and context.facing is None and len(merged.second_derivatives) == 0:
        equations.is_traced[equations.contact_rows] = are_traced(merged, frame, context.ground)
    problem = Problem(equations, frame, covariance, _drifts(merged, context), shape.least_stabiliser, context.steps)
    return PreparedFit(data, merged, problem, context.options, tuple(messages))


def _facing(data: StructuralData, context: FitContext, messages: Messages) -> Functionals:
    """Guessed slopes, if nothing in the data says which side is the younger."""
    if context.facing:
        return context.facing.slopes
    has_own_orientations = len(data.orientations) > 0 and not context.borrowed_orientations
    if has_own_orientations or len(data.contacts.known_potentials) > 1:
        return Functionals.values(np.empty((0, 3)))
    blocks = np.zeros(len(data.contacts), dtype=int)
    if context.steps and context.steps.moving.any():
        sides = np.sign(Stepped(Functionals.values(data.contacts.points), context.steps).halves)
        blocks = np.unique(sides, axis=0, return_inverse=True)[1].ravel()
    # Inference takes the younger side from the column's order, and not from this guess.
    ordered = context.options.infers and len(context.pile.order) > 1
    return facing_slopes(data, context.frame, blocks, Messages() if ordered else messages)


def _drifts(data: StructuralData, context: FitContext) -> tuple[Drift, ...]:
    frame = context.frame
    options = context.options
    drifts: list[Drift] = [_polynomial_drift(frame, options.drift)]
    if context.facing and context.facing.bowl:
        drifts.append(context.facing.bowl)
    if options.drift_grid is not None:
        for kind in (data.contacts, *data.directed):
            options.drift_grid.require_covers(kind)
        drifts.append(GridDrift(options.drift_grid))
    return tuple(drifts)


def _check_scale_of_potentials(data: StructuralData, messages: Messages) -> None:
    """Orientations say that the potential rises by 1 in a unit of length, and given potentials may disagree."""
    valued = data.contacts.take(~np.isnan(data.contacts.potential))
    if len(data.contacts.known_potentials) < 2 or len(data.orientations) == 0:
        return
    some = valued.take(slice(None, None, 1 + len(valued) // _MOST_COMPARED))
    changes = np.abs(some.potential[:, None] - valued.potential)
    slope = float(np.median((changes / np.maximum(cdist(some.points, valued.points), 1e-300)).max(axis=1)))
    if not 1 / _LEEWAY_OF_SCALE < slope < _LEEWAY_OF_SCALE:
        messages.warn(
            f"the given potentials change by about {slope:.2g} in a unit of length, but orientations have "
            "gradients of 1, so the field will swing between them. Give potentials as thicknesses, name the surfaces "
            "instead, or scale the normals and set Gradient Norms to As Given."
        )


def _polynomial_drift(frame: Frame, drift: str) -> Polynomial:
    axes = np.empty((0, 3)) if drift == "constant" else frame.axes
    if drift == "vertical":
        axes = frame.flatten(np.array([[0.0, 0.0, 1.0]]))
    return Polynomial(frame.centre, axes / frame.diameter, quadratic=drift == "quadratic")
