"""The thickness of the Oise's alluvium, with zeros along the valley's sides, and its centre line."""

import numpy as np

from lithofield import Samples
from lithofield.io import read_table
from shared_data import shared

BLOCK = 2000.0
PARTS = 5


def _rows(name, columns):
    table = read_table(shared(f"surveys/oise/Oise_{name}.csv"))
    return np.column_stack([table.scalars(column) for column in columns])


def centre_line():
    return _rows("Shapefile_Centerline", "XY")


def splits(seed):
    """Each fifth of some square blocks in turn: the other samples, then the hidden points and their thicknesses."""
    rows = _rows("Thickness_withSides", ["X", "Y", "Thickness"])
    random = np.random.default_rng(seed)
    blocks = np.unique((rows[:, :2] + random.uniform(0, BLOCK, 2)) // BLOCK, axis=0, return_inverse=True)[1].ravel()
    parts = random.permutation(blocks.max() + 1)[blocks] % PARTS
    for part in range(PARTS):
        known, hidden = rows[parts != part], rows[parts == part]
        yield Samples(known[:, :2], {"thickness": known[:, 2]}), hidden[:, :2], hidden[:, 2]
