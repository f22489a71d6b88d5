"""Whatever a script gives for a table, as tables: paths, columns by name, meshes, holes, or tables already read."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..api.drillholes import Drillholes
from ..api.results import Results
from ..data.structural import Contacts
from ..geometry.meshes import Mesh, runs_of_segments
from ..support.arguments import require_type
from ..support.arrays import as_triples
from ..support.errors import InputError, listing, quoted
from ..support.lengths import Units
from ..support.messages import Messages
from .columns.coordinates import stated_units
from .columns.meanings import AUTOMATIC, NONE, Meanings
from .holes.drilled import contact_columns
from .reading import read_map, read_mesh, read_table
from .text.files import parse_table
from .text.headers import SPELLINGS
from .text.table import Table

# A data frame serves as a mapping.
Source = str | os.PathLike[str] | Table | Meanings | Mesh | Drillholes | Mapping[str, Any]
Sources = Source | Sequence[Source]

MAP_FILES = (".geojson", ".json", ".shp", ".gpkg")
MESH_FILES = (".dxf", ".ts", ".pl", ".vs", ".mx")
RASTER_FILES = (".tif", ".tiff", ".asc")


@dataclass(eq=False)
class Inputs:
    """The inputs of one reader. All are read in the units of the first, and with the columns that `headers` choose."""

    headers: Mapping[str, str] | None
    messages: Messages
    units: Units | None = None
    _seen: dict[str, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if unknown := [meaning for meaning in self.headers or {} if meaning not in SPELLINGS]:
            raise InputError(f"`headers` has {quoted(unknown)}. It takes: {', '.join(SPELLINGS)}.")

    def tables(self, sources: Sources | None, name: str) -> list[Meanings]:
        """`name` is what messages call a source that has no file."""
        found = []
        for source in listed(sources):
            for table in [source] if isinstance(source, Meanings) else self._read(source, name):
                found.append(table if isinstance(table, Meanings) else self._meanings_of(table))
                self.units = self.units or found[-1].units
        return found

    def one_table(self, sources: Sources | None, name: str) -> Meanings | None:
        tables = self.tables(sources, name)
        if len(tables) > 1:
            raise InputError(f"{name} must be one table, not {len(tables)} blocks. Apply Merge Blocks.")
        return next(iter(tables), None)

    def require_headers_were_found(self) -> None:
        """Call it once every input is read."""
        absent = [name for name in (self.headers or {}).values() if name not in (*self._seen, AUTOMATIC, NONE)]
        if absent:
            raise InputError(f"No table has a column {quoted(absent)}. They have: {listing(list(self._seen), 30)}.")

    def _meanings_of(self, table: Table) -> Meanings:
        self._seen |= dict.fromkeys(table.columns)
        chosen = {meaning: name for meaning, name in (self.headers or {}).items() if name in (*table.columns, NONE)}
        return Meanings(table, chosen, self.units or stated_units(Meanings(table, chosen)))

    def _read(self, source: Any, name: str) -> list[Table]:
        if isinstance(source, str | os.PathLike):
            return self._of_file(Path(source))
        if isinstance(source, Table):
            return [source]
        if isinstance(source, Mesh):
            return [table_of_mesh(source, source.name or name)]
        if isinstance(source, Drillholes):
            contacts = source.contacts(messages=self.messages)
            return [_of_columns({"points": contacts.points, **contact_columns(contacts)}, name, source.units)]
        if isinstance(source, Mapping) or hasattr(source, "columns"):
            return [_of_columns(source, name, source.units if isinstance(source, Results) else Units())]
        advice = " For the contacts of holes, give the holes themselves." * isinstance(source, Contacts)
        raise InputError(
            f"{name} must be a path, a table, a mesh or columns by name, not {type(source).__name__}.{advice}"
        )

    def _of_file(self, path: Path) -> list[Table]:
        said = Messages()
        if path.suffix.lower() in MAP_FILES:
            tables = [read_map(path, messages=said)]
        elif path.suffix.lower() in MESH_FILES:
            tables = [table_of_mesh(mesh, path.name) for mesh in read_mesh(path, messages=said)]
        elif {"x", "y", "z"} & set(self.headers or {}):
            # Its coordinates are found later, among the columns that it turns out to have.
            tables = [parse_table(path, said)]
        else:
            tables = [read_table(path, messages=said)]
        self.messages.extend(message if path.name in str(message) else message.about(path.name) for message in said)
        return tables


def listed(sources: Any) -> list[Any]:
    if sources is None:
        return []
    return list(sources) if isinstance(sources, list | tuple) else [sources]


def as_columns(given: Any) -> dict[str, NDArray]:
    """Numbers or text, from a mapping or a data frame."""
    if not hasattr(given, "columns"):
        require_type(given, Mapping, "table", "a Table, or columns by name")
    columns = {str(name): _numbers_or_text(np.asarray(given[name])) for name in given}
    sizes = {len(values) if values.ndim else -1 for values in columns.values()}
    if len(sizes) != 1 or -1 in sizes:
        raise InputError("A table needs at least one column, and its columns must have one length.")
    return columns


def _numbers_or_text(values: NDArray) -> NDArray:
    if values.dtype.kind in "biuf":
        return values.astype(np.float64)
    if values.dtype.kind != "O":
        return values.astype(str)
    return np.array(["" if _is_blank(value) else str(value) for value in values.ravel()], dtype=str).reshape(
        values.shape
    )


def _is_blank(value: object) -> bool:
    """A data frame has None, NaN or a marker of its own among text."""
    return value is None or (not isinstance(value, str) and str(value) in ("nan", "<NA>", "NaT"))


def _of_columns(given: Any, name: str, units: Units) -> Table:
    """A column `points` says where the rows are."""
    columns = as_columns(given)
    rows = np.arange(1, len(next(iter(columns.values()))) + 1)
    has_points = "points" in columns and columns["points"].ndim == 2
    return Table(name, columns, rows, as_triples(columns.pop("points"), "Points") if has_points else None, units=units)


def table_of_mesh(mesh: Mesh, source: str) -> Table:
    """A row for each point, with the mesh's name as its `surface`."""
    columns = {"surface": np.full(len(mesh.points), mesh.name), **mesh.on_points} if mesh.name else dict(mesh.on_points)
    lines = tuple(runs_of_segments(mesh)) if mesh.cells.shape[1] == 2 else ()
    return Table(source, columns, np.arange(1, len(mesh.points) + 1), mesh.points, lines, False, mesh.units)
