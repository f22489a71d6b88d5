"""Seeded worlds whose every unit is known, sampled as drillholes and as geological maps.

A world is a pile of layers under a ground surface. Models of its samples are scored by the share of its rock that
they put in the wrong unit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from lithofield import Contacts, Entry, GeologicalModel, Orientations, StructuralData

# A height for each (x, y).
Relief = Callable[[NDArray, NDArray], NDArray]
# For (n, 3) points, a row for each surface, youngest first, that is positive on its younger side.
Levels = Callable[[NDArray], NDArray]


@dataclass(frozen=True)
class World:
    """A square block from the origin to `width`, from the ground down to `depth` below it."""

    levels: Levels
    ground: Relief
    width: float
    depth: float

    @property
    def names(self) -> list[str]:
        count = len(self.levels(np.zeros((1, 3))))
        return [chr(ord("A") + index) for index in range(count)]

    def units(self, points: NDArray, known: Sequence[str]) -> NDArray:
        """The name of the unit at each point, for someone who knows of only some surfaces."""
        seen = np.isin(self.names, known)
        return np.r_[np.array(self.names)[seen], ["basement"]][(self.levels(points)[seen] < 0).sum(axis=0)]

    def below_ground(self, places: NDArray, depths: NDArray | float) -> NDArray:
        return np.column_stack([places, self.ground(*places.T) - depths])

    def topography(self, points: NDArray) -> NDArray:
        return self.ground(points[:, 0], points[:, 1])

    def normals(self, points: NDArray) -> NDArray:
        """Unit normals of the bedding, which fans evenly between the surfaces above and below."""
        slopes = np.stack([self.levels(points + step) - self.levels(points - step) for step in np.eye(3) / 100], -1)
        nearness = 1 / (np.abs(self.levels(points)) + 1e-9)
        above = (self.levels(points) < 0).sum(axis=0)
        surface = np.arange(len(slopes))[:, None]
        bounding = (surface == above) | (surface == above - 1)
        normals = (slopes * (nearness * bounding)[:, :, None]).sum(axis=0)
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def column_of(data: StructuralData) -> list[Entry]:
    """The surfaces that were sampled, youngest first, as one series."""
    return [Entry(name, "pile") for name in sorted(set(data.contacts.surface.tolist()))]


def true_levels(world: World) -> dict[str, float]:
    """Each surface's level, with the layers' mean true thicknesses between them."""
    points = probes(world, count=500)
    slopes = [world.levels(points + step)[0] - world.levels(points - step)[0] for step in np.eye(3) / 2]
    levels = world.levels(points) / np.linalg.norm(slopes, axis=0)
    return dict(zip(world.names, (levels[0] - levels).mean(axis=1).tolist()))


def probes(world: World, depth: float | None = None, count: int = 6000) -> NDArray:
    """Points spread through the rock down to `depth`, or on the ground if that is 0."""
    random = np.random.default_rng(99)
    places = random.uniform(0, world.width, (count, 2))
    return world.below_ground(places, random.uniform(0, world.depth if depth is None else depth, count))


def share_wrong(world: World, model: GeologicalModel, depth: float | None = None) -> float:
    points = probes(world, depth)
    return float(np.mean(np.array(model.unit_names)[model.units(points)] != world.units(points, model.unit_names)))


def true_volumes(world: World, known: Sequence[str], low: float, high: float, side: int = 96) -> NDArray:
    """Of the units between two elevations, for someone who knows of only some surfaces."""
    places = (np.mgrid[:side, :side].reshape(2, -1).T + 0.5) * world.width / side
    layers = [world.levels(np.c_[places, np.full(len(places), z)]) for z in np.linspace(low, high, 41)]
    levels = np.stack(layers, axis=-1)[np.isin(world.names, known)]
    below, above = levels[..., :-1], levels[..., 1:]
    younger = ((below.clip(min=0) + above.clip(min=0)) / (np.abs(below) + np.abs(above))).mean(axis=(1, 2))
    return np.diff(np.r_[0, younger, 1]) * world.width**2 * (high - low)


def waves(random: np.random.Generator, wavelength: float, amplitude: float, spread: float = np.pi) -> Relief:
    """Three waves of about that length, which run within `spread` radians of one direction."""
    azimuths = random.uniform(0, np.pi) + random.uniform(-spread, spread, 3)
    rates = 2 * np.pi / (wavelength * np.array([1.0, *random.uniform(0.7, 1.8, 2)]))
    sizes = amplitude * np.array([0.7, 0.35, 0.25])
    waves = list(zip(sizes, rates * np.cos(azimuths), rates * np.sin(azimuths), random.uniform(0, 2 * np.pi, 3)))
    return lambda x, y: sum(size * np.sin(east * x + north * y + phase) for size, east, north, phase in waves)


def _ramp(random: np.random.Generator, width: float, rise: float) -> Relief:
    """A plane through the block's centre that is at most `rise` above or below it, at a corner."""
    azimuth = random.uniform(0, 2 * np.pi)
    east, north = np.array([np.cos(azimuth), np.sin(azimuth)]) * rise * np.sqrt(2) / width
    return lambda x, y: east * (x - width / 2) + north * (y - width / 2)


