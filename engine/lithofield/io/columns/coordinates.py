"""The points that a table's columns describe."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...support.arrays import Floats
from ...support.errors import InputError, listing
from ...support.lengths import Units, conversion, length_unit
from ...support.messages import Messages
from ..text.headers import is_known_header, means, simplified, unit_of
from .evidence import holds_numbers
from .meanings import NONE, Meanings

Z_DIRECTIONS = ("automatic", "up", "down")


def coordinate_names(meanings: Meanings) -> list[str | None]:
    x, y, z = (meanings.find(axis) for axis in "xyz")
    if x and not z and meanings.chosen.get("z") != NONE:
        likely = meanings.find("like z")
        if likely is None:
            z = meanings.find("depth") or _nameless_after(meanings, y)
        elif y and _tells_stacked_rows_apart(meanings, x, y, likely):
            z = likely
    return [x, y, z]


def _numbers_after(meanings: Meanings, name: str | None) -> str | None:
    """The next column, if it holds numbers and its header has no known meaning."""
    headers = list(meanings.table.columns)
    following = headers[headers.index(name) + 1 :][:1] if name else []
    return next((each for each in following if holds_numbers(meanings.table, each) and not is_known_header(each)), None)


def _nameless_after(meanings: Meanings, y: str | None) -> str | None:
    """As in the header X, Y, 0."""
    name = _numbers_after(meanings, y)
    return name if name and not any(map(str.isalpha, name.removeprefix("column "))) else None


def _tells_stacked_rows_apart(meanings: Meanings, x: str, y: str, height: str) -> bool:
    """A map's samples often carry the ground's height. Only if it varies at one place must it be z."""
    table = meanings.table
    if not holds_numbers(table, height):
        return False
    rows = np.unique(np.column_stack([table.scalars(name) for name in (x, y, height)]), axis=0)
    return bool((rows[1:, :2] == rows[:-1, :2]).all(axis=1).mean() > 0.1) if len(rows) > 1 else False


def _has_own_points(meanings: Meanings) -> bool:
    return meanings.table.points is not None and not any(meanings.is_chosen(axis) for axis in "xyz")


def stated_units(meanings: Meanings) -> Units:
    """The units that a table's points have, once its z is in the unit of its x.

    Parameters
    ----------
    meanings : Meanings

    Examples
    --------
    >>> host.stated_units(host.Meanings(lf.io.read_table(lf.examples.path("dips.csv"))))
    Units(plan='', height='')
    """
    if _has_own_points(meanings):
        return meanings.table.units
    x, y, z = (length_unit(unit_of(name or "")) for name in coordinate_names(meanings))
    return Units(x or y, x or y or z)


def lengths_in(meanings: Meanings, name: str, messages: Messages, metres_go_unsaid: bool = True) -> Floats:
    """A column of lengths, in the filter's unit. If its header has no unit, it has that of the table's coordinates."""
    own = length_unit(unit_of(name)) or stated_units(meanings).height
    wanted = (meanings.units or stated_units(meanings)).height
    factor = conversion(f"'{name}'", own, wanted, meanings.table.source, messages, metres_go_unsaid)
    return meanings.table.scalars(name) * factor


def find_points(meanings: Meanings, messages: Messages) -> Floats | None:
    """Coordinates in the filter's unit, with NaN where a cell is missing; None if the table has no such columns."""
    table = meanings.table
    points = table.points if _has_own_points(meanings) else _from_columns(meanings, messages)
    own = stated_units(meanings)
    if points is None or meanings.units in (None, own):
        return points
    wanted = meanings.units or own
    plan = conversion("each x and y", own.plan, wanted.plan, table.source, messages)
    height = conversion(
        "each z", own.height, wanted.height, table.source, messages if points[:, 2].any() else Messages()
    )
    return points * [plan, plan, height]


