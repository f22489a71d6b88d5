"""Series that holes cross again and again, in a tight fold or at a thrust."""

from dataclasses import replace

import numpy as np

from ..data.structural import StructuralData
from ..fields.inference.styles import fold_ellipsoid
from ..fields.potential.field import FittedField
from ..fields.potential.options import PotentialOptions
from ..fields.potential.posing import Setting
from ..support.arrays import unit_vectors
from ..support.messages import Messages
from .logs import Logs
from .methods import fit_field

# Noise that is more than this share of the distance between the crossings has taken the place of the fold.
_MOST_NOISE = 0.1


def fit_layers(data: StructuralData, logs: Logs, setting: Setting) -> FittedField:
    """Inference may take a tight fold for a rough plane. If the logs show that, the plain method is used."""
    field = fit_field(data, setting)
    equations = field.problem.equations
    if np.median(equations.scatter[equations.contact_rows]) <= _MOST_NOISE * logs.repeat_distance(data.contacts):
        return field
    plain = _as_a_tight_fold(data, setting)
    messages = Messages()
    messages.warn(
        "holes cross the same surfaces more than once, which is modelled as a tight fold. "
        "For a thrust, add a fault to the column. For a lens within one unit, make it a vein or an intrusion."
    )
    return replace(plain, messages=(*messages, *plain.messages))


def _as_a_tight_fold(data: StructuralData, setting: Setting) -> FittedField:
    options = replace(setting.options, inference="off")
    plain = fit_field(data, replace(setting, options=options))
    ellipsoid = fold_ellipsoid(setting.frame.diameter, unit_vectors(plain.gradient(data.contacts.points)))
    if ellipsoid is None or any(options.ranges) or not isinstance(options, PotentialOptions):
        return plain
    return fit_field(data, replace(setting, options=replace(options, ranges=ellipsoid.ranges, angles=ellipsoid.angles)))
