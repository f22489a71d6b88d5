"""Elevation grids, as GeoTIFF and in ESRI's ASCII format."""

import logging
import math
import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from ...support.arrays import Floats, as_numbers
from ...support.compiled import loop
from ...support.errors import InputError, counted
from ...support.files import replacing, user_file
from ...support.lengths import as_units
from ...support.messages import Messages
from ...support.work import require_memory
from ..columns.projection import Projection
from ..text.files import read_bytes
from ..text.null_codes import sure_codes
from ..text.other_formats import refuse_other_formats

MOST_PIXELS = 100_000_000
_BYTES_OF_A_PIXEL = 40
# No ground has more relief than this many times its width.
_TALLEST = 5
_TIFF = re.compile(rb"II[*+]\x00|MM\x00[*+]")
_ESRI_ITEM = re.compile(rb"\s*(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata_value)\s+(\S+)", re.I)
# GeoTIFF's codes.
_PROJECTED, _GEOGRAPHIC, _PIXEL_IS_AREA, _PIXEL_IS_POINT, _OWN_SYSTEM = 1, 2, 1, 2, 32767
_MODEL_KEY, _PIXEL_KEY, _GEOGRAPHIC_KEY, _PROJECTED_KEY, _UNIT_KEY = 1024, 1025, 2048, 3072, 3076
_LINEAR_UNITS = {9001: "m", 9002: "ft", 9003: "ftUS", 9036: "km"}

_NO_DATA = -99999
_USUAL_SIDE = 200
# A point on an edge may be outside both its triangles by this share of them.
_ROUNDING = 1e-9
# The tags of a GeoTIFF, and GDAL's own for no data.
_PIXEL_SCALE, _TIE_POINT, _GEO_KEYS, _GDAL_NO_DATA = 33550, 33922, 34735, 42113


@dataclass(frozen=True, eq=False)
class Raster:
    """An elevation grid.

    Parameters
    ----------
    values : (rows, columns) array
        NaN stands for no data.
    origin : array
        x and y of the middle of its first pixel.
    steps : (2, 2) array
        x and y of a step to the next column, and then of one to the next row.
    in_degrees : bool, optional
        Whether those are longitude and latitude.
    code : int, optional
        The EPSG code of its system, or 0 if that is not known.
    unit : str, optional
        Of its lengths, such as "m". Blank if it is not known.

    Examples
    --------
    >>> raster = lf.io.Raster(np.full((2, 3), 50.0), np.array([5.0, 5.0]), 10 * np.eye(2))
    >>> lf.io.write_raster("level.asc", raster)
    >>> lf.io.read_raster("level.asc").values.shape
    (2, 3)
    """

    values: Floats
    origin: Floats
    steps: Floats
    in_degrees: bool = False
    code: int = 0
    unit: str = ""

    def __post_init__(self) -> None:
        for name in ("values", "origin", "steps"):
            object.__setattr__(self, name, as_numbers(getattr(self, name), f"A raster's `{name}`"))
        if self.values.ndim != 2 or self.origin.shape != (2,) or self.steps.shape != (2, 2):
            raise InputError("A raster needs rows of `values`, an x and y as its `origin`, and two such `steps`.")
        object.__setattr__(self, "unit", as_units(self.unit).plan)

    def places(self, indices: Floats) -> Floats:
        """Of (column, row) indices."""
        return self.origin + indices @ self.steps

    @property
    def outline(self) -> Floats:
        """Points along its four edges."""
        share = np.linspace(0, 1, 21)
        edges = [(share, 0 * share), (share, 0 * share + 1), (0 * share, share), (0 * share + 1, share)]
        return self.places(np.vstack(list(map(np.column_stack, edges))) * (np.array(self.values.shape[::-1]) - 1))


def parse_raster(path: str | Path, band: int, messages: Messages) -> Raster:
    """`band` counts from 1."""
    path = Path(path)
    start = read_bytes(path, 8192).removeprefix(b"\xef\xbb\xbf")
    if _TIFF.match(start):
        raster = _read_tiff(path, band, messages)
    elif _ESRI_ITEM.match(start):
        raster = _read_esri(path, band)
    else:
        refuse_other_formats(start, path.name, "a raster")
        raise InputError(f"{path.name} is neither a GeoTIFF nor an ESRI ASCII grid. Export it as one of those.")

    if not (np.isfinite([*raster.origin, *raster.steps.flat]).all() and np.linalg.det(raster.steps)):
        raise InputError(f"{path.name} has pixels of no size, or no place. Export it again.")
    raster.values[sure_codes(raster.values)] = np.nan
    gaps = int(np.isnan(raster.values).sum())
    if gaps == raster.values.size:
        raise InputError(f"{path.name} has no data in any pixel.")
    if gaps:
        messages.note(f"{counted(gaps, 'pixel')} of {raster.values.size:,} have no data.")
    return replace(raster, in_degrees=raster.in_degrees or (not raster.code and _looks_like_degrees(raster)))


