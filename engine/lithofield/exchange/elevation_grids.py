"""A surface as a grid of elevations, in ESRI's ASCII format or as a GeoTIFF."""

import math
from pathlib import Path

import numpy as np

from ..support.arrays import Floats
from ..support.compiled import loop
from ..support.errors import InputError, counted
from ..support.files import user_file
from ..support.messages import Messages
from ..support.work import require_memory
from ..tables.export import replacing
from ..tables.rasters import MOST_PIXELS, Raster

_NO_DATA = -99999
_USUAL_SIDE = 200
# A point on an edge may be outside both its triangles by this share of them.
_ROUNDING = 1e-9
# The tags of a GeoTIFF, and GDAL's own for no data.
_PIXEL_SCALE, _TIE_POINT, _GDAL_NO_DATA = 33550, 33922, 42113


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


def write_elevation_grid(path: str | Path, raster: Raster) -> None:
    """Its extension gives its format."""
    size = float(raster.steps[0, 0])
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
        with user_file(path) as draft:
            tifffile.imwrite(draft, rows, photometric="minisblack", compression="zlib", extratags=tags)
    else:
        raise InputError(f"'{path}' must end in .asc, .tif or .tiff.")