def _level(x: NDArray, y: NDArray) -> NDArray:
    return np.zeros(np.shape(x))


def _stacked(top: Relief, units: list[tuple[float, Relief]]) -> Levels:
    """A first surface, and below it units of a usual vertical thickness plus a change from place to place."""

    def levels(points: NDArray) -> NDArray:
        x, y, z = points.T
        return np.cumsum([z - top(x, y), *(usual + change(x, y) for usual, change in units)], axis=0)

    return levels


def basin(seed: int) -> World:
    """Fifty times wider than deep, with layers that thicken and thin independently."""
    random, width = np.random.default_rng(seed), 20_000.0
    swell = waves(random, width, 20)
    units = [(usual, waves(random, width, 0.3 * usual)) for usual in random.uniform(60, 110, 3)]
    return World(_stacked(lambda x, y: swell(x, y) - 60, units), _level, width, 400)


def thin_beds(seed: int) -> World:
    """Beds of a few metres between thick units."""
    random, width = np.random.default_rng(seed), 10_000.0
    swell = waves(random, width, 35)
    units = [(usual, waves(random, width, 0.3 * usual)) for usual in (4, 120, 2, 8, 90)]
    return World(_stacked(lambda x, y: swell(x, y) - 90, units), _level, width, 450)


def wedge(seed: int) -> World:
    """A unit that thins from 230 m to 10 m, over a bed of 5 m."""
    random, width = np.random.default_rng(seed), 10_000.0
    tilt = _ramp(random, width, 30)
    units = [(120, _ramp(random, width, 110)), (5, _level), (80, waves(random, width, 15))]
    return World(_stacked(lambda x, y: tilt(x, y) - 70, units), _level, width, 500)


def folded(seed: int) -> World:
    """Similar folds: every surface has one shape, so the limbs are thinner than the hinges."""
    random, width = np.random.default_rng(seed), 8000.0
    fold, hills = waves(random, 6000, 520, spread=0.5), waves(random, 3500, random.uniform(20, 90))
    units = [(usual, _level) for usual in random.uniform(170, 330, 5)]
    return World(_stacked(lambda x, y: fold(x, y) + 450, units), hills, width, 1400)


def open_folds(seed: int) -> World:
    """Limbs that dip up to 15 degrees, in layers of uneven thickness."""
    random, width = np.random.default_rng(seed), 8000.0
    fold = waves(random, 8000, 300, spread=0.5)
    units = [(usual, waves(random, width, 0.15 * usual)) for usual in random.uniform(150, 250, 3)]
    return World(_stacked(lambda x, y: fold(x, y) - 420, units), _level, width, 1500)


