"""Where the rows of a log are: between two ends or at one, and by depth or by elevation."""

import re
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...drilling.elevations import depths_at_elevations
from ...drilling.holes import Collars
from ...drilling.logs import name_holes
from ...drilling.paths import Paths, places
from ...support.arrays import Floats, Ints
from ...support.errors import InputError, counted, listing
from ...support.messages import Messages
from ..columns.evidence import holds_numbers
from ..columns.meanings import NONE, Meanings
from ..text.headers import means, simplified, unit_of
from ..text.table import Table
from .collars import hole_numbers, read_depths

# These are apart from the other spellings, since in any other table such a column is simply its z.
_SIDES = {"from": ("top", "from", "start"), "to": ("base", "bottom", "bot", "to", "end")}
_DEPTHS = ("md", "measureddepth", "depth", "pickdepth", "at", "profondeur")
_ELEVATIONS = ("elevation", "elev", "z", "rl", "altitude", "level", "cote")
# As in "top (m asl)".
_ABOVE_DATUM = re.compile(r"(?:m|ft) ?(?:a\.?m?\.?s\.?l\.?|msl|ahd|rl|ngf|a?od|nap)")
# Depths that differ by less than this share of the usual one differ only by rounding.
_ROUNDING = 1e-3
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class Ends:
    """Each row's hole, or -1, and the depths of its ends. A header is None, and its depths NaN, if there is none."""

    holes: Ints
    top_header: str | None
    bottom_header: str | None
    tops: Floats
    bottoms: Floats
    # Whether the one header does not say which end it is.
    is_guessed: bool

    @property
    def has_both(self) -> bool:
        return bool(self.top_header and self.bottom_header)

    @property
    def are_bases(self) -> bool:
        return self.top_header is None


def _spellings(side: str, kinds: tuple[str, ...]) -> list[str]:
    """Such as topdepth, depthtop and depthtotop."""
    return [each for end, kind in product(_SIDES[side], kinds) for each in (end + kind, kind + end, f"{kind}to{end}")]


_ELEVATION_SPELLINGS = {*_ELEVATIONS, *_spellings("from", _ELEVATIONS), *_spellings("to", _ELEVATIONS)}


def is_a_position(header: str) -> bool:
    """Whether a column beside the tops only says again where they are."""
    return simplified(header) in (*_DEPTHS, *_ELEVATION_SPELLINGS) or means(header, "depth")


def read_ends(meanings: Meanings, collars: Collars, paths: Paths, messages: Messages) -> Ends:
    table = meanings.table
    holes = hole_numbers(meanings, collars, "Interval Hole Array", messages)
    top, bottom = _end_headers(meanings, holes, collars, messages)
    given = {name: read_depths(meanings, name, messages) for name in (top, bottom) if name}
    are_heights = bool(top and _starts_at_collars(top, given[top], given.get(bottom or ""), holes, collars))
    if top and are_heights and not bottom and np.nanmin(given[top]) == 0:
        messages.warn(
            f"'{top}' of {table.source} runs from 0 to the collars' z, and is read as an elevation. If it is a depth, "
            "call it 'from'."
        )
    depths = {}
    for name, values in given.items():
        if "tvd" in name.lower():
            messages.warn(f"'{name}' of {table.source} is read as a depth along the hole, and not as a vertical one.")
        if are_heights or simplified(name) in _ELEVATION_SPELLINGS or _ABOVE_DATUM.fullmatch(unit_of(name)):
            messages.note(f"'{name}' is read as an elevation.", subject=table.source)
            depths[name] = _from_elevations(meanings, name, values, holes, collars, paths, messages)
        else:
            depths[name] = values
    blank = np.full(len(table), np.nan)
    tops, bottoms = depths.get(top or "", blank), depths.get(bottom or "", blank)
    if top and bottom and depths[top] is not given[top]:
        # An interval whose top is above the collar still holds from there on down.
        tops = np.where((tops < 0) & ~(bottoms <= 0), 0.0, tops)
    if not (top and bottom):
        _refuse_unread_end(meanings, str(top or bottom), holes, "To" if top else "From")
    is_plain = simplified(str(top or bottom)) in (*_DEPTHS, *_ELEVATIONS)
    is_guessed = is_plain and not (top and bottom) and not any(map(meanings.is_chosen, _SIDES))
    return Ends(holes, top, bottom, tops, bottoms, is_guessed)


def _has_numbers(meanings: Meanings, name: str | None) -> bool:
    """A column called top may hold the names of the tops, and one called base may be blank throughout."""
    if name is None or not holds_numbers(meanings.table, name):
        return False
    values = meanings.table.columns[name]
    return values.dtype.kind == "U" or not np.isnan(values).all()


def _spelled(meanings: Meanings, spellings: list[str] | tuple[str, ...]) -> str | None:
    free = [name for name in meanings.table.columns if name not in meanings.chosen.values()]
    found = (name for spelling in spellings for name in free if simplified(name) == spelling)
    return next((name for name in found if _has_numbers(meanings, name)), None)


def _end_header(meanings: Meanings, side: str, kinds: tuple[str, ...]) -> str | None:
    name = meanings.find(side)
    if meanings.is_chosen(side) or meanings.chosen.get(side) == NONE or _has_numbers(meanings, name):
        return name
    return _spelled(meanings, _spellings(side, kinds))


