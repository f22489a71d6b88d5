"""Seeded worlds as a survey would map them: with traces that wander, on an elevation model that is metres off.

Both errors run on for a couple of hundred metres, so the many vertices of a trace are far from independent.
"""

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray

from lithofield import Contacts, GeologicalModel, Orientations, PotentialOptions, StructuralData, fit_model
from worlds import Relief, World, column_of, spread_places, waves

WIDTH = 2000.0
_DEPTH = 400.0
_REACH_OF_ERRORS = 175.0


def _error(random: np.random.Generator, deviation: float) -> Relief:
    """A smooth random field, made of many waves."""
    rates = random.normal(0, 2**0.5 / _REACH_OF_ERRORS, (2, 60))
    phases = random.uniform(0, 2 * np.pi, 60)
    return lambda x, y: deviation * np.cos(np.column_stack([x, y]) @ rates + phases).sum(axis=1) / 30**0.5


def _hills(random: np.random.Generator, height: float) -> Relief:
    ridges, spurs = waves(random, 1500, height), waves(random, 550, height / 4)
    return lambda x, y: ridges(x, y) + spurs(x, y)


def _pile(random: np.random.Generator, top: Relief, ground: Relief, count: int) -> World:
    """Layers of one shape, spread so that each crops out."""
    x, y = random.uniform(0, WIDTH, (2, 2000))
    shares = (np.arange(count) + random.uniform(0.7, 1.3, count)) / (count + 1)
    heights = np.quantile(ground(x, y) - top(x, y), shares[::-1])
    return World(lambda at: at[:, 2] - top(at[:, 0], at[:, 1]) - heights[:, None], ground, WIDTH, _DEPTH)


def _tilted(random: np.random.Generator, degrees: float, warp: Relief) -> Relief:
    azimuth = random.uniform(0, 2 * np.pi)
    east, north = np.tan(np.radians(degrees)) * np.array([np.sin(azimuth), np.cos(azimuth)])
    return lambda x, y: warp(x, y) - east * x - north * y


def gentle(seed: int) -> World:
    """Beds that dip 8 to 20 degrees, slightly warped."""
    random = np.random.default_rng(seed)
    return _pile(random, _tilted(random, random.uniform(8, 20), waves(random, 4000, 25)), _hills(random, 90), 5)


def plateau(seed: int) -> World:
    """Almost level beds, cut by deep valleys."""
    random = np.random.default_rng(seed)
    return _pile(random, _tilted(random, random.uniform(0, 3), waves(random, 4000, 10)), _hills(random, 170), 4)


def folds(seed: int) -> World:
    """Plunging folds whose limbs dip up to about 45 degrees."""
    random = np.random.default_rng(seed)
    return _pile(random, _tilted(random, 5, waves(random, 1700, 230, spread=0.25)), _hills(random, 70), 5)


def overturned(seed: int) -> World:
    """Folds that are sheared over, so that one limb is upside down."""
    upright, random = folds(seed), np.random.default_rng([seed, 2])
    heights = np.linspace(120, -120, 5)
    rate, shear, phase = 2 * np.pi / random.uniform(1200, 1600), random.uniform(1.1, 1.4), random.uniform(0, 7)

    def levels(points: NDArray) -> NDArray:
        x, y, z = points.T
        return z - 260 * np.sin(rate * (x + 0.15 * y + shear * z) + phase) - heights[:, None]

    return World(levels, upright.ground, WIDTH, _DEPTH)


ROUGH_MAPS = {make.__name__: make for make in (gentle, plateau, folds)}


@dataclass(frozen=True)
class Survey:
    """What was mapped of a world. `ground` is the elevation model, on which the data are draped."""

    world: World
    data: StructuralData
    ground: Relief

    def topography(self, points: NDArray) -> NDArray:
        return self.ground(points[:, 0], points[:, 1])

    def model(self, options: PotentialOptions | None = None) -> GeologicalModel:
        return fit_model(self.data, options, column_of(self.data), self.topography)


def surveyed(
    world: World, seed: int = 0, astray: float = 14, off: float = 4, dips: int = 14, step: float = 20
) -> Survey:
    """Traces are `astray` and the ground is `off`, as standard deviations. A vertex comes every `step`.

    Each line has a row of its own, as if it were read from a GIS. Dips err by 3 degrees.
    """
    random = np.random.default_rng([seed, 1])
    wrong = _error(random, off)

    def ground(x: NDArray, y: NDArray) -> NDArray:
        return world.ground(x, y) + wrong(x, y)

    def draped(places: NDArray) -> NDArray:
        return np.column_stack([places, ground(*places.T)])

    lines: list[Contacts] = []
    for name, traces in zip(world.names, _traces(world)):
        east, north = _error(random, astray), _error(random, astray)
        for places in (_resampled(trace, step) for trace in traces):
            drawn = places + np.column_stack([east(*places.T), north(*places.T)])
            lines.append(Contacts(draped(drawn), surface=name, source="map", row=len(lines) + 1))

    outcrops = random.permutation(spread_places(world.width, 1 + int(dips**0.5), random))[:dips]
    normals = world.normals(world.below_ground(outcrops, 0.0)) + np.radians(3) * random.normal(size=(dips, 3))
    return Survey(world, StructuralData(Contacts.join(lines), Orientations(draped(outcrops), normals)), ground)


def _traces(world: World, side: int = 200) -> list[list[NDArray]]:
    """For each surface, the lines along which it crops out."""
    x, y = np.meshgrid(*[np.linspace(0, world.width, side)] * 2)
    levels = world.levels(world.below_ground(np.c_[x.ravel(), y.ravel()], 0.0)).reshape(-1, side, side)
    return [list(map(np.asarray, contour_generator(x, y, each).lines(0.0))) for each in levels]


def _resampled(line: NDArray, step: float) -> NDArray:
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]
    return np.column_stack([np.interp(np.arange(0, along[-1], step), along, axis) for axis in line.T])
