"""From longitude and latitude to a map's coordinates."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.lengths import length_unit
from ...support.loading import import_with_own_libraries
from ...support.messages import Messages

_WGS_84 = 4326
_UTM_NORTH, _UTM_SOUTH = 32600, 32700
# Degrees by which the data may lie outside the area that a projection is meant for.
_LEEWAY = 3.0


@dataclass(frozen=True, eq=False)
class Projection:
    """From WGS 84. `unit` is that of its x and y."""

    code: int
    unit: str
    _transformer: Any

    @classmethod
    def _chosen(cls, code: int, degrees: Floats, source: str, messages: Messages) -> "Projection":
        """A `code` of 0 is the UTM zone of the middle of some (longitude, latitude) rows."""
        pyproj = import_with_own_libraries("pyproj")
        known = degrees[~np.isnan(degrees).any(axis=1)]
        if len(known) == 0 or (np.abs(known) > [360, 90]).any():
            raise InputError(
                f"x and y of {source} are not longitude and latitude. Set Projection to None, and EPSG Code to 0."
            )
        turns = np.exp(1j * np.radians(np.unique(known[:, 0]))).mean()
        longitude, latitude = math.degrees(np.angle(turns)), float(known[:, 1].min() + known[:, 1].max()) / 2
        code = code or (_UTM_NORTH if latitude >= 0 else _UTM_SOUTH) + int((longitude + 180) // 6) % 60 + 1
        try:
            system = pyproj.CRS.from_epsg(code)
        except pyproj.exceptions.CRSError:
            raise InputError(f"there is no EPSG Code {code}. Give that of a projected system, such as 32750.") from None
        if not system.is_projected:
            raise InputError(f"EPSG Code {code} is {system.name}, which is not a projected system. Give one that is.")

        area = system.area_of_use
        is_within = area is None or (
            area.south - _LEEWAY <= latitude <= area.north + _LEEWAY
            and (longitude - area.west + _LEEWAY) % 360 <= (area.east - area.west - 1e-9) % 360 + 2 * _LEEWAY
        )
        if not is_within:
            messages.warn(
                f"{source} lies outside the area of {system.name}. Check EPSG Code, and which column is which."
            )
        factors = pyproj.Proj(system).get_factors(longitude, latitude)
        if abs(factors.meridional_scale - 1) > 0.02:
            messages.warn(
                f"{system.name} scales distances here by {factors.meridional_scale:.3g}. Choose a local system."
            )
        messages.note(
            f"Projected from WGS 84 to {system.name}, EPSG {code}. True north is at "
            f"{-factors.meridian_convergence:.1f} degrees on this grid, and azimuths are not turned."
        )
        transformer = pyproj.Transformer.from_crs(_WGS_84, system, always_xy=True)
        return cls(code, length_unit(system.axis_info[0].unit_name), transformer)

    @classmethod
    def asked_for(
        cls, wanted: int | str | None, degrees: Floats, source: str, messages: Messages
    ) -> "Projection | None":
        """`wanted` is an EPSG code, or "utm" for the zone of the data's middle, or None for no projection."""
        if wanted is None:
            return None
        if isinstance(wanted, str) and wanted.lower() != "utm":
            raise InputError(f"The projection must be an EPSG code, as a number, or 'utm', not '{wanted}'.")
        return cls._chosen(0 if isinstance(wanted, str) else wanted, degrees, source, messages)

    def forward(self, degrees: Floats) -> Floats:
        return self._transformed(degrees, "FORWARD")

    def backward(self, places: Floats) -> Floats:
        return self._transformed(places, "INVERSE")

    def _transformed(self, pairs: Floats, direction: str) -> Floats:
        found = np.column_stack(self._transformer.transform(*pairs.T.tolist(), direction=direction))
        return np.where(np.isinf(found), np.nan, found)
