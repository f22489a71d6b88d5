"""Before any fit: the column, checked against the data, and which data belong to which of its rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ..potential.data import Contacts, StructuralData
from ..potential.frame import Frame, find_frame
from ..potential.pile import Pile
from ..support.arrays import Bools, Texts
from ..support.errors import InputError, quoted, require_choice
from ..support.messages import Messages
from .column import Entry, check_column, default_column, split_at_faults
from .names import with_one_spelling

CONTACTS_ARE = ("bases", "tops")


@dataclass(frozen=True, eq=False)
class Plan:
    """What is to be fitted. `column` runs youngest first, and is made up from the names if none was given."""

    # `data` has the true contacts, and `inside` the points known only to lie within a unit.
    data: StructuralData
    inside: Contacts
    frame: Frame
    column: Sequence[Entry]
    column_given: bool
    # A fault within a series splits it. This gives the user's series for each of those parts.
    wholes: dict[str, str]
    contacts_are: str
    # The one unit that names no surface: the basement or, if contacts are tops, the cover.
    end_unit: str

    @property
    def series_names(self) -> list[str]:
        return list(dict.fromkeys(entry.field_name for entry in self.column if not entry.is_fault))

    def entries_of(self, series: str) -> list[Entry]:
        return [entry for entry in self.column if not entry.is_fault and entry.field_name == series]

    def pile_of(self, series: str) -> Pile:
        entries = self.entries_of(series)
        order = tuple(entry.surface for entry in entries) if self.column_given else ()
        thicknesses = {entry.surface: entry.thickness for entry in entries if entry.thickness is not None}
        return Pile(order, thicknesses, tops=self.contacts_are == "tops")

    def faults_younger_than(self, surface: str) -> frozenset[str]:
        row = [entry.surface for entry in self.column].index(surface)
        return frozenset(entry.surface for entry in self.column[:row] if entry.is_fault)

    @property
    def known_names(self) -> list[str]:
        """Of the column's surfaces and series."""
        return [name for entry in self.column for name in (entry.surface, entry.field_name)]

    def data_of(self, names: Sequence[str], with_unnamed: bool) -> StructuralData:
        """The data that name one of `names` and, if asked, those that name nothing in the column."""

        def chosen(surfaces: Texts) -> Bools:
            unnamed = ~np.isin(surfaces, self.known_names)
            return np.isin(surfaces, names) | (with_unnamed & unnamed)

        data = self.data
        return StructuralData(
            data.contacts.take(chosen(data.contacts.surface_names)),
            data.orientations.take(chosen(data.orientations.surface)),
            data.tangents.take(chosen(data.tangents.surface)),
            data.second_derivatives.take(chosen(data.second_derivatives.surface)),
            data.fold_axes.take(chosen(data.fold_axes.surface)),
        )

    def unit_names(self, surfaces: Sequence[str]) -> list[str]:
        """The unit above each of the fitted surfaces, then the one below them all."""
        if self.contacts_are == "bases":
            return [*surfaces, self.end_unit]
        # An intrusion's margin is neither a top nor a base, so it keeps its own name.
        intrusions = [entry.surface for entry in self.column if entry.relation == "intrusion"]
        layers = iter([self.end_unit, *(name for name in surfaces if name not in intrusions)])
        above = [name if name in intrusions else next(layers) for name in surfaces]
        return [*above, next(layers)]

    @contextmanager
    def naming_errors(self, field: str) -> Iterator[None]:
        """Among several fields, an error says which one it arose in."""
        try:
            yield
        except InputError as error:
            if len({entry.field_name for entry in self.column}) < 2:
                raise
            raise InputError(f"In '{field}': {error}") from None


def make_plan(
    data: StructuralData, column: Sequence[Entry], dimensions: str, contacts_are: str, messages: Messages
) -> Plan:
    """Settle the spelling of names, check the column against the data, and split its series at faults."""
    require_choice(contacts_are, CONTACTS_ARE, "Contacts Are")
    data, column = with_one_spelling(data, column, messages)
    inside = data.contacts.take(data.contacts.inside)
    contacts = data.contacts.take(~data.contacts.inside)
    require_contacts(contacts)
    frame = find_frame(data, dimensions)

    surfaces = [name for name in dict.fromkeys(contacts.surface_names.tolist()) if name]
    end_unit = _end_unit(inside, surfaces, contacts_are)
    end_row = -1 if contacts_are == "bases" else 0
    if column and column[end_row].surface == end_unit and end_unit not in surfaces:
        column = [entry for entry in column if entry.surface != end_unit]
    if column:
        check_column(column, surfaces)
    parts, wholes = split_at_faults(column or default_column(surfaces, messages))

    plan = Plan(replace(data, contacts=contacts), inside, frame, parts, bool(column), wholes, contacts_are, end_unit)
    if plan.column_given:
        _refuse_strays(plan)
    return plan


def require_contacts(contacts: Contacts) -> None:
    if len(contacts) == 0:
        raise InputError("There are no contacts. Give at least one point on a surface.")


def _end_unit(inside: Contacts, surfaces: Sequence[str], contacts_are: str) -> str:
    """The oldest unit has no base, so its name is known only from points inside it."""
    baseless = set(inside.surface.tolist()) - set(surfaces)
    if len(baseless) == 1:
        return str(baseless.pop())
    return "basement" if contacts_are == "bases" else "cover"


def _refuse_strays(plan: Plan) -> None:
    """A dip or an axis must name something in the column, or nothing."""
    for kind in plan.data.directed:
        strays = ~np.isin(kind.surface, [*plan.known_names, "", "basement"])
        kind.refuse(strays, f"{quoted(np.unique(kind.surface[strays]).tolist())} has no place in the column.")
