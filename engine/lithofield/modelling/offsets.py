"""Whether points lie on the surface through some picks, as far as those picks can tell."""

import numpy as np

from ..data.frame import Frame
from ..data.structural import Contacts, StructuralData
from ..fields.potential.options import PotentialOptions
from ..fields.potential.posing import FitContext
from ..fields.potential.validation import PotentialValidation
from ..support.arrays import Floats
from ..support.errors import InputError
from .methods import fit_field

_DEVIATIONS = 3.0


def heights_above(picks: Floats, points: Floats, frame: Frame) -> tuple[Floats, Floats]:
    """How far the points are above that surface, and how far the surface itself may be out there. NaN if unknown."""
    try:
        field = fit_field(StructuralData(Contacts(picks)), FitContext(frame, PotentialOptions(inference="off")))
    except InputError:
        return np.full(len(points), np.nan), np.full(len(points), np.nan)
    on_surface = Contacts(points)
    deviations = PotentialValidation(field).uncertainty(points, on_surface.surface_names)
    return field.contact_misfits(on_surface), frame.slack + _DEVIATIONS * deviations
