"""The features of a map, from GeoJSON, shapefiles and GeoPackages."""

import codecs
import io
import json
import logging
import sqlite3
import struct
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapefile
from numpy.typing import NDArray

from ...support.errors import InputError, listing, quoted
from ...support.loading import import_with_own_libraries
from ...support.messages import Messages
from ..columns.gems import is_beside_the_map
from ..text.decoding import decode
from ..text.files import read_bytes, require_small_file
from ..text.number_formats import as_text
from ..text.other_formats import refuse_many_columns, refuse_other_formats
from .read_errors import naming_read_errors

shapely = import_with_own_libraries("shapely")

MOST_VERTICES = 5_000_000

_SHAPEFILE = b"\x00\x00\x27\x0a"
_SQLITE = b"SQLite format 3"
# The bytes of the envelope in a GeoPackage's geometry, by the code in its flags.
_ENVELOPES = (0, 32, 48, 48, 64)


@dataclass(frozen=True, eq=False)
class MapLayer:
    """`shapes` holds a shapely geometry, or None, for each feature. `system` is WKT, or a name, or blank."""

    name: str
    shapes: NDArray
    attributes: dict[str, NDArray]
    system: str = ""

    @classmethod
    def of(cls, name: str, shapes: Sequence[Any], records: Sequence[Mapping[str, Any]], system: str) -> "MapLayer":
        fields = list(dict.fromkeys(field for record in records for field in record))
        refuse_many_columns(len(fields), name)
        attributes = {
            field: _typed(field, [record.get(field) for record in records], name) for field in fields if field
        }
        geometries = np.empty(len(shapes), dtype=object)
        geometries[:] = shapes
        return cls(name, geometries, attributes, system)


def _typed(field: str, values: Sequence[Any], source: str) -> NDArray:
    """Numbers with NaN for a blank, or else text."""
    if all(value in (None, "") or isinstance(value, int | float) for value in values):
        numbers = np.array([np.nan if value in (None, "") else value for value in values], dtype=np.float64)
        return np.where(np.isinf(numbers), np.nan, numbers)
    return as_text(field, list(map(_as_text, values)), source)


def _as_text(value: Any) -> str:
    if value is None or isinstance(value, bytes):
        return ""
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else str(value)
    # VTK ends a text at a NUL, and cannot take half of a surrogate pair.
    return text.replace("\0", " ").encode(errors="replace").decode()


def require_few_vertices(count: int, source: str) -> None:
    if count > MOST_VERTICES:
        raise InputError(f"{source} has over {MOST_VERTICES:,} vertices, the limit. Clip or simplify it.")


