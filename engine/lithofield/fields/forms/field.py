"""A field that is fitted to dips alone."""

from dataclasses import dataclass

import numpy as np

from ...data.structural import StructuralData
from ...solver.functionals import Covariance
from ...solver.system import UndeterminedDriftError
from ...support.arrays import Floats
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ..potential.field import FittedField
from ..potential.preparing import FitContext
from .scoring import HiddenDips, hide_dips
from .solving import prepare_dips, solve_dips

# As a share of the data's diameter. Dips that all lie on one layer still get surfaces this far apart, first to last.
_LEAST_SPAN = 0.05


@dataclass(frozen=True, eq=False)
class FormField(FittedField):
    """Its surfaces are evenly spaced levels, which show the layering's shape and mark no particular bed."""

    hidden: HiddenDips

    @property
    def contact_noise(self) -> float:
        return 0.0


def fit_form_field(
    data: StructuralData, covariance: Covariance, context: FitContext, with_ellipsoid: bool, messages: Messages
) -> FormField:
    """The dips must all face one way. If asked, the covariance's ellipsoid is learned from them."""
    prepared = prepare_dips(data, covariance, context, messages)
    dips = prepared.merged.orientations
    try:
        solved = solve_dips(prepared, lambda learner: learner.learn(covariance, with_ellipsoid))
    except UndeterminedDriftError:
        drift, few = context.options.drift, counted(len(dips), "dip")
        raise InputError(f"The {drift} drift cannot be fixed by {few}. Choose a simpler Drift.") from None
    if solved.is_wild.any():
        wild = dips.take(solved.is_wild)
        messages.warn(
            wild.rows_at(np.argsort(wild.row)),
            ": far from what the dips around them give, so not followed. Look for a wrong reading or a minor fold.",
        )

    field, count = solved.field, context.options.form_surfaces
    names = tuple(f"form {number + 1}" for number in range(count))
    hidden = hide_dips(prepared, solved.learned)
    return FormField(names, _levels(field, count), tuple(messages), prepared, field.problem, field.solution, hidden)


def _levels(field: FittedField, count: int) -> Floats:
    """Highest first. Each is in the middle of an equal share of the potentials that the dips span."""
    potentials = field.crossing_sheets(field.data.orientations.points)[0]
    span = max(float(np.ptp(potentials)), _LEAST_SPAN * field.frame.diameter)
    shares = 0.5 - (np.arange(count) + 0.5) / count
    return (potentials.min() + potentials.max()) / 2 + span * shares
