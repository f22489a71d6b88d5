"""Seeded ore bodies with ragged outlines and rough walls, and holes through and around them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from logged_worlds import LoggedWorld, names_at
from worlds import waves

_CENTRE = np.array([500.0, 500.0, -250.0])
_RADII = np.array([260.0, 180.0])


@dataclass(frozen=True)
class RaggedLens:
    """It dips 20 degrees. Sixty holes are drilled over it, and with `has_ring` twelve more around it."""

    seed: int
    relation: str = "intrusion"
    has_ring: bool = True
    thickness: float = 36.0

    @cached_property
    def world(self):
        random = np.random.default_rng(self.seed)
        outline, swell = waves(random, 260, 0.25), waves(random, 500, 8)
        roof, floor = (waves(random, 70, self.thickness / 10) for _ in "ab")

        def units(points):
            x, y, z = (points - _CENTRE).T
            squares = (x / _RADII[0]) ** 2 + (y / _RADII[1]) ** 2
            near = np.flatnonzero((squares < 2) & (np.abs(z + 0.36 * x) < 2 * self.thickness + 30))
            x, y, z = x[near], y[near], z[near]
            room = 1 - squares[near] + outline(x, y)
            half = self.thickness / 2 * np.sqrt(room.clip(min=0))
            above = z + 0.36 * x - swell(x, y)
            is_ore = np.zeros(len(points), dtype=bool)
            is_ore[near] = (room > 0) & (above < half + roof(x, y)) & (above > floor(x, y) - half)
            return np.where(is_ore, "Ore", "Waste")

        angles = np.r_[random.uniform(0, 2 * np.pi, 60), np.arange(12 * self.has_ring) * np.pi / 6]
        radii = np.r_[1.05 * np.sqrt(random.uniform(0, 1, 60)), np.full(12 * self.has_ring, 1.5)]
        places = _CENTRE[:2] + _RADII * radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        return LoggedWorld(units, f"Ore, , {self.relation}\nWaste", np.column_stack([places, 0 * radii]))

    @cached_property
    def probes(self):
        """Points along the lens's plane, out to three times its size."""
        offsets = np.random.default_rng(1).uniform(-1, 1, (150_000, 3)) * [*(3 * _RADII), 60]
        offsets[:, 2] -= 0.36 * offsets[:, 0]
        return _CENTRE + offsets

    def scores(self, model):
        """The volume as a share of the true one, the overlap, and how far any ore is from a true piece of it."""
        is_true, is_found = self.world.units(self.probes) == "Ore", names_at(model, self.probes) == "Ore"
        farthest = cKDTree(self.probes[is_true]).query(self.probes[is_found])[0].max()
        return is_found.sum() / is_true.sum(), (is_true & is_found).sum() / (is_true | is_found).sum(), farthest
