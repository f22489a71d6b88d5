"""Fitting one potential field to structural data."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from ..solver.functionals import Covariance, Drift, Functionals
from ..solver.grid_drift import GridDrift
from ..solver.polynomial import Bowl, Polynomial
from ..solver.system import UndeterminedDriftError
from ..support.arrays import Floats, dot_rows
from ..support.errors import InputError, counted, quoted
from .bounds import Bounds, honour_bounds
from .data import StructuralData
from .equations import Equations, write_equations
from .facing import facing_slopes
from .field import PotentialField, contact_misfits
from .frame import Frame
from .honouring import honour_data
from .merging import merge_repeats
from .options import FieldOptions
from .pile import Pile
from .problem import Problem, Steps
from .solving import Solution, solve
from .subsets import solve_within_tolerance

# Bare potential values become surfaces only if they take few enough levels to be meant as such.
_MOST_VALUE_LEVELS = 20
# The Gaussian's matrix is singular to rounding for all but the sparsest data.
_GAUSSIAN_STABILISER = 1e-12


@dataclass(frozen=True, eq=False)
class Posed:
    """A field that is ready to solve: its data as they were used, the same with repeats merged, and its problem."""

    data: StructuralData
    merged: StructuralData
    problem: Problem


@dataclass(frozen=True, eq=False)
class FieldFitter:
    """All that a fit needs besides its data and its covariance."""

    frame: Frame
    options: FieldOptions
    steps: Steps | None = None
    # Whether the surfaces enclose a body, which is their younger side.
    closed: bool = False
    bounds: Bounds | None = None
    # Whether the orientations were measured on other surfaces than these.
    borrowed_orientations: bool = False
    pile: Pile = Pile()

    def pose(self, data: StructuralData, covariance: Covariance, messages: list[str]) -> Posed:
        """Check the data, and write them as the plain method's problem."""
        frame, options = self.frame, self.options
        if frame.across is not None and not self.closed:
            kind = "map" if frame.is_map else "section"
            messages.insert(0, f"The data lie in one plane, so they are modelled in 2D, as a {kind}. See Dimensions.")
        if covariance.shape == "cubic" and len(data.second_derivatives):
            raise InputError("The cubic covariance is too rough for second derivatives. Choose P8, Matern or Gaussian.")
        if self.closed:
            data = _facing_inward(data, messages)
        merged = merge_repeats(data, frame, messages)
        if options.gradient_norms != "as given":
            _check_scale_of_potentials(merged, messages)
        equations = write_equations(merged, frame, options, self._facing(merged, messages))
        least = _GAUSSIAN_STABILISER if covariance.shape == "gaussian" else 0.0
        return Posed(data, merged, Problem(equations, frame, covariance, self._drifts(merged), least, self.steps))

    def solve(self, posed: Posed, messages: list[str]) -> PotentialField:
        options, merged, said = self.options, posed.merged, list[str]()
        try:
            solve_one = partial(self._solve, said=said)
            problem, solution = solve_within_tolerance(posed.problem, options, solve_one, self.bounds is None, messages)
        except UndeterminedDriftError:
            kinds = [kind for kind in (merged.contacts, *merged.directed) if len(kind)]
            raise InputError(
                f"The {options.drift} drift{' with the drift grid' if options.drift_grid else ''} cannot be fixed by "
                f"{' and '.join(counted(len(kind), kind.noun) for kind in kinds)} "
                f"({'; '.join(kind.name() for kind in kinds)}): they are too few, or too well aligned. "
                "Choose a simpler Drift, or add orientations away from the others."
            ) from None
        messages += said
        if problem.unfixed_faults:
            names = quoted(problem.unfixed_faults)
            messages.append(f"Too few data lie on both sides of {names} to fix a throw, so it is taken as zero.")
        surfaces, isovalues = _youngest_first(merged, problem.equations, solution.isovalues, messages)
        field = PotentialField(surfaces, isovalues, (), posed.data, problem, solution)
        # Patches make up for smoothing, so it is worth telling only of a covariance that always needs it.
        if solution.stabiliser and (problem.inferred is None or problem.least_stabiliser):
            messages.append(_stabilised(field, merged))
        return replace(field, messages=tuple(messages))

    def _solve(self, problem: Problem, said: list[str]) -> tuple[Problem, Solution]:
        norms = self.options.gradient_norms
        solution = solve(problem, norms == "solved")
        said.clear()
        if self.bounds is not None and len(self.bounds.signs):
            problem, solution = honour_bounds(problem, solution, self.bounds, norms == "solved", said)
        if problem.inferred:
            solution = honour_data(problem, solution, self.bounds, with_lengths=norms == "as given")
        return problem, solution

    def _facing(self, data: StructuralData, messages: list[str]) -> Functionals:
        if len(data.contacts.known_potentials) > 1 or (len(data.orientations) and not self.borrowed_orientations):
            return Functionals.values(np.empty((0, 3)))
        blocks = np.zeros(len(data.contacts), dtype=int)
        if self.steps and self.steps.moving.any():
            sides = np.sign(self.steps.apply(Functionals.values(data.contacts.points)))
            blocks = np.unique(sides, axis=0, return_inverse=True)[1].ravel()
        # Inference takes the younger side from the column's order, and not from this guess.
        ordered = self.options.infers and len(self.pile.order) > 1
        return facing_slopes(data, self.frame, blocks, self.closed, [] if ordered else messages)

    def _drifts(self, data: StructuralData) -> tuple[Drift, ...]:
        polynomial, grid = _polynomial_drift(self.frame, self.options.drift), self.options.drift_grid
        drifts: list[Drift] = [polynomial]
        if self.closed and self.options.drift == "linear" and len(data.contacts) > len(self.frame.axes) + 1:
            drifts.append(Bowl.around(data.contacts.points, self.frame.axes))
        if grid is None:
            return tuple(drifts)
        for kind in (data.contacts, *data.directed):
            grid.require_covers(kind)
        return *drifts, GridDrift(grid)


