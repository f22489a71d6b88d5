"""Before any fit: the column, checked against the data, and which data belong to which of its rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...data.frame import Frame, find_frame
from ...data.merging import drop_exact_repeats
from ...data.pile import Pile
from ...data.structural import Contacts, StructuralData, require_contacts
from ...stratigraphy.column import (
    Entry,
    check_names,
    check_series,
    describe_default_column,
    one_series,
    require_few_surfaces,
    split_at_faults,
    unify_spellings,
)
from ...stratigraphy.empty_rows import EmptyRows
from ...stratigraphy.log_order import LogOrder, warn_if_no_order
from ...stratigraphy.logged_contacts import Reading
from ...stratigraphy.logs import Logs
from ...stratigraphy.waste import read_unlogged
from ...support.arrays import Bools, Texts
from ...support.errors import InputError, quoted, require_choice
from ...support.messages import Messages
from .unconformities import add_erosion_surfaces, keep_dips_with_bedding, split_off
from .unseen import add_unseen_surfaces

CONTACTS_ARE = ("bases", "tops")


@dataclass(frozen=True, eq=False)
class Plan:
    """What is to be fitted. `column` runs youngest first, and comes from the logs or the names if none was given."""

    # `data` has the true contacts, `inside` the points known only to lie within a unit, and `logs` the intervals.
    data: StructuralData
    inside: Contacts
    logs: Logs
    frame: Frame
    column: Sequence[Entry]
    column_given: bool
    # Whether the order of the column's rows is known, from the user or from the logs.
    is_ordered: bool
    # A fault within a series splits it. This gives the user's series for each of those parts.
    wholes: dict[str, str]
    contacts_are: str
    # The one unit that names no surface: the basement or, if contacts are tops, the cover.
    end_unit: str
    # The user's units that it stands for.
    end_units: tuple[str, ...]
    # The surfaces that were taken out of their series, since they cut across its bedding.
    unconformities: tuple[str, ...]
    # How the logs were read, if there are any.
    reading: Reading | None

    @property
    def series_names(self) -> list[str]:
        return list(dict.fromkeys(entry.field_name for entry in self.column if not entry.is_fault))

    def entries_of(self, series: str) -> list[Entry]:
        return [entry for entry in self.column if not entry.is_fault and entry.field_name == series]

    def pile_of(self, series: str) -> Pile:
        entries = self.entries_of(series)
        order = tuple(entry.surface for entry in entries) if self.is_ordered else ()
        thicknesses = {entry.surface: entry.thickness for entry in entries if entry.thickness is not None}
        return Pile(order, thicknesses, tops=self.contacts_are == "tops")

    def faults_younger_than(self, surface: str) -> frozenset[str]:
        row = [entry.surface for entry in self.column].index(surface)
        return frozenset(entry.surface for entry in self.column[:row] if entry.is_fault)

    def is_older(self, units: Texts, surface: str) -> Bools:
        """Whether each unit is below a surface's row. Those that have no row are the basement."""
        rows = [entry.surface for entry in self.column]
        faults = [entry.surface for entry in self.column if entry.is_fault]
        return ~np.isin(units, rows[: rows.index(surface) + 1] + faults)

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
        # A body's margin is neither a top nor a base, so it keeps its own name.
        bodies = [entry.surface for entry in self.column if entry.is_body]
        layers = iter([self.end_unit, *(name for name in surfaces if name not in bodies)])
        above = [name if name in bodies else next(layers) for name in surfaces]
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
    data: StructuralData,
    column: Sequence[Entry],
    dimensions: str,
    contacts_are: str,
    messages: Messages,
    abutting: frozenset[str] = frozenset(),
) -> Plan:
    """Settle the spelling of names, check the column against the data, and split its series at faults.

    The series named in `abutting` onlap their own base, whatever their relation.
    """
    require_choice(contacts_are, CONTACTS_ARE, "Contacts Are")
    require_few_surfaces(len(set(data.contacts.surface.tolist())), "Contacts")
    data, given = unify_spellings(data, column, messages)
    data = replace(data, contacts=read_unlogged(data.contacts, given, messages))
    data = drop_exact_repeats(data, messages)
    data = add_unseen_surfaces(data, given, dimensions, contacts_are == "tops", messages)
    contacts, inside, logs = _by_kind(data.contacts, contacts_are, messages)
    order = LogOrder.of(logs, data.orientations) if len(logs) and not given else None
    column = order.column(contacts.surface.tolist()) if order else given
    reading = Reading(contacts, inside, logs, column, abutting) if len(logs) else None
    if reading:
        reading.succession.check_basement(logs.hole_names, messages)
        reading.succession.check_strays(messages)
        contacts, inside, logs = reading.contacts, reading.inside, reading.logs
    require_contacts(contacts, has_logs=len(logs) > 0)

    surfaces = [name for name in dict.fromkeys(contacts.surface_names.tolist()) if name]
    # The logs cannot place a surface that they lack.
    is_ordered = bool(given) or (reading is not None and set(surfaces) <= {entry.surface for entry in column})
    column = column if is_ordered else one_series(surfaces)
    empty = EmptyRows(column, surfaces, {*inside.surface.tolist(), *logs.units.tolist()}, contacts_are == "tops")
    if given:
        _check_names(empty, data, reading)
    elif order and reading and is_ordered:
        order.describe(reading.as_logged.runs, reading.succession.runs, messages)
    if given and reading:
        warn_if_no_order(reading.as_logged, reading.succession, logs.rising_holes, messages)

    modelled = _separate_unconformities(empty, contacts, reading) if is_ordered else column
    unconformities = split_off(column, modelled)
    # A column that was made up has no rows of the user's to account for.
    empty.describe(_floors(column, unconformities) if given else empty.names, messages)
    column = empty.dropped_from(modelled)
    check_series(column)
    if not given:
        describe_default_column(column, is_ordered, messages)
    parts, wholes = split_at_faults(column)

    inside = inside.take(~np.isin(inside.surface, empty.unbounded))
    frame = find_frame(replace(data, contacts=Contacts.join([contacts, inside])), dimensions)
    data = keep_dips_with_bedding(replace(data, contacts=contacts), unconformities)
    plan = Plan(
        data=keep_dips_with_bedding(data, empty.stand_ins),
        inside=inside,
        logs=logs.without(empty.unbounded),
        frame=frame,
        column=parts,
        column_given=bool(given),
        is_ordered=is_ordered,
        wholes=wholes,
        contacts_are=contacts_are,
        end_unit=empty.end_unit,
        end_units=tuple(empty.end_units),
        unconformities=tuple(unconformities),
        reading=reading,
    )
    if plan.column_given:
        _refuse_strays(plan)
    return plan


