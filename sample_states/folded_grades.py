"""A drilled fold whose grade runs along its beds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import lithofield as lf
from lithofield.host import Floats

BOX = lf.Lattice((0, 0, -400), (1000, 1000, 0), (48, 48, 32))
SURFACES = {"upper": -130.0, "middle": -200.0, "lower": -270.0}


@dataclass
class FoldedGrades:
    """Similar folds with a turned axis. A fault at x = 520 lowers the east by `throw`."""

    seed: int = 0
    amplitude: float = 70.0
    throw: float = 0.0
    along: float = 500.0
    across: float = 25.0

    def height(self, points: Floats) -> Floats:
        """In the pile, before it was folded."""
        x, y, z = np.transpose(points)
        phase = 2 * np.pi * (x + 0.3 * y) / 620 + self.seed
        return z - self.amplitude * np.sin(phase) + self.throw * (x > 520)

    def grade(self, points: Floats) -> Floats:
        """A sum of waves with an exponential covariance of unit sill."""
        random = np.random.default_rng(self.seed)
        waves = 3 * random.normal(size=(3, 400)) / np.abs(random.normal(size=400))
        unfolded = np.column_stack([points[:, :2] / self.along, self.height(points) / self.across])
        return np.sqrt(2 / 400) * np.cos(unfolded @ waves + random.uniform(0, 7, 400)).sum(axis=1)

    def collars(self) -> Floats:
        regular = np.indices((6, 6)).reshape(2, -1).T * 160 + 100.0
        return regular + np.random.default_rng(self.seed).uniform(-55, 55, regular.shape)

    def samples(self, step: float = 6.0) -> lf.Samples:
        depths = np.arange(-330, -70, step)
        points = np.array([[x, y, z] for x, y in self.collars() for z in depths])
        values = self.grade(points) + 0.2 * np.random.default_rng(self.seed).normal(size=len(points))
        holes = np.repeat([f"H{number}" for number in range(36)], len(depths))
        return lf.Samples(lf.Sites(points, hole=holes), {"grade": values})

    def assays(self, step: float = 6.0) -> dict[str, Any]:
        """The samples, as a table."""
        samples = self.samples(step)
        return {"hole": samples.sites.hole, **dict(zip("xyz", samples.points.T)), **samples.values}

    def picks(self) -> dict[str, Any]:
        """The contacts in the holes, as a table."""
        collars = self.collars()
        at_zero = self.height(np.column_stack([collars, np.zeros(36)]))
        heights = np.concatenate([level - at_zero for level in SURFACES.values()])
        x, y = np.tile(collars, (3, 1)).T
        return {"x": x, "y": y, "z": heights, "surface": np.repeat(list(SURFACES), 36)}

    def model(self) -> lf.GeologicalModel:
        return lf.fit_model(lf.io.read_structural_data(self.picks())[0])

    def true_layering(self, lattice: lf.Lattice = BOX) -> lf.Layering:
        points = lattice[:]
        as_grid = (*lattice.shape, 1)
        grid = lf.RegularGrid("beds", lattice.origin, np.diag(lattice.spacing), self.height(points).reshape(as_grid))
        return lf.Layering(grid, faults=(points[:, 0] - 520).reshape(as_grid) if self.throw else None)

    def targets(self, count: int = 3000) -> Floats:
        return np.random.default_rng(99).uniform((100, 100, -300), (900, 900, -100), (count, 3))
