"""Structural data written as rows of a kriging system.

A contact reads Z(p) - c = 0, where c, its surface's isovalue, is one more unknown of the drift. That
gives the same field as differences from a reference contact, and treats every contact alike.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...data.frame import Frame
from ...data.structural import Contacts, StructuralData
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Ints, Texts, lengths, unit_vectors
from ...support.errors import InputError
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
    row_surfaces: Texts
    # Whether some potential is given. If none is, the field is known only up to a constant.
    anchored: bool
    contact_rows: Ints
    orientation_rows: Ints
    tangent_rows: Ints
    facing_rows: Ints
    # The standard deviations that were inferred, in the units of `errors`. A row's noise is the larger of the two.
    scatter: Floats
    # Each row's place in the pile, as `departures.py` defines it. Only inference sets and uses it.
    positions: Floats
    # Whether each row is a vertex of a map's trace.
    is_traced: Bools

    def numbers_of(self, surfaces: Texts) -> Ints:
        """Each name's place in `surfaces`, and 0 for other names."""
        numbers = np.zeros(len(surfaces), dtype=int)
        for number, name in enumerate(self.surfaces):
            numbers[surfaces == name] = number
        return numbers

    def value_points_of(self, surface: str) -> Floats:
        return self.rows.points[(self.row_surfaces == surface) & (self.rows.value != 0)]

    def normals(self, orientation_rows: Ints) -> Floats:
        """The gradients that some orientations give, whatever axes their rows are along."""
        return np.einsum("nr,nrk->nk", self.values[orientation_rows], self.rows.first[orientation_rows])

    def constants(self, rows: Functionals, surfaces: Texts) -> Floats:
        """A column for each isovalue that is solved for and, if the field is anchored, one for its mean."""
        unknown = [name for name, isovalue in zip(self.surfaces, self.given) if np.isnan(isovalue)]
        columns = [*(-rows.value * (surfaces == name) for name in unknown), *[rows.value] * self.anchored]
        return np.reshape(columns, (len(columns), len(rows))).T

    def take(self, chosen: Ints) -> "Equations":
        """Some rows, in the order given."""
        place = np.full(len(self.rows), -1)
        place[chosen] = np.arange(len(chosen))
        by_row = ("rows", "values", "errors", "row_surfaces", "scatter", "positions", "is_traced")
        kept: dict[str, Any] = {name: getattr(self, name)[chosen] for name in by_row}
        for name in ("contact_rows", "orientation_rows", "tangent_rows", "facing_rows"):
            rows = place[getattr(self, name)]
            kept[name] = rows[(rows if rows.ndim == 1 else rows[:, 0]) >= 0]
        return replace(self, **kept)

    def without(self, rows: Ints) -> "Equations":
        return self.take(np.delete(np.arange(len(self.rows)), rows))

    def with_levels(self, rows: Functionals, surfaces: Texts, levels: Floats) -> "Equations":
        """Add values that lie `levels` above their surfaces."""
        numbers = self.numbers_of(surfaces)
        return self.with_rows(rows, np.nan_to_num(self.given)[numbers] + levels, 0.0, numbers.astype(float), surfaces)

    def with_rows(
        self, rows: Functionals, values: Floats, error: float, positions: Floats, surfaces: Texts | None = None
    ) -> "Equations":
        """Add rows that are not among the user's data."""
        return replace(
            self,
            rows=Functionals.join([self.rows, rows]),
            values=np.r_[self.values, values],
            errors=np.r_[self.errors, np.full(len(rows), error)],
            row_surfaces=np.concatenate([self.row_surfaces, np.full(len(rows), "") if surfaces is None else surfaces]),
            scatter=np.r_[self.scatter, np.zeros(len(rows))],
            positions=np.r_[self.positions, positions],
            is_traced=np.r_[self.is_traced, np.zeros(len(rows), dtype=bool)],
        )


def write_equations(data: StructuralData, frame: Frame, options: FieldOptions, facing: Functionals) -> Equations:
    """One row for each number that the data give. `facing` holds any guessed slopes."""
    contacts, (orientations, tangents, bends, _) = data.contacts, data.directed
    axes = frame.axes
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
    facing_surfaces = np.full(len(facing), "")

    as_given = options.gradient_norms == "as given"
    gradients = orientations.vectors if as_given else unit_vectors(orientations.vectors)
    values = [np.nan_to_num(potentials), (gradients @ axes.T).ravel(), np.zeros(len(tangents)), bends.value]
    errors = [
        contacts.errors_or(options.contact_error),
        np.repeat(np.radians(orientations.errors_or(options.orientation_error)), len(axes)),
        np.radians(tangents.errors_or(options.orientation_error)),
        np.zeros(len(bends) + len(facing)),
    ]
    orientation_rows = len(contacts) + np.arange(len(orientations) * len(axes)).reshape(-1, len(axes))
    return Equations(
        rows,
        np.concatenate([*values, np.zeros(len(facing))]),
        np.concatenate(errors),
        surfaces,
        given,
        np.concatenate(
            [names, np.repeat(orientations.surface, len(axes)), tangents.surface, bends.surface, facing_surfaces]
        ),
        not np.isnan(potentials).all(),
        np.arange(len(contacts)),
        orientation_rows,
        tangent_rows=len(contacts) + orientation_rows.size + np.arange(len(tangents)),
        facing_rows=np.arange(len(rows) - len(facing), len(rows)),
        scatter=np.zeros(len(rows)),
        positions=np.zeros(len(rows)),
        is_traced=np.zeros(len(rows), dtype=bool),
    )


def typical_gradient(equations: Equations, diameter: float) -> float:
    """A first idea of |grad Z|, from the data alone."""
    sizes = lengths(equations.values[equations.orientation_rows])
    spread = float(np.ptp(equations.values[equations.rows.value != 0]))
    return float(np.median(sizes)) if len(sizes) else spread / diameter or 1.0


def _given_isovalue(contacts: Contacts, members: Bools, name: str) -> float:
    valued = members & ~np.isnan(contacts.potential)
    if not valued.any():
        return np.nan
    if np.ptp(contacts.potential[valued]) > 0:
        raise InputError(
            f"{contacts.rows_at(valued)}: the surface '{name}' has more than one potential. "
            "Give it one, or leave the surface name of these rows blank."
        )
    return float(contacts.potential[valued][0])
