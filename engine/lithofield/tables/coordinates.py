"""The points that a table's columns describe."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..support.arrays import Floats
from ..support.errors import InputError, listing
from ..support.messages import Messages
from .meanings import NONE, Meanings, means, simplified, unit_of

Z_DIRECTIONS = ("automatic", "up", "down")
_METRES_IN = {"m": 1.0, "metres": 1.0, "meters": 1.0, "km": 1000.0, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}


def conversion(name: str | None, like: str | None, source: str, messages: Messages) -> float:
    """What turns one column's lengths into the unit of another's, where both headers state theirs."""
    own, wanted = (_METRES_IN.get(unit_of(header or "")) for header in (name, like))
    if not (own and wanted) or own == wanted:
        return 1.0
    messages.note(f"'{name}' is converted to the unit of '{like}'.", subject=source)
    return own / wanted


def coordinate_names(meanings: Meanings) -> list[str | None]:
    names = [meanings.find(axis) for axis in "xyz"]
    if names[0] and not names[2] and meanings.chosen.get("z") != NONE and not meanings.find("like z"):
        names[2] = meanings.find("depth")
    return names


def find_points(meanings: Meanings, messages: Messages) -> Floats | None:
    """Coordinates, with NaN where a cell is missing; None if the table has no such columns."""
    table = meanings.table
    if table.points is not None and not any(meanings.is_chosen(axis) for axis in "xyz"):
        return table.points
    names = coordinate_names(meanings)
    if sum(name is not None for name in names) < 2 and not any(meanings.is_chosen(axis) for axis in "xy"):
        return None
    used = [
        f"{axis} is '{name}'" if name else f"no {axis} was found, so it is 0 (see {axis.upper()} Array)"
        for axis, name in zip("xyz", names)
    ]
    messages.note(f"{', '.join(used)}.", subject=table.source)
    points = np.column_stack([table.scalars(name) if name else np.zeros(len(table)) for name in names])
    direction = meanings.chosen.get("z direction", "automatic")
    if direction == "automatic" and names[2] and means(names[2], "depth"):
        direction = "down" if np.nansum(np.sign(points[:, 2])) >= 0 else "up"
        messages.note(
            f"'{names[2]}' is taken as positive {direction}ward from z = 0. See Z Direction.", subject=table.source
        )
    points[:, 2] = 0.0 - points[:, 2] if direction == "down" else points[:, 2]
    points *= [conversion(name, names[0], table.source, messages) for name in names]
    if simplified(names[0] or "").startswith("lon") or _look_like_degrees(points[~np.isnan(points).any(axis=1)]):
        messages.warn(
            f"x and y of {table.source} look like longitude and latitude. Distances and angles will be "
            "wrong: project them to the unit of z first."
        )
    return points


def _look_like_degrees(points: Floats) -> bool:
    if len(points) < 2 or (np.abs(points[:, :2]) > [180, 90]).any():
        return False
    width = np.ptp(points[:, :2], axis=0).max()
    height = np.ptp(points[:, 2])
    return bool(0 < width < 3 and np.abs(points[:, :2]).max() > 3 * width and (height == 0 or height > 20 * width))


def require_points(meanings: Meanings, messages: Messages) -> Floats:
    points = find_points(meanings, messages)
    if points is None:
        raise InputError(
            f"{meanings.table.source} has no coordinates among its columns ({listing(list(meanings.table.columns))}). "
            "Name them x, y and z, or choose them in the panel."
        )
    meanings.table.refuse(~np.isfinite(points).all(axis=1), "a coordinate is missing. Fill it in or remove the row.")
    return points


def draped(meanings: Meanings, ground: Callable[[Floats], Floats] | None, messages: Messages) -> Meanings:
    """Put a table that has no elevations, such as the lines of a map, on the ground."""
    points = find_points(meanings, Messages()) if ground else None
    if (
        ground is None
        or points is None
        or points[:, 2].any()
        or coordinate_names(meanings)[2]
        or meanings.find("like z")
    ):
        return meanings
    points = require_points(meanings, messages)
    messages.note(f"{meanings.table.source} has no elevations, so it is draped on the topography.")
    table = replace(meanings.table, points=np.column_stack([points[:, :2], ground(points)]))
    return Meanings(table, {key: name for key, name in meanings.chosen.items() if key not in ("x", "y", "z")})
