"""Poles or lines for a stereonet, which need no coordinates."""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Bools, Floats, lengths
from ...support.errors import InputError, counted, listing, require_choice
from ...support.messages import Messages
from ...support.records import distinct_rows
from ..columns.attitudes import find_axes, find_normals
from ..columns.coordinates import find_points
from ..columns.meanings import Meanings
from ..columns.structure_kinds import are_of_other_structures
from ..maps.parts import as_fold_axes, as_orientations
from .structural import fold_axes_of

_NEEDS = {
    "planes": "dip with dip_direction or strike, or gx, gy, gz",
    "lines": "trend and plunge, or tx, ty, tz",
}


def read_directions(tables: Sequence[Meanings], kind: str, messages: Messages) -> tuple[Floats, str]:
    """The normals of the planes in some tables, or else the directions of their lines.

    Parameters
    ----------
    tables : sequence of Meanings
    kind : {"automatic", "planes", "lines"}
        Automatic takes planes if there are any.
    messages : Messages

    Returns
    -------
    vectors : (n, 3) array
    kind : {"planes", "lines"}

    Examples
    --------
    >>> dips = host.Meanings(lf.io.read_table(lf.examples.path("dips.csv")))
    >>> vectors, kind = host.read_directions([dips], "automatic", lf.Messages())
    >>> len(vectors), kind
    (9, 'planes')
    """
    require_choice(kind, ("automatic", *_NEEDS), "Directions")
    if not tables:
        raise InputError("there is nothing to plot. Connect dips or axes to Input.")
    wanted = list(_NEEDS) if kind == "automatic" else [kind]
    if kind == "automatic":
        kind = "planes" if any(_planes(table, Messages()) for table in tables) else "lines"
        if kind == "planes" and any(find_axes(table, Messages()) is not None for table in tables):
            messages.note("There are lines too, which are not plotted. See Directions.")

    parts: list[Floats] = []
    for table in tables:
        found = _planes(table, messages) if kind == "planes" else _lines(table, messages)
        if not found:
            lacking = wanted if kind == "lines" and not parts else [kind]
            columns, needs = listing(list(table.table.columns)), ", or ".join(_NEEDS[each] for each in lacking)
            raise InputError(
                f"{table.table.source} has no {' or '.join(lacking)} among its columns ({columns}). Give {needs}."
            )
        parts += found
    return np.vstack(parts), kind


def _planes(table: Meanings, messages: Messages) -> list[Floats]:
    found = []
    for part in as_orientations(table, ()):
        normals = find_normals(part, messages)
        if normals is not None:
            is_other = are_of_other_structures(part, np.isfinite(normals).all(axis=1), messages)
            found.append(_usable(part, normals, ~is_other, messages))
    return found


def _lines(table: Meanings, messages: Messages) -> list[Floats]:
    found = []
    for part in as_fold_axes(table, True):
        vectors = find_axes(part, messages)
        if vectors is not None:
            found.append(_usable(part, vectors, np.ones(len(vectors), dtype=bool), messages))
        elif part.table.lines or part.find("line"):
            found.append(fold_axes_of(part, messages).vectors)
    return found


def _usable(part: Meanings, vectors: Floats, is_wanted: Bools, messages: Messages) -> Floats:
    """Equal readings count once if they are at one place. With no coordinates, each counts."""
    is_whole = lengths(vectors) > 0
    if (is_blank := is_wanted & ~is_whole).any():
        count = counted(int(is_blank.sum()), "row")
        messages.note(f"{count} with no whole direction gave none: ", part.table.rows_at(is_blank), ".")
    rows = np.flatnonzero(is_wanted & is_whole)
    points = find_points(part, Messages())
    if points is None or not np.ptp(points, axis=0).any():
        return vectors[rows]
    distinct = rows[distinct_rows([points[rows], vectors[rows]])]
    if len(distinct) < len(rows):
        messages.note("Repeated readings count once: ", part.table.rows_at(np.setdiff1d(rows, distinct)), ".")
    return vectors[distinct]
