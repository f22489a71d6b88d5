"""Many picks: overlapping tiles, each solved by itself, and blended so smoothly that they leave no seam.

The plan is halved again and again. Each cut is a band, across which one half fades into the other. A tile has every
row that lies where it has any weight, so the blend is exact at the data. It also has rows from ever further around.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...selection.splits import longest_axis, middles_of, steady_places
from ...support.arrays import Floats, Ints
from ...support.records import spread_subset
from .rows import PileRows

# Up to the first number of rows need no tiles. Otherwise a tile has weight at up to the second.
MOST_UNTILED = 1500
_MOST_IN_A_TILE = 300
# The share of the rows to each side of a cut that are in its band.
_BAND = 0.07
_INSET = 1e-3
# A tile also has the neighbours of its holes, and this many rows from the other side of each cut.
_NEIGHBOURS = 6
_FROM_BEYOND = 30


@dataclass(frozen=True, eq=False)
class Cut:
    """A weight that rises smoothly from 0 to 1, as the distance along `direction` goes from `start` to `end`."""

    direction: Floats
    start: float
    end: float

    def _crossed(self, places: Floats) -> Floats:
        along = np.einsum("ij,j->i", places, self.direction)
        return ((along - self.start) / (self.end - self.start)).clip(0, 1)

    def weights(self, places: Floats) -> Floats:
        crossed = self._crossed(places)
        return crossed**2 * (3 - 2 * crossed)

    def gradients(self, places: Floats) -> Floats:
        crossed = self._crossed(places)
        return np.outer(6 * crossed * (1 - crossed) / (self.end - self.start), self.direction)


@dataclass(frozen=True, eq=False)
class Tile:
    """`members` are the indices of its rows. At any place in plan, the weights of all the tiles add up to 1."""

    cuts: tuple[Cut, ...]
    members: Ints

    def weights(self, places: Floats) -> tuple[Ints, Floats]:
        """The places at which it has weight, and those weights."""
        inside, weights = np.arange(len(places)), np.ones(len(places))
        for cut in self.cuts:
            weights = weights * cut.weights(places[inside])
            inside, weights = inside[weights > 0], weights[weights > 0]
        return inside, weights

    def relative_gradients(self, places: Floats) -> Floats:
        """The gradient of its weight over that weight, in plan, at places where it has some."""
        parts = (cut.gradients(places) / cut.weights(places)[:, None] for cut in self.cuts)
        return sum(parts, np.zeros(places.shape))


def tiles_of(rows: PileRows, places: Floats) -> list[Tile]:
    """`places` are the rows' in plan."""
    everything = np.arange(len(rows))
    if len(rows) <= MOST_UNTILED:
        return [Tile((), everything)]
    holes = _Holes.of(rows, places)
    # A surface with no pick in a tile would have no level there.
    of_each_surface = [np.flatnonzero(rows.is_pick & (rows.sheets == sheet)) for sheet in np.unique(rows.sheets)]
    surfaces = [(own, cKDTree(places[own])) for own in of_each_surface if len(own)]

    def divided(cuts: tuple[Cut, ...], own: Ints, beyond: Ints) -> list[Tile]:
        halves = _halves(places[own]) if len(own) > _MOST_IN_A_TILE else []
        if not halves:
            middle = places[own].mean(axis=0)
            nearest = [picks[tree.query(middle)[1]] for picks, tree in surfaces]
            return [Tile(cuts, holes.whole(np.r_[holes.with_neighbours(own), beyond, nearest]))]
        tiles = []
        for cut in halves:
            is_in = cut.weights(places[own]) > 0
            tiles += divided((*cuts, cut), own[is_in], np.r_[beyond, holes.spread(own[~is_in], _FROM_BEYOND)])
        return tiles

    return divided((), everything, everything[:0])


def spread_rows(rows: PileRows, places: Floats, count: int) -> Ints:
    """About so many rows, of whole holes, with some from every surface and each side of every fault."""
    holes = _Holes.of(rows, places)
    chosen = [holes.spread(np.arange(len(rows)), count)]
    kinds = [rows.sheets == sheet for sheet in np.unique(rows.sheets)]
    kinds += [side * steps > 0 for steps in rows.steps.T for side in (1, -1)]
    for kind in kinds:
        chosen.append(holes.spread(np.flatnonzero(kind & rows.is_pick), count // (4 * len(kinds))))
    return holes.whole(np.concatenate(chosen))


def _halves(places: Floats) -> list[Cut]:
    """None if so many rows are at one place that a cut would not part them."""
    direction = longest_axis(places)
    along = places @ direction
    low, high = np.quantile(along, [0.5 - _BAND, 0.5 + _BAND]).tolist()
    if not high - low > 1e-9 * np.ptp(along) > 0:
        return []
    # Rounding would decide the tile of a row that lay on the very edge.
    low, high = low + _INSET * (high - low), high - _INSET * (high - low)
    return [Cut(direction, high, low), Cut(direction, low, high)]


@dataclass(frozen=True, eq=False)
class _Holes:
    """The hole of each row, and the middle of each hole in plan."""

    of_rows: Ints
    middles: Floats
    tree: cKDTree

    @classmethod
    def of(cls, rows: PileRows, places: Floats) -> "_Holes":
        of_rows = np.unique(rows.holes, return_inverse=True)[1]
        middles = steady_places(middles_of(places, of_rows))
        return cls(of_rows, middles, cKDTree(middles))

    def whole(self, rows: Ints) -> Ints:
        """All the rows of the holes that these are in."""
        return np.flatnonzero(np.isin(self.of_rows, self.of_rows[rows]))

    def with_neighbours(self, rows: Ints) -> Ints:
        near = self.tree.query(self.middles[np.unique(self.of_rows[rows])], k=_NEIGHBOURS + 1)[1]
        return np.flatnonzero(np.isin(self.of_rows, near))

    def spread(self, rows: Ints, count: int) -> Ints:
        """About `count` of these rows, from holes that are far apart."""
        holes = np.unique(self.of_rows[rows])
        chosen = holes[spread_subset(self.middles[holes], max(2, count * len(holes) // max(len(rows), 1)))]
        return rows[np.isin(self.of_rows[rows], chosen)]
