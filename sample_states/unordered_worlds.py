"""Seeded worlds of rock with no order, and of ore that ends. Both are rough, and are drilled at random."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray]

SIDE = 500.0
_WAVES = 300


def rough_field(points: NDArray, seed: object) -> NDArray:
    """With a variance of 1 and a range of about 2, and detail down to a tenth of that."""
    random = np.random.default_rng(seed)
    vectors = random.normal(size=(3, _WAVES)) / np.sqrt(random.gamma(1.5, 1 / 1.5, _WAVES))
    phases = (points @ vectors + random.uniform(0, 2 * np.pi, _WAVES)).astype(np.float32)
    return np.sqrt(2 / _WAVES) * np.cos(phases).sum(axis=1, dtype=float)


def in_plane(points: NDArray, dip: float) -> NDArray:
    """Down a dip to the east, along the strike, and across."""
    cos, sin = np.cos(np.radians(dip)), np.sin(np.radians(dip))
    return points @ np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])


def drill(seed: int, count: int, length: float, step: float, plunge: float) -> tuple[Table, Table, NDArray]:
    """Collars, intervals of one length, and the middle of each. Holes that are not upright plunge west."""
    x, y = np.random.default_rng(seed).uniform(0, SIDE, (2, count)).round(1)
    names = np.array([f"BH{number + 1:03}" for number in range(count)])
    collars = {"hole": names, "x": x, "y": y, "z": np.zeros(count), "max_depth": np.full(count, length)}
    collars |= {"azimuth": np.full(count, 270.0), "dip": np.full(count, -plunge)}
    tops = np.arange(0, length, step)
    hole = np.repeat(np.arange(count), len(tops))
    intervals = {"hole": names[hole], "from": np.tile(tops, count), "to": np.tile(tops + step, count)}
    direction = -np.array([np.cos(np.radians(plunge)), 0, np.sin(np.radians(plunge))])
    return collars, intervals, np.column_stack([x, y, 0 * x])[hole] + np.outer(intervals["from"] + step / 2, direction)


@dataclass(frozen=True)
class LensWorld:
    """Lenses of sand and clay, about 25 times as wide as thick. There is peat too, mostly near the top."""

    seed: int
    dip: float = 0.0
    holes: int = 50
    # The share of the intervals that get the wrong name.
    mistakes: float = 0.0
    depth: float = 40.0

    def units(self, points: NDArray) -> NDArray:
        places = in_plane(points, self.dip) / [110, 110, 4.5]
        is_peat = rough_field(places, [self.seed, 1]) + points[:, 2] / 25 > 0.6
        return np.where(is_peat, "Peat", np.where(rough_field(places, [self.seed, 2]) > -0.1, "Sand", "Clay"))

    def tables(self) -> tuple[Table, Table]:
        collars, fine, middles = drill(self.seed, self.holes, self.depth, 0.25, 90.0)
        units = self.units(middles)
        first = np.flatnonzero(np.r_[True, (units[1:] != units[:-1]) | (fine["from"][1:] == 0)])
        last = np.r_[first[1:], len(units)] - 1
        random = np.random.default_rng([self.seed, 3])
        logged = np.where(random.random(len(first)) < self.mistakes, random.permutation(units[first]), units[first])
        return collars, {
            "hole": fine["hole"][first],
            "from": fine["from"][first],
            "to": fine["to"][last],
            "rock": logged,
        }

    def probes(self, count: int = 3000) -> NDArray:
        return np.random.default_rng([self.seed, 4]).random((count, 3)) * [SIDE, SIDE, -self.depth]


@dataclass(frozen=True)
class OreWorld:
    """A ragged lens that dips east, whose grade is 0.5 at its edge and higher within. Assays are out by a third."""

    seed: int
    dip: float = 40.0
    thickness: float = 50.0
    holes: int = 70

    def grades(self, points: NDArray) -> NDArray:
        places = in_plane(points - [190, 250, -130], self.dip) / [130, 170, self.thickness / 2]
        inward = 1 - np.linalg.norm(places, axis=1) + 0.15 * rough_field(places * [2.5, 2.5, 0.7], [self.seed, 1])
        return 0.5 * np.exp(2 * inward.clip(min=-1.2))

    def tables(self, step: float = 2.0) -> tuple[Table, Table]:
        collars, intervals, middles = drill(self.seed, self.holes, 260.0, step, 65.0)
        errors = np.exp(0.3 * np.random.default_rng([self.seed, 2]).normal(size=len(middles)))
        return collars, {**intervals, "cu": (self.grades(middles) * errors).round(3)}

    def probes(self, count: int = 30_000) -> tuple[NDArray, float]:
        """Points in a slab that holds the lens with room to spare, and the volume that each stands for."""
        sides = np.array([560, 700, 3 * self.thickness])
        places = (np.random.default_rng([self.seed, 3]).random((count, 3)) - 0.5) * sides
        return in_plane(places, -self.dip) + np.array([190, 250, -130]), sides.prod() / count
