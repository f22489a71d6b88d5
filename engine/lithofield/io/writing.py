"""Writing meshes, rasters, tables, blocks and sections. A file takes the place of an old one only once it is whole."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..api.drillholes import Drillholes
from ..api.evaluations import as_points
from ..api.results import Results
from ..data.structural import Contacts
from ..geometry.blocks import Block, as_block
from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh
from ..sections.figure import save_figure
from ..sections.section import Section
from ..support.arguments import as_names, require_type
from ..support.arrays import Columns, Floats
from ..support.colours import read_colour
from ..support.errors import InputError, listing
from ..support.messages import Messages, telling
from .formats.gocad import write_tsurf
from .formats.omf import Volume, write_omf
from .formats.rasters import Raster, grid_triangles, write_elevation_grid
from .holes.drilled import contact_columns
from .sources import as_columns
from .text.files import plain_columns, write_csv
from .text.geo_eas import GridTitle, write_geo_eas
from .text.headers import holds_names
from .text.table import Table

_GEO_EAS = ("gslib", "geoeas", "dat")


def write_mesh(
    path: str | Path, meshes: Mesh | Iterable[Mesh] | Section | Drillholes, *, file_format: str = ""
) -> None:
    """Write surfaces, solids, a map, a section or holes, with their names and colours.

    Parameters
    ----------
    path : str or path
    meshes : Mesh, iterable of Mesh, section or Drillholes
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
    parts = [replace(mesh, name=mesh.name or Path(path).stem) for mesh in _meshes_in(meshes)]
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


def _meshes_in(given: Any) -> list[Mesh]:
    """Those that have cells, checked, and with their colours as `#rrggbb`."""
    if isinstance(given, Drillholes):
        return _meshes_in(given.traces())
    if isinstance(given, Section):
        return _meshes_in(given.meshes())
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [mesh for each in given for mesh in _meshes_in(each)]
    require_type(given, Mesh, "meshes", "a Mesh, a map, a section, Drillholes, or a list of those")
    if len(given.cells) == 0:
        return []
    given.require_valid()
    colour = given.colour and read_colour(given.colour)
    if colour is None:
        raise InputError(f"The colour '{given.colour}' is neither a name, such as tan, nor #rrggbb.")
    return [replace(given, colour=colour)]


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
    _require_path(path)
    require_type(surface, Raster | Mesh, "surface", "a Raster or one Mesh, such as `model.surfaces()[0]`")
    if isinstance(surface, Mesh):
        surface.require_valid()
        if surface.cells.shape[1] != 3 or len(surface.cells) == 0:
            raise InputError("there are no faces to write. Select Surfaces or Solids of a 3D model.")
        with telling(messages) as said:
            raster = grid_triangles(surface.points[surface.cells], cell_size, said)
        surface = replace(raster, unit=surface.units.plan)
    write_elevation_grid(path, surface)


def write_table(path: str | Path, table: Table | Mapping[str, ArrayLike] | Contacts, *, file_format: str = "") -> None:
    """Write columns as CSV or Geo-EAS.

    Parameters
    ----------
    path : str or path
    table : Table, mapping of str to array, or Contacts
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
    if isinstance(table, Contacts):
        table = _columns_of_contacts(table)
    columns = as_columns(table.columns if isinstance(table, Table) else table)
    rows = np.arange(1, len(next(iter(columns.values()))) + 1)
    points = table.points if isinstance(table, Table) else None
    if "points" in columns and columns["points"].shape[1:] == (3,):
        points = columns.pop("points")
    if file_format == "csv":
        write_csv(path, plain_columns(columns, _coordinates(points)))
    else:
        write_as_geo_eas(path, Table("", columns, rows, points, has_codes=False), GridTitle())


def _columns_of_contacts(contacts: Contacts) -> Columns:
    """Only those that say something."""
    columns = {**contact_columns(contacts), "error": contacts.error, "potential": contacts.potential}
    filled = {name: values != "" if values.dtype.kind == "U" else ~np.isnan(values) for name, values in columns.items()}
    return {"points": contacts.points, **{name: values for name, values in columns.items() if filled[name].any()}}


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
    unit_names: Sequence[str] = (),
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
    unit_names : sequence of str, optional
        They are written in place of the numbers in `Unit`. What `model.evaluate` gives has its own, until it is copied.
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
    if not hasattr(arrays, "columns"):
        require_type(arrays, Mapping, "arrays", 'arrays by name, as in {"copper": grades}')
    block = as_block(block)
    columns = as_columns({"": as_points(centres)[:], **arrays})
    places = columns.pop("")
    names = as_names(unit_names) or (arrays.unit_names if isinstance(arrays, Results) else ())
    if names and "Unit" in columns and columns["Unit"].dtype.kind != "U":
        if not np.isin(columns["Unit"], np.arange(-1, len(names))).all():
            raise InputError(f"`Unit` must number the units from 0, or be -1 for none. They are {listing(names)}.")
        columns["Unit"] = np.array([*names, ""])[columns["Unit"].astype(int)]
    if len(places) == 0:
        raise InputError("there are no blocks to write.")
    if file_format == "omf":
        if block.sizes is not None:
            raise InputError("OMF holds only blocks of one size. Write sub-blocks as CSV.")
        with telling(messages) as said:
            write_omf(path, [Volume.of_blocks(Path(path).stem, places, block, columns, said)], {}, "")
        return
    first = _coordinates(places) | dict(zip(("dx", "dy", "dz"), block.sides(len(places)).T))
    first |= {"rotation": np.full(len(places), block.rotation)} if block.rotation else {}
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
    _require_path(path)
    require_type(section, Section, "section", "a section, as `model.section()` gives")
    save_figure(section, str(path), title, exaggeration)


def _require_path(path: Any) -> None:
    require_type(path, str | PathLike, "path", "the path of a file. It comes first")


def _format_of(path: str | Path, given: str, known: Sequence[str]) -> str:
    _require_path(path)
    found = (given or Path(path).suffix[1:]).lower()
    if found not in known:
        raise InputError(
            f"'{path}' must end in one of {listing(['.' + each for each in known])}, or be given a format."
        )
    return found


def _coordinates(points: Floats | None) -> Columns:
    return {} if points is None else dict(zip("xyz", points.T))