def _by_kind(rows: Contacts, contacts_are: str, messages: Messages) -> tuple[Contacts, Contacts, Logs]:
    """The true contacts, the single points inside units, and the logs."""
    logs = Logs.of(rows)
    in_logs = rows.is_interval & (logs.holes_of(rows) >= 0)
    if len(logs) and contacts_are == "tops":
        messages.warn("the contacts of logged holes are bases, but Contacts Are is Tops. The intervals are not used.")
        logs = Logs.of(rows.take(slice(0)))
    return rows.take(~rows.inside), rows.take(rows.inside & ~in_logs), logs


def _check_names(empty: EmptyRows, data: StructuralData, reading: Reading | None) -> None:
    """A row may have no contacts, unless that looks like a slip, or would leave its dips with nothing to belong to."""
    with_dips = {name for kind in data.directed for name in kind.surface.tolist()} - set(empty.stand_ins)
    with_a_base = reading.succession.passed_through if reading else set()
    check_names(empty.column, empty.surfaces, in_use=with_dips | with_a_base)
    empty.refuse_misspelt(reading.as_logged.strays if reading else [])


def _separate_unconformities(empty: EmptyRows, contacts: Contacts, reading: Reading | None) -> Sequence[Entry]:
    """The column with a series of its own for each surface that cuts across bedding."""
    if reading:
        return reading.succession.column
    if not empty.are_tops:
        return empty.column
    # A cover is known from the unconformity below it, so its own top need not be picked.
    rows = [entry for entry in empty.column if entry.surface in {*empty.surfaces, *empty.end_units}]
    return add_erosion_surfaces(rows, contacts)


def _floors(column: Sequence[Entry], unconformities: dict[str, str]) -> list[str]:
    """The row below an onlapping series may only stand for the surface that it abuts, which now has another name."""
    return [
        lower.surface
        for upper, lower in pairwise(column)
        if upper.relation == "onlap" and upper.surface in unconformities and lower.is_layer
    ]


def _refuse_strays(plan: Plan) -> None:
    """A dip or an axis must name something in the column, or nothing."""
    for kind in plan.data.directed:
        strays = ~np.isin(kind.surface, [*plan.known_names, "", "basement", plan.end_unit])
        kind.refuse(strays, f"{quoted(np.unique(kind.surface[strays]).tolist())} has no place in the column.")
