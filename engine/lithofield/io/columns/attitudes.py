"""The normals and axes that a table's columns describe."""

from dataclasses import replace

import numpy as np

from ...geometry.angles import axes_from_plunges, normals_from_dips
from ...support.arrays import Floats, as_triples
from ...support.errors import InputError
from ...support.messages import Messages
from ..text.headers import simplified
from ..text.table import Table
from .bearings import read_angles, split_attitudes
from .coordinates import find_points
from .evidence import holds_compass_points
from .gems import apply_gems_angles
from .meanings import Meanings
from .polarity import polarities

# A strike and a dip direction disagree if the cosine between them is over this: 17 degrees from a right angle.
_OUT_OF_SQUARE = 0.3
# Points that are picked on a section may lie this share of its length to either side.
_THIN_SECTION = 0.15


def _vectors(meanings: Meanings, meaning: str, used: list[str]) -> Floats | None:
    """A vector held in one array, or in a column for each component."""
    table = meanings.table
    whole = meanings.find(meaning)
    if whole and table.column(whole).ndim == 2:
        used.append(whole)
        return as_triples(table.numbers(whole), f"{table.source}: '{whole}'")
    if meanings.is_chosen(meaning):
        raise InputError(f"{table.source}: '{whole}' is not a vector. Choose its three components instead.")
    names = [meanings.find(f"{meaning} {axis}") for axis in "xyz"]
    if sum(name is not None for name in names) < 2:
        return None
    points = find_points(meanings, Messages())
    for axis, name in enumerate(names):
        if name is None and points is not None and not is_thin(points, axis):
            raise InputError(
                f"{table.source} has no column for the {meaning}'s {'xyz'[axis]} component, and is not a section "
                "that could do without. Add the column."
            )
    used.extend(filter(None, names))
    given = np.column_stack([table.scalars(name) for name in names if name])
    nothing = np.where(np.isnan(given).all(axis=1), np.nan, 0.0)
    return np.column_stack([table.scalars(name) if name else nothing for name in names])


def is_thin(points: Floats, axis: int) -> bool:
    """Whether points may be those of a section across an axis, or of a map."""
    spans = np.ptp(points, axis=0)
    return bool(spans[axis] <= (_THIN_SECTION * spans.max() if axis < 2 else 0))


def axis_without_component(meanings: Meanings) -> int | None:
    """0 or 1, if the normals are given in a section across x or y."""
    has = [meanings.find(f"normal {axis}") is not None for axis in "xyz"]
    return has.index(False) if has[2] and sum(has) == 2 else None


def _split_attitudes(meanings: Meanings) -> Meanings:
    table = meanings.table
    pairs = {
        "strike and dip": ("strike", "dip"),
        "direction and dip": ("dipdir", "dip"),
        "dip and direction": ("dip", "dipdir"),
    }
    for meaning, parts in pairs.items():
        name = meanings.find(meaning)
        if name and not meanings.find("dip"):
            table = replace(table, columns={**table.columns, **dict(zip(parts, split_attitudes(table, name)))})
    return replace(meanings, table=table)


def _toward(table: Table, bearings: Floats, sides: Floats, what: str) -> Floats:
    """Each bearing, or its opposite if that is on the side named."""
    agreement = np.cos(np.radians(bearings - sides))
    table.refuse(np.abs(agreement) < 0.05, f"the side that {what} names fits neither way. Check the row.")
    return bearings + 180 * (agreement < 0)


def _bearing_columns(meanings: Meanings, dip: str, messages: Messages) -> tuple[str | None, str | None, str | None]:
    """The dip direction, the strike and the dip's side. A column called Direction may be any of the three."""
    table = meanings.table
    direction, strike, side = (meanings.find(meaning) for meaning in ("dip direction", "strike", "dip side"))
    if meanings.is_chosen("strike") and not meanings.is_chosen("dip direction"):
        direction = None
    bare = None if direction else meanings.find("direction")
    if strike and direction and holds_compass_points(table, direction):
        return None, strike, direction
    if strike:
        return direction or (bare if bare != side and not meanings.is_chosen("strike") else None), strike, side
    if bare is None or bare == side:
        return direction or bare, None, None if bare else side

    sides = read_angles(table, side, True)[0] if side else read_angles(table, dip, False)[1]
    off_the_bearing = np.abs(np.cos(np.radians(read_angles(table, bare, True)[0] - sides)))
    if not np.isnan(off_the_bearing).all():
        is_strike = bool(np.nanmean(off_the_bearing) < 0.75)
    else:
        # In French, la direction is the strike.
        is_strike = simplified(dip) == "pendage"
        if not is_strike:
            messages.warn(
                f"'{bare}' of {table.source} is read as the dip direction. If it is the strike, set Strike Array."
            )
    return (None, bare, side) if is_strike else (bare, None, side)


