"""Reading one file as it is: a table, a map, meshes or a raster."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..geometry.meshes import Mesh
from ..support.arguments import as_names
from ..support.errors import InputError, require_choice
from ..support.messages import Messages, telling
from .columns.coordinates import Z_DIRECTIONS
from .columns.meanings import AUTOMATIC
from .columns.projection import Projection
from .datasets.locating import locate_table
from .formats.mesh_files import read_named_meshes
from .formats.rasters import Raster, north_up, parse_raster
from .maps.drawing import MapFile
from .text.files import ReadOptions, parse_table
from .text.table import Table


def read_table(
    path: str | Path,
    options: ReadOptions | None = None,
    *,
    headers: Mapping[str, str] | None = None,
    z_direction: str = "automatic",
    projection: int | str | None = None,
    skip_incomplete_rows: bool = False,
    keep_array: str = AUTOMATIC,
    keep_values: Sequence[str] = (),
    messages: Messages | None = None,
) -> Table:
    """Read a text table, a workbook's sheet, Geo-EAS, or the points of Petrel or Irap.

    Parameters
    ----------
    path : str or path
    options : ReadOptions, optional
        By default the layout is found from the file.
    headers : mapping of str to str, optional
        The columns that are "x", "y" and "z", where their headers do not say.
    z_direction : {"automatic", "up", "down"}, optional
        Where z grows. Automatic is down for a depth.
    projection : int or "utm", optional
        For longitude and latitude on WGS 84: the EPSG code to project them to, or the UTM zone of their middle.
    skip_incomplete_rows : bool, optional
        Leave out rows that lack a coordinate, in place of refusing them.
    keep_array : str, optional
        The column that `keep_values` is about. By default it is the one that has those values.
    keep_values : sequence of str, optional
        Only rows with one of these are read. They are compared as text.
    messages : Messages, optional
        It gains all that was assumed. With none, doubts become Python's warnings.

    Returns
    -------
    Table
        It has `points` if it has coordinates.

    Examples
    --------
    >>> lf.io.read_table(lf.examples.path("contacts.csv"), keep_values=["shale"]).points.shape
    (16, 3)
    """
    require_choice(z_direction, Z_DIRECTIONS, "The z direction")
    for axis in headers or {}:
        require_choice(axis, ("x", "y", "z"), "A coordinate in `headers`")
    with telling(messages) as said:
        table = locate_table(
            parse_table(path, said, options),
            {**(headers or {}), "z direction": z_direction},
            said,
            projection=projection,
            skip_incomplete_rows=skip_incomplete_rows,
            keep_array=keep_array,
            keep_values=as_names(keep_values),
        )
    if table.points is None and table.title and table.title.is_filled_by(len(table)):
        return replace(table, points=table.title.points())
    return table


def read_map(
    path: str | Path,
    *,
    layer: str = "",
    unit_array: str = AUTOMATIC,
    cover: Sequence[str] = (),
    tolerance: float = 0.0,
    projection: int | str | None = None,
    keep_array: str = AUTOMATIC,
    keep_values: Sequence[str] = (),
    fault_array: str = AUTOMATIC,
    fault_values: Sequence[str] = (),
    messages: Messages | None = None,
) -> Table:
    """Read a geological map from GeoJSON, a shapefile or a GeoPackage.

    Parameters
    ----------
    path : str or path
    layer : str, optional
        One layer of a GeoPackage. By default they are all read.
    unit_array : str, optional
        The attribute that names units and lines. By default it is found by its usual names.
    cover : sequence of str, optional
        Units to leave out, such as alluvium.
    tolerance : float, optional
        Lines are thinned to within this length. 0 is a two-thousandth of the map's diagonal.
    projection, keep_array, keep_values
        As for `read_table`.
    fault_array : str, optional
        The attribute that `fault_values` is about. By default it is the one that has those values.
    fault_values : sequence of str, optional
        The codes of the lines that are faults. Lines that say so in words need none.
    messages : Messages, optional

    Returns
    -------
    Table
        A row for each vertex, with its feature's attributes. `MapFeature` says what it is of, and `surface` names that.

    Examples
    --------
    >>> sorted(set(lf.io.read_map(lf.examples.path("map.geojson")).texts("MapFeature").tolist()))
    ['boundary', 'ground', 'polygon']
    """
    with telling(messages) as said:
        drawing = MapFile(path, layer, said).draw(
            said,
            unit_array=unit_array,
            cover=as_names(cover),
            tolerance=tolerance,
            projection=projection,
            keep_array=keep_array,
            keep_values=as_names(keep_values),
            fault_array=fault_array,
            fault_values=as_names(fault_values),
        )
    return drawing.as_table()


def read_mesh(path: str | Path, names: Sequence[str] = (), *, messages: Messages | None = None) -> list[Mesh]:
    """Read the named points, lines and faces of a DXF drawing or of GOCAD objects.

    Parameters
    ----------
    path : str or path
    names : sequence of str, optional
        The layers or objects to keep. By default, all.
    messages : Messages, optional

    Returns
    -------
    list of Mesh
        One for each name and each kind of cell.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> lf.io.write_mesh("surfaces.ts", model.surfaces())
    >>> [mesh.name for mesh in lf.io.read_mesh("surfaces.ts")]
    ['sand', 'shale']
    """
    with telling(messages) as said:
        return read_named_meshes(Path(path), as_names(names), said)


def read_raster(
    path: str | Path, band: int = 1, *, projection: int | str | None = None, messages: Messages | None = None
) -> Raster:
    """Read an elevation grid from a GeoTIFF or an ESRI ASCII file.

    Parameters
    ----------
    path : str or path
    band : int, optional
        The band that holds the elevations, counted from 1.
    projection : int or "utm", optional
        As for `read_table`.
    messages : Messages, optional

    Returns
    -------
    Raster
        Its columns run east and its rows north. A turned or projected one is resampled.

    Examples
    --------
    >>> lf.io.read_raster(lf.examples.path("ground.asc")).steps.tolist()
    [[100.0, 0.0], [0.0, 100.0]]
    """
    source = Path(path).name
    with telling(messages) as said:
        raster = parse_raster(path, band, said)
        if raster.code and projection is not None:
            raise InputError(
                f"{source} is already projected, to EPSG {raster.code}. Set Projection to None, and EPSG Code to 0."
            )
        if raster.code:
            said.note(f"The file's system is EPSG {raster.code}.")
        projected = Projection.asked_for(projection, raster.outline, source, said)
        if raster.in_degrees and projected is None:
            said.warn(f"{source} is in longitude and latitude, so distances and angles will be wrong. Set Projection.")
        return north_up(raster, projected, said)