def _facing_inward(data: StructuralData, messages: list[str]) -> StructuralData:
    """The margins of an intrusion have no way up, so their normals are all turned toward its middle."""
    orientations = data.orientations
    outward = dot_rows(orientations.vectors, orientations.points - data.contacts.points.mean(axis=0)) > 0
    if outward.any():
        messages.append(f"{orientations.name(outward)}: turned to face into the intrusion.")
    return replace(data, orientations=replace(orientations, vectors=orientations.vectors * (1 - 2 * outward)[:, None]))


def _check_scale_of_potentials(data: StructuralData, messages: list[str]) -> None:
    """Orientations say that the potential rises by 1 in a unit of length, and given potentials may disagree."""
    valued = data.contacts.take(~np.isnan(data.contacts.potential))
    if len(data.contacts.known_potentials) < 2 or len(data.orientations) == 0:
        return
    some = valued.take(slice(None, None, 1 + len(valued) // 500))
    changes = np.abs(some.potential[:, None] - valued.potential)
    slope = float(np.median((changes / np.maximum(cdist(some.points, valued.points), 1e-300)).max(axis=1)))
    if not 0.2 < slope < 5:
        messages.append(
            f"Warning: the given potentials change by about {slope:.2g} in a unit of length, but orientations have "
            "gradients of 1, so the field will swing between them. Give potentials as thicknesses, name the surfaces "
            "instead, or scale the normals and set Gradient Norms to As Given."
        )


def _polynomial_drift(frame: Frame, drift: str) -> Polynomial:
    axes = np.empty((0, 3)) if drift == "constant" else frame.axes
    if drift == "vertical":
        axes = frame.flatten(np.array([[0.0, 0.0, 1.0]]))
    return Polynomial(frame.centre, axes / frame.diameter, quadratic=drift == "quadratic")


def _youngest_first(
    data: StructuralData, equations: Equations, isovalues: Floats, messages: list[str]
) -> tuple[tuple[str, ...], Floats]:
    names = equations.surfaces
    if not names:
        isovalues = data.contacts.known_potentials
        if len(isovalues) > _MOST_VALUE_LEVELS:
            messages.append("The potentials name no surfaces and take many values. Use Contour to draw levels.")
            isovalues = isovalues[:0]
        names = tuple(f"{value:.12g}" for value in isovalues)
    order = np.argsort(-isovalues, kind="stable")
    return tuple(names[index] for index in order), isovalues[order]


def _stabilised(field: PotentialField, data: StructuralData) -> str:
    misfits = np.abs(contact_misfits(field, data.contacts))
    return (
        "The data are too close together for an exact fit with this covariance, so it was smoothed slightly. "
        f"The largest misfit is {misfits.max():.3g}, at {data.contacts.name(np.array([misfits.argmax()]))}."
    )
