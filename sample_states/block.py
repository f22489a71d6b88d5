"""A synthetic block with known units: folded layers, cut by a normal fault, eroded, covered, and under hills."""

import numpy as np
from numpy.typing import NDArray

BOUNDS = (0.0, 2000.0, 0.0, 1500.0, 0.0, 1000.0)
COLUMN = "Cover, Young, erode\nFault, , fault\nSandstone, Old\nShale, Old\nLimestone, Old"
UNITS = ["Cover", "Sandstone", "Shale", "Limestone", "basement", "air"]
_BASES = {"Sandstone": 620.0, "Shale": 470.0, "Limestone": 320.0}
_THROW = 130.0


def ground(x: NDArray, y: NDArray) -> NDArray:
    return 780 + 110 * np.sin(x / 330 + 0.5) * np.cos(y / 380) + 0.03 * y


def _levels(points: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Height above the unconformity, distance east of the fault, and height in the layers before faulting."""
    x, y, z = points.T
    return z - 640 - 0.07 * x, x - 1250 + 0.55 * z - 0.12 * y, z - 110 * np.sin(x / 260 + y / 1100)


def true_units(points: NDArray) -> NDArray:
    cover, east, height = _levels(points)
    units = 1 + sum(height + _THROW * (east > 0) < base for base in _BASES.values())
    return np.where(points[:, 2] > ground(*points.T[:2]), 5, np.where(cover > 0, 0, units))


def tables() -> tuple[dict[str, NDArray], dict[str, NDArray]]:
    """Contacts and orientations, as boreholes and a few fault picks would give them."""
    random = np.random.default_rng(2)
    x, y = (np.mgrid[0:10, 0:6].reshape(2, -1) + random.random((2, 60))) * [[200], [250]]
    found = [(np.column_stack([x, y, 640 + 0.07 * x])[::5], "Cover")]
    for name, base in _BASES.items():
        for drop in (0, _THROW):
            points = np.column_stack([x, y, base - drop + 110 * np.sin(x / 260 + y / 1100)])
            cover, east, _ = _levels(points)
            found.append((points[(cover < 0) & (east * (1 if drop else -1) > 10)], name))
    y, z = random.uniform([[0], [50]], [[1500], [650]], (2, 6))
    found.append((np.column_stack([1250 - 0.55 * z + 0.12 * y, y, z]), "Fault"))
    points = np.vstack([each for each, _ in found])
    names = np.concatenate([[name] * len(each) for each, name in found])
    sites, of = points[::6], names[::6]
    slopes = np.array([np.subtract(_levels(sites + step), _levels(sites - step)) for step in np.eye(3) / 2])
    normals = slopes[:, np.select([of == "Cover", of == "Fault"], [0, 1], 2), np.arange(len(of))]
    contacts = {**dict(zip("xyz", points.T)), "surface": names}
    return contacts, {**dict(zip("xyz", sites.T)), **dict(zip(("gx", "gy", "gz"), normals)), "surface": of}
