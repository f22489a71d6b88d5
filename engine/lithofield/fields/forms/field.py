"""A field that is fitted to dips alone, and how well it predicts them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.structural import Contacts, Orientations, StructuralData
from ...solver.functionals import Covariance, Functionals
from ...solver.system import UndeterminedDriftError
from ...support.arrays import Bools, Floats, dot_rows, lengths, unit_vectors
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ...support.records import untied
from ..potential.field import FittedField
from ..potential.preparing import FitContext, PreparedFit, prepare_fit
from ..potential.solving import solve_with_noise
from .learning import Learned, Learner
from .likelihood import DipLikelihood

# As a share of the data's diameter. Dips that all lie on one layer still get surfaces this far apart, first to last.
_LEAST_SPAN = 0.05


@dataclass(frozen=True, eq=False)
class HiddenDips:
    """Degrees between each dip's plane and the one that the others give, and the nearest dip's. NaN if none does."""

    dips: Orientations
    errors: Floats
    nearest_errors: Floats

    @property
    def is_scored(self) -> Bools:
        return np.isfinite(self.errors) & np.isfinite(self.nearest_errors)


@dataclass(frozen=True, eq=False)
class FormField(FittedField):
    """Its surfaces are evenly spaced levels, which show the layering's shape and mark no particular bed."""

    hidden: HiddenDips

    @property
    def contact_noise(self) -> float:
        return 0.0


def prepare_dips(data: StructuralData, covariance: Covariance, context: FitContext, messages: Messages) -> PreparedFit:
    """Dips fix a field but for a constant, so one made-up value sets it to zero in their middle."""
    bends = data.second_derivatives
    bends.refuse(bends.value != 0, "with no contacts the field has no scale, so a second derivative can only be 0.")
    dips = data.orientations.take(data.orientations.in_standard_order())
    middle = Contacts(context.frame.centre[None, :], potential=np.zeros(1))
    prepared = prepare_fit(replace(data, contacts=middle, orientations=dips), covariance, context, messages)
    return replace(prepared, data=data)


def learner_of(prepared: PreparedFit) -> Learner:
    return Learner(prepared.merged.orientations, prepared.problem.frame, prepared.problem.drifts)


def fit_form_field(
    data: StructuralData, covariance: Covariance, context: FitContext, with_ellipsoid: bool, messages: Messages
) -> FormField:
    """The dips must all face one way. If asked, the covariance's ellipsoid is learned from them."""
    prepared = prepare_dips(data, covariance, context, messages)
    try:
        return _solved(prepared, learner_of(prepared).learn(covariance, with_ellipsoid))
    except UndeterminedDriftError:
        count = counted(len(prepared.merged.orientations), "dip")
        raise InputError(
            f"The {context.options.drift} drift cannot be fixed by {count}. Choose a simpler Drift."
        ) from None


def _solved(prepared: PreparedFit, learned: Learned) -> FormField:
    dips, equations = prepared.merged.orientations, prepared.problem.equations
    likelihood, sizes = _with_stated_errors(prepared, learned)
    usual = float(np.median(sizes))
    own = equations.orientation_rows.ravel()

    rows = equations.rows
    directions, values = rows.first.copy(), np.zeros(len(rows))
    directions[own] = likelihood.rows.first
    variances = np.zeros(len(rows))
    variances[equations.tangent_rows] = (
        np.maximum(learned.scatter, usual * equations.errors[equations.tangent_rows]) ** 2
    )
    values[own], variances[own] = likelihood.as_noisy_data(sizes)
    # So the usual gradient is 1, and the potential is nearly a thickness.
    equations = replace(
        equations, rows=Functionals(rows.points, rows.value, directions, rows.second), values=values / usual
    )

    problem = replace(prepared.problem, equations=equations, covariance=learned.covariance, earlier=[])
    solution = solve_with_noise(problem, variances * likelihood.slope_variance, solve_norms=False)
    assert problem.earlier
    system, _ = problem.earlier.pop()
    each_dip = np.repeat(np.arange(len(dips)), likelihood.rows_of_a_dip)
    predicted = equations.values[own] - system.left_out(own, each_dip, solution.expansion.weights)[0]
    predicted = predicted.reshape(len(dips), -1)
    errors = np.degrees(np.arctan2(lengths(predicted[:, 1:]), np.abs(predicted[:, 0])))

    problem = replace(problem, earlier=None)
    hidden = HiddenDips(dips, errors, _misses_of_nearest(dips))
    field = FormField((), np.empty(0), prepared.messages, prepared, problem, solution, hidden)
    return _with_levels(field, prepared.options.form_surfaces)


def _with_stated_errors(prepared: PreparedFit, learned: Learned) -> tuple[DipLikelihood, Floats]:
    """The likelihood and its likeliest lengths. A dip's noise is its stated error or the scatter, if that is more."""
    likelihood = learner_of(prepared).likelihood(learned.covariance, learned.scatter)
    sizes = likelihood.likeliest_lengths()
    stated = np.radians(prepared.merged.orientations.errors_or(prepared.options.orientation_error))
    if stated.any():
        likelihood = replace(likelihood, scatter=np.maximum(likelihood.scatter, stated * sizes))
        sizes = likelihood.likeliest_lengths()
    return likelihood, sizes


def _misses_of_nearest(dips: Orientations) -> Floats:
    if len(dips) < 2:
        return np.full(len(dips), np.nan)
    places = untied(dips.points - dips.points[0])
    nearest = cKDTree(places).query(places, k=2)[1][:, 1]
    return angles_between_planes(dips.vectors, dips.vectors[nearest])


def angles_between_planes(normals: Floats, others: Floats) -> Floats:
    """In degrees, from 0 to 90."""
    normals, others = unit_vectors(normals), unit_vectors(others)
    return np.degrees(np.arctan2(lengths(np.cross(normals, others)), np.abs(dot_rows(normals, others))))


def _with_levels(field: FormField, count: int) -> FormField:
    """Each is in the middle of an equal share of the potentials that the dips span."""
    potentials = field.crossing_sheets(field.data.orientations.points)[0]
    span = max(float(np.ptp(potentials)), _LEAST_SPAN * field.frame.diameter)
    shares = 0.5 - (np.arange(count) + 0.5) / count
    isovalues = (potentials.min() + potentials.max()) / 2 + span * shares
    return replace(field, surfaces=tuple(f"form {number + 1}" for number in range(count)), isovalues=isovalues)
