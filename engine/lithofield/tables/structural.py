"""Contacts, orientations and fold axes from tables."""

from pathlib import PurePath
from typing import Any

import numpy as np

from ..potential.data import Contacts, FoldAxes, Orientations
from ..support.arrays import Floats, Ints, dot_rows, unit_vectors
from ..support.errors import InputError, counted, listing
from ..support.messages import Messages
from .coordinates import coordinate_names, require_points
from .geometry import find_axes, find_normals
from .meanings import NONE, Meanings


def _optional_numbers(meanings: Meanings, meaning: str, messages: Messages) -> Floats:
    name = meanings.find(meaning)
    table = meanings.table
    if name is None:
        return np.full(len(table), np.nan)
    messages.note(f"the {meaning} comes from '{name}'.", subject=table.source)
    return table.scalars(name)


def _shared_columns(meanings: Meanings, messages: Messages) -> dict[str, Any]:
    """What every kind of datum has: its point, where it came from, its surface and its error."""
    table = meanings.table
    surface = meanings.find("surface")
    points = require_points(meanings, messages)
    if not points[:, 2].any() and coordinate_names(meanings)[2] is None and meanings.chosen.get("z") != NONE:
        likely = meanings.find("like z")
        if likely:
            raise InputError(
                f"{table.source} has no z, though '{likely}' may be it. Choose it as the Z Array, or None for a map."
            )
        messages.note(f"{table.source} has no elevations, so its points are at z = 0.")
    return {
        "points": points,
        "source": table.source,
        "row": table.rows,
        "surface": table.texts(surface) if surface else np.full(len(table), ""),
        "error": _optional_numbers(meanings, "error", messages),
    }


def read_contacts(meanings: Meanings, messages: Messages) -> Contacts:
    """A table that names no surfaces and gives no potentials is one surface, named after its file."""
    table = meanings.table
    surface = meanings.find("surface")
    columns = _shared_columns(meanings, messages)
    potential = _optional_numbers(meanings, "potential", messages)
    if surface or meanings.find("potential"):
        table.refuse(
            (columns["surface"] == "") & np.isnan(potential),
            f"'{surface or meanings.find('potential')}' is blank. Fill it in or remove the row.",
        )
    if surface:
        messages.note(f"surfaces are named by '{surface}'.", subject=table.source)
    elif not meanings.find("potential"):
        columns["surface"] = PurePath(table.source).stem
        messages.note(f"{table.source} names no surfaces, so it is one surface. Surface Array can name them.")
    inside = meanings.find("inside")
    if inside:
        columns["inside"] = table.flags(inside)
        messages.note(
            f"{counted(int(columns['inside'].sum()), 'row')} marked '{inside}' lie within units.", subject=table.source
        )
    hole = meanings.find("hole")
    if hole:
        columns["hole"] = table.texts(hole)
    depths = [meanings.find(meaning) for meaning in ("station", "from", "to")] if hole and inside else [None]
    if all(depths):
        columns.update(zip(("depth", "from_depth", "to_depth"), (table.scalars(str(name)) for name in depths)))
    return Contacts(**columns, potential=potential)


def read_orientations(meanings: Meanings, messages: Messages) -> Orientations:
    """Rows with no orientation at all are left out, so one table can hold contacts and orientations."""
    table = meanings.table
    normals = find_normals(meanings, messages)
    if normals is None:
        raise InputError(
            f"{table.source} has no orientations among its columns ({listing(list(table.columns))}). Give dip with "
            "dip_direction or strike, or gx, gy, gz, or choose the columns in the panel."
        )
    present = ~np.isnan(normals).all(axis=1)
    if not present.all():
        count = counted(int((~present).sum()), "row")
        messages.note(f"{count} with no orientation gave none: ", table.rows_at(~present), ".")
    columns = _shared_columns(Meanings(table.take(present), meanings.chosen), messages)
    return Orientations(**columns, vectors=normals[present])


def read_fold_axes(meanings: Meanings, messages: Messages) -> FoldAxes:
    """The vertices of hinge lines come first, in order. One with no direction takes its line's."""
    table = meanings.table
    columns = _shared_columns(meanings, messages)
    axes = find_axes(meanings, messages)
    lines = _polylines(meanings)
    if axes is None and not lines:
        raise InputError(
            f"{table.source} has no fold axes among its columns ({listing(list(table.columns))}). Give trend and "
            "plunge, or tx, ty, tz, or a 'line' column that joins points into hinge lines."
        )
    vectors = np.full((len(table), 3), np.nan) if axes is None else axes.copy()
    in_order, line_of = [], []
    for number, line in enumerate(lines):
        tangents = _tangents_along(meanings, columns["points"], line)
        vectors[line] = np.where(np.isnan(vectors[line]), tangents, vectors[line])
        in_order.append(line)
        line_of.append(np.full(len(line), number))
    alone = np.setdiff1d(np.arange(len(table)), np.concatenate([np.empty(0, dtype=int), *in_order]))
    plunging = ~np.isnan(vectors[:, 2])
    vectors[~plunging, 2] = 0.0
    bends = _optional_numbers(meanings, "second derivative", messages)
    every = FoldAxes(**columns, vectors=vectors, has_plunge=plunging, second_derivative=bends)
    return every.take(np.concatenate([*in_order, alone])).on_lines(np.concatenate([*line_of, np.full(len(alone), -1)]))


def _polylines(meanings: Meanings) -> tuple[Ints, ...]:
    table = meanings.table
    name = meanings.find("line")
    if table.lines or name is None:
        return table.lines
    labels = table.texts(name)
    return tuple(np.flatnonzero(labels == label) for label in dict.fromkeys(labels.tolist()) if label)


def _tangents_along(meanings: Meanings, points: Floats, line: Ints) -> Floats:
    """The slope at each vertex of the parabola through it and its neighbours."""
    moved = np.r_[True, np.diff(points[line], axis=0).any(axis=1)]
    path = points[line[moved]]
    if len(path) < 2:
        raise InputError(f"{meanings.table.rows_at(line)}: a hinge line needs at least two distinct points.")
    legs = unit_vectors(np.diff(path, axis=0))
    reversals = dot_rows(legs[1:], legs[:-1]) < -0.95
    if reversals.any():
        where = meanings.table.rows_at(line[moved][1:-1][reversals])
        raise InputError(f"{where}: the hinge line doubles back on itself. Put its rows in order along it.")
    closed = len(path) > 3 and np.allclose(path[0] - path[-1], 0, atol=1e-6 * np.ptp(path, axis=0).max())
    if closed:
        path = np.vstack([path[-2], path, path[1]])
    along = np.r_[0.0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))]
    slopes = np.gradient(path - path[0], along, axis=0, edge_order=2 if len(path) > 2 else 1)
    return unit_vectors(slopes[1:-1] if closed else slopes)[np.cumsum(moved) - 1]
