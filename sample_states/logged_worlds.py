"""Seeded worlds with pinch-outs, onlap, veins and intrusions, sampled as logged drillholes.

Each fills a block 1,000 wide and 500 deep, under level ground.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lithofield import Contacts, Entry, GeologicalModel, StructuralData, fit_model
from lithofield.drilling.contacts import hole_contacts
from lithofield.drilling.logs import Pieces
from lithofield.drilling.paths import Paths, places
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from lithofield.support.messages import Messages
from worlds import spread_places, waves

WIDTH, DEPTH = 1000.0, 500.0
DOWN = (0.0, 0.0, -1.0)
# Logs are written to this length.
_LOGGING_STEP = 0.05


@dataclass(frozen=True)
class LoggedWorld:
    """`units` names the unit at each of (n, 3) points. Holes start at `collars` and all run along `direction`."""

    units: Callable[[NDArray], NDArray]
    column_text: str
    collars: NDArray
    direction: tuple[float, ...] = DOWN
    length: float = DEPTH

    @property
    def column(self) -> list[Entry]:
        return entries_of(column_table(self.column_text))

    @property
    def hole_names(self) -> NDArray:
        return np.array([f"H{number + 1}" for number in range(len(self.collars))])

    def logs(self) -> Pieces:
        """An interval for each run of one unit."""
        depths = np.arange(0, self.length + _LOGGING_STEP / 2, _LOGGING_STEP).round(6)
        tops, bottoms, names = [], [], []
        for hole, collar in enumerate(self.collars):
            found = self.units(collar + np.outer(depths[:-1] + _LOGGING_STEP / 2, self.direction))
            changes = np.flatnonzero(found[1:] != found[:-1]) + 1
            tops.append(hole + 1j * depths[np.r_[0, changes]])
            bottoms.append(hole + 1j * depths[np.r_[changes, -1]])
            names.append(found[np.r_[0, changes]])
        return Pieces(np.concatenate(tops), np.concatenate(bottoms), {"unit": np.concatenate(names)})

    def contacts(self) -> Contacts:
        """As Drillholes gives them."""
        count = len(self.collars)
        paths = Paths(self.collars, places(np.arange(count), 0.0), np.tile(self.direction, (count, 1)))
        return hole_contacts(self.logs(), "unit", self.column, paths, self.hole_names, Messages())

    def model(self) -> GeologicalModel:
        return fit_model(StructuralData(self.contacts()), column=self.column)


def names_at(model: GeologicalModel, points: NDArray) -> NDArray:
    return np.array(model.unit_names)[model.units(points)]


def _probes(count: int) -> NDArray:
    return np.random.default_rng(99).uniform((0, 0, -DEPTH), (WIDTH, WIDTH, 0), (count, 3))


def share_wrong(world: LoggedWorld, model: GeologicalModel) -> float:
    points = _probes(40_000)
    return float(np.mean(names_at(model, points) != world.units(points)))


def overlap(world: LoggedWorld, model: GeologicalModel, unit: str) -> float:
    """The volume that the true and the modelled unit share, over the volume that either has."""
    points = _probes(300_000)
    true, modelled = world.units(points) == unit, names_at(model, points) == unit
    return float((true & modelled).sum() / (true | modelled).sum())


def length_contradicted(world: LoggedWorld, model: GeologicalModel) -> float:
    """Every metre of every hole is compared, but for those within the logs' rounding of a contact."""
    depths = np.arange(0.5, world.length)
    points = (world.collars[:, None] + depths[:, None] * world.direction).reshape(-1, 3)
    step = 2 * _LOGGING_STEP * np.array(world.direction)
    found = names_at(model, points)
    return float(((found != world.units(points - step)) & (found != world.units(points + step))).sum())


def _collars(random: np.random.Generator, side: int) -> NDArray:
    return np.column_stack([spread_places(WIDTH, side, random), np.zeros(side**2)])


def _layers(z: NDArray, bases: dict[str, NDArray], lowest: str) -> NDArray:
    return np.select([z >= base for base in bases.values()], list(bases), lowest)


def channel(seed: int) -> LoggedWorld:
    """A sinuous channel, 50 deep and 300 wide, cut into one layer and covered by the next."""
    random = np.random.default_rng(seed)
    swell, phase = waves(random, 1500, 15), random.uniform(0, 7)

    def units(points: NDArray) -> NDArray:
        x, y, z = points.T
        cover = swell(x, y) - 140
        across = (y - 500 - 160 * np.sin(x / 150 + phase)) / 150
        return _layers(z, {"Cover": cover, "Channel": cover - 50 * (1 - across**2), "Shale": cover - 200}, "Granite")

    return LoggedWorld(units, "Cover\nChannel\nShale", _collars(random, 7))


