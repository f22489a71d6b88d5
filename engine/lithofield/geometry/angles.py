"""Compass measurements as unit vectors: x east, y north, z up, azimuths clockwise from north."""

import numpy as np

from ..support.arrays import Floats


def normals_from_dips(dip: Floats, dip_direction: Floats) -> Floats:
    """The normal on a plane's upper side. Past 90 degrees of dip it points down: the plane is overturned."""
    dip, direction = np.radians(dip), np.radians(dip_direction)
    return np.column_stack([np.sin(dip) * np.sin(direction), np.sin(dip) * np.cos(direction), np.cos(dip)])


def axes_from_plunges(trend: Floats, plunge: Floats) -> Floats:
    """Plunge is positive downward."""
    trend, plunge = np.radians(trend), np.radians(plunge)
    return np.column_stack([np.cos(plunge) * np.sin(trend), np.cos(plunge) * np.cos(trend), -np.sin(plunge)])


def plunges_of(axes: Floats) -> tuple[Floats, Floats]:
    """Trends and plunges."""
    east, north, up = axes.T
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arctan2(-up, np.hypot(east, north)))