def buckled(seed: int) -> World:
    """Parallel folds that plunge: every layer keeps its true thickness, so the folds change shape with depth."""
    random, width = np.random.default_rng(seed), 8000.0
    azimuth, plunge, phase = random.uniform(0, np.pi), np.radians(random.uniform(2, 6)), random.uniform(0, 7)
    across = np.array([np.cos(azimuth), np.sin(azimuth), 0])
    axis = np.array([-np.sin(azimuth) * np.cos(plunge), np.cos(azimuth) * np.cos(plunge), np.sin(plunge)])
    up = np.cross(across, axis)
    rate, amplitude = 2 * np.pi / 7000, 520
    heights = 450 - np.cumsum([0, *random.uniform(170, 300, 5)])

    def levels(points: NDArray) -> NDArray:
        offsets = points - [width / 2, width / 2, 0]
        u, v = offsets @ across, offsets @ up
        # The nearest point of the profile, by steps along its tangent.
        foot = u.copy()
        for _ in range(40):
            rise = v - amplitude * np.sin(rate * foot + phase)
            slope = amplitude * rate * np.cos(rate * foot + phase)
            foot += 0.8 * (u - foot + slope * rise) / (1 + slope**2)
        return (rise - slope * (u - foot)) / np.sqrt(1 + slope**2) - heights[:, None]

    return World(levels, waves(random, 3500, random.uniform(20, 90)), width, 1400)


def steep(seed: int) -> World:
    """A gently warped pile of uneven layers that dips 55 to 80 degrees."""
    random, width = np.random.default_rng(seed), 2000.0
    dip, azimuth = np.radians(random.uniform(55, 80)), random.uniform(0, 2 * np.pi)
    pole = np.array([np.sin(dip) * np.sin(azimuth), np.sin(dip) * np.cos(azimuth), np.cos(dip)])
    strike = np.array([-np.cos(azimuth), np.sin(azimuth), 0])
    warp = waves(random, 3500, 50)
    units = [(usual, waves(random, 4000, 0.15 * usual)) for usual in random.uniform(120, 260, 4)]
    upright = _stacked(lambda x, y: warp(x, y) + 380, units)
    axes = np.array([strike, np.cross(pole, strike), pole])
    return World(lambda at: upright((at - [1000, 1000, -300]) @ axes.T), waves(random, 1500, 25), width, 600)


WORLDS = {make.__name__: make for make in (basin, thin_beds, wedge, open_folds, folded, buckled, steep)}


def _crossings(world: World, starts: NDArray, ends: NDArray, on_ground: bool) -> tuple[NDArray, NDArray, NDArray]:
    """Where short segments cross surfaces: the points, their surfaces' names, and their segments' indices."""
    above = world.levels(starts) > 0
    surface, segment = np.nonzero(above != (world.levels(ends) > 0))
    near, far = starts[segment], ends[segment]
    for _ in range(36):
        middle = (near + far) / 2
        middle = world.below_ground(middle[:, :2], 0.0) if on_ground else middle
        same = (world.levels(middle)[surface, np.arange(len(middle))] > 0) == above[surface, segment]
        near, far = np.where(same[:, None], middle, near), np.where(same[:, None], far, middle)
    return near, np.array(world.names)[surface], segment


def _dips(world: World, points: NDArray, degrees: float, random: np.random.Generator) -> Orientations:
    return Orientations(points, world.normals(points) + np.radians(degrees) * random.normal(size=points.shape))


def spread_places(width: float, side: int, random: np.random.Generator) -> NDArray:
    """One place in each square of a grid, nearer its centre than its edge."""
    squares = np.mgrid[:side, :side].reshape(2, -1).T
    return (squares + random.uniform(0.15, 0.85, squares.shape)) * width / side


