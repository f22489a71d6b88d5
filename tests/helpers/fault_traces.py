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


# Faults that share a name, as straight pieces. Each is one fault, and the first is the main one.
FORKS = {
    "splay": [[(900, 0), (900, 2000)], [(900, 600), (1460, 2000)]],
    "T": [[(900, 0), (900, 2000)], [(900, 800), (2000, 900)]],
    "V": [[(900, 0), (700, 2000)], [(900, 0), (1400, 1700)]],
    "parallel": [[(700, 0), (700, 2000)], [(1200, 200), (1200, 1800)]],
    "en echelon": [[(700, 0), (700, 1300)], [(1100, 900), (1100, 2000)]],
    "cross": [[(900, 0), (900, 2000)], [(200, 700), (1700, 1300)]],
    "horsetail": [[(900, 0), (900, 2000)], [(900, 500), (1600, 1700)], [(900, 1100), (450, 1900)]],
}


def vertices_of(pieces, spacing=50.0, wander=0.0, seed=0):
    """The (n, 2) vertices along each piece."""
    random = np.random.default_rng(seed)
    astray = [_waves(random, wander, 175.0) for _ in "xy"]
    lines = [np.linspace(a, b, 1 + round(np.hypot(*np.subtract(a, b)) / spacing)) for a, b in pieces]
    return [line + np.column_stack([each(line) for each in astray]) for line in lines]
