"""Giving the rows of a table their places."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...support.arrays import Floats
from ...support.errors import counted
from ...support.lengths import Units, conversion, length_unit
from ...support.messages import Messages
from ..columns.coordinates import coordinate_names, find_points, stated_units
from ..columns.keeping import keep_rows
from ..columns.meanings import AUTOMATIC, Meanings
from ..columns.projection import Projection
from ..holes.collars import are_collars_without_heights
from ..text.headers import unit_of
from ..text.table import Table


def locate_table(
    table: Table,
    chosen: Mapping[str, str],
    messages: Messages,
    *,
    projection: int | str | None = None,
    skip_incomplete_rows: bool = False,
    keep_array: str = AUTOMATIC,
    keep_values: Sequence[str] = (),
) -> Table:
    """The second step of `read_table`: the rows that are kept, with their `points` if they have coordinates.

    Parameters
    ----------
    table : Table
    chosen : mapping of str to str
        The user's own columns for "x", "y" and "z", and the "z direction".
    messages : Messages
    projection, skip_incomplete_rows, keep_array, keep_values
        As for `read_table`.

    Examples
    --------
    >>> messages = lf.Messages()
    >>> host.locate_table(host.parse_table(lf.examples.path("samples.csv"), messages), {}, messages).points.shape
    (100, 3)
    """
    table = keep_rows(table, keep_array, keep_values, messages)
    meanings = Meanings(table, chosen) if projection is None else _in_degrees(Meanings(table, chosen))
    points = find_points(meanings, messages)
    if points is None:
        return _without_coordinates(table, messages)

    projected = Projection.asked_for(projection, points[:, :2], table.source, messages)
    if projected:
        located = replace(table, points=_project(points, projected, meanings, messages), epsg=projected.code)
        return _complete_rows(
            replace(located, units=Units(projected.unit, projected.unit)), skip_incomplete_rows, messages
        )
    if not skip_incomplete_rows and are_collars_without_heights(meanings, points):
        messages.warn(
            table.rows_at(np.isnan(points).any(axis=1)),
            ": the elevation is missing, so this is a plain table. Drillholes can take it from Topography.",
        )
        return table
    return _complete_rows(replace(table, points=points, units=stated_units(meanings)), skip_incomplete_rows, messages)


def _in_degrees(given: Meanings) -> Meanings:
    degrees = {axis: given.find(name) for axis, name in [("x", "longitude"), ("y", "latitude")]}
    found = {axis: name for axis, name in degrees.items() if name and not given.is_chosen(axis)}
    return Meanings(given.table, {**given.chosen, **found, "in degrees": "yes"})


def _without_coordinates(table: Table, messages: Messages) -> Table:
    """Only a grid that is turned needs points. An upright one is described by its title."""
    title = table.title
    if not (title and title.is_filled_by(len(table))):
        messages.note("No coordinate columns were recognised, so this is a plain table. See X Array.")
        return table
    messages.note(f"The title gives a grid of {' x '.join(map(str, title.counts))}.")
    return replace(table, points=title.points()) if title.rotation else table


def _project(points: Floats, projection: Projection, meanings: Meanings, messages: Messages) -> Floats:
    heights = points[:, 2]
    if name := coordinate_names(meanings)[2]:
        own = length_unit(unit_of(name))
        heights = heights * conversion(f"'{name}'", own, projection.unit, meanings.table.source, messages)
    return np.column_stack([projection.forward(points[:, :2]), heights])


def _complete_rows(table: Table, may_skip: bool, messages: Messages) -> Table:
    assert table.points is not None
    incomplete = np.isnan(table.points).any(axis=1)
    if not incomplete.any():
        return table
    if not may_skip or incomplete.all():
        table.refuse(incomplete, "a coordinate is missing. Fill it in, or turn on Skip Incomplete Rows.")
    count = counted(int(incomplete.sum()), "row")
    messages.note(f"Left out {count} with a missing coordinate: ", table.rows_at(incomplete), ".")
    return table.take(~incomplete)
