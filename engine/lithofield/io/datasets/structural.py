"""Contacts, orientations and fold axes from tables."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ...data.structural import Contacts, FoldAxes, Orientations
from ...support.arrays import Floats, Ints, dot_rows, unit_vectors
from ...support.errors import InputError, counted, listing
from ...support.messages import Messages
from ...support.names import name_key
from ..columns.attitudes import are_dips_of_holes, find_axes, find_normals
from ..columns.coordinates import coordinate_names, lengths_in, require_points, unused_height
from ..columns.evidence import holds_compass_points
from ..columns.meanings import AUTOMATIC, NONE, Meanings
from ..columns.polarity import warn_of_unread_way_up
from ..columns.structure_kinds import are_of_other_structures
from ..text.headers import simplified

_FEWEST_NAMED_POINTS = 3


def _optional_numbers(meanings: Meanings, meaning: str, messages: Messages) -> Floats:
    name = meanings.find(meaning)
    table = meanings.table
    if name is None:
        return np.full(len(table), np.nan)
    messages.note(f"the {meaning} comes from '{name}'.", subject=table.source)
    return table.scalars(name)


def _errors(meanings: Meanings, are_lengths: bool, messages: Messages) -> Floats:
    name = meanings.find("error")
    errors = _optional_numbers(meanings, "error", messages)
    if name and simplified(name) in ("sd", "stddev") and not meanings.is_chosen("error"):
        messages.warn(
            f"'{name}' of {meanings.table.source} is taken as each row's error, so the surfaces may miss the data by "
            "that much. If it is of something else, set the Error Array to None."
        )
    return lengths_in(meanings, name, messages) if name and are_lengths else errors


def _shared_columns(meanings: Meanings, messages: Messages, errors_are_lengths: bool = False) -> dict[str, Any]:
    """What every kind of datum has: its point, where it came from, its surface and its error."""
    table = meanings.table
    surface = meanings.find("surface")
    points = require_points(meanings, messages)
    if not points[:, 2].any() and coordinate_names(meanings)[2] is None and meanings.chosen.get("z") != NONE:
        likely = unused_height(meanings, among_contacts=True)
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
        "error": _errors(meanings, errors_are_lengths, messages),
    }


def choose_surface_column(meanings: Meanings, known: Collection[str], messages: Messages) -> Meanings:
    """Among several columns that could name the surfaces, the one that the values favour.

    `known` are the names in the stratigraphic column, if there is one.
    """
    table = meanings.table
    found = meanings.candidates("surface")
    if meanings.chosen.get("surface", AUTOMATIC) != AUTOMATIC or len(table) == 0:
        return meanings
    keys = set(map(name_key, known))
    texts = [name for name, values in table.columns.items() if values.dtype.kind == "U"] * bool(keys)
    listed = (name for name in (*found, *texts) if set(map(name_key, np.unique(table.texts(name)).tolist())) <= keys)
    best = next(listed, None) if keys else None
    if best is None and found:
        counts = {name: len(np.unique(table.texts(name))) for name in found}
        # A column with another value on every row names the points.
        grouping = [name for name in found if counts[name] < len(table) or len(table) <= _FEWEST_NAMED_POINTS]
        best = next(iter(grouping), found[0])
        rivals = [name for name in grouping[1:] if counts[name] > counts[best]]
        if rivals and simplified(best) != "surface":
            messages.warn(
                f"surfaces are named by '{best}' of {table.source}, but could be by '{rivals[0]}'. See Surface Array."
            )
        if not grouping and simplified(best) in ("name", "nom"):
            messages.warn(
                f"'{best}' of {table.source} differs on every row, so each point is a surface. See Surface Array."
            )
    return replace(meanings, chosen={**meanings.chosen, "surface": best}) if best else meanings


def contacts_of(meanings: Meanings, messages: Messages) -> Contacts:
    """A table that names no surfaces and gives no potentials is one surface, named after its file."""
    table = meanings.table
    surface = meanings.find("surface")
    columns = _shared_columns(meanings, messages, errors_are_lengths=True)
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
    if hole and inside and (top_of := meanings.find("top of")):
        columns["top_of"] = table.texts(top_of)
    depths = [meanings.find(meaning) for meaning in ("station", "from", "to")] if hole and inside else [None]
    if all(depths):
        along_holes = (lengths_in(meanings, str(name), Messages()) for name in depths)
        columns.update(zip(("depth", "from_depth", "to_depth"), along_holes))
    return Contacts(**columns, potential=potential)


def orientations_of(meanings: Meanings, messages: Messages) -> Orientations:
    """Rows with no orientation at all are left out, so one table can hold contacts and orientations.

    So are those that are said to be of cleavage, or of other structures than bedding.
    """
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
    present &= ~are_of_other_structures(meanings, present, messages)
    columns = _shared_columns(replace(meanings, table=table.take(present)), messages)
    _warn_of_other_readings(meanings, messages)
    return Orientations(**columns, vectors=normals[present])


def _warn_of_other_readings(meanings: Meanings, messages: Messages) -> None:
    """Of what else in a table of dips would change them, if it were read."""
    table = meanings.table
    warn_of_unread_way_up(meanings, messages)
    if are_dips_of_holes(meanings):
        messages.warn(
            f"the dips of {table.source} are read as bedding, but may be those of its holes. If not, set Dip Array."
        )
    for name in meanings.unused:
        if holds_compass_points(table, name) and meanings.find("strike") and not meanings.find("dip side"):
            messages.warn(f"'{name}' of {table.source} is not used. If it is the side of each dip, call it dip_side.")


def fold_axes_of(meanings: Meanings, messages: Messages) -> FoldAxes:
    """The vertices of hinge lines come first, in order. One with no direction takes its line's."""
    table = meanings.table
    columns = _shared_columns(meanings, messages)
    axes = find_axes(meanings, messages)
    lines = polylines(meanings)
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


def polylines(meanings: Meanings) -> tuple[Ints, ...]:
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
