"""A map's table, whose rows are of several kinds, as tables of one kind each."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...stratigraphy.column import Entry, named_as_fault
from ...support.arrays import Bools, Floats, Texts
from ...support.messages import Messages
from ...support.names import name_key
from ...support.records import spread_subset
from ..columns.meanings import AUTOMATIC, NONE, Meanings

# The columns that the reader adds: what each row is, its name, and for a boundary the unit on its right.
MAP_FEATURE = "MapFeature"
NAME = "surface"
OTHER_SIDE = "OtherSide"
CONTACT, FAULT, HINGE, DIP, POINT = "contact", "fault", "hinge", "dip", "point"
# What polygons give: lines between two units, points well within one, and triangles that are only for drawing.
BOUNDARY, GROUND, POLYGON = "boundary", "ground", "polygon"

# As a share of the map's diagonal: how near to a fault a boundary is taken to run along it.
ALONG_A_FAULT = 5e-3
_MOST_OF_A_TRACE = 2000


def is_map(meanings: Meanings) -> bool:
    return MAP_FEATURE in meanings.table.columns and meanings.table.points is not None


def are_of(meanings: Meanings, *kinds: str) -> Bools:
    return np.isin(meanings.table.texts(MAP_FEATURE), kinds)


def rows_of(meanings: Meanings, chosen: Bools, names: np.ndarray | None = None) -> list[Meanings]:
    """A table for the features that have elevations, and one for those to be draped. `names` replace theirs."""
    table = meanings.table
    assert table.points is not None
    has_height = np.isin(table.rows, table.rows[chosen & (table.points[:, 2] != 0)])
    columns = {name: values for name, values in table.columns.items() if name not in (MAP_FEATURE, OTHER_SIDE)}
    table = replace(table, columns=columns if names is None else {**columns, NAME: names})
    own = {"surface": NAME, "z": NONE} | {key: name for key, name in meanings.chosen.items() if name != AUTOMATIC}
    parts = [table.take(chosen & rows) for rows in (has_height, ~has_height)]
    tidy = [
        replace(part, lines=tuple(filter(len, part.lines)), columns=_drop_blank_columns(part.columns, own))
        for part in parts
    ]
    return [Meanings(part, own, meanings.units) for part in tidy if len(part)]


def _drop_blank_columns(columns: dict[str, np.ndarray], chosen: dict[str, str]) -> dict[str, np.ndarray]:
    """Those of other layers would only mislead."""

    def is_blank(values: np.ndarray) -> bool:
        return bool((values == "").all() if values.dtype.kind == "U" else np.isnan(values).all())

    return {name: values for name, values in columns.items() if name in chosen.values() or not is_blank(values)}


def as_contacts(meanings: Meanings, column: Sequence[Entry], messages: Messages) -> list[Meanings]:
    """Its contact lines and faults. Plain points count only in a map that has nothing else."""
    if not is_map(meanings):
        return [meanings]
    table = meanings.table
    names, is_point = table.texts(NAME), are_of(meanings, POINT)
    if is_point.all():
        return rows_of(meanings, is_point, np.where((names == "").all(), table.source.rpartition(".")[0], names))
    if is_point.any():
        messages.note(table.rows_at(is_point), ": points with no dip, which are not used.")
    return rows_of(meanings, are_of(meanings, CONTACT, FAULT), _names_in_model(meanings, column))


def _names_in_model(meanings: Meanings, column: Sequence[Entry]) -> Texts:
    """With no column, only its name can say that a surface is a fault."""
    names = meanings.table.texts(NAME)
    if column:
        return names
    is_unsaid = are_of(meanings, FAULT) & ~np.array(list(map(named_as_fault, names.tolist())))
    return np.where(is_unsaid, np.char.add(names, " fault"), names)


def as_faults(meanings: Meanings, column: Sequence[Entry]) -> list[Meanings]:
    """The vertices of a map's faults, named as they are among the contacts."""
    return rows_of(meanings, are_of(meanings, FAULT), _names_in_model(meanings, column))


def as_orientations(meanings: Meanings, column: Sequence[Entry]) -> list[Meanings]:
    """Its dips, but for those on its faults' lines. A name counts only if the column has it."""
    if not is_map(meanings):
        return [meanings]
    names = meanings.table.texts(NAME)
    known = {name_key(name) for entry in column for name in (entry.surface, entry.field_name)}
    is_known = np.array([name_key(name) in known or named_as_fault(name) for name in names.tolist()])
    is_dip = are_of(meanings, DIP) if are_of(meanings, DIP, FAULT).any() else are_of(meanings, POINT)
    return rows_of(meanings, is_dip, np.where(is_known, names, ""))


def as_fold_axes(meanings: Meanings, is_chosen: bool) -> list[Meanings]:
    """Its hinges. If it has none, but `is_chosen` as the fold axes, then its other lines or else its points."""
    if not is_map(meanings):
        return [meanings]
    choices = [(HINGE,), *[(CONTACT,), (DIP, POINT)] * is_chosen]
    chosen = next((rows for rows in (are_of(meanings, *kinds) for kinds in choices) if rows.any()), None)
    return [] if chosen is None else rows_of(meanings, chosen, np.full(len(chosen), ""))


def diagonal_of(points: Floats) -> float:
    return float(np.linalg.norm(np.ptp(points[:, :2], axis=0)))


def distances_from_traces(points: Floats, traces: Iterable[Floats], diagonal: float) -> Floats:
    """On the map. Each trace is some points of one fault, in any order."""
    along = [_joined_up(trace[:, :2], ALONG_A_FAULT * diagonal / 2) for trace in traces if len(trace)]
    return cKDTree(np.vstack([np.empty((0, 2)), *along])).query(points[:, :2])[0]


def _joined_up(places: Floats, step: float) -> Floats:
    """Close points along the shortest links that join some others, in whatever order those came."""
    places = np.unique(places, axis=0)
    places = places[spread_subset(np.pad(places, [(0, 0), (0, 1)]), _MOST_OF_A_TRACE)]
    links = minimum_spanning_tree(cdist(places, places)).tocoo()
    between = [
        np.linspace(places[a], places[b], int(length / step) + 2)
        for a, b, length in zip(links.row, links.col, links.data)
    ]
    return np.vstack([places, *between])
