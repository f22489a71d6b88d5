"""Where a map is. Its coordinates are judged by their values, since many files misstate their system."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...support.arrays import Floats
from ...support.errors import InputError, listing
from ...support.lengths import length_unit
from ...support.messages import Messages
from ..columns.projection import Projection
from ..formats.map_files import MapLayer, shapely

_GEOGRAPHIC = re.compile(r"\s*GEO[GD]|.*(?:CRS84|\D4326)$")
_PROJECTED = re.compile(r"\s*(?:PROJ|COMP\w+\[[^[]*PROJ)")


def place_layers(
    layers: Sequence[MapLayer], project: Callable[[Floats], Projection | None], source: str, messages: Messages
) -> tuple[list[MapLayer], str, Projection | None]:
    """The layers in a map's coordinates, the unit of those if it is known, and any projection that `project` chose."""
    places = np.vstack([np.empty((0, 2)), *(shapely.get_coordinates(layer.shapes) for layer in layers)])
    if len(places) == 0:
        raise InputError(f"{source} has no features.")
    if not (np.abs(places) < 1e12).all():
        raise InputError(f"{source} has coordinates that are missing or endless. Repair its geometries.")
    systems = {
        _name_of(layer.system): layer.system
        for layer in layers
        if _PROJECTED.match(layer.system) or _GEOGRAPHIC.match(layer.system)
    }
    if len(systems) > 1:
        raise InputError(
            f"the layers of {source} are in {listing(list(systems))}. Choose one Layer, or reproject them."
        )
    system = next(iter(systems.values()), "")

    if projection := project(places):
        moved = [replace(layer, shapes=_projected(layer.shapes, projection, source)) for layer in layers]
        return moved, projection.unit, projection
    if _PROJECTED.match(system):
        messages.note(f"The file's system is {_name_of(system)}.")
        return list(layers), _unit_of(system), None
    if _are_degrees(places, is_stated=bool(system)):
        messages.warn(f"{source} is in longitude and latitude, so distances and angles will be wrong. Set Projection.")
    elif system:
        messages.note("The file says that it is in degrees, but its coordinates are lengths, and are read as those.")
    return list(layers), "", None


def _name_of(system: str) -> str:
    return system.split('"')[1] if system.count('"') > 1 else system


def _unit_of(system: str) -> str:
    """The last one in WKT is that of the axes."""
    units = re.findall(r'UNIT\["([^"]*)"', system.partition("VERT")[0]) or [""]
    return "ftUS" if units[-1] == "Foot_US" else length_unit(units[-1])


def _are_degrees(places: Floats, is_stated: bool) -> bool:
    """A small local grid is within the same limits, but starts near zero."""
    is_far_from_zero = np.abs(places).max() > 3 * np.ptp(places, axis=0).max()
    return bool((np.abs(places) <= [360, 90]).all() and (is_stated or is_far_from_zero))


def _projected(shapes: np.ndarray, projection: Projection, source: str) -> np.ndarray:
    def move(points: Floats) -> Floats:
        places = projection.forward(points[:, :2])
        if np.isnan(places).any():
            raise InputError(f"{source} reaches beyond where this projection works. Clip it, or change EPSG Code.")
        return np.column_stack([places, points[:, 2:]])

    return shapely.transform(shapes, move, include_z=None)
