"""The kinds of structural data. Each checks its own rows."""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from ..support.arrays import Bools, Floats, Ints, Texts, lengths
from ..support.errors import InputError
from ..support.records import Records, column, first_at_same_place


@dataclass(frozen=True, eq=False)
class Datum(Records):
    """A datum may name the surface that it is of, and have a standard deviation of its own."""

    _: KW_ONLY
    surface: Texts = column("")
    error: Floats = column(np.nan)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.refuse((self.error < 0) | np.isinf(self.error), "an error must be zero or a positive number.")

    def errors_or(self, default: float) -> Floats:
        """Each row's own error, or the default where it has none."""
        return np.where(np.isnan(self.error), default, self.error)

    @property
    def shared_columns(self) -> dict[str, Any]:
        """What another kind of datum made from these rows keeps."""
        return {"source": self.source, "row": self.row, "surface": self.surface, "error": self.error}


@dataclass(frozen=True, eq=False)
class Contacts(Datum):
    """Points on surfaces, named by `surface`, and points where the `potential` is known.

    A potential given on a named surface holds for that whole surface. `error` is a standard deviation
    across the surface, as a length; where it is NaN, the options' `contact_error` applies. A row
    marked `inside` is no contact: it is known only to lie inside the unit that it names. `hole` names the
    drillhole that a contact was picked in, so that validation can leave out whole holes, and `depth` is the distance
    along it. An `inside` row with all those and a `from_depth` and `to_depth` stands for that whole interval.
    `top_of` names the unit below a contact, if a well listed it as that unit's top, or a map shows it lying against it.
    `younger_side` is the bearing in degrees across a boundary between polygons, toward the younger of them.
    """

    noun: ClassVar[str] = "contact"

    _: KW_ONLY
    potential: Floats = column(np.nan)
    inside: Bools = column(False)
    hole: Texts = column("")
    depth: Floats = column(np.nan)
    from_depth: Floats = column(np.nan)
    to_depth: Floats = column(np.nan)
    top_of: Texts = column("")
    younger_side: Floats = column(np.nan)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.refuse(np.isinf(self.potential), "the potential is infinite.")
        self.refuse(self.inside & (self.from_depth > self.to_depth), "the interval ends above its start.")

    @property
    def is_interval(self) -> Bools:
        return self.inside & (self.hole != "") & np.isfinite(self.depth) & (self.from_depth < self.to_depth)

    @property
    def surface_names(self) -> Texts:
        """Each contact's surface, which is "surface" if unnamed and "" for a bare potential."""
        return np.where((self.surface == "") & np.isnan(self.potential), "surface", self.surface)

    def hole_numbers(self, tolerance: float) -> Ints:
        """A number for each hole. Picks with no hole's name are in one hole if they lie straight above one another."""
        stacks = first_at_same_place(self.points * [1, 1, 0], tolerance)
        named = len(self) + np.unique(self.hole, return_inverse=True)[1]
        return np.unique(np.where(self.hole == "", stacks, named), return_inverse=True)[1]

    def are_among(self, others: "Contacts") -> Bools:
        """Whether each has the very point and surface of one of the others."""
        names = np.unique(np.r_[self.surface, others.surface], return_inverse=True)[1]
        table = np.column_stack([np.vstack([self.points, others.points]), names])
        kinds = np.unique(table, axis=0, return_inverse=True)[1].ravel()
        return np.isin(kinds[: len(self)], kinds[len(self) :])

    @property
    def known_potentials(self) -> Floats:
        return np.unique(self.potential[~np.isnan(self.potential)])


@dataclass(frozen=True, eq=False)
class Directed(Datum):
    """A datum with a direction. `vectors` is (n, 3), of any length but zero."""

    vectors: Floats

    def __post_init__(self) -> None:
        super().__post_init__()
        size = lengths(self.vectors)
        self.refuse(~np.isfinite(size), f"the {self.noun} is incomplete. Fill it in or remove the row.")
        self.refuse(size == 0, f"the {self.noun} has zero length, so no direction. Correct or remove the row.")


@dataclass(frozen=True, eq=False)
class Orientations(Directed):
    """Normals to the layering, as `vectors` that point to the younger side. `error` is in degrees."""

    noun: ClassVar[str] = "orientation"


@dataclass(frozen=True, eq=False)
class Tangents(Directed):
    """Directions that lie in the layering, such as lineations. `error` is in degrees."""

    noun: ClassVar[str] = "tangent"


@dataclass(frozen=True, eq=False)
class SecondDerivatives(Directed):
    """The potential's second derivative, `value`, along each of `vectors`. It is 0 along a straight hinge."""

    noun: ClassVar[str] = "second derivative"

    _: KW_ONLY
    value: Floats = column(0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.refuse(~np.isfinite(self.value), "the second derivative is not a number.")


@dataclass(frozen=True, eq=False)
class FoldAxes(Directed):
    """Directions of fold axes, of either sign.

    Rows with the same `line`, from 0 up, are the vertices of one hinge line, in order. An axis without
    `has_plunge` is known only in map view. `second_derivative` is the potential's, along the axis.
    """

    noun: ClassVar[str] = "fold axis"

    _: KW_ONLY
    line: Ints = column(-1)
    has_plunge: Bools = column(True)
    second_derivative: Floats = column(np.nan)

    def on_lines(self, line: Ints) -> "FoldAxes":
        return replace(self, line=line)


@dataclass(frozen=True, eq=False)
class StructuralData:
    """Everything that a field is fitted to."""

    contacts: Contacts
    orientations: Orientations = field(default_factory=lambda: Orientations.join([]))
    tangents: Tangents = field(default_factory=lambda: Tangents.join([]))
    second_derivatives: SecondDerivatives = field(default_factory=lambda: SecondDerivatives.join([]))
    fold_axes: FoldAxes = field(default_factory=lambda: FoldAxes.join([]))

    @property
    def directed(self) -> tuple[Orientations, Tangents, SecondDerivatives, FoldAxes]:
        return self.orientations, self.tangents, self.second_derivatives, self.fold_axes

    @property
    def points(self) -> Floats:
        """Of all but the logged intervals, whose contacts and ends are there already."""
        contacts = self.contacts.points[~self.contacts.is_interval]
        return np.concatenate([contacts, *(kind.points for kind in self.directed)])

    def with_tangents(self, more: Directed) -> "StructuralData":
        added = Tangents(more.points, more.vectors, **more.shared_columns)
        return replace(self, tangents=Tangents.join([self.tangents, added]))


def require_contacts(contacts: Contacts, has_logs: bool = False) -> None:
    if len(contacts) == 0 and has_logs:
        raise InputError("There are no contacts, since no two units touch in the logs. Log the host rock too.")
    if len(contacts) == 0:
        raise InputError("There are no contacts. Give at least one point on a surface.")
