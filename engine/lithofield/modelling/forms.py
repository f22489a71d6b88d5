"""A model of form surfaces: one series, with no column and no faults."""

from collections.abc import Sequence

import numpy as np

from ..data.structural import Contacts, StructuralData
from ..data.topography import Ground
from ..fields.rivals.forms import fit_forms
from ..fields.rivals.methods import Options
from ..stratigraphy.column import Entry
from ..support.errors import InputError
from .model.assembled import AIR
from .model.fitted import FittedModel
from .model.parts import Series, Surface


def build_form_model(
    data: StructuralData, options: Options, column: Sequence[Entry], ground: Ground | None
) -> FittedModel:
    """Its units are the bands between the surfaces, each named after the one below it."""
    if column:
        raise InputError(
            "There are no contacts for the column's surfaces. Give some, or remove the column to get form surfaces."
        )
    field = fit_forms(data, options)
    levels = enumerate(zip(field.surfaces, field.isovalues.tolist()))
    surfaces = [
        Surface(name, 0, number, level, np.empty(0), (), (), picked_as=name) for number, (name, level) in levels
    ]
    return FittedModel(
        unit_names=(*field.surfaces, f"below {field.surfaces[-1]}", *[AIR] * (ground is not None)),
        frame=field.frame,
        series=(Series("forms", "erode", field, field.surfaces),),
        faults=(),
        surfaces=tuple(surfaces),
        topography=ground,
        messages=field.messages,
        contradicted=Contacts.join([]),
        throws=(),
        constraints=None,
    )