def _from_columns(meanings: Meanings, messages: Messages) -> Floats | None:
    table = meanings.table
    names = coordinate_names(meanings)
    if sum(name is not None for name in names) < 2 and not any(meanings.is_chosen(axis) for axis in "xy"):
        return None
    meanings.used.update(filter(None, names))
    _tell_of_columns(meanings, names, messages)
    points = np.column_stack([table.scalars(name) if name else np.zeros(len(table)) for name in names])
    direction = meanings.chosen.get("z direction", "automatic")
    if direction == "automatic" and names[2] and means(names[2], "depth"):
        direction = "down" if np.nansum(np.sign(points[:, 2])) >= 0 else "up"
        messages.note(
            f"'{names[2]}' is taken as positive {direction}ward from z = 0. See Z Direction.", subject=table.source
        )
    points[:, 2] = 0.0 - points[:, 2] if direction == "down" else points[:, 2]
    if meanings.chosen.get("in degrees"):
        return points

    plan = stated_units(meanings).plan
    for axis, name in enumerate(names):
        own = length_unit(unit_of(name or ""))
        points[:, axis] *= conversion(f"'{name}'", own, plan, table.source, messages) if own else 1.0
    if means(names[0] or "", "longitude") or _look_like_degrees(points):
        messages.warn(
            f"x and y of {table.source} look like longitude and latitude, so distances and angles will be wrong. "
            "Set Projection in its reader."
        )
    return points


def _tell_of_columns(meanings: Meanings, names: list[str | None], messages: Messages) -> None:
    source = meanings.table.source
    used = [
        f"{axis} is '{name}'" if name else f"no {axis} was found, so it is 0 (see {axis.upper()} Array)"
        for axis, name in zip("xyz", names)
    ]
    messages.note(f"{', '.join(used)}.", subject=source)
    x, y, z = names
    if z and not (meanings.find("z") or means(z, "depth", "like z")):
        messages.warn(f"{source} has no column called z, so '{z}', which follows y, is taken for it. See Z Array.")
    if x and not y and meanings.chosen.get("y") != NONE and (likely := _numbers_after(meanings, x)) and likely != z:
        messages.warn(
            f"{source} has no y, though '{likely}' may be it. Choose that as the Y Array, or None for a section."
        )
    if y and not x and meanings.chosen.get("x") != NONE:
        messages.warn(f"{source} has no x, so it is 0. Choose the X Array, or None for a section.")


def unused_height(meanings: Meanings, among_contacts: bool) -> str | None:
    """In a table that is read as flat, a column that may be its z. A contact has no other use for a number there."""
    _, y, z = coordinate_names(meanings)
    if z or meanings.chosen.get("z") == NONE:
        return None
    following = _numbers_after(meanings, y) if among_contacts else None
    return meanings.find("like z") or (following if following and simplified(following)[:1] in "zh" else None)


def _look_like_degrees(points: Floats) -> bool:
    if (np.abs(points[:1, :2]) > [360, 90]).any():
        return False
    points = points[~np.isnan(points).any(axis=1)]
    if len(points) < 2 or (np.abs(points[:, :2]) > [360, 90]).any():
        return False
    width = np.ptp(points[:, :2], axis=0).max()
    height = np.ptp(points[:, 2])
    return bool(0 < width < 3 and np.abs(points[:, :2]).max() > 3 * width and (height == 0 or height > 20 * width))


def require_points(meanings: Meanings, messages: Messages) -> Floats:
    """The coordinates of every row, in the unit that is wanted. It is an error if any is missing.

    Parameters
    ----------
    meanings : Meanings
    messages : Messages

    Examples
    --------
    >>> host.require_points(host.Meanings(lf.io.read_table(lf.examples.path("dips.csv"))), lf.Messages()).shape
    (9, 3)
    """
    points = find_points(meanings, messages)
    if points is None:
        raise InputError(
            f"{meanings.table.source} has no coordinates among its columns ({listing(list(meanings.table.columns))}). "
            "Name them x, y and z, or choose them in the panel."
        )
    meanings.table.refuse(~np.isfinite(points).all(axis=1), "a coordinate is missing. Fill it in or remove the row.")
    return points


def drape(meanings: Meanings, ground: Callable[[Floats], Floats] | None, messages: Messages) -> Meanings:
    """Put a table that has no elevations, such as the lines of a map, on the ground."""
    points = find_points(meanings, Messages()) if ground else None
    if ground is None or points is None or points[:, 2].any():
        return meanings
    if coordinate_names(meanings)[2] or unused_height(meanings, among_contacts=True):
        return meanings
    points = require_points(meanings, messages)
    messages.note(f"{meanings.table.source} has no elevations, so it is draped on the topography.")
    on_ground = np.column_stack([points[:, :2], ground(points)])
    table = replace(meanings.table, points=on_ground, units=meanings.units or stated_units(meanings))
    chosen = {key: name for key, name in meanings.chosen.items() if key not in ("x", "y", "z")}
    return replace(meanings, table=table, chosen=chosen)