def _end_headers(
    meanings: Meanings, holes: Ints, collars: Collars, messages: Messages
) -> tuple[str | None, str | None]:
    """Two ends are better than one, and depths than elevations."""
    table = meanings.table
    top, bottom = (_end_header(meanings, side, _DEPTHS) for side in _SIDES)
    high, low = (_end_header(meanings, side, _ELEVATIONS) for side in _SIDES)
    if (top or high) and (bottom or low):
        return top or high, bottom or low
    if top or bottom:
        return top, bottom
    depth = _spelled(meanings, _DEPTHS)
    if high or low:
        # The depth is of the same end as the elevation.
        return (depth or high, None) if high else (None, depth or low)

    name = depth or _spelled(meanings, _ELEVATIONS)
    if name is None:
        raise InputError(
            f"{table.source} has no from, to, depth or elevation among its columns ({listing(list(table.columns))}). "
            "Set From Array, To Array or both."
        )
    return (None, name) if _are_bases(meanings, name, holes, collars, messages) else (name, None)


def _are_bases(meanings: Meanings, name: str, holes: Ints, collars: Collars, messages: Messages) -> bool:
    """For a header that does not say. Tops may start at the collar, and bases stop at the end of the hole."""
    if NONE in (meanings.chosen.get("from"), meanings.chosen.get("to")):
        return meanings.chosen.get("from") == NONE
    values = read_depths(meanings, name, Messages())
    depths = collars.points[holes, 2] - values if simplified(name) in _ELEVATIONS else values
    half_the_holes = len(np.unique(holes[holes >= 0])) / 2

    def most_holes_have(wanted: Floats | float) -> bool:
        return len(np.unique(holes[(holes >= 0) & np.isclose(depths, wanted, rtol=_ROUNDING)])) > half_the_holes

    if most_holes_have(0.0):
        return False
    if most_holes_have(collars.depths[holes]):
        return True
    # Well picks by measured depth are tops by custom. A driller's depth is as often that of a base.
    if simplified(name) not in ("md", "measureddepth", "pickdepth"):
        messages.warn(
            f"'{name}' of {meanings.table.source} is taken as the top of each unit. "
            "Choose it as From Array if so, or as To Array if it is the base."
        )
    return False


def _starts_at_collars(header: str, tops: Floats, bottoms: Floats | None, holes: Ints, collars: Collars) -> bool:
    """Whether a column called top holds elevations: in most holes, its greatest value is the collar's z."""
    if simplified(header) != "top" or (bottoms is not None and not np.mean(bottoms < tops) > 0.5):
        return False
    highest = np.full(len(collars.names), np.nan)
    np.fmax.at(highest, holes[holes >= 0], tops[holes >= 0])
    is_logged = ~np.isnan(highest)
    is_at_collar = np.isclose(highest, collars.points[:, 2], rtol=_ROUNDING)
    return bool(is_at_collar.sum() > is_logged.sum() / 2 and np.nanmin(tops) < np.nanmax(highest))


def _from_elevations(
    meanings: Meanings, name: str, elevations: Floats, holes: Ints, collars: Collars, paths: Paths, messages: Messages
) -> Floats:
    table = meanings.table
    depths = depths_at_elevations(paths, holes.clip(0), elevations)
    is_given = (holes >= 0) & ~np.isnan(elevations)
    table.refuse(is_given & np.isnan(depths), f"the hole never comes down to '{name}'. Give depths along it instead.")
    usual = np.median(np.abs(depths[is_given])) if is_given.any() else 0.0
    depths[np.abs(depths) <= _ROUNDING * usual] = 0.0
    is_above = is_given & (depths < 0)
    if is_above.any():
        messages.warn(
            f"'{name}' of {table.source} is above the collar in {counted(int(is_above.sum()), 'row')}: "
            f"{name_holes(collars.names, holes[is_above])}."
        )
    return depths


def _refuse_unread_end(meanings: Meanings, name: str, holes: Ints, missing: str) -> None:
    """Intervals whose other end has an unusual header, or is given as a length, must not pass for tops."""
    table = meanings.table
    if meanings.chosen.get(missing.lower()) == NONE:
        return
    for other, values in table.columns.items():
        if values.dtype.kind != "f" or values.ndim != 1:
            continue
        if _is_other_end(table, name, other, holes, 1 if missing == "To" else -1):
            raise InputError(
                f"{table.source} has no {missing.lower()}, though '{other}' may be it. "
                f"Choose that as {missing} Array, or else None."
            )
        if simplified(name) == "from" and simplified(other) in ("length", "thickness"):
            raise InputError(
                f"{table.source} has '{name}' and '{other}', but no to. Add that, or for tops set To Array to None."
            )


def _is_other_end(table: Table, name: str, other: str, holes: Ints, side: int) -> bool:
    """Whether `other` mostly repeats another row's depth, or stands beside `name` and always lies beyond it."""
    own, values = (np.nan_to_num(table.scalars(each), nan=-1.0) for each in (name, other))
    hole_count = len(np.unique(holes))
    # A hole's length, or its collar's height, is the same on all its rows.
    if len(np.unique(places(holes, values))) == hole_count < len(table):
        return False
    meets = np.isin(places(holes, values), places(holes, own)) & (values != own)
    headers = list(table.columns)
    is_beside = headers.index(other) - headers.index(name) == side and means(name, "from", "to")
    is_beyond = np.mean(side * (values - own) > 0) > _NEARLY_ALL and not is_a_position(other)
    return bool(meets.sum() > (len(table) - hole_count) / 2 > 0 or (is_beside and is_beyond))
