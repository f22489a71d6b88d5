"""Tables of tops, or of bases."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...drilling.holes import Collars
from ...drilling.logs import name_holes
from ...drilling.marker_order import order_in_column, order_in_holes
from ...drilling.markers import (
    Marker,
    as_units,
    close_up,
    drop_rival_picks,
    merge_near_repeats,
    name_wells,
    usual_spacing,
)
from ...drilling.open_ends import hole_ends
from ...drilling.tops import Tops, relation_of
from ...stratigraphy.column import Entry
from ...support.arrays import Floats, Texts
from ...support.errors import InputError, counted, listing, quoted
from ...support.messages import Messages
from ..text.headers import simplified
from ..text.table import Table
from .interval_ends import Ends
from .intervals import note_stubs

# Leaving out more than this share of the tops is worth a warning.
_MANY = 0.1
# A base is at the end of its hole if it is within this share of the usual distance between bases.
_AT_THE_END = 0.015


@dataclass(frozen=True, eq=False)
class Listed:
    """The usable rows of one table, and the header of their depths."""

    source: str
    header: str
    are_bases: bool
    markers: list[Marker]


def read_markers(table: Table, ends: Ends, names: Texts, collars: Collars, messages: Messages) -> Listed:
    header = str(ends.top_header or ends.bottom_header)
    depths = ends.bottoms if ends.are_bases else ends.tops
    collared = ends.holes >= 0
    if (depths[collared] < 0).sum() > (depths[collared] > 0).sum():
        raise InputError(
            f"{table.source}: '{header}' is mostly above the collars. Depths run down the hole from 0, and the header "
            "of elevations must say so, as top_elevation does."
        )
    is_blank = collared & (np.isnan(depths) | (names == ""))
    is_above = collared & ~is_blank & (depths < 0)
    for tell, problem, bad in (
        (messages.note, "with no depth or no name", is_blank),
        (messages.warn, "above the collar", is_above),
    ):
        if bad.any():
            where = name_holes(collars.names, ends.holes[bad])
            tell(f"Left out {counted(int(bad.sum()), 'row')} {problem} (", table.rows_at(bad), f"): {where}.")
    keep = collared & ~is_blank & ~is_above
    if not keep.any():
        raise InputError(f"{table.source} has no row with both a unit and a '{header}'. See Unit Array.")
    markers = list(map(Marker, ends.holes[keep].tolist(), depths[keep].tolist(), names[keep].tolist()))
    return Listed(table.source, header, ends.are_bases, markers)


def read_tops(
    tables: Sequence[Listed],
    logged: Sequence[Marker],
    units: Mapping[str, str] | None,
    column: Sequence[Entry],
    collars: Collars,
    least_thickness: float,
    messages: Messages,
) -> Tops:
    """`logged` has the top of each interval of any other tables, and `units` the unit of each code."""
    are_bases = tables[0].are_bases
    noun = "base" if are_bases else "top"
    if any(table.are_bases != are_bases for table in tables):
        raise InputError("Intervals has both a table of tops and one of bases. Join them into one, with from and to.")
    holes = collars.names
    markers = [marker for table in tables for marker in table.markers]
    _describe(tables, markers, holes, noun, messages)
    spacing = usual_spacing(markers)
    ends = (
        _ends_below_bases(tables, collars, spacing, messages)
        if are_bases
        else _ends(markers, collars, spacing, messages)
    )

    def is_layer(name: str) -> bool:
        return name not in not_layers

    markers = _outside({marker.hole for marker in logged}, markers, holes, noun, messages)
    if units is not None:
        markers = as_units(markers, units, are_bases, noun, messages)
    if column:
        markers = _in_column(markers, column, noun, messages)
    not_layers = {name for name in {each.name for each in (*markers, *logged)} if relation_of(name, column) != "layer"}
    markers, merged = merge_near_repeats(markers, spacing)
    if merged:
        messages.note(f"{len(merged):,} repeated {noun}s are used once, at their mean: {name_wells(holes, merged)}.")
    markers = drop_rival_picks(markers, is_layer, holes, noun, messages)

    layers = [marker for marker in (*markers, *logged) if is_layer(marker.name)]
    if column:
        order = order_in_column(column, {marker.name for marker in layers}, messages)
    else:
        order = order_in_holes(layers, messages) if layers else []
    if least_thickness:
        markers = close_up(
            markers, least_thickness, lambda each: is_layer(each.name) and each.depth < ends[each.hole], holes, messages
        )
    tops = Tops(markers, order, column, ends, are_bases)
    tops.describe(holes, messages)
    return tops


def _describe(tables: Sequence[Listed], markers: Sequence[Marker], holes: Texts, noun: str, messages: Messages) -> None:
    for table in tables:
        messages.note(f"'{table.header}' is read as the {noun} of each unit.", subject=table.source)
    unlisted = np.delete(holes, [marker.hole for marker in markers])
    if len(unlisted):
        messages.note(f"Holes with no {noun}s: {listing(unlisted.tolist(), 20)}.")


def _ends(tops: Sequence[Marker], collars: Collars, spacing: float, messages: Messages) -> Floats:
    holes = np.array([marker.hole for marker in tops])
    ends = hole_ends(collars.depths, holes, np.array([marker.depth for marker in tops]), spacing)
    stubs = np.intersect1d(holes, np.flatnonzero(ends != collars.depths))
    if len(stubs):
        note_stubs(collars.names[stubs].tolist(), messages)
    return ends


def _ends_below_bases(tables: Sequence[Listed], collars: Collars, spacing: float, messages: Messages) -> Floats:
    """A hole's last base may be only where drilling stopped. The hole then ends at that very depth."""
    ends = collars.depths.copy()
    bases = [(marker, table.header) for table in tables for marker in table.markers]
    deepest = {marker.hole: (marker.depth, header) for marker, header in sorted(bases)}
    doubtful = []
    for hole, (depth, header) in deepest.items():
        if ends[hole] > 0:
            ends[hole] = ends[hole] if ends[hole] > depth + _AT_THE_END * spacing else depth
        elif "base" in simplified(header):
            ends[hole] = hole_ends(np.full(1, np.nan), np.zeros(1, dtype=int), np.full(1, depth), spacing)[0]
            doubtful.append(collars.names[hole])
        else:
            ends[hole] = depth
    if doubtful:
        messages.warn(
            f"the last base of {listing(doubtful, 20)} is taken as a contact. "
            "If it is only where the hole stops, give the collars a max_depth."
        )
    return ends


def _outside(
    logged_holes: Collection[int], markers: list[Marker], holes: Texts, noun: str, messages: Messages
) -> list[Marker]:
    """Where a hole has intervals of the units too, those say more."""
    unused = [marker for marker in markers if marker.hole in logged_holes]
    if unused:
        messages.warn(f"the {noun}s of holes that have logged intervals too are not used: {name_wells(holes, unused)}.")
    return [marker for marker in markers if marker.hole not in logged_holes]


def _in_column(markers: list[Marker], column: Sequence[Entry], noun: str, messages: Messages) -> list[Marker]:
    rows = {entry.surface for entry in column}
    kept = [marker for marker in markers if marker.name in rows]
    strangers = sorted({marker.name for marker in markers} - rows)
    if strangers and not kept:
        raise InputError(f"The column has none of the {noun}s ({quoted(strangers)}). See Unit Array, or Codes.")
    tell_of_strangers(strangers, len(markers) - len(kept), len(markers), noun, messages)
    return kept


def tell_of_strangers(names: Sequence[str], count: int, total: int, noun: str, messages: Messages) -> None:
    if names:
        tell = messages.warn if count > _MANY * total else messages.note
        tell(f"Left out {counted(count, noun)} of units that the column lacks: {listing(names, 100)}.")
