"""Files that are not tables, named with what to export instead, and the limits of those that are."""

import re

from ...support.errors import InputError

# Bytes, and a count. Both are far above any real table's.
LONGEST_LINE = 1_000_000
MOST_COLUMNS = 5_000
_LOOKED_AT = 8192

_AS_POINTS = "Export its points as CSV, with x, y and z."
_AS_RASTER = "Export it as a GeoTIFF or an ESRI ASCII grid, for Geology Raster Reader."
_AS_MAP = "Export it as a GeoPackage, for Geology Map Reader."
_IS_MAP = "Open it with Geology Map Reader."
_IS_MESH = "Open it with Geology Mesh Reader."
_IS_RASTER = "Open it with Geology Raster Reader."
_AFTER_COMMENTS = rb"(?:\s*[#!][^\n]*\n)*\s*"
GOCAD = _AFTER_COMMENTS + rb"GOCAD \w+"
DXF = rb"\s*(?:999[ \r]*\n[^\n]*\n *)*0\s+SECTION\s|AutoCAD Binary DXF"
# How each format's files start, its name, and the way out.
_FORMATS = [
    (_AFTER_COMMENTS + rb"(?i:~V)", "a LAS well log", "Export its curves as CSV, with the hole, from and to."),
    (rb"LASF", "a LAS point cloud", _AS_POINTS),
    (GOCAD, "a GOCAD object", _IS_MESH),
    (rb"[^\n]*\n\s*0(?:\s*,\s*-?[0-9.]+){6}\s*,?\s*\n\s*\d+\s*,[\s\S]*", "a Surpac string file", _AS_POINTS),
    (DXF, "a CAD drawing", _IS_MESH),
    (rb"AC10\d\d", "a CAD drawing in DWG", "Save it as DXF, for Geology Mesh Reader."),
    (rb"\x84\x83\x82\x81", "an OMF project", "Export its meshes as DXF, and its tables as CSV."),
    (rb"\x00\x00\x27\x0a", "a shapefile", _IS_MAP),
    (rb"SQLite format 3", "a GeoPackage or SQLite database", _IS_MAP),
    (rb'\s*\{\s*"', "JSON or GeoJSON", _IS_MAP),
    (rb"\s*<(?:\?xml|kml|html|!DOCTYPE)", "XML, KML or HTML", "Export its table as CSV."),
    (rb"\xd0\xcf\x11\xe0", "an old Office file, such as xls", "Save it as xlsx or CSV."),
    (rb"....Standard (?:Jet|ACE) DB", "an Access database", "Export each table as CSV."),
    (rb"%PDF", "a PDF", "Copy its table into a spreadsheet, and save that as CSV."),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!", "a compressed archive", "Unpack it first."),
    (rb"PAR1", "a Parquet file", "Export it as CSV."),
    (rb"\x89HDF|CDF[\x01\x02]", "an HDF or NetCDF file", _AS_RASTER),
    (rb"II[*+]\x00|MM\x00[*+]", "a TIFF", _IS_RASTER),
    (rb"\s*(?i:ncols\s+\d+\s+nrows|nrows\s+\d+\s+ncols)", "an ESRI ASCII grid", _IS_RASTER),
    (rb"DSAA\s|DSBB|DSRB", "a Surfer grid", _AS_RASTER),
    (rb"\s*-996\s+\d+\s", "an Irap grid", _AS_RASTER),
    (_AFTER_COMMENTS + rb"@[^\n]*,\s*(?i:GRID)", "a ZMAP grid", _AS_RASTER),
]
_ARCHIVES = {
    b"opendocument.spreadsheet": "an OpenDocument sheet. Save it as xlsx or CSV.",
    b".kml": f"a KMZ map. {_AS_MAP}",
}


def refuse_other_formats(content: bytes, source: str, wanted: str = "a table") -> None:
    start = content[:_LOOKED_AT].removeprefix(b"\xef\xbb\xbf")
    for pattern, name, advice in _FORMATS:
        if re.match(pattern, start) and ("Surpac" not in name or b"END" in content[-200:]):
            raise InputError(f"{source} is {name}, which is not read as {wanted}. {advice}")
    for sign, what in _ARCHIVES.items():
        if start.startswith(b"PK\x03\x04") and sign in start[:200]:
            raise InputError(f"{source} is {what}")


def refuse_long_lines(content: bytes, source: str) -> None:
    """It hops from the last line break in one stretch to the last in the next, so it takes no time."""
    place = 0
    while len(content) - place > LONGEST_LINE:
        last = max(content.rfind(mark, place, place + LONGEST_LINE + 1) for mark in (b"\n", b"\r"))
        if last < 0:
            raise InputError(
                f"{source} has a line of over {LONGEST_LINE:,} characters, the limit. Put each row on its own line."
            )
        place = last + 1


def refuse_many_columns(count: int, source: str) -> None:
    if count > MOST_COLUMNS:
        raise InputError(
            f"{source} has {count:,} columns, and the limit is {MOST_COLUMNS:,}. Keep those that are needed."
        )
