"""Rock types from tables: the three outputs of Drillholes, or labelled points."""

from dataclasses import replace

import numpy as np

from ...data.logged import Stretches
from ...data.samples import Sites
from ...geometry.meshes import Mesh
from ...rocks.strings import stretches_around, stretches_between
from ...stratigraphy.waste import PRESUMED, UNLOGGED
from ...support.arrays import Texts
from ...support.errors import InputError, counted, listing
from ...support.lengths import point_scales
from ...support.messages import Messages
from ..columns.coordinates import require_points
from ..columns.far_points import warn_of_far_points
from ..columns.meanings import Meanings
from ..text.table import Table
from .drilled import PIECE_ARRAYS

# In a table of segments, the column of their far ends. Its `points` are the near ones.
_STOPS = "segment_stops"
# What the output Contacts has.
_OF_CONTACTS = ("surface", "inside", "hole", "at", "from", "to")
# Depths that differ by this share are one depth.
_SAME_DEPTH = 1e-6


def table_of_segments(mesh: Mesh, source: str) -> Table:
    """A row for each line segment, with its arrays, as `io.read_rock_types` takes a host's traces of holes.

    Parameters
    ----------
    mesh : Mesh
    source : str
        What messages call it.

    Examples
    --------
    >>> traces = lf.examples.holes().traces()
    >>> len(host.table_of_segments(traces, "Traces")) == len(traces.cells)
    True
    """
    starts, stops = mesh.points[mesh.cells.T]
    columns = {name: own if own.dtype.kind == "U" else own.astype(float) for name, own in mesh.on_cells.items()}
    return Table(source, {**columns, _STOPS: stops}, np.arange(1, len(starts) + 1), starts, (), False, mesh.units)


def stretches_of(meanings: Meanings, messages: Messages) -> Stretches:
    table = meanings.table
    units = table.texts(_unit_column(meanings, messages))
    hole = meanings.find("hole")
    holes = table.texts(hole) if hole else np.full(len(table), "")
    sites = Sites(require_points(meanings, messages), hole=holes, source=np.array(table.source), row=table.rows)
    warn_of_far_points(sites, messages)
    if _STOPS in table.columns:
        return _of_segments(meanings, sites, units)
    if set(_OF_CONTACTS) <= set(table.columns):
        return _of_contacts(table, sites, units, messages)
    if set(PIECE_ARRAYS) <= set(table.columns) and (holes != "").all():
        tops, bottoms = table.scalars("from"), table.scalars("to")
        table.refuse(~(tops <= bottoms), "`from` and `to` must be depths, of which `from` is the less.")
        messages.note(
            "each composite is taken as all of one rock type. Traces have the exact logs.", subject=table.source
        )
        return stretches_between(sites, units, (tops + bottoms) / 2, tops, bottoms)
    distinct = sites.in_standard_order(units)
    if repeats := len(sites) - len(distinct):
        messages.note(f"merged {counted(repeats, 'repeated row')}.", subject=table.source)
    return stretches_around(sites.take(distinct), units[distinct], messages)


def _unit_column(meanings: Meanings, messages: Messages) -> str:
    table = meanings.table
    if meanings.is_chosen("logged unit"):
        return meanings.find("logged unit") or ""
    # Traces have their units twice: under the user's own header, and as `Unit`, which may still be numbers.
    has_both = "Unit" in table.columns and set(PIECE_ARRAYS[1:]) <= set(table.columns)
    if has_both and table.columns["Unit"].dtype.kind == "U":
        return "Unit"
    if has_both:
        meanings = replace(
            meanings, table=replace(table, columns={n: v for n, v in table.columns.items() if n != "Unit"})
        )
    drilled = table.read_holes() if table.read_holes else None
    name = drilled[0].unit if drilled and drilled[0].unit in table.columns else None
    name = name or meanings.find("logged unit") or meanings.find("facies") or meanings.find("surface")
    if name is None:
        others = [each for each in table.columns if each != _STOPS]
        raise InputError(f"{table.source} has no column of rock types among {listing(others, 20)}. Set Unit Array.")
    if name.casefold() in ("surface", "horizon") and "inside" not in table.columns:
        messages.warn(
            f"each row of {table.source} is taken as a point within the rock that '{name}' names. If they are "
            "contacts, use Potential Field. If not, choose that column as Unit Array."
        )
    else:
        messages.note(f"rock types are read from '{name}'.", subject=table.source)
    return name


def _of_segments(meanings: Meanings, sites: Sites, units: Texts) -> Stretches:
    """Segments with no hole's name are of one hole if they follow on."""
    table = meanings.table
    scales = point_scales(table.units, meanings.units or table.units, "each hole", table.source, Messages())
    stops = table.columns[_STOPS] * scales
    begins = np.r_[True, (sites.points[1:] != stops[:-1]).any(axis=1)]
    lines = np.char.add(f"{table.source} line ", np.cumsum(begins).astype(str))
    holes = np.where(sites.hole == "", lines, sites.hole)
    depths = table.scalars("from") if "from" in table.columns else np.arange(len(table), dtype=float)
    return Stretches(
        sites.points, stops=stops, unit=units, hole=holes, depth=depths, source=sites.source, row=sites.row
    )


def _of_contacts(table: Table, sites: Sites, units: Texts, messages: Messages) -> Stretches:
    """Its intervals are the logs. All its rows show the holes' paths."""
    depths, tops, bottoms = (table.scalars(name) for name in ("at", "from", "to"))
    is_interval = table.flags("inside") & (tops < bottoms)
    if not is_interval.any():
        raise InputError(f"{table.source} has contacts, but no logged intervals. Connect the Traces of Drillholes.")
    tops, bottoms = np.where(is_interval, tops, depths), np.where(is_interval, bottoms, depths)
    found = stretches_between(
        sites, np.where(np.isin(units, (UNLOGGED, PRESUMED)), "", units), depths, tops, bottoms
    ).take(is_interval)

    order = np.lexsort((found.depth, found.hole))
    gaps = found.depth[order[1:]] - bottoms[is_interval][order[:-1]]
    has_gap = (found.hole[order[1:]] == found.hole[order[:-1]]) & (gaps > _SAME_DEPTH * bottoms[is_interval].max())
    tell = messages.warn if has_gap.any() else messages.note
    tell("the Contacts of holes leave out faults, and units whose base no hole finds. Their Traces have all the logs.")
    return found
