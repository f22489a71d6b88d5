"""Seeded worlds that are rough at every scale, drilled as real fields are, and logged with real mistakes."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RBFInterpolator

from lithofield import Contacts, Entry, GeologicalModel, StructuralData
from worlds import Relief, World, probes

WIDTH = 5000.0


def detail(random: np.random.Generator, size: float, hurst: float, longest: float = 2 * WIDTH) -> Relief:
    """Relief with this standard deviation. Its detail dies away as the power `hurst` of the wavelength."""
    count = 300
    wavelengths = np.geomspace(longest, WIDTH / 300, count)
    sizes = wavelengths**hurst
    sizes *= size * np.sqrt(2 / (sizes**2).sum())
    azimuths, phases = random.uniform(0, 2 * np.pi, (2, count))
    east, north = 2 * np.pi / wavelengths * [np.cos(azimuths), np.sin(azimuths)]
    return lambda x, y: np.cos(np.multiply.outer(x, east) + np.multiply.outer(y, north) + phases) @ sizes


@dataclass(frozen=True)
class Pile:
    """A first surface, and below it the thickness of each unit. A thickness below zero means that it is absent."""

    top: Relief
    thicknesses: list[Relief]
    depth: float

    def heights(self, places: NDArray) -> NDArray:
        """As (surfaces, places)."""
        x, y = places[:, 0], places[:, 1]
        return np.cumsum([self.top(x, y), *(-thickness(x, y).clip(min=0) for thickness in self.thicknesses)], axis=0)

    @property
    def world(self) -> World:
        return World(lambda points: points[:, 2] - self.heights(points), lambda x, y: 0 * x, WIDTH, self.depth)

    @property
    def column(self) -> list[Entry]:
        return [Entry(name, "pile") for name in self.world.names]


def rough_pile(seed: int, layers: int = 4, hurst: float = 0.7, variation: float = 0.2) -> Pile:
    """Thicknesses vary by the share `variation` of themselves. From about 0.6, units pinch out."""
    random = np.random.default_rng(seed)
    relief = detail(random, 35, hurst)
    usual = random.uniform(25, 80, layers)

    def varying(thickness: float) -> Relief:
        change = detail(random, variation * thickness, hurst)
        return lambda x, y: thickness + change(x, y)

    return Pile(lambda x, y: relief(x, y) - 130, [varying(each) for each in usual], 230 + usual.sum())


def hole_places(random: np.random.Generator, count: int, clustered: bool) -> NDArray:
    """If clustered, two in three are in a few small fields."""
    places = random.uniform(0, WIDTH, (count, 2))
    if clustered:
        fields = random.uniform(0.15 * WIDTH, 0.85 * WIDTH, (4, 2))
        crowded = 2 * count // 3
        places[:crowded] = fields[random.integers(4, size=crowded)] + random.normal(0, WIDTH / 25, (crowded, 2))
    return places


def picked(
    pile: Pile,
    seed: int = 0,
    holes: int = 80,
    clustered: bool = False,
    missing: float = 0.0,
    short: float = 0.0,
    wrong_datums: int = 0,
) -> StructuralData:
    """The bases in vertical holes. An absent unit's base is picked at its top: a tie.

    The share `missing` of the picks were never made, and the share `short` of the holes stop at some surface. The first
    holes, `wrong_datums` of them, are from 60 to 200 too high or too low.
    """
    random = np.random.default_rng([seed, 1])
    places = random.permutation(hole_places(random, holes, clustered))
    heights = pile.heights(places)
    heights[:, :wrong_datums] += random.uniform(60, 200, wrong_datums) * random.choice([-1, 1], wrong_datums)
    reached = np.where(
        random.random(holes) < short, 1 + random.integers(len(heights) // 2 or 1, size=holes), len(heights)
    )
    is_made = (np.arange(len(heights))[:, None] < reached) & (random.random(heights.shape) >= missing)
    hole, surface = np.nonzero(is_made.T)
    points = np.column_stack([places[hole], heights[surface, hole]])
    names = np.char.add("H", hole.astype(str))
    return StructuralData(Contacts(points, surface=np.array(pile.world.names)[surface], hole=names))


def logged(pile: Pile, seed: int = 0, holes: int = 60, boulders: int = 0) -> StructuralData:
    """Whole logs, as Drillholes gives them. Some holes meet a boulder of the oldest rock in the youngest."""
    random = np.random.default_rng([seed, 2])
    places = hole_places(random, holes, clustered=False)
    units = [*pile.world.names, "basement"]
    parts = []
    for number, (place, heights) in enumerate(zip(places, pile.heights(places).T)):
        depths, names = [0.0, *(-heights).tolist(), pile.depth], list(units)
        if number < boulders:
            top = random.uniform(0.2, 0.7) * depths[1]
            depths[1:1], names[1:1] = [top, top + random.uniform(0.5, 3)], ["basement", units[0]]
        tops, bottoms = np.array(depths[:-1]), np.array(depths[1:])
        present = bottoms > tops
        tops, bottoms, found = tops[present], bottoms[present], np.array(names)[present]

        def at(along: NDArray, surfaces: NDArray, number: int = number, place: NDArray = place) -> Contacts:
            points = np.column_stack([np.tile(place, (len(along), 1)), -along])
            return Contacts(points, surface=surfaces, hole=f"H{number}", depth=along)

        intervals = replace(at((tops + bottoms) / 2, found), inside=True, from_depth=tops, to_depth=bottoms)
        parts += [at(bottoms[:-1], np.where(found[:-1] == "basement", found[1:], found[:-1])), intervals]
    return StructuralData(replace(Contacts.join(parts), row=np.array(0)))


def spline_heights(picks: Contacts, names: list[str], places: NDArray) -> NDArray:
    """The baseline: a thin-plate spline through each surface's picks, kept below those above it."""
    heights = []
    for name in names:
        points = picks.points[(picks.surface == name) & ~picks.inside]
        heights.append(RBFInterpolator(points[:, :2], points[:, 2], smoothing=1e-6)(places[:, :2]))
    return np.minimum.accumulate(heights)


def shares_wrong(pile: Pile, data: StructuralData, model: GeologicalModel) -> tuple[float, float]:
    """The share of the rock that is in the wrong unit: in the model, and by splines through the same picks."""
    world = pile.world
    points = probes(world, count=4000)
    truth = (points[:, 2] < pile.heights(points)).sum(axis=0)
    by_splines = (points[:, 2] < spline_heights(data.contacts, world.names, points)).sum(axis=0)
    return float(np.mean(model.units(points) != truth)), float(np.mean(by_splines != truth))


# Each gives a pile and its data.
ROUGH_WORLDS = {
    "rough": lambda seed: ((pile := rough_pile(seed)), picked(pile, seed)),
    "very rough": lambda seed: ((pile := rough_pile(seed, hurst=0.4)), picked(pile, seed)),
    "nearly smooth": lambda seed: ((pile := rough_pile(seed, hurst=1.3)), picked(pile, seed, holes=40)),
    "clustered holes": lambda seed: ((pile := rough_pile(seed)), picked(pile, seed, clustered=True)),
    "missing picks": lambda seed: ((pile := rough_pile(seed)), picked(pile, seed, missing=0.3)),
    "ties": lambda seed: ((pile := rough_pile(seed, variation=0.9)), picked(pile, seed)),
    "short wells": lambda seed: ((pile := rough_pile(seed, layers=9)), picked(pile, seed, holes=120, short=0.8)),
    "wrong datums": lambda seed: ((pile := rough_pile(seed)), picked(pile, seed, holes=150, wrong_datums=8)),
}
