"""Random fields whose grain winds, to score learned ellipsoids against."""

import numpy as np
from numpy.typing import NDArray

from lithofield import Samples, Sites

SIDE = 1000.0


def _rough(places: NDArray, random: np.random.Generator, smoothness: float = 1.5, waves: int = 1500) -> NDArray:
    """A Matern field of variance 1 and scale 1, as a sum of waves."""
    frequencies = random.normal(size=(waves, places.shape[1])) / np.sqrt(random.chisquare(2 * smoothness, (waves, 1)))
    phases = random.uniform(0, 2 * np.pi, waves)
    return np.sqrt(2 / waves) * np.cos(places @ frequencies.T + phases).sum(axis=1)


def swing(x: NDArray) -> NDArray:
    """How far the grain has swung sideways at each x."""
    return 130 * np.sin(2 * np.pi * x / 700)


def winding_map(points: NDArray, seed: int, smoothness: float = 1.5) -> NDArray:
    """Its grain follows `swing`, and is six times as long as it is wide."""
    x, y = points.T[:2]
    scale = 25 * 1.5 / smoothness
    return _rough(np.column_stack([x / 6, y - swing(x)]) / scale, np.random.default_rng([seed, 1]), smoothness)


def round_map(points: NDArray, seed: int, smoothness: float = 1.5) -> NDArray:
    return _rough(points[:, :2] / (50 * 1.5 / smoothness), np.random.default_rng([seed, 1]), smoothness)


def folded_beds(points: NDArray, seed: int) -> NDArray:
    """Its grain follows upright folds that trend north."""
    x, y, z = points.T
    return _rough(np.column_stack([x / 8, y / 8, z - swing(x) / 2]) / 25, np.random.default_rng([seed, 1]))


def scattered(
    field, seed: int, count: int = 500, hidden: int = 2000, **more: float
) -> tuple[Samples, NDArray, NDArray]:
    """Samples of a map with a little noise, then other points and the true values there."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, SIDE, (count + hidden, 2))
    values = field(points, seed, **more)
    return (
        Samples(points[:count], {"grade": values[:count] + random.normal(0, 0.1, count)}),
        points[count:],
        values[count:],
    )


def drilled(seed: int, side: int = 8, hidden: int = 2000) -> tuple[Samples, NDArray, NDArray]:
    """The same for upright holes through `folded_beds`, on a rough grid."""
    random = np.random.default_rng(seed)
    collars = (np.indices((side, side)).reshape(2, -1).T + random.uniform(0.1, 0.9, (side**2, 2))) * SIDE / side
    depths = np.arange(-300.0, 0, 15)
    down = np.column_stack([collars.repeat(len(depths), axis=0), np.tile(depths, len(collars))])
    others = random.uniform((0, 0, -300), (SIDE, SIDE, 0), (hidden, 3))
    values = folded_beds(np.vstack([down, others]), seed)
    sites = Sites(down, hole=np.arange(len(collars)).repeat(len(depths)).astype(str))
    return (
        Samples(sites, {"grade": values[: len(down)] + random.normal(0, 0.1, len(down))}),
        others,
        values[len(down) :],
    )
