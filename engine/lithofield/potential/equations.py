"""Structural data written as rows of a kriging system.

A contact reads Z(p) - c = 0, where c, its surface's isovalue, is one more unknown of the drift. That
gives the same field as differences from a reference contact, and treats every contact alike.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, lengths, unit_vectors
from ..errors import InputError
from ..solver.functionals import Functionals
from .data import Contacts, Datum, StructuralData
from .facing import facing_slopes
from .frame import Frame
from .options import FieldOptions


@dataclass(frozen=True, eq=False)
class Equations:
    """Rows come in the order contacts, orientations (one row an axis), tangents, second derivatives, facing."""

    rows: Functionals
    values: Floats
    # Standard deviations where the gradient has length 1.
    errors: Floats
    surfaces: tuple[str, ...]
    # Isovalues that the data give, and NaN for the others.
    given: Floats
    # One column for each constant that is solved for.
    constants: Floats
    orientation_rows: Ints
    facing_rows: Ints

    @property
    def anchored(self) -> bool:
        """Whether some potential is given. If none is, the field is known only up to a constant."""
        return self.constants.shape[1] > np.isnan(self.given).sum()


def write_equations(data: StructuralData, frame: Frame, options: FieldOptions, messages: list[str]) -> Equations:
    contacts, (orientations, tangents, bends, _) = data.contacts, data.directed
    axes = frame.axes
    has_gradient = len(orientations) > 0 or len(contacts.known_potentials) > 1
    facing = Functionals.values(np.empty((0, 3))) if has_gradient else facing_slopes(data, frame, messages)
    rows = Functionals.join(
        [
            Functionals.values(frame.place(contacts.points)),
            Functionals.gradients(frame.place(orientations.points), axes),
            Functionals.slopes(frame.place(tangents.points), unit_vectors(tangents.vectors)),
            Functionals.second_derivatives(frame.place(bends.points), unit_vectors(bends.vectors)),
            facing,
        ]
    )
    names = contacts.surface_names
    surfaces = tuple(name for name in dict.fromkeys(names.tolist()) if name)
    given = np.array([_given_isovalue(contacts, names == name, name) for name in surfaces])
    potentials = contacts.potential.copy()
    for name, isovalue in zip(surfaces, given):
        potentials[names == name] = isovalue
    columns = [-1.0 * (names == name) for name, isovalue in zip(surfaces, given) if np.isnan(isovalue)]
    if not np.isnan(potentials).all():
        columns.append(np.ones(len(contacts)))
    constants = np.zeros((len(rows), len(columns)))
    constants[: len(contacts)] = np.transpose(columns)

    as_given = options.gradient_norms == "as given"
    gradients = orientations.vectors if as_given else unit_vectors(orientations.vectors)
    values = [np.nan_to_num(potentials), (gradients @ axes.T).ravel(), np.zeros(len(tangents)), bends.value]
    errors = [
        _errors(contacts, options.contact_error),
        np.repeat(np.radians(_errors(orientations, options.orientation_error)), len(axes)),
        np.radians(_errors(tangents, options.orientation_error)),
        np.zeros(len(bends) + len(facing)),
    ]
    orientation_rows = len(contacts) + np.arange(len(orientations) * len(axes)).reshape(-1, len(axes))
    return Equations(
        rows,
        np.concatenate([*values, np.zeros(len(facing))]),
        np.concatenate(errors),
        surfaces,
        given,
        constants,
        orientation_rows,
        facing_rows=np.arange(len(rows) - len(facing), len(rows)),
    )


def typical_gradient(equations: Equations, diameter: float) -> float:
    """A first idea of |grad Z|, from the data alone."""
    sizes = lengths(equations.values[equations.orientation_rows])
    spread = float(np.ptp(equations.values[equations.rows.value != 0]))
    return float(np.median(sizes)) if len(sizes) else spread / diameter or 1.0


def _errors(data: Datum, default: float) -> Floats:
    return np.where(np.isnan(data.error), default, data.error)


def _given_isovalue(contacts: Contacts, members: Bools, name: str) -> float:
    valued = members & ~np.isnan(contacts.potential)
    if not valued.any():
        return np.nan
    if np.ptp(contacts.potential[valued]) > 0:
        raise InputError(
            f"{contacts.name(valued)}: the surface '{name}' has more than one potential. "
            "Give it one, or leave the surface name of these rows blank."
        )
    return float(contacts.potential[valued][0])