def _looks_like_degrees(raster: Raster) -> bool:
    """The scan of an outcrop has pixels as small, but in degrees even a plain is far higher than it is wide."""
    if np.abs(raster.steps).max() >= 0.1 or (np.abs(raster.outline) > [360, 90]).any():
        return False
    width = np.ptp(raster.outline, axis=0).max()
    relief = np.nanmax(raster.values) - np.nanmin(raster.values)
    if relief == 0:
        # A local grid starts near zero.
        return bool(np.abs(raster.outline).max() > 3 * width)
    return bool(relief > _TALLEST * width)


def _require_room(pixels: int, source: str) -> None:
    if pixels > MOST_PIXELS:
        raise InputError(f"{source} has {pixels:,} pixels, and the limit is {MOST_PIXELS:,}. Crop or resample it.")
    require_memory(_BYTES_OF_A_PIXEL * pixels, f"Reading {source}", "Crop or resample it.")


def _read_esri(path: Path, band: int) -> Raster:
    if band != 1:
        raise InputError(f"{path.name} has one band, so Band must be 1.")
    content = read_bytes(path).removeprefix(b"\xef\xbb\xbf")
    header: dict[str, float] = {}
    place = 0
    try:
        while item := _ESRI_ITEM.match(content, place):
            header[item[1].decode().lower().replace("centre", "center")] = float(item[2].replace(b",", b"."))
            place = item.end()
        columns, rows = int(header["ncols"]), int(header["nrows"])
        size = np.array([header.get(f"d{axis}") or header["cellsize"] for axis in "xy"])
        corner = [
            header.get(f"{a}llcenter", header.get(f"{a}llcorner", np.nan) + side / 2) for a, side in zip("xy", size)
        ]
    except (KeyError, ValueError, OverflowError):
        raise InputError(
            f"the header of {path.name} needs ncols, nrows, xllcorner, yllcorner and cellsize, each a number."
        ) from None
    _require_room(columns * rows, path.name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", DeprecationWarning)
            values = np.fromstring(content[place:].replace(b",", b".").rstrip(b"\x1a \r\n"), sep=" ")
    except (ValueError, DeprecationWarning):
        raise InputError(f"{path.name} has text among its values. Export it again.") from None
    if len(values) != columns * rows or min(columns, rows) < 1:
        raise InputError(
            f"{path.name} has {len(values):,} values, but its header says {columns} by {rows}. Export it again."
        )
    values[values == header.get("nodata_value", np.nan)] = np.nan
    return Raster(values.reshape(rows, columns)[::-1], np.array(corner), np.diag(size))


def _read_tiff(path: Path, band: int, messages: Messages) -> Raster:
    import tifffile  # It is slow to load, and seldom needed.

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    try:
        with tifffile.TiffFile(path) as file:
            page: Any = file.pages[0]
            _require_room(page.size, path.name)
            if page.photometric in (tifffile.PHOTOMETRIC.RGB, tifffile.PHOTOMETRIC.YCBCR) and page.dtype == np.uint8:
                raise InputError(
                    f"{path.name} is a colour picture, and not elevations. Export the elevations themselves."
                )
            if not 1 <= band <= page.samplesperpixel:
                raise InputError(f"{path.name} has {counted(page.samplesperpixel, 'band')}, so Band cannot be {band}.")
            if page.samplesperpixel > 1:
                messages.note(f"Band {band} of {page.samplesperpixel} is read. See Band.")
            pixels = page.asarray()
            pixels = pixels.take(band - 1, axis=page.axes.index("S")) if page.samplesperpixel > 1 else pixels
            values = _as_elevations(pixels.reshape(page.imagelength, page.imagewidth), page.tags, band)
            return _placed(values, page.tags, page.geotiff_tags or {}, path)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path.name} is a damaged or unusual TIFF ({type(error).__name__}). Export it again."
        ) from None


def _as_elevations(pixels: np.ndarray, tags: Any, band: int) -> Floats:
    """GDAL keeps the value for no data, and any scale and offset, in tags of its own."""
    values = pixels.astype(np.float64)
    no_data = float(str(tags.valueof("GDAL_NODATA", "nan")).replace(",", ".").strip() or "nan")
    with np.errstate(over="ignore"):
        values[values == (pixels.dtype.type(no_data) if pixels.dtype.kind == "f" else no_data)] = np.nan
    values[np.isinf(values)] = np.nan
    items = re.findall(
        rf'sample="{band - 1}"[^>]*role="(scale|offset)"[^>]*>([^<]+)<', tags.valueof("GDAL_METADATA", "")
    )
    return values * float(dict(items).get("scale", 1)) + float(dict(items).get("offset", 0))