def drilled(
    world: World, seed: int = 0, side: int = 6, dips: int = 0, noise: float = 0.0, short_share: float = 0.0
) -> StructuralData:
    """The contacts in `side` by `side` holes, which lean to meet steep layers. `noise` is in depth, and in degrees.

    About `short_share` of the holes stop at half depth.
    """
    random = np.random.default_rng(seed)
    pole = world.normals(probes(world, count=200)).mean(axis=0)
    direction = np.array([0, 0, -1.0]) - 1.2 * pole * [1, 1, 0] * (pole[2] < 0.7)
    middles = world.below_ground(spread_places(world.width, side, random), world.depth / 2)
    collars = middles - direction * world.depth / 2
    depths = world.depth * np.where(random.random(len(collars)) < short_share, 0.5, 1.0)
    stations = collars[:, None] + (depths[:, None] * np.linspace(0, 1, 41))[:, :, None] * direction
    points, names, segment = _crossings(world, stations[:, :-1].reshape(-1, 3), stations[:, 1:].reshape(-1, 3), False)
    measured = points[random.choice(len(points), dips, replace=False)]
    # No logger puts a bed's base above its top.
    room = 0.4 * cKDTree(points).query(points, k=2)[0][:, 1]
    picks = points + np.outer((noise * random.normal(size=len(points))).clip(-room, room), direction)
    contacts = Contacts(picks, surface=names, hole=(segment // 40).astype(str))
    return StructuralData(contacts, _dips(world, measured, noise, random))


def mapped(world: World, seed: int = 0, dips: int = 12, noise: float = 0.0, degrees: float = 0.0) -> StructuralData:
    """Vertices along the contacts' traces, astray by `noise` on the map, and dips that err by `degrees`."""
    random, side = np.random.default_rng(seed), 36
    places = np.mgrid[: side + 1, : side + 1].reshape(2, -1).T * world.width / side
    nodes = world.below_ground(places, 0.0).reshape(side + 1, side + 1, 3)
    starts = np.vstack([nodes[:-1].reshape(-1, 3), nodes[:, :-1].reshape(-1, 3)])
    ends = np.vstack([nodes[1:].reshape(-1, 3), nodes[:, 1:].reshape(-1, 3)])
    points, names, _ = _crossings(world, starts, ends, True)
    pairs = cKDTree(points).query_pairs(0.5 * world.width / side, output_type="ndarray")
    crowded = np.isin(np.arange(len(points)), pairs[names[pairs[:, 0]] == names[pairs[:, 1]], 1])
    vertices = points[~crowded, :2] + noise * random.normal(size=((~crowded).sum(), 2))
    outcrops = world.below_ground(random.permutation(spread_places(world.width, 2 + int(dips**0.5), random))[:dips], 0)
    contacts = Contacts(world.below_ground(vertices, 0.0), surface=names[~crowded])
    return StructuralData(contacts, _dips(world, outcrops, degrees, random))


def outcrops(world: World, side: int = 160) -> dict[str, list[list[NDArray]]]:
    """For each unit on the ground, its polygons: an outer ring of (x, y), and then any holes."""
    x, y = np.meshgrid(*[np.linspace(0, world.width, side)] * 2)
    levels = world.levels(world.below_ground(np.c_[x.ravel(), y.ravel()], 0.0))
    # The surfaces do not cross, so this runs from k to k + 1 through unit k, and on evenly at both ends.
    far = 1000
    beyond = np.vstack(
        [levels[0] - far * (levels[1] - levels[0]), levels, levels[-1] + far * (levels[-1] - levels[-2])]
    )
    edges = np.r_[1 - far, np.arange(1, len(levels) + 1), len(levels) + far]
    ranks = np.array([np.interp(0, own, edges) for own in beyond.T]).reshape(side, side)
    contours = contour_generator(x, y, ranks, fill_type="OuterOffset")
    found = {}
    for name, lower, upper in zip([*world.names, "Basement"], edges, edges[1:]):
        points, offsets = contours.filled(lower, upper)
        if points:
            found[name] = [np.split(ring, starts[1:-1]) for ring, starts in zip(points, offsets)]
    return found


def sectioned(world: World, at: float) -> StructuralData:
    """Contacts drawn on the vertical section y = `at`."""
    places = np.column_stack([np.linspace(0, world.width, 25), np.full(25, at)])
    stations = np.stack([world.below_ground(places, depth) for depth in np.linspace(0, world.depth, 41)], axis=1)
    points, names, _ = _crossings(world, stations[:, :-1].reshape(-1, 3), stations[:, 1:].reshape(-1, 3), False)
    return StructuralData(Contacts(points, surface=names))


def together(*parts: StructuralData) -> StructuralData:
    contacts = Contacts.join([part.contacts for part in parts])
    orientations = Orientations.join([part.orientations for part in parts])
    return StructuralData(replace(contacts, row=np.array(0)), replace(orientations, row=np.array(0)))
