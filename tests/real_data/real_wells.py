"""Two real oil fields, split into wells that are shown and wells that are hidden. Benchmarks use them too."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import cKDTree

from lithofield import Contacts, Entry, StructuralData, fit_model
from logged import logged_contacts, table
from shared_data import columns, shared, stacked


@dataclass(frozen=True)
class Wells:
    """`rows` may hold logs as well as picks."""

    rows: Contacts
    column: list[Entry]
    contacts_are: str
    # The split that comes with the data.
    hidden_holes: np.ndarray

    def split(self, number=0):
        """The data that are shown, and the picks that are hidden. Other numbers hide as many wells at random."""
        holes = self.hidden_holes
        if number:
            holes = np.random.default_rng(number).choice(np.unique(self.rows.hole), len(holes), replace=False)
        is_hidden = np.isin(self.rows.hole, holes)
        shown = self.rows.take(~is_hidden)
        is_known = np.isin(self.rows.surface, shown.surface[~shown.inside])
        return StructuralData(shown), self.rows.take(is_hidden & is_known & ~self.rows.inside)

    def model(self, data, options=None):
        return fit_model(data, options, self.column, contacts_are=self.contacts_are)


def _hidden_holes(name):
    return columns(f"surveys/{name}/derived/hidden.csv")["hole"].astype(str)


def teapot():
    picks, order = (columns(f"surveys/teapot/derived/{name}.csv") for name in ("picks", "column"))
    rows = Contacts(stacked(picks, "x y z"), surface=picks["surface"], hole=picks["hole"].astype(str))
    return Wells(rows, [Entry(name, "pile") for name in order["surface"].tolist()], "bases", _hidden_holes("teapot"))


def kimberlina():
    collars, intervals = (table(shared(f"surveys/kimberlina/derived/{name}.csv")) for name in ("collars", "intervals"))
    column = [Entry(name, "pile") for name in columns("surveys/kimberlina/derived/column.csv")["unit"].tolist()]
    return Wells(logged_contacts(collars, intervals, column), column, "bases", _hidden_holes("kimberlina"))


def misses_of_model(model, picks, reach=3000.0):
    """How far each pick is above the base of its unit, found from the model's units alone."""
    units = np.array([model.unit_names.index(name) for name in picks.surface.tolist()])
    low, high = picks.points[:, 2] - reach, picks.points[:, 2] + reach
    for _ in range(20):
        middle = (low + high) / 2
        is_above = model.units(np.c_[picks.points[:, :2], middle]) <= units
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return picks.points[:, 2] - (low + high) / 2


def misses_by_surface(predict, shown, picks):
    """The same for a method that takes each surface by itself: `predict(points, places)` gives heights."""
    misses = np.empty(len(picks))
    for name in np.unique(picks.surface):
        own = picks.surface == name
        points = shown.points[(shown.surface == name) & ~shown.inside]
        misses[own] = picks.points[own, 2] - predict(points, picks.points[own, :2])
    return misses


def nearest_hole(points, places):
    return points[cKDTree(points[:, :2]).query(places)[1], 2]


def spline(points, places):
    if len(points) < 4:
        return nearest_hole(points, places)
    return RBFInterpolator(points[:, :2], points[:, 2], smoothing=1e-6)(places)