def _placed(values: Floats, tags: Any, keys: dict[str, Any], path: Path) -> Raster:
    matrix, ties, scale = (tags.valueof(f"Model{name}Tag") for name in ("Transformation", "Tiepoint", "PixelScale"))
    if matrix is not None:
        matrix = np.reshape(matrix, (4, 4))
        corner, steps = matrix[:2, 3], matrix[:2, :2].T
    elif ties is not None and scale is not None:
        steps = np.diag([scale[0], -scale[1]])
        corner = np.array(ties[3:5]) - np.array(ties[:2]) @ steps
    else:
        return _by_world_file(values, path)
    to_middle = 0.0 if keys.get("GTRasterTypeGeoKey") == _PIXEL_IS_POINT else 0.5
    code = int(keys.get("ProjectedCSTypeGeoKey", 0))
    return Raster(
        values,
        corner + to_middle * steps.sum(axis=0),
        steps,
        in_degrees=keys.get("GTModelTypeGeoKey") == _GEOGRAPHIC,
        code=0 if code == _OWN_SYSTEM else code,
        unit=_LINEAR_UNITS.get(int(keys.get("ProjLinearUnitsGeoKey", 0)), ""),
    )


def _by_world_file(values: Floats, path: Path) -> Raster:
    for suffix in (".tfw", ".tifw", ".wld", ".TFW"):
        if path.with_suffix(suffix).is_file():
            numbers = np.array(read_bytes(path.with_suffix(suffix), 4096).replace(b",", b".").split()[:6], dtype=float)
            return Raster(values, numbers[4:6], numbers[:4].reshape(2, 2))
    raise InputError(f"{path.name} does not say where it is, and has no world file. Export it as a GeoTIFF.")


def north_up(raster: Raster, projection: Projection | None, messages: Messages) -> Raster:
    """With its columns running east and its rows north. A turned or projected raster is resampled."""
    if projection is None and not (raster.steps[0, 1] or raster.steps[1, 0]):
        east, north = np.sign(raster.steps.diagonal()).astype(int)
        values = raster.values[::north, ::east]
        return replace(raster, values=values, origin=raster.outline.min(axis=0), steps=np.abs(raster.steps))

    forward = projection.forward if projection else lambda places: places
    outline = forward(raster.outline)
    middle = np.array(raster.values.shape[::-1]) / 2
    corner = forward(raster.places(middle + np.array([[0, 0], [1, 0], [0, 1]])))
    size = float(f"{np.sqrt(abs(np.linalg.det(corner[1:] - corner[0]))):.3g}")
    if not (np.isfinite(outline).all() and size > 0):
        raise InputError("the raster reaches beyond where this projection works. Crop it, or change EPSG Code.")
    origin = outline.min(axis=0)
    columns, rows = (np.ptp(outline, axis=0) // size).astype(int) + 1
    _require_room(int(columns) * int(rows), "The projected raster")
    values = np.empty((rows, columns))
    for row in range(rows):
        places = origin + size * np.column_stack([np.arange(columns), np.full(columns, row)])
        places = projection.backward(places) if projection else places
        if projection:
            # A raster may count its longitudes from 0 to 360.
            places[:, 0] += 360 * np.round((raster.places(middle)[0] - places[:, 0]) / 360)
        indices = (places - raster.origin) @ np.linalg.inv(raster.steps)
        values[row] = map_coordinates(raster.values, np.nan_to_num(indices.T[::-1], nan=-1), order=1, cval=np.nan)
    messages.note(f"Resampled to {columns} by {rows} pixels of {size:g}, in rows that run east.")
    placed = Raster(values, origin, size * np.eye(2), raster.in_degrees, raster.code, raster.unit)
    return replace(placed, in_degrees=False, code=projection.code, unit=projection.unit) if projection else placed


def grid_triangles(triangles: Floats, given_size: float, messages: Messages) -> Raster:
    """The top of (n, 3, 3) triangles, at the middles of pixels whose edges are whole multiples of their size."""
    if not 0 <= given_size < np.inf:
        raise InputError(f"Cell Size must be a length, or 0 for automatic, not {given_size:g}.")
    low, high = triangles.min(axis=(0, 1))[:2], triangles.max(axis=(0, 1))[:2]
    size = given_size or _round_size(float((high - low).max()) / _USUAL_SIDE or 1.0)
    with np.errstate(over="ignore", invalid="ignore"):
        corner = np.floor(low / size) * size
        counts = np.maximum(np.ceil((high - corner) / size), 1)
        pixels = counts.prod() if np.isfinite(corner).all() else np.inf
    if not pixels <= MOST_PIXELS:
        raise InputError(f"the grid would have over {MOST_PIXELS:,} pixels, the limit. Raise Cell Size.")
    require_memory(32.0 * pixels, "This elevation grid", "Raise Cell Size.")
    origin = corner + size / 2
    tops, bottoms = _tops_and_bottoms((triangles - [*origin, 0]) / [size, size, 1], int(counts[1]), int(counts[0]))
    if np.isinf(tops).all():
        raise InputError("the surface covers no pixel. It is upright, or Cell Size is too large.")
    if repeated := int((tops - bottoms > 1e-3 * size).sum()):
        messages.warn(f"the surface lies over itself in {counted(repeated, 'pixel')}, where the highest is saved.")
    return Raster(np.where(np.isinf(tops), np.nan, tops), origin, size * np.eye(2))


def _round_size(most: float) -> float:
    decade = 10.0 ** math.floor(math.log10(most))
    return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= most)


