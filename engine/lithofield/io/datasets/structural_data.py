"""All the tables of a model, as its structural data."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.structural import Contacts, FoldAxes, Orientations, StructuralData
from ...data.topography import Ground
from ...drilling.marker_order import column_for_tops
from ...stratigraphy.column import Entry, named_as_fault
from ...support.errors import InputError, listing, quoted
from ...support.messages import Messages
from ...support.names import name_key
from ...support.records import Records
from ..columns.attitudes import are_dips_of_holes, axis_without_component, find_normals, is_thin
from ..columns.coordinates import drape
from ..columns.far_points import warn_of_far_points
from ..columns.meanings import Meanings
from ..holes.drilled import as_drilled_contacts
from ..maps.column import column_by_ages
from ..maps.contacts import MapContacts
from ..maps.fault_dips import read_fault_dips
from ..maps.faults import add_mapped_faults, name_faults_by_label
from ..maps.parts import BOUNDARY, GROUND, are_of, as_contacts, as_faults, as_fold_axes, as_orientations, is_map
from .dips_alone import holds_dips_alone
from .loop_tables import as_plain_table, match_order_file
from .structural import choose_surface_column, contacts_of, fold_axes_of, orientations_of


def data_and_column(
    contact_tables: list[Meanings],
    orientation_tables: list[Meanings] | None,
    axis_tables: list[Meanings],
    given: Sequence[Entry],
    is_order_file: bool,
    topography: Ground | None,
    flip: bool,
    are_tops: bool,
    messages: Messages,
) -> tuple[StructuralData, list[Entry]]:
    """The data, and the `given` column as the data complete it. An order file lists a map's units, and no more."""
    column = list(given) or column_by_ages(contact_tables, orientation_tables or [], messages)
    named = name_faults_by_label(contact_tables, given, messages)
    with_faults = add_mapped_faults(column, named, Messages())
    data = structural_data_of(named, orientation_tables, axis_tables, topography, flip, messages, with_faults, are_tops)

    if is_order_file:
        column, data = match_order_file(column, data, messages)
    column = add_mapped_faults(column, name_faults_by_label(contact_tables, column, Messages()), messages)
    return data, column_for_tops(column, data.contacts, messages)


def structural_data_of(
    contact_tables: list[Meanings],
    orientation_tables: list[Meanings] | None,
    axis_tables: list[Meanings],
    topography: Ground | None,
    flip: bool,
    messages: Messages,
    column: Sequence[Entry] = (),
    are_tops: bool = False,
) -> StructuralData:
    """Tables with no elevations are draped on the ground. With `flip`, every orientation is reversed.

    If `orientation_tables` is None, any bedding among the contacts' columns is used. So are the hinges of a map among
    them, if there are no `axis_tables`. Dips that are written on faults are always used.
    """
    known_names = [entry.surface for entry in column]
    contact_tables = [as_drilled_contacts(table, column, messages) for table in contact_tables]
    if not column:
        contact_tables, orientation_tables = _without_mere_dips(contact_tables, orientation_tables, messages)
    maps = list(filter(is_map, contact_tables))

    def prepared(tables: list[Meanings], are_contacts: bool, messages: Messages = messages) -> list[Meanings]:
        plain = [as_plain_table(table, are_contacts, messages) for table in tables]
        named = [choose_surface_column(table, known_names, messages if are_contacts else Messages()) for table in plain]
        return [drape(table, topography, messages) for table in named]

    picked = [part for table in contact_tables for part in as_contacts(table, column, messages)]
    contacts = Contacts.join([contacts_of(table, messages) for table in prepared(picked, True)])
    with_polygons = [table for table in maps if are_of(table, BOUNDARY, GROUND).any()]
    has_dips = bool(orientation_tables) or any(as_orientations(table, column) for table in maps)
    if len(contacts) == 0 and not with_polygons and not has_dips:
        raise InputError("there are no contacts. Connect points on the surfaces to Contacts, or dips to Orientations.")

    # A table that is connected to both inputs is read once, with the arrays that are chosen for Orientations.
    connected = {table.table.source for table in orientation_tables or []}
    others = [table for table in contact_tables if table.table.source not in connected]
    lines = [part for table in filter(is_map, others + (orientation_tables or [])) for part in as_faults(table, column)]
    lines = prepared(lines, True, Messages())
    if orientation_tables is not None:
        plain = prepared([table for table in others if not is_map(table)], True, Messages())
        lines += [part for table in plain for part in _fault_rows(table, column)]
    fault_dips = Orientations.join([read_fault_dips(table, messages) for table in lines])

    if orientation_tables is None:
        candidates = [part for table in contact_tables for part in as_orientations(table, column)]
        orientation_tables = [table for table in candidates if _has_bedding(table, messages)]
    else:
        # A map may be connected only for the dips of its faults.
        orientation_tables = [
            table
            for table in orientation_tables
            if as_orientations(table, column) or table.table.source not in fault_dips.source
        ]
        orientation_tables = _parts_of(orientation_tables, lambda table: as_orientations(table, column), "dips")
    orientations = Orientations.join([orientations_of(each, messages) for each in prepared(orientation_tables, False)])
    if flip:
        orientations = replace(orientations, vectors=-orientations.vectors)
    if len(orientations) and (orientations.vectors[:, 2] < 0).all():
        messages.note("Every orientation faces down. If the beds are not overturned, see Flip Orientations.")

    mapped = [
        MapContacts(each, column, contacts, orientations, topography, are_tops, messages) for each in with_polygons
    ]
    contacts = Contacts.join([contacts, *(each.read() for each in mapped)])
    orientations = Orientations.join([orientations, fault_dips])

    axis_tables = _parts_of(axis_tables, lambda table: as_fold_axes(table, True), "hinges")
    axis_tables = axis_tables or [part for table in maps for part in as_fold_axes(table, False)]
    axes = FoldAxes.join([fold_axes_of(table, messages) for table in prepared(axis_tables, False)])
    for table in (*contact_tables, *orientation_tables, *axis_tables):
        if table.unused and table.table.source not in (each.table.source for each in maps):
            messages.note(f"not used here: {quoted(table.unused)}.", subject=table.table.source)
    located = [Records(kind.points, source=kind.source, row=kind.row) for kind in (contacts, orientations, axes)]
    warn_of_far_points(Records.join(located), messages)
    data = StructuralData(contacts, orientations, fold_axes=axes)
    across = {axis_without_component(table) for table in orientation_tables}
    return _in_section(data, across.pop(), messages) if len(across) == 1 else data


