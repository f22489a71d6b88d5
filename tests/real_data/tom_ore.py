"""The ore of the Tom zone, in holes that are shown and holes that are hidden. Benchmarks use it too.

Only ore is logged, in twelve domains. Here they are all `Ore`, and the rest of each hole is waste.
"""

import csv
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import cKDTree

from lithofield import Messages
from lithofield.io import read_drillholes
from shared_data import shared

ORE = "Ore"
SPLITS = 5
# Holes are compared in pieces of at most this many metres.
_STEP = 1.0


@cache
def _table(name):
    with open(shared(f"surveys/tom_zone/{name}.csv"), newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return {header: np.array([row[header] for row in rows]) for header in rows[0]}


def read_holes(without=(), as_one_ore=True):
    """Drillholes of the four tables, without some holes. The assays show how long the holes are."""
    tables = [_table(name) for name in ("collar", "survey", "assay", "interp")]
    collars, surveys, assays, logs = (
        {header: cells[~np.isin(table["hole_ID"], list(without))] for header, cells in table.items()}
        for table in tables
    )
    codes = {"code": np.unique(logs["code"]), "unit": np.full(len(set(logs["code"])), ORE)} if as_one_ore else None
    return read_drillholes(collars, surveys, [assays, logs], codes=codes, messages=Messages())


@dataclass(frozen=True)
class Core:
    """Short pieces of hole, each with its middle."""

    points: np.ndarray
    lengths: np.ndarray
    holes: np.ndarray
    is_ore: np.ndarray

    def take(self, which):
        return Core(self.points[which], self.lengths[which], self.holes[which], self.is_ore[which])

    def overlap(self, is_modelled_ore):
        """The length that is ore in both the logs and a model, over the length that is ore in either."""
        both, either = self.is_ore & is_modelled_ore, self.is_ore | is_modelled_ore
        return float(self.lengths[both].sum() / self.lengths[either].sum())

    def nearest_log(self, points):
        """Whether the nearest piece is ore."""
        return self.is_ore[cKDTree(self.points).query(points)[1]]

    def distance_to_ore(self, points):
        return cKDTree(self.points[self.is_ore]).query(points)[0]


@cache
def all_core():
    traces = read_holes().traces()
    starts, stops = traces.points[traces.cells.T]
    sizes = traces.on_cells["length"]
    counts = np.ceil(sizes / _STEP).astype(int)
    cells = np.repeat(np.arange(len(sizes)), counts)
    shares = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    points = starts[cells] + shares[:, None] * (stops - starts)[cells]
    return Core(points, (sizes / counts)[cells], traces.on_cells["hole"][cells], traces.on_cells["Unit"][cells] >= 0)


def split(number, as_one_ore=True):
    """The Drillholes that are shown, their core, and the hidden core. Each five splits hide every hole once."""
    names = np.unique(_table("collar")["hole_ID"])
    shuffled = np.random.default_rng(number // SPLITS).permutation(names)
    hidden = shuffled[number % SPLITS :: SPLITS]
    core = all_core()
    is_hidden = np.isin(core.holes, hidden)
    return read_holes(hidden, as_one_ore), core.take(~is_hidden), core.take(is_hidden)