@loop
def _tops_and_bottoms(triangles: Floats, rows: int, columns: int) -> tuple[Floats, Floats]:
    """x and y of the triangles are in pixels."""
    tops, bottoms = np.full((rows, columns), -np.inf), np.full((rows, columns), np.inf)
    for corners in triangles:
        x, y, z = corners[0]
        ux, uy, uz = corners[1, 0] - x, corners[1, 1] - y, corners[1, 2] - z
        vx, vy, vz = corners[2, 0] - x, corners[2, 1] - y, corners[2, 2] - z
        area = ux * vy - uy * vx
        if abs(area) < _ROUNDING:
            continue
        for row in range(max(math.floor(corners[:, 1].min()), 0), min(math.ceil(corners[:, 1].max()) + 1, rows)):
            for column in range(
                max(math.floor(corners[:, 0].min()), 0), min(math.ceil(corners[:, 0].max()) + 1, columns)
            ):
                u = ((column - x) * vy - (row - y) * vx) / area
                v = ((row - y) * ux - (column - x) * uy) / area
                if min(u, v, 1 - u - v) >= -_ROUNDING:
                    tops[row, column] = max(tops[row, column], z + u * uz + v * vz)
                    bottoms[row, column] = min(bottoms[row, column], z + u * uz + v * vz)
    return tops, bottoms


def _geo_keys(raster: Raster) -> tuple[int, ...]:
    """GeoTIFF's directory of what is known of its system. It is empty if nothing is."""
    if not 0 <= raster.code < _OWN_SYSTEM:
        raise InputError(f"A GeoTIFF cannot hold the EPSG code {raster.code}.")
    unit = {name: code for code, name in _LINEAR_UNITS.items()}.get(raster.unit)
    if not (raster.code or unit or raster.in_degrees):
        return ()
    model, system = (_GEOGRAPHIC, _GEOGRAPHIC_KEY) if raster.in_degrees else (_PROJECTED, _PROJECTED_KEY)
    keys = {_MODEL_KEY: model, _PIXEL_KEY: _PIXEL_IS_AREA, system: raster.code or _OWN_SYSTEM}
    keys |= {_UNIT_KEY: unit} if unit else {}
    # After the version, each key is its number, where its values are, how many there are, and the one value.
    return (1, 1, 0, len(keys), *(part for key, value in keys.items() for part in (key, 0, 1, value)))


def write_elevation_grid(path: str | Path, raster: Raster) -> None:
    """Its extension gives its format."""
    size = float(raster.steps[0, 0])
    if not np.allclose(raster.steps, size * np.eye(2), rtol=_ROUNDING, atol=0) or size <= 0:
        raise InputError("only a raster of square pixels, in rows that run east from the south, can be written.")
    west, south = (raster.origin - size / 2).tolist()
    rows = np.nan_to_num(raster.values[::-1], nan=_NO_DATA)
    extension = Path(path).suffix.lower()
    if extension == ".asc":
        with replacing(path) as file:
            file.write(f"ncols {rows.shape[1]}\nnrows {len(rows)}\nxllcorner {west!r}\nyllcorner {south!r}\n")
            file.write(f"cellsize {size!r}\nNODATA_value {_NO_DATA}\n")
            np.savetxt(file, rows, "%.10g")
    elif extension in (".tif", ".tiff"):
        import tifffile  # It is slow to load, and seldom needed.

        tags = [
            (_PIXEL_SCALE, "d", 3, (size, size, 0)),
            (_TIE_POINT, "d", 6, (0, 0, 0, west, south + size * len(rows), 0)),
            (_GDAL_NO_DATA, "s", 0, str(_NO_DATA)),
        ]
        if keys := _geo_keys(raster):
            tags.append((_GEO_KEYS, "H", len(keys), keys))
        with user_file(path) as draft:
            tifffile.imwrite(draft, rows, photometric="minisblack", compression="zlib", extratags=tags)
    else:
        raise InputError(f"'{path}' must end in .asc, .tif or .tiff.")
