"""The engine's data, from files or tables: a column, the ground, contacts and dips, holes and samples."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..api.drillholes import Drillholes
from ..data.samples import Samples
from ..data.structural import Contacts, Orientations, StructuralData
from ..data.topography import Ground, Topography, as_ground
from ..drilling.composites import ASSAYED_LENGTH
from ..drilling.ground import warn_of_collars_off_ground
from ..geometry.meshes import Mesh
from ..geometry.spline import RegularGrid
from ..modelling.plan.planning import CONTACTS_ARE
from ..stratigraphy.column import Entry
from ..support.arguments import as_names, require_type
from ..support.arrays import Columns, Floats, Ints
from ..support.errors import InputError, require_choice
from ..support.lengths import Units, as_units
from ..support.messages import Messages, telling
from .columns.meanings import AUTOMATIC, Meanings
from .datasets.ground import ground_points
from .datasets.loop_tables import is_order_file
from .datasets.samples import samples_of
from .datasets.stratigraphy import entries_of
from .datasets.structural import contacts_of, orientations_of
from .datasets.structural_data import data_and_column
from .formats.rasters import Raster
from .holes.codes import read_codes
from .holes.collars import DIP_CONVENTIONS, read_collars, read_paths
from .holes.logs import read_hole_logs
from .maps.parts import as_contacts, as_orientations
from .reading import read_mesh, read_raster
from .sources import MESH_FILES, RASTER_FILES, Inputs, Sources, listed


def read_structural_data(
    contacts: Sources | None = None,
    orientations: Sources | None = None,
    fold_axes: Sources = (),
    *,
    column: Sources | Sequence[Entry] = (),
    topography: Ground | None = None,
    contacts_are: str = "bases",
    flip_orientations: bool = False,
    headers: Mapping[str, str] | None = None,
    messages: Messages | None = None,
) -> tuple[StructuralData, list[Entry]]:
    """Read all that a model is fitted to.

    Parameters
    ----------
    contacts : source or list of sources, optional
        Picks, maps, meshes or `Drillholes`. Lengths in other inputs are converted to the unit of the first.
        With none, the orientations give form surfaces.
    orientations : source or list of sources, optional
        Dips or normals. With none, any bedding among the contacts is used.
    fold_axes : source or list of sources, optional
    column : source or sequence of ColumnRow, optional
        With none, a map's ages or a list of tops may give one.
    topography : Topography, optional
        What has no elevations is draped on it. Give `fit_model` the same.
    contacts_are : {"bases", "tops"}, optional
        Whether a contact is the base or the top of the unit that it names. The data remember it for `fit_model`.
    flip_orientations : bool, optional
        Reverse every orientation.
    headers : mapping of str to str, optional
        Columns whose headers do not say what they are, by meaning, as in ``{"surface": "FM_CODE"}``.
    messages : Messages, optional
        It gains all that was assumed. With none, doubts become Python's warnings.

    Returns
    -------
    data : StructuralData
    column : list of ColumnRow
        For `fit_model`. It is the given one with what the data add, such as a map's faults, and may be empty.

    Examples
    --------
    >>> column_file = lf.examples.path("column.csv")
    >>> contacts = lf.examples.path("contacts.csv")
    >>> dips = lf.examples.path("dips.csv")
    >>> data, column = lf.io.read_structural_data(contacts, dips, column=column_file)
    >>> len(data.contacts), len(data.orientations), len(column)
    (32, 9, 2)
    """
    require_choice(contacts_are, CONTACTS_ARE, "Contacts Are")
    with telling(messages) as said:
        inputs = Inputs(headers, said)
        picks = inputs.tables(contacts, "Contacts")
        dips = None if orientations is None else inputs.tables(orientations, "Orientations")
        axes = inputs.tables(fold_axes, "Fold Axes")
        inputs.require_headers_were_found()
        rows, is_order = _column(column, inputs)
        are_tops = contacts_are == "tops"
        units = inputs.units or Units()
        ground = as_ground(topography, units, said)
        data, rows = data_and_column(picks, dips, axes, rows, is_order, ground, flip_orientations, are_tops, said)
        return replace(data, units=units, contacts_are=contacts_are), rows


def read_column(sources: Sources, *, messages: Messages | None = None) -> list[Entry]:
    """Read a stratigraphic column.

    Parameters
    ----------
    sources : source or list of sources
        A row for each surface, youngest first: `surface`, and perhaps `series`, `relation`, `thickness` and `color`.
    messages : Messages, optional

    Returns
    -------
    list of ColumnRow

    Examples
    --------
    >>> column = lf.io.read_column({"surface": ["Main Fault", "sand"], "color": ["", "gold"]})
    >>> [(row.relation, row.color) for row in column]
    [('fault', ''), ('erode', '#ffd700')]
    """
    with telling(messages) as said:
        return _column(sources, Inputs(None, said))[0]


def _column(given: Sources | Sequence[Entry], inputs: Inputs) -> tuple[list[Entry], bool]:
    """Its rows, and whether it is only a list of a map's units."""
    if all(isinstance(row, Entry) for row in listed(given)):
        return listed(given), False
    tables = inputs.tables(listed(given), "Column")
    rows = [row for each in tables for row in entries_of(each.table, inputs.messages, each.units)]
    return rows, any(is_order_file(each.table) for each in tables)