def read_layers(path: Path, wanted: str, messages: Messages) -> list[MapLayer]:
    """`wanted` names one layer of a GeoPackage, or is blank for them all."""
    start = read_bytes(path, 8192)
    require_small_file(path)
    if start.startswith(_SQLITE):
        with naming_read_errors(path.name, "a GeoPackage"):
            layers = _of_the_map(_geopackage(path, wanted, messages), messages)
    elif start.startswith(_SHAPEFILE):
        with naming_read_errors(path.name, "a shapefile"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers = [_shapefile(path, messages)]
    elif start.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        with naming_read_errors(path.name, "GeoJSON"):
            layers = [_geojson(path, messages)]
    else:
        refuse_other_formats(start, path.name, "a map")
        raise InputError(f"{path.name} is not GeoJSON, a shapefile or a GeoPackage. Export it as one of those.")
    require_few_vertices(sum(int(shapely.get_num_coordinates(layer.shapes).sum()) for layer in layers), path.name)
    return layers


def _of_the_map(layers: list[MapLayer], messages: Messages) -> list[MapLayer]:
    """A database in GeMS also holds cross sections and charts, drawn in coordinates of their own."""
    others = [layer.name for layer in layers if is_beside_the_map(layer.name)]
    if not others or not any("mapunitpolys" in layer.name.casefold() for layer in layers if layer.name not in others):
        return layers
    messages.note(f"The layers {quoted(others)} are not part of the map, and are left out. See Layer.")
    return [layer for layer in layers if layer.name not in others]


def _geojson(path: Path, messages: Messages) -> MapLayer:
    text = decode(read_bytes(path), "automatic", path.name, messages)
    require_few_vertices(text.count("],"), path.name)
    content = json.loads(text)
    if content.get("type") in (None, "Topology"):
        raise InputError(f"{path.name} is JSON, but not GeoJSON. Export it as that.")
    features = content["features"] if content["type"] == "FeatureCollection" else [content]
    geometries = [each.get("geometry") if each["type"] == "Feature" else each for each in features]
    shapes = [shapely.geometry.shape(_in_three_dimensions(each)) if each else None for each in geometries]
    system = ((content.get("crs") or {}).get("properties") or {}).get("name", "")
    return MapLayer.of(path.stem, shapes, [each.get("properties") or {} for each in features], str(system))


def _in_three_dimensions(geometry: dict[str, Any]) -> dict[str, Any]:
    """A position may have a fourth number, which shapely would refuse."""

    def trimmed(nested: list[Any]) -> list[Any]:
        return list(map(trimmed, nested)) if nested and isinstance(nested[0], list) else nested[:3]

    return {**geometry, "coordinates": trimmed(geometry["coordinates"])} if "coordinates" in geometry else geometry


def _beside(path: Path, suffix: str) -> bytes:
    found = [each for each in map(path.with_suffix, (suffix, suffix.upper())) if each.is_file()]
    return read_bytes(found[0]) if found else b""


def _shapefile(path: Path, messages: Messages) -> MapLayer:
    logging.getLogger("shapefile").setLevel(logging.CRITICAL)
    content, table = read_bytes(path), _beside(path, ".dbf")
    if 2 * struct.unpack(">i", content[24:28])[0] > len(content):
        raise InputError(f"{path.name} is cut short. Copy or export it again.")
    require_few_vertices(len(content) // 32, path.name)
    # Given a name, pyshp would also fetch addresses and open archives.
    shapes = [_from_pyshp(each) for each in shapefile.Reader(shp=io.BytesIO(content)).iterShapes()]
    system = _beside(path, ".prj").decode(errors="replace")
    if not table:
        messages.warn(f"{path.name} has no .dbf file beside it, so it has no attributes.")
        return MapLayer.of(path.stem, shapes, [{}] * len(shapes), system)
    records = _records(table, _beside(path, ".cpg").decode(errors="replace").strip())
    if len(records) != len(shapes):
        raise InputError(
            f"{path.name} has {len(shapes):,} shapes, and its .dbf {len(records):,} rows. Export it again."
        )
    # A row that was deleted stays in the file, with its shape.
    kept = [None if record is None else shape for shape, record in zip(shapes, records)]
    return MapLayer.of(path.stem, kept, [record or {} for record in records], system)


def _records(table: bytes, stated: str) -> list[dict[str, Any] | None]:
    def read(encoding: str, errors: str) -> list[dict[str, Any] | None]:
        reader = shapefile.Reader(dbf=io.BytesIO(table), encoding=encoding, encodingErrors=errors)
        return [None if row is None else row.as_dict() for row in map(reader.record, range(len(reader)))]

    page = stated.removeprefix("ANSI").strip()
    encoding = f"iso8859-{page[4:]}" if page.startswith("8859") else f"cp{page}" if page.isdecimal() else page
    try:
        return read(encoding or "utf-8", "strict")
    except (UnicodeError, LookupError, shapefile.ShapefileException):
        return read("cp1252", "replace")


def _from_pyshp(shape: Any) -> Any:
    """pyshp's own conversion sorts out a polygon's holes, but drops elevations."""
    kind = shape.shapeTypeName
    if len(shape.points) == 0:
        return None
    if kind.startswith("POLYGON"):
        return shapely.geometry.shape(shape.__geo_interface__)
    if kind == "MULTIPATCH":
        raise InputError("a shapefile of multipatches is not a map. Export them as DXF, for Geology Mesh Reader.")
    points = np.array([point[:2] for point in shape.points], dtype=np.float64)
    points = np.column_stack([points, shape.z]) if kind.endswith("Z") else points
    if "POINT" in kind:
        return shapely.multipoints(points)
    return shapely.MultiLineString([part for part in np.split(points, list(shape.parts)[1:]) if len(part) > 1])


def _geopackage(path: Path, wanted: str, messages: Messages) -> list[MapLayer]:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        database.text_factory = lambda text: text.decode(errors="replace")
        database.execute("PRAGMA trusted_schema = OFF")
        # A view is a program, and may never end.
        tables = {name.lower() for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables:
            raise InputError(f"{path.name} has no layers of features. Export them as a GeoPackage.")
        listed = database.execute(
            "SELECT table_name, column_name, definition FROM gpkg_geometry_columns "
            "LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name"
        ).fetchall()
        chosen = [row for row in listed if wanted in ("", row[0])]
        if not chosen:
            raise InputError(f"{path.name} has no layer '{wanted}'. It has: {listing([row[0] for row in listed], 20)}.")
        if views := [row[0] for row in chosen if row[0].lower() not in tables]:
            messages.warn(f"{listing(views)} of {path.name} are views, and are not read. Export them as layers.")
        return [_table_of_features(database, *row) for row in chosen if row[0].lower() in tables]


def _table_of_features(database: sqlite3.Connection, name: str, column: str, system: str | None) -> MapLayer:
    quoted_name = name.replace('"', '""')
    rows = database.execute(f'SELECT * FROM "{quoted_name}"')
    fields = [field[0] for field in rows.description]
    geometry = fields[[field.lower() for field in fields].index(column.lower())]
    records = [dict(zip(fields, row)) for row in rows]
    try:
        shapes = [_from_blob(record.pop(geometry)) for record in records]
    except NotImplementedError:
        raise InputError(f"the layer '{name}' has curved features. Export it with straight segments.") from None
    return MapLayer.of(name, shapes, records, system or "")


def _from_blob(blob: bytes | None) -> Any:
    if blob is None:
        return None
    if blob[:2] != b"GP":
        raise ValueError("a geometry has no header")
    return shapely.from_wkb(blob[8 + _ENVELOPES[blob[3] >> 1 & 7] :])
