"""Runs every compiled loop once, which leaves its machine code in numba's cache."""

import numpy as np

from .potential.data import Contacts, Orientations, StructuralData
from .potential.fit import fit_potential_field


def warm_up() -> None:
    points = np.random.default_rng(0).random((12, 3))
    data = StructuralData(Contacts(points[:8]), Orientations(points[8:], points[:4]))
    fit_potential_field(data).potential(points)
