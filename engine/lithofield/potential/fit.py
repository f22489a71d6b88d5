"""Fitting one potential field to structural data."""

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Floats
from ..covariance.ellipsoid import Ellipsoid
from ..covariance.stationary import Stationary
from ..errors import InputError, counted, listing
from ..solver.polynomial import Polynomial
from ..solver.system import UndeterminedDriftError
from .data import StructuralData
from .equations import Equations, write_equations
from .field import PotentialField, contact_misfits
from .frame import Frame, find_frame
from .merging import merge_repeats
from .options import PotentialOptions
from .solving import Problem, solve

# Bare potential values become surfaces only if they take few enough levels to be meant as such.
_MOST_VALUE_LEVELS = 20
# The Gaussian's matrix is singular to rounding for all but the sparsest data.
_GAUSSIAN_STABILISER = 1e-12


def fit_potential_field(data: StructuralData, options: PotentialOptions | None = None) -> PotentialField:
    """Fit a field whose level sets pass through the contacts, by universal co-kriging in dual form.

    The method is that of Lajaunie, Courrioux and Manuel (1997). With no potential among the data, the
    field is zero on the first contact's surface.
    """
    options = options or PotentialOptions()
    if len(data.contacts) == 0:
        raise InputError("There are no contacts. Give at least one point on a surface.")
    messages: list[str] = []
    frame = find_frame(data, options.dimensions)
    if frame.across is not None:
        kind = "map" if abs(frame.across[2]) == 1 else "section"
        messages.append(f"The data lie in one plane, so they are modelled in 2D, as a {kind}. See Dimensions.")
    data = merge_repeats(data, frame, messages)
    equations = write_equations(data, frame, options, messages)
    covariance = _stationary_covariance(data, frame, options, messages)
    problem = Problem(
        equations,
        frame,
        covariance,
        (_polynomial_drift(frame, options.drift),),
        least_stabiliser=_GAUSSIAN_STABILISER if covariance.shape == "gaussian" else 0.0,
    )
    if options.gradient_norms != "as given":
        _check_scale_of_potentials(data, messages)
    try:
        solution = solve(problem, options.gradient_norms == "solved")
    except UndeterminedDriftError:
        kinds = [kind for kind in (data.contacts, *data.directed) if len(kind)]
        raise InputError(
            f"The {options.drift} drift cannot be fixed by {' and '.join(counted(len(k), k.noun) for k in kinds)} "
            f"({'; '.join(kind.name() for kind in kinds)}): they are too few, or too "
            "well aligned. Choose a simpler Drift, or add orientations away from the others."
        ) from None
    surfaces, isovalues = _youngest_first(data, equations, solution.isovalues, messages)
    if solution.stabiliser:
        messages.append(_stabilised(PotentialField(surfaces, isovalues, (), problem, solution), data))
    return PotentialField(surfaces, isovalues, tuple(messages), problem, solution)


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


def _stationary_covariance(
    data: StructuralData, frame: Frame, options: PotentialOptions, messages: list[str]
) -> Stationary:
    shape = options.covariance
    if shape == "automatic":
        shape = "p8" if len(data.second_derivatives) else "cubic"
    if shape == "cubic" and len(data.second_derivatives):
        raise InputError("The cubic covariance is too rough for second derivatives. Choose P8, Matern or Gaussian.")
    ranges = tuple(length or frame.diameter for length in options.ranges)
    if options.covariance == "automatic" or 0 in options.ranges:
        messages.append(f"Covariance: {shape}, with ranges {listing([f'{length:.6g}' for length in ranges])}.")
    if np.inf in ranges:
        raise InputError("The ranges of a potential field must be finite. Give a long range instead.")
    return Stationary(shape, Ellipsoid(ranges, *options.angles), frame.centre)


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
