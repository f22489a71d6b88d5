"""Folds whose layering is known everywhere, to test form surfaces on."""

from dataclasses import dataclass

import numpy as np

from lithofield.geometry.angles import axes_from_plunges

SIZE = np.array([1000.0, 1000.0, 300.0])


@dataclass(frozen=True)
class Fold:
    """A train of similar folds. `lean` tilts their axial planes, in degrees, and enough of it overturns a limb."""

    trend: float = 30.0
    plunge: float = 20.0
    amplitude: float = 120.0
    wavelength: float = 700.0
    lean: float = 0.0

    @property
    def axis(self) -> np.ndarray:
        return axes_from_plunges(np.array([self.trend]), np.array([self.plunge]))[0]

    def normals(self, points: np.ndarray) -> np.ndarray:
        """Toward the younger side."""
        level = axes_from_plunges(np.array([self.trend + 90]), np.zeros(1))[0]
        upright = np.cross(level, self.axis)
        lean = np.radians(self.lean)
        across = np.cos(lean) * level - np.sin(lean) * upright
        up = np.cross(across, self.axis)
        rate = 2 * np.pi / self.wavelength
        slopes = self.amplitude * rate * np.sin(rate * (points - SIZE / 2) @ across)
        normals = up + slopes[:, None] * across
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    def dips(self, count: int, seed: int, scatter: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Points at random in the block, and their normals, with so many degrees of noise in each direction."""
        random = np.random.default_rng(seed)
        points = random.uniform(size=(count, 3)) * SIZE
        normals = self.normals(points) + np.radians(scatter) * random.normal(size=(count, 3))
        return points, normals / np.linalg.norm(normals, axis=1, keepdims=True)


PLUNGING = Fold()
OVERTURNED = Fold(amplitude=200.0, lean=45.0)


def facing_up(normals: np.ndarray) -> np.ndarray:
    """As a foliation is written down."""
    return np.where(normals[:, 2:] < 0, -normals, normals)


def degrees_between(normals: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Between the planes, whichever way they face."""
    sines = np.linalg.norm(np.cross(normals, others), axis=1)
    return np.degrees(np.arctan2(sines, np.abs((normals * others).sum(axis=1))))