def read_contacts(
    sources: Sources, *, headers: Mapping[str, str] | None = None, messages: Messages | None = None
) -> Contacts:
    """Read picks and mapped lines by themselves, such as to draw them on a section.

    Parameters
    ----------
    sources : source or list of sources
    headers, messages
        As for `read_structural_data`.

    Returns
    -------
    Contacts

    Examples
    --------
    >>> lf.io.read_contacts(lf.examples.path("contacts.csv")).surface[:2].tolist()
    ['sand', 'shale']
    """
    with telling(messages) as said:
        tables = _tables(sources, "Contacts", headers, said)
        return Contacts.join([contacts_of(part, said) for table in tables for part in as_contacts(table, (), said)])


def read_orientations(
    sources: Sources, *, headers: Mapping[str, str] | None = None, messages: Messages | None = None
) -> Orientations:
    """Read dips or normals by themselves.

    Parameters
    ----------
    sources : source or list of sources
    headers, messages
        As for `read_structural_data`.

    Returns
    -------
    Orientations

    Examples
    --------
    >>> east = {"x": [0], "y": [0], "z": [0], "dip": [90], "dip_direction": [90]}
    >>> lf.io.read_orientations(east).vectors.round().tolist()
    [[1.0, 0.0, 0.0]]
    """
    with telling(messages) as said:
        tables = _tables(sources, "Orientations", headers, said)
        parts = [part for table in tables for part in as_orientations(table, ())]
        return Orientations.join([orientations_of(part, said) for part in parts])


def read_samples(
    sources: Sources,
    variable: str | Sequence[str] = AUTOMATIC,
    secondary: Sequence[str] = (),
    *,
    headers: Mapping[str, str] | None = None,
    messages: Messages | None = None,
) -> Samples:
    """Read samples. A variable that one table lacks is missing there, so they can come from different files.

    Parameters
    ----------
    sources : source or list of sources
        Points with values, such as the composites of `Drillholes`. The holes themselves give their `composites()`.
    variable : str or sequence of str, optional
        By default, the first column that is not a coordinate or a label. Of several, the others are secondary.
    secondary : sequence of str, optional
        Other variables, correlated with it.
    headers, messages
        As for `read_structural_data`.

    Returns
    -------
    Samples

    Examples
    --------
    >>> lf.io.read_samples(lf.examples.path("samples.csv")).names
    ('copper',)
    """
    main, *others = *(as_names(variable) or (AUTOMATIC,)), *as_names(secondary)
    with telling(messages) as said:
        given = [_assays(each, said) if isinstance(each, Drillholes) else each for each in listed(sources)]
        return samples_of(_tables(given, "Samples", headers, said), main, others, said)


def _assays(holes: Drillholes, messages: Messages) -> Columns:
    composites = holes.composites(messages=messages)
    if ASSAYED_LENGTH not in composites:
        raise InputError("The holes have no assays. Give them `intervals` that have numbers.")
    return composites


def _tables(sources: Sources, name: str, headers: Mapping[str, str] | None, messages: Messages) -> list[Meanings]:
    inputs = Inputs(headers, messages)
    tables = inputs.tables(sources, name)
    inputs.require_headers_were_found()
    return tables


def read_topography(
    source: Sources | Raster, *, elevation: str = AUTOMATIC, messages: Messages | None = None
) -> Topography:
    """Read the ground. If it and the data state different units of length, it is converted where it is used.

    Parameters
    ----------
    source : source, list of sources, or Raster
        An elevation grid, a mesh, contours or spot heights.
    elevation : str, optional
        The column that holds the elevations. By default they are the points' z or, if that is all 0, a likely column.
    messages : Messages, optional

    Returns
    -------
    Topography

    Examples
    --------
    >>> lf.io.read_topography(lf.examples.path("ground.asc"))([[500, 500]]).tolist()
    [150.0]
    """
    with telling(messages) as said:
        given = [each for one in listed(source) for each in _opened(one, said)]
        if any(isinstance(each, Raster) for each in given):
            return replace(Topography.from_grid(_as_grid(given), messages=said), units=as_units(given[0].unit))
        inputs = Inputs(None, said)
        faces: list[Ints] = [np.empty((0, 3), dtype=np.int64)]
        parts: list[Floats] = [np.empty((0, 3))]
        for each in given:
            if isinstance(each, Mesh) and each.cells.shape[1] == 3:
                each.require_valid()
                faces.append(each.cells + sum(map(len, parts)))
            parts.append(ground_points(inputs.tables(each, "Topography"), elevation, said))
        return replace(Topography.from_points(np.vstack(parts), np.vstack(faces)), units=inputs.units)