def are_dips_of_holes(meanings: Meanings) -> bool:
    """A table of picks often carries its holes' own azimuths and dips, which say nothing of the bedding."""
    dip, bearing = meanings.find("dip"), meanings.find("dip direction")
    if not (dip and bearing) or meanings.is_chosen("dip") or _vectors(meanings, "normal", []) is not None:
        return False
    points_down = (read_angles(meanings.table, dip, False)[0] < 0).mean() > 0.5
    is_drilled = bool(meanings.find("hole") or (meanings.find("station") and points_down))
    return is_drilled and simplified(bearing) in ("azimuth", "azimut")


def _normals_from_angles(meanings: Meanings, used: list[str], messages: Messages) -> Floats | None:
    """Upward normals as (n, 3), or None if there are no dips. The columns that were read are added to `used`."""
    meanings = apply_gems_angles(_split_attitudes(meanings), messages)
    table = meanings.table
    dip = meanings.find("dip")
    if dip is None:
        return None
    direction, strike, side = _bearing_columns(meanings, dip, messages)
    bearing = direction or strike
    if bearing is None:
        return None
    dips, sides = read_angles(table, dip, False)
    bearings = read_angles(table, bearing, True)[0] + (0 if direction else 90)
    sides = np.where(np.isnan(sides), read_angles(table, side, True)[0], sides) if side else sides
    rule = (
        "dip direction" if direction else "right-hand rule" if np.isnan(sides).all() else "strike, with the dip's side"
    )
    used.extend([dip, f"{bearing} ({rule})"])
    table.refuse((np.abs(dips) > 360) | (np.abs(bearings) > 720), "the dip or its direction is not an angle. Blank it.")
    if direction:
        opposed = np.cos(np.radians(bearings - sides)) < 0.5
        table.refuse(opposed, f"the dip's side disagrees with '{direction}'. If that is a strike, set Strike Array.")
    else:
        bearings = _toward(table, bearings, np.where(np.isin(dips, (0, 90)), np.nan, sides), "the dip")
    if direction and strike:
        strikes = read_angles(table, strike, True)[0]
        odd = np.abs(np.cos(np.radians(bearings - strikes))) > _OUT_OF_SQUARE
        if odd.any():
            messages.warn(table.rows_at(odd), f": '{strike}' and '{direction}' disagree, and the second is used.")
    blank = (dips == 0) & (bearings == (0 if direction else 90))
    if table.has_codes and blank.any():
        messages.warn(table.rows_at(blank), " read as level beds. ParaView's own readers turn blanks into 0.")
    if np.isin(dips, (99, -99)).any() and (np.abs(dips[np.abs(dips) != 99]) <= 90).all():
        messages.warn(
            table.rows_at(np.abs(dips) == 99), f": '{dip}' is 99. If that means none, add it to Missing Values."
        )
    wrapped = (dips < 0) | (dips > 90)
    if wrapped.any():
        messages.note(
            table.rows_at(wrapped), f": '{dip}' is outside 0 to 90, so it wraps round. Are the columns swapped?"
        )
    # A level bed has no dip direction.
    normals = normals_from_dips(dips, np.where(dips == 0, 0.0, bearings))
    return normals * polarities(meanings, normals, used)[:, None]


def find_normals(meanings: Meanings, messages: Messages) -> Floats | None:
    """Normals toward the younger side, with NaN where there is none. Vectors come before angles."""
    table = meanings.table
    used = list[str]()
    prefer_angles = any(meanings.is_chosen(meaning) for meaning in ("dip", "dip direction", "strike"))
    normals = None if prefer_angles else _vectors(meanings, "normal", used)
    # Beside angles, a vector is their result, polarity included.
    if normals is not None and _normals_from_angles(meanings, [], Messages()) is None:
        normals = normals * polarities(meanings, normals, used)[:, None]
    if normals is None or np.isnan(normals).any():
        from_angles = _normals_from_angles(meanings, used, messages)
        if normals is None:
            normals = from_angles
        elif from_angles is not None:
            normals = np.where(np.isnan(normals).any(axis=1, keepdims=True), from_angles, normals)
    if normals is not None:
        messages.note(f"orientations come from {', '.join(used)}.", subject=table.source)
    return normals


def find_axes(meanings: Meanings, messages: Messages) -> Floats | None:
    """Fold axes or lineations. An axis with a trend and no plunge has NaN for its z alone."""
    table = meanings.table
    used = list[str]()
    prefer_angles = meanings.is_chosen("trend") or meanings.is_chosen("plunge")
    axes = None if prefer_angles else _vectors(meanings, "axis", used)
    trend, plunge = meanings.find("trend"), meanings.find("plunge")
    if axes is None and trend:
        used.extend(filter(None, [trend, plunge]))
        plunges, sides = read_angles(table, plunge, False) if plunge else np.full((2, len(table)), np.nan)
        axes = axes_from_plunges(
            _toward(table, read_angles(table, trend, True)[0], sides, "the plunge"), np.nan_to_num(plunges)
        )
        axes[np.isnan(plunges), 2] = np.nan
    if axes is not None:
        messages.note(f"axes come from {', '.join(used)}.", subject=table.source)
    return axes