def buried_hill(seed: int) -> LoggedWorld:
    """Gently tilted beds that lap onto a hill of basement."""
    random = np.random.default_rng(seed)
    summit, tilt, rough = random.uniform(350, 650, 2), random.uniform(-0.04, 0.04, 2), waves(random, 900, 15)

    def units(points: NDArray) -> NDArray:
        x, y, z = points.T
        hill = rough(x, y) - 430 + 370 * np.exp(-((x - summit[0]) ** 2 + (y - summit[1]) ** 2) / 300**2)
        bedding = (points[:, :2] - 500) @ tilt
        beds = _layers(z, {"Sand": bedding - 120, "Shale": bedding - 220, "Lime": bedding - 320}, "Gravel")
        return np.where(z < hill, "Granite", beds)

    return LoggedWorld(units, "Sand\nShale\nLime\nGravel, , onlap", _collars(random, 7))


def curved_vein(seed: int) -> LoggedWorld:
    """A steep vein that bends, and swells to 20 thick. The holes are drilled at it from its hanging side."""
    random = np.random.default_rng(seed)
    phase, swelling = random.uniform(0, 7), waves(random, 1100, 7)

    def units(points: NDArray) -> NDArray:
        x, y, z = points.T
        middle = 380 + 70 * np.sin(y / 220 + phase) - 0.35 * z + z**2 / 5000
        in_vein = np.abs(x - middle) < (12 + swelling(y, z)) / 2 * 1.1
        return np.where(in_vein, "Vein", _layers(z, {"Schist": 0.1 * y - 300}, "Gneiss"))

    return LoggedWorld(units, "Vein, , vein\nSchist", _fences(random), (-(0.5**0.5), 0.0, -(0.5**0.5)), 750.0)


def _fences(random: np.random.Generator) -> NDArray:
    """Ten fences of eight holes."""
    along, back = np.mgrid[:10, :8].reshape(2, -1) + random.uniform(0.3, 0.7, (2, 80))
    return np.column_stack([430 + 85 * back, 100 * along, np.zeros(80)])


def ore_shoot(seed: int) -> LoggedWorld:
    """A vein that pinches out all round, so that the outer holes are barren."""
    random = np.random.default_rng(seed)
    centre = random.uniform((400, -280), (600, -220))

    def units(points: NDArray) -> NDArray:
        x, y, z = points.T
        thickness = 18 * (1 - ((y - centre[0]) / 380) ** 2 - ((z - centre[1]) / 200) ** 2)
        in_vein = np.abs(x - 400 - 40 * np.sin(y / 300) + 0.4 * z) < thickness / 2
        return np.where(in_vein, "Vein", _layers(z, {"Schist": 0.1 * y - 300}, "Gneiss"))

    return LoggedWorld(units, "Vein, , vein\nSchist", _fences(random), (-(0.5**0.5), 0.0, -(0.5**0.5)), 750.0)


def two_lenses(seed: int) -> LoggedWorld:
    """Two flat ore bodies, which most of the holes miss."""
    random = np.random.default_rng(seed)
    centres = np.array([[260, 500, -220], [740, 500, -260]]) + random.uniform(-1, 1, (2, 3)) * (20, 150, 40)
    radii = random.uniform((130, 200, 35), (170, 280, 60), (2, 3))

    def units(points: NDArray) -> NDArray:
        in_ore = ((((points[:, None] - centres) / radii) ** 2).sum(axis=2) < 1).any(axis=1)
        return np.where(in_ore, "Ore", _layers(points[:, 2], {"Slate": 0.05 * points[:, 0] - 120}, "Quartzite"))

    return LoggedWorld(units, "Ore, , intrusion\nSlate", _collars(random, 8))


def coalfield(seed: int) -> LoggedWorld:
    """500 holes through 22 rough beds. Every fourth is a seam that comes and goes, and a dyke cuts them all."""
    random = np.random.default_rng(seed)
    fold = waves(random, 1500, 20)
    swells = [waves(random, 700, 7) for _ in range(21)]
    roughness = [waves(random, 40, 0.5) for _ in swells]

    def units(points: NDArray) -> NDArray:
        x, y, z = points.T
        bases, base = {}, fold(x, y) - 20
        for bed, (swell, rough) in enumerate(zip(swells, roughness)):
            base = base - ((1 if bed % 4 == 2 else 25) + swell(x, y) + rough(x, y)).clip(min=0)
            bases[f"Bed {bed + 1}"] = base
        return np.where(np.abs(x - 300 + 0.5 * z - 0.1 * y) < 3, "Dyke", _layers(z, bases, "Granite"))

    column = "\n".join(["Dyke, , vein", *(f"Bed {bed + 1}" for bed in range(len(swells)))])
    return LoggedWorld(units, column, random.permutation(_collars(random, 23))[:500])


LOGGED_WORLDS = {make.__name__: make for make in (channel, buried_hill, curved_vein, ore_shoot, two_lenses)}