def _opened(source: Any, messages: Messages) -> list[Any]:
    """Rasters and meshes are more than their points."""
    extension = Path(source).suffix.lower() if isinstance(source, str | os.PathLike) else ""
    if extension in RASTER_FILES:
        return [read_raster(source, messages=messages)]
    return read_mesh(source, messages=messages) if extension in MESH_FILES else [source]


def _as_grid(rasters: list[Raster]) -> RegularGrid:
    if len(rasters) > 1:
        raise InputError("An elevation grid must be the only source of the ground. Merge it with the others first.")
    steps = np.eye(3)
    steps[:2, :2] = rasters[0].steps
    return RegularGrid("The elevation grid", np.r_[rasters[0].origin, 0.0], steps, rasters[0].values[None, :, :, None])


def read_drillholes(
    collars: Sources,
    surveys: Sources | None = None,
    intervals: Sources = (),
    *,
    column: Sources | Sequence[Entry] = (),
    codes: Sources | None = None,
    topography: Topography | None = None,
    dip_convention: str = "automatic",
    minimum_thickness: float = 0.0,
    headers: Mapping[str, str] | None = None,
    messages: Messages | None = None,
) -> Drillholes:
    """Read holes, and desurvey them by minimum curvature.

    Parameters
    ----------
    collars : source
        A row for each hole: its name, x, y and z, and perhaps its depth, azimuth and dip.
    surveys : source, optional
        The hole, the depth along it, the azimuth and the dip.
    intervals : source or list of sources, optional
        The hole, from, to, and any units or assays. Or tops or bases, by depth or elevation.
    column : source or sequence of ColumnRow, optional
        It says which unit is the younger at each contact.
    codes : source, optional
        A table of `code` and `unit`, which groups the logged codes into units.
    topography : Topography, optional
        It gives collars that lack a height one, and checks the others.
    dip_convention : {"automatic", "negative down", "positive down", "from vertical"}, optional
        Automatic takes most holes to go down, except in fans drilled underground.
    minimum_thickness : float, optional
        Layers that are thinner along the hole are absorbed by their neighbours.
    headers : mapping of str to str, optional
        Columns whose headers do not say what they are, by meaning, as in ``{"logged unit": "ROCK1"}``.
    messages : Messages, optional

    Returns
    -------
    Drillholes

    Examples
    --------
    >>> collars = lf.examples.path("collars.csv")
    >>> logs = lf.examples.path("logs.csv")
    >>> holes = lf.io.read_drillholes(collars, intervals=logs)
    >>> len(holes.names), holes.unit_array
    (16, 'unit')
    """
    require_choice(dip_convention, DIP_CONVENTIONS, "Dip Convention")
    require_type(topography, Topography | None, "topography", "a Topography, as `read_topography` gives")
    with telling(messages) as said:
        inputs = Inputs(headers, said)
        of_collars = inputs.one_table(collars, "Collars")
        if of_collars is None:
            raise InputError("there are no collars. Connect them to Collars.")
        of_surveys, of_intervals = inputs.one_table(surveys, "Surveys"), inputs.tables(intervals, "Intervals")
        of_codes = inputs.one_table(codes, "Codes")
        inputs.require_headers_were_found()

        units = of_collars.units or Units()
        ground = topography and topography.in_units(units, said)
        starts = read_collars(of_collars, said, ground, of_intervals)
        paths = read_paths(starts, of_collars, of_surveys, dip_convention, said, ground)
        # Only the order of the rows is used here, so doubts about their thicknesses are for the model to tell.
        rows = _column(column, Inputs(None, Messages()))[0]
        groups = read_codes(of_codes.table) if of_codes else None
        logs = read_hole_logs(of_intervals, starts, paths, rows, said, groups, minimum_thickness)

        holes = Drillholes(starts, paths, logs, units)
        if not holes.lengths.any():
            said.note("No hole has a length. Connect Intervals, or give the collars a max_depth.")
        if ground:
            warn_of_collars_off_ground(starts.names, starts.points, holes.lengths, ground, said)
        return holes
