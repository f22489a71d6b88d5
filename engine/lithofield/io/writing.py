"""Writing meshes, rasters, tables, blocks and sections. A file takes the place of an old one only once it is whole."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..api.evaluations import as_points
from ..geometry.blocks import Block
from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh
from ..sections.figure import save_figure
from ..sections.section import Section
from ..support.arrays import Columns, Floats
from ..support.errors import InputError, listing
from ..support.messages import Messages, telling
from .formats.gocad import write_tsurf
from .formats.omf import Volume, write_omf
from .formats.rasters import Raster, grid_triangles, write_elevation_grid
from .sources import as_columns
from .text.files import plain_columns, write_csv
from .text.geo_eas import GridTitle, write_geo_eas
from .text.headers import holds_names
from .text.table import Table

_GEO_EAS = ("gslib", "geoeas", "dat")


def write_mesh(path: str | Path, meshes: Mesh | Iterable[Mesh], *, file_format: str = "") -> None:
    """Write surfaces, solids, a map or holes, with their names and colours.

    Parameters
    ----------
    path : str or path
    meshes : Mesh or iterable of Mesh
        Those with no cells are left out, and one with no name takes the file's.
    file_format : {"ts", "dxf", "omf"}, optional
        GOCAD TSurf, which holds only triangles, DXF, or the Open Mining Format. By default it is the path's extension.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> lf.io.write_mesh("solids.dxf", model.solids(model.lattice(10)))
    >>> lf.io.write_mesh("map.omf", model.map())
    """
    file_format = _format_of(path, file_format, ("ts", "dxf", "omf"))
    given = [meshes] if isinstance(meshes, Mesh) else meshes
    parts = [replace(mesh, name=mesh.name or Path(path).stem) for mesh in given if len(mesh.cells)]
    if not parts:
        raise InputError("there is nothing to write: the meshes have no cells.")
    if not all(np.isfinite(part.points).all() for part in parts):
        raise InputError("some points have no coordinates. Remove them first.")

    if file_format == "omf":
        write_omf(path, parts, {part.name: part.colour for part in parts if part.colour}, parts[0].units.plan)
    elif file_format == "dxf":
        from .formats.dxf import write_dxf  # ezdxf is slow to load.

        write_dxf(path, parts)
    elif all(part.cells.shape[1] == 3 for part in parts):
        write_tsurf(path, parts)
    else:
        raise InputError("GOCAD TSurf holds only triangles. Save lines and points as DXF or OMF.")


def write_raster(
    path: str | Path, surface: Raster | Mesh, cell_size: float = 0.0, *, messages: Messages | None = None
) -> None:
    """Write an elevation grid, as ESRI ASCII or GeoTIFF.

    Parameters
    ----------
    path : str or path
        It ends in .asc, .tif or .tiff.
    surface : Raster or Mesh
        Of a mesh, the highest triangle over each pixel is written.
    cell_size : float, optional
        For a mesh, the side of a pixel. 0 is a round length that gives at least 200 across.
    messages : Messages, optional

    Examples
    --------
    >>> model = lf.examples.model()
    >>> lf.io.write_raster("base of sand.tif", model.surfaces()[0], cell_size=50)
    """
    if isinstance(surface, Mesh):
        if surface.cells.shape[1] != 3 or len(surface.cells) == 0:
            raise InputError("there are no faces to write. Select Surfaces or Solids of a 3D model.")
        with telling(messages) as said:
            surface = grid_triangles(surface.points[surface.cells], cell_size, said)
    write_elevation_grid(path, surface)


def write_table(path: str | Path, table: Table | Mapping[str, ArrayLike], *, file_format: str = "") -> None:
    """Write columns as CSV or Geo-EAS.

    Parameters
    ----------
    path : str or path
    table : Table or mapping of str to array
        `points` become x, y and z, and any other vectors a column for each component.
    file_format : {"csv", "gslib", "geoeas", "dat"}, optional
        By default it is the path's extension. Geo-EAS holds only numbers, so text becomes codes that its header names.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> lf.io.write_table("residuals.csv", model.residuals())
    >>> list(lf.io.read_table("residuals.csv").columns)[:4]
    ['x', 'y', 'z', 'Misfit']
    """
    file_format = _format_of(path, file_format, ("csv", *_GEO_EAS))
    columns = as_columns(table.columns if isinstance(table, Table) else table)
    rows = np.arange(1, len(next(iter(columns.values()))) + 1)
    points = table.points if isinstance(table, Table) else None
    if "points" in columns and columns["points"].shape[1:] == (3,):
        points = columns.pop("points")
    if file_format == "csv":
        write_csv(path, plain_columns(columns, _coordinates(points)))
    else:
        write_as_geo_eas(path, Table("", columns, rows, points, has_codes=False), GridTitle())


def write_as_geo_eas(path: str | Path, table: Table, title: GridTitle) -> None:
    """Write a table as Geo-EAS, under a title that may give a grid's layout and the names of its codes.

    Parameters
    ----------
    path : str or path
    table : Table
        Its points, if it has any, are the first columns.
    title : GridTitle

    Examples
    --------
    >>> samples_file = lf.examples.path("samples.csv")
    >>> host.write_as_geo_eas("samples.gslib", lf.io.read_table(samples_file), host.GridTitle())
    """
    numbers: Columns = {}
    for name, given in table.columns.items():
        values = given if holds_names(name) else table.as_numbers_if_most_are(name, Messages())
        if values.dtype.kind == "U":
            labels, values = np.unique(values, return_inverse=True)
            name += f" ({'; '.join(f'{code} is {label}' for code, label in enumerate(labels))})"
        numbers[name] = values
    columns = plain_columns(numbers, _coordinates(table.points))
    names = {name: texts for name, texts in title.names.items() if name in columns and name.isalnum()}
    write_geo_eas(path, replace(title, names=names).text(len(table)), columns)


def write_blocks(
    path: str | Path,
    centres: ArrayLike | Lattice,
    block: Block,
    arrays: Mapping[str, ArrayLike],
    *,
    file_format: str = "",
    messages: Messages | None = None,
) -> None:
    """Write a block model.

    Parameters
    ----------
    path : str or path
    centres : (blocks, 3) array or Lattice
    block : Block
        Their size and rotation.
    arrays : mapping of str to array
        With a value for each block.
    file_format : {"csv", "omf"}, optional
        CSV has a row for each block, with its centre and its sides. By default it is the path's extension.
    messages : Messages, optional

    Examples
    --------
    >>> model = lf.examples.model()
    >>> centres = model.lattice(10)
    >>> lf.io.write_blocks("blocks.omf", centres, lf.Block.between(centres), model.evaluate(centres))
    """
    file_format = _format_of(path, file_format, ("csv", "omf"))
    columns = as_columns({"": as_points(centres)[:], **arrays})
    places = columns.pop("")
    if len(places) == 0:
        raise InputError("there are no blocks to write.")
    if file_format == "omf":
        with telling(messages) as said:
            write_omf(path, [Volume.of_blocks(Path(path).stem, places, block, columns, said)], {}, "")
        return
    layout = dict(zip(("dx", "dy", "dz"), block.size)) | ({"rotation": block.rotation} if block.rotation else {})
    first = _coordinates(places) | {name: np.full(len(places), value) for name, value in layout.items()}
    write_csv(path, plain_columns(columns, first))


def write_section(path: str | Path, section: Section, title: str = "", exaggeration: float = 0.0) -> None:
    """Write a section as a figure, with a legend and scales.

    Parameters
    ----------
    path : str or path
        It ends in .pdf, .svg or .png.
    section
        As `GeologicalModel.section` gives it.
    title : str, optional
        The words above the figure.
    exaggeration : float, optional
        Of heights. 0 is none, unless the section is too thin to read.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> lf.io.write_section("section.svg", model.section(), title="West to east")
    """
    save_figure(section, str(path), title, exaggeration)


def _format_of(path: str | Path, given: str, known: Sequence[str]) -> str:
    found = (given or Path(path).suffix[1:]).lower()
    if found not in known:
        raise InputError(
            f"'{path}' must end in one of {listing(['.' + each for each in known])}, or be given a format."
        )
    return found


def _coordinates(points: Floats | None) -> Columns:
    return {} if points is None else dict(zip("xyz", points.T))
