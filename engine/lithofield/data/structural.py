"""The kinds of structural data. Each checks its own rows."""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from ..support.arguments import require_type
from ..support.arrays import Bools, Floats, Ints, Texts, lengths
from ..support.errors import InputError
from ..support.lengths import Units, as_units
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
    """Points on surfaces, points where the potential is known, and points inside units.

    Each optional parameter takes one value for all the rows, or an array with one for each.

    Parameters
    ----------
    points : (n, 3) array
        Or (n, 2), on a map.
    surface : str, optional
        The name of the surface.
    error : float, optional
        A standard deviation across the surface, as a length. NaN takes the options' `contact_error`.
    potential : float, optional
        The field's value. Given on a named surface, it holds for that whole surface.
    inside : bool, optional
        Such a row is no contact: it is known only to lie inside the unit that it names.
    hole : str, optional
        The drillhole that it was picked in, so that validation can leave out whole holes.
    depth : float, optional
        The distance along that hole.
    from_depth, to_depth : float, optional
        With these and a hole and a depth, an `inside` row stands for that whole interval.
    top_of : str, optional
        The unit below the contact, if a well listed it as that unit's top, or a map shows it lying against it.
    younger_side : float, optional
        The bearing in degrees across a boundary between polygons, toward the younger of them.
    source, row : optional
        The name of each row's table, and its number there, by which messages name it.

    Examples
    --------
    >>> picks = lf.Contacts([[0, 0, 10], [0, 0, -20], [90, 5, 14]], surface=["sand", "shale", "sand"])
    >>> len(picks.take(picks.surface == "sand"))
    2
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
    """Normals to the layering.

    Parameters
    ----------
    points : (n, 3) array
    vectors : (n, 3) array
        They point to the younger side, and have any length but zero.
    surface : str or array of str, optional
        The surface or the series that each is of. Blank serves the layers.
    error : float or array, optional
        Its standard deviation, in degrees. NaN takes that of the options.
    source, row : optional
        The name of each row's table, and its number there, by which messages name it.

    Examples
    --------
    >>> dipping_east = lf.Orientations([[0, 0, 0]], [[1, 0, 1]], error=5)
    >>> dipping_east.error.tolist()
    [5.0]
    """

    noun: ClassVar[str] = "orientation"


@dataclass(frozen=True, eq=False)
class Tangents(Directed):
    """Directions that lie in the layering, such as lineations.

    Parameters
    ----------
    points : (n, 3) array
    vectors : (n, 3) array
        Of either sign, and any length but zero.
    surface : str or array of str, optional
        The surface or the series that each is of. Blank serves the layers.
    error : float or array, optional
        Its standard deviation, in degrees. NaN takes that of the options.
    source, row : optional
        The name of each row's table, and its number there, by which messages name it.

    Examples
    --------
    >>> len(lf.Tangents([[0, 0, 0]], [[0, 1, -0.2]]))
    1
    """

    noun: ClassVar[str] = "tangent"


@dataclass(frozen=True, eq=False)
class SecondDerivatives(Directed):
    """The potential's second derivative along some directions.

    Parameters
    ----------
    points : (n, 3) array
    vectors : (n, 3) array
        The directions.
    surface : str or array of str, optional
        The surface or the series that each is of. Blank serves the layers.
    error : float or array, optional
        Its standard deviation.
    value : float or array, optional
        It is 0 along a straight hinge.
    source, row : optional
        The name of each row's table, and its number there, by which messages name it.

    Examples
    --------
    >>> lf.SecondDerivatives([[0, 0, 0]], [[0, 1, 0]]).value.tolist()
    [0.0]
    """

    noun: ClassVar[str] = "second derivative"

    _: KW_ONLY
    value: Floats = column(0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.refuse(~np.isfinite(self.value), "the second derivative is not a number.")


@dataclass(frozen=True, eq=False)
class FoldAxes(Directed):
    """Directions of fold axes.

    Parameters
    ----------
    points : (n, 3) array
    vectors : (n, 3) array
        Of either sign.
    surface : str or array of str, optional
        The surface or the series that each is of. Blank serves the layers.
    error : float or array, optional
        Its standard deviation, in degrees. NaN takes that of the options.
    line : int or array, optional
        Rows with the same number, from 0 up, are the vertices of one hinge line, in order.
    has_plunge : bool or array, optional
        An axis without it is known only in map view.
    second_derivative : float or array, optional
        The potential's, along the axis.
    source, row : optional
        The name of each row's table, and its number there, by which messages name it.

    Examples
    --------
    >>> hinge = lf.FoldAxes([[0, 0, 0], [0, 100, -10]], [[0, 1, -0.1]] * 2, line=0)
    >>> hinge.line.tolist()
    [0, 0]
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
    """Everything that a field is fitted to.

    Parameters
    ----------
    contacts : Contacts
        With none, as in ``Contacts([])``, the orientations give form surfaces.
    orientations : Orientations, optional
    tangents : Tangents, optional
    second_derivatives : SecondDerivatives, optional
    fold_axes : FoldAxes, optional
    units : tuple of str, optional
        The unit of x and y, and that of z, such as "m" or "ft". Each is blank if it is not known.
    contacts_are : {"bases", "tops"}, optional
        What `fit_model` takes them for, unless it is told.

    Examples
    --------
    >>> data = lf.StructuralData(lf.Contacts([[0, 0, 10]]), lf.Orientations([[50, 0, 10]], [[0, 0, 1]]))
    >>> data.points.shape
    (2, 3)
    """

    contacts: Contacts
    orientations: Orientations = field(default_factory=lambda: Orientations.join([]))
    tangents: Tangents = field(default_factory=lambda: Tangents.join([]))
    second_derivatives: SecondDerivatives = field(default_factory=lambda: SecondDerivatives.join([]))
    fold_axes: FoldAxes = field(default_factory=lambda: FoldAxes.join([]))
    _: KW_ONLY
    units: Units = Units()
    contacts_are: str = "bases"

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", as_units(self.units))
        require_type(self.contacts, Contacts, "contacts", "Contacts")
        for name, kind in zip(("orientations", "tangents", "second_derivatives", "fold_axes"), self.directed):
            require_type(kind, Directed, name, name.title().replace("_", ""))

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
        raise InputError("There are no contacts. Give at least one point on a surface, or dips for form surfaces.")
