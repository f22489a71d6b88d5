"""Structures whose trend turns as they go: two worlds of folds, and the elliptical vein of Pizzella's thesis."""

import numpy as np
from numpy.typing import NDArray

from lithofield import Contacts, FoldAxes, Lattice, Orientations, PotentialField, StructuralData
from worlds import Relief, World, waves

_WIDTH = 8000.0


def _fold_belt(random: np.random.Generator, across: Relief) -> World:
    """Similar folds in uneven layers. `across` is the distance across their hinges."""
    phase = random.uniform(0, 2 * np.pi)
    units = [(usual, waves(random, _WIDTH, 0.1 * usual)) for usual in random.uniform(150, 250, 3)]

    def levels(points: NDArray) -> NDArray:
        x, y, z = points.T
        top = 260 * np.sin(2 * np.pi * across(x, y) / 3600 + phase) - 350
        return np.cumsum([z - top, *(usual + change(x, y) for usual, change in units)], axis=0)

    return World(levels, waves(random, 3500, 50), _WIDTH, 1400)


def arcuate(seed: int) -> World:
    """Hinges that are arcs about one centre."""
    random = np.random.default_rng(seed)
    azimuth = random.uniform(0, 2 * np.pi)
    east, north = _WIDTH / 2 + random.uniform(4500, 7000) * np.array([np.cos(azimuth), np.sin(azimuth)])
    return _fold_belt(random, lambda x, y: np.hypot(x - east, y - north))


def sinuous(seed: int) -> World:
    """Hinges that swing from side to side."""
    random = np.random.default_rng(seed)
    azimuth, phase = random.uniform(0, np.pi), random.uniform(0, 2 * np.pi)
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    return _fold_belt(random, lambda x, y: x * cos + y * sin + 800 * np.sin((y * cos - x * sin) / 1430 + phase))


BELTS = {make.__name__: make for make in (arcuate, sinuous)}

# The vein is a level cut through the thesis's fold: it lies within 0.5 of the ellipse where sqrt(p' FORM p) is MIDDLE.
_FORM = np.array([[0.55, -0.45, 0], [-0.45, 0.55, 0], [0, 0, 0]])
_MIDDLE = 5 * np.pi / 4
VEIN_MAP = Lattice((0, 0, 0), (11.5, 11.5, 0), (120, 120, 1))


def _elliptical_radius(points: NDArray) -> NDArray:
    return np.sqrt(np.sum(points @ _FORM * points, axis=1))


def _on_ellipses(angles: NDArray, radii: NDArray | float) -> NDArray:
    rays = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(angles))])
    return rays * (radii / _elliptical_radius(rays))[:, None]


def outside_vein(points: NDArray) -> NDArray:
    """Negative in the true vein."""
    return np.abs(_elliptical_radius(points) - _MIDDLE) - 0.5


def elliptical_vein() -> StructuralData:
    """Both walls at each of its two ends, with their dips, and 15 directions along its middle (figure 5.5)."""
    sides = np.array([-1, 1, -1, 1])
    walls = _on_ellipses(np.repeat([0.12, np.pi / 2 - 0.12], 2), _MIDDLE + 0.5 * sides)
    middle = _on_ellipses(np.linspace(0, np.pi / 2, 2000), _MIDDLE)
    length = np.r_[0, np.cumsum(np.linalg.norm(np.diff(middle, axis=0), axis=1))]
    sites = np.column_stack([np.interp(np.linspace(0, length[-1], 15), length, part) for part in middle.T])
    directions = FoldAxes(sites, np.cross(sites @ _FORM, [0, 0, 1]))
    return StructuralData(Contacts(walls), Orientations(walls, walls @ _FORM * sides[:, None]), fold_axes=directions)


def vein_overlap(field: PotentialField) -> float:
    """The area that is in both the modelled vein and the true one, over the area that is in either."""
    modelled, true = field.potential(VEIN_MAP[:]) < field.isovalues[0], outside_vein(VEIN_MAP[:]) < 0
    return float((modelled & true).sum() / (modelled | true).sum())
