"""The normals and axes that a table's columns describe."""

from dataclasses import replace

import numpy as np

from ..support.arrays import Floats, as_triples
from ..support.errors import InputError
from ..support.messages import Messages
from .angles import axes_from_plunges, normals_from_dips
from .bearings import read_angles, split_attitudes
from .coordinates import find_points
from .meanings import Meanings
from .table import Table

_UPRIGHT = ("normal", "upright", "up", "right way up")
_OVERTURNED = ("overturned", "inverted", "reversed", "down", "inverse", "renversé")

# A strike and a dip direction disagree if the cosine between them is over this: 17 degrees from a right angle.
_OUT_OF_SQUARE = 0.3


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
        if name is None and points is not None and np.ptp(points[:, axis]) > 0:
            raise InputError(f"{table.source} has no column for the {meaning}'s {'xyz'[axis]} component.")
    used.extend(filter(None, names))
    return np.column_stack([table.scalars(name) if name else np.zeros(len(table)) for name in names])


def _with_attitudes_split(meanings: Meanings) -> Meanings:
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


def _normals_from_angles(meanings: Meanings, used: list[str], messages: Messages) -> Floats | None:
    """Upward normals as (n, 3), or None if there are no dips. The columns that were read are added to `used`."""
    meanings = _with_attitudes_split(meanings)
    table = meanings.table
    dip, direction, strike, side = (
        meanings.find(meaning) for meaning in ("dip", "dip direction", "strike", "dip side")
    )
    if meanings.is_chosen("strike") and not meanings.is_chosen("dip direction"):
        direction = None
    if strike and direction and all(cell.isalpha() for cell in table.texts(direction).tolist() if cell):
        direction, side = None, direction
    bearing = direction or strike
    if not (dip and bearing):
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
    wrapped = (dips < 0) | (dips > 90)
    if wrapped.any():
        messages.note(
            table.rows_at(wrapped), f": '{dip}' is outside 0 to 90, so it wraps round. Are the columns swapped?"
        )
    # A level bed has no dip direction.
    normals = normals_from_dips(dips, np.where(dips == 0, 0.0, bearings))
    return normals * _polarities(meanings, used)[:, None]


def _polarities(meanings: Meanings, used: list[str]) -> Floats:
    table = meanings.table
    name = meanings.find("polarity")
    if name is None:
        name = meanings.find("overturned")
        if name is None:
            return np.ones(len(table))
        used.append(name)
        return np.where(table.flags(name), -1.0, 1.0)
    used.append(name)
    words = np.char.lower(table.texts(name))
    if np.isin(words, (*_UPRIGHT, *_OVERTURNED, "")).all():
        return np.where(np.isin(words, _OVERTURNED), -1.0, 1.0)
    values = table.scalars(name)
    table.refuse(~np.isin(values, (-1, 0, 1)) & ~np.isnan(values), f"'{name}' must be 1, or -1 or 0 for overturned.")
    if (values == -1).any():
        table.refuse(values == 0, f"'{name}' uses both -1 and 0, so 0 is unclear. Make it 1 or -1.")
    return np.where(values <= 0, -1.0, 1.0)


def find_normals(meanings: Meanings, messages: Messages) -> Floats | None:
    """Normals toward the younger side, with NaN where there is none. Vectors come before angles."""
    table = meanings.table
    used = list[str]()
    prefer_angles = any(meanings.is_chosen(meaning) for meaning in ("dip", "dip direction", "strike"))
    normals = None if prefer_angles else _vectors(meanings, "normal", used)
    # Beside angles, a vector is their result, polarity included.
    if normals is not None and _normals_from_angles(meanings, [], Messages()) is None:
        normals = normals * _polarities(meanings, used)[:, None]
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
