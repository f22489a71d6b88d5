"""Seeded hills, and the traces that faults of known dip leave on them, as a mapper would draw them."""

import numpy as np

WIDTH = 2000.0


def _waves(random, size, reach, count=40):
    """A smooth random function of (n, 2) places, with this standard deviation and correlation length."""
    numbers = random.normal(0, 2**0.5 / reach, (count, 2))
    phases = random.uniform(0, 2 * np.pi, count)
    return lambda places: size * (2 / count) ** 0.5 * np.cos(places[:, :2] @ numbers.T + phases).sum(axis=1)


def mapped_trace(seed, dip=90.0, wander=15.0, bend=0.0, relief=70.0, ramp=0.0, length=WIDTH, count=60):
    """The draped vertices of a fault that strikes north and dips east, and the ground, which is 4 m off."""
    random = np.random.default_rng(seed)
    hills, error = _waves(random, relief, random.uniform(250, 700)), _waves(random, 4.0, 175.0)
    curve, astray = _waves(random, bend, random.uniform(400, 1500)), _waves(random, wander, 175.0)

    def true_ground(places):
        return hills(places) + ramp * (places[:, 0] - WIDTH / 2)

    def ground(places):
        return true_ground(places) + error(places)

    y = np.linspace(0, length, count)
    on_axis = np.c_[np.zeros(count), y]
    at_sea_level = WIDTH / 2 + curve(on_axis)
    west, east = at_sea_level - WIDTH, at_sea_level + WIDTH
    for _ in range(30):
        x = (west + east) / 2
        is_east = x - at_sea_level + true_ground(np.c_[x, y]) / np.tan(np.radians(dip)) > 0
        west, east = np.where(is_east, west, x), np.where(is_east, x, east)
    places = np.c_[x + astray(on_axis), y]
    return np.c_[places, ground(places)], ground


def dip_of(poles):
    return np.degrees(np.arccos(np.abs(poles[..., 2]) / np.linalg.norm(poles, axis=-1)))