def _without_mere_dips(
    contact_tables: list[Meanings], orientation_tables: list[Meanings] | None, messages: Messages
) -> tuple[list[Meanings], list[Meanings] | None]:
    """The first input is Contacts, so dips that are the only data are often connected there."""
    sources = [table.table.source for table in contact_tables]
    has_other_dips = any(table.table.source not in sources for table in orientation_tables or [])
    if not contact_tables or has_other_dips or not all(map(holds_dips_alone, contact_tables)):
        return contact_tables, orientation_tables
    messages.warn(
        f"the points of {listing(sources)} do not lie along their own dips, so they are read as dips and not as "
        "contacts. If they are contacts, name their surfaces in a column 'surface', or set Surface Array."
    )
    connected = {table.table.source for table in orientation_tables or []}
    return [], [*(orientation_tables or []), *(each for each in contact_tables if each.table.source not in connected)]


def _fault_rows(picks: Meanings, column: Sequence[Entry]) -> list[Meanings]:
    """The rows of a plain table that are on faults, if it has dips. In holes, those would be the holes' own."""
    surface = picks.find("surface")
    if not (surface and picks.candidates("dip")) or picks.find("hole") or picks.find("station"):
        return []
    names = picks.table.texts(surface).tolist()
    faults = {name_key(entry.surface) for entry in column if entry.is_fault}
    is_fault = np.array([name_key(name) in faults if column else named_as_fault(name) for name in names], dtype=bool)
    return [replace(picks, table=picks.table.take(is_fault))]


def _parts_of(tables: list[Meanings], split: Callable[[Meanings], list[Meanings]], noun: str) -> list[Meanings]:
    parts = list(map(split, tables))
    for table, own in zip(tables, parts):
        if not own:
            raise InputError(f"{table.table.source} has no {noun}. Disconnect it there, or check its attributes.")
    return [part for own in parts for part in own]


def _in_section(data: StructuralData, axis: int | None, messages: Messages) -> StructuralData:
    """Normals with two components are of a section, so its picks belong in one plane."""
    if axis is None or not np.ptp(data.points[:, axis]):
        return data
    letter = "xy"[axis]
    if not is_thin(data.points, axis):
        messages.warn(f"the normals have no {letter} component, which is taken as 0.")
        return data
    middle = (data.points[:, axis].min() + data.points[:, axis].max()) / 2
    messages.warn(
        f"the normals have no {letter} component, so the data are read as a section, and moved to {letter} = "
        f"{middle:.6g}. For a 3D model, give that component."
    )
    kinds: list[Any] = [data.contacts, *data.directed]
    return StructuralData(
        *(replace(kind, points=np.where(np.arange(3) == axis, middle, kind.points)) for kind in kinds)
    )


def _has_bedding(contacts: Meanings, messages: Messages) -> bool:
    source = contacts.table.source
    if are_dips_of_holes(contacts):
        messages.warn(
            f"the dips of {source} look like those of its holes, and are not used. "
            "If they are of bedding, connect it to Orientations too, and set Dip Array."
        )
        return False
    has_normals = find_normals(contacts, Messages()) is not None
    if not has_normals and contacts.find("dip") and not contacts.find("hole"):
        messages.warn(f"'{contacts.find('dip')}' of {source} is not used, since it has no dip direction or strike.")
    return has_normals
