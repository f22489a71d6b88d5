"""Logs as numbered runs of rock, in an order that depends only on where they are."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...selection.splits import middles_of
from ...support.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ...support.records import distinct_rows, untied

# Of a segment's length. A bend or a gap that is smaller is only rounding.
_ROUNDING = 1e-6
# The spacing of holes is the distance to this nearest neighbour, so that twins and fans do not set it.
_NEIGHBOUR_FOR_SPACING = 3
# Of the step between samples. At a half, those of regular logs would fall right on contacts.
_OFF_CENTRE = 0.4812


@dataclass(frozen=True, eq=False)
class Spots:
    """Points along logs, each with its segment, and the share of all the logs that it stands for."""

    points: Floats
    segments: Ints
    shares: Floats


@dataclass(frozen=True, eq=False)
class Logs:
    """Straight segments, each of one rock type, hole by hole and down each. Holes with near numbers are near."""

    starts: Floats
    stops: Floats
    holes: Ints
    types: Ints
    type_count: int

    @classmethod
    def of(cls, starts: Floats, stops: Floats, holes: Ints, depths: Floats, types: Ints, count: int) -> "Logs":
        """From rows in any order. Repeats are dropped, even under another hole's name."""
        rows = distinct_rows([starts, stops, types, holes])
        rows = rows[distinct_rows([starts[rows], stops[rows], types[rows]])]
        first, numbers = np.unique(holes[rows], return_index=True, return_inverse=True)[1:]
        by_place = np.argsort(first)
        middles = middles_of(starts[rows], numbers)[by_place]
        numbers = np.argsort(by_place[cKDTree(untied(middles), leafsize=1).indices])[numbers]
        order = np.lexsort((depths[rows], numbers))
        rows = rows[order]
        return cls(starts[rows], stops[rows], numbers[order], types[rows], count).simplified()

    def simplified(self) -> "Logs":
        """A segment that only carries on the one above it is made part of that."""
        directions = unit_vectors(self.stops - self.starts)
        is_straight = lengths(directions[1:] - directions[:-1]) < _ROUNDING
        touches = lengths(self.starts[1:] - self.stops[:-1]) < _ROUNDING * self.lengths[1:]
        begins = self.begins_a_run | np.r_[True, ~(is_straight & touches)]
        return replace(self.take(begins), stops=self.stops[np.r_[begins[1:], True]])

    def __len__(self) -> int:
        return len(self.holes)

    def take(self, which: Bools) -> "Logs":
        """Some segments. Their holes are numbered anew if any is gone."""
        holes = np.unique(self.holes[which], return_inverse=True)[1]
        return Logs(self.starts[which], self.stops[which], holes, self.types[which], self.type_count)

    @cached_property
    def lengths(self) -> Floats:
        return lengths(self.stops - self.starts)

    @property
    def hole_count(self) -> int:
        return int(self.holes[-1]) + 1

    @cached_property
    def begins_a_run(self) -> Bools:
        """A run is an unbroken length of one type in one hole."""
        return np.r_[True, (np.diff(self.holes) != 0) | (np.diff(self.types) != 0)]

    @cached_property
    def contact_count(self) -> int:
        return (int(self.begins_a_run.sum()) - self.hole_count) * bool(self.lengths.any())

    @cached_property
    def weights(self) -> Floats:
        """Each segment's length. A lone point counts as much as a usual run."""
        of_runs = np.add.reduceat(self.lengths, np.flatnonzero(self.begins_a_run))
        usual = np.median(of_runs[of_runs > 0]) if of_runs.any() else 1.0
        return np.where(self.lengths > 0, self.lengths, usual)

    @cached_property
    def proportions(self) -> Floats:
        return np.bincount(self.types, self.weights, self.type_count) / self.weights.sum()

    @cached_property
    def proportions_by_hole(self) -> Floats:
        sizes = np.zeros((self.hole_count, self.type_count))
        np.add.at(sizes, (self.holes, self.types), self.weights)
        return sizes / sizes.sum(axis=1, keepdims=True)

    @property
    def holes_with_rarer_types(self) -> int:
        """Than the commonest. Where each hole is one type, it is those that are not of that type."""
        return len(np.unique(self.holes[self.types != self.proportions.argmax()]))

    @property
    def mixedness(self) -> float:
        """The chance that two places far apart are of different types."""
        return float(1 - self.proportions @ self.proportions)

    @cached_property
    def middles(self) -> Floats:
        """Of the holes, nudged so that no two are equally far from anything."""
        return untied(middles_of((self.starts + self.stops) / 2, self.holes))

    @cached_property
    def spacing(self) -> float:
        """Between the holes, or for a single one its length."""
        middles = self.middles
        rank = min(_NEIGHBOUR_FOR_SPACING, len(middles) - 1)
        distances = cKDTree(middles).query(middles, [rank + 1])[0]
        return float(np.median(distances) or distances.max() or self.weights.sum())

    @cached_property
    def nearest_contacts(self) -> tuple[Ints, Ints]:
        """For each segment and type, the nearest contact of that type above it in its hole, and the nearest below.

        A contact is given as the segment that begins at it, or as -1 if there is none.
        """
        count = len(self)
        is_of_type = self.types[:, None] == np.arange(self.type_count)
        is_contact = (is_of_type[1:] != is_of_type[:-1]) & (np.diff(self.holes) == 0)[:, None]
        numbers = np.arange(1, count, dtype=np.int32)[:, None]
        none = np.full((1, self.type_count), -1, dtype=np.int32)
        above = np.maximum.accumulate(np.vstack([none, np.where(is_contact, numbers, none)]))
        below = np.minimum.accumulate(np.vstack([np.where(is_contact, numbers, count), none + 1 + count])[::-1])[::-1]
        holes = np.r_[self.holes, -1]
        above, below = (np.where(holes[each] == self.holes[:, None], each, -1) for each in (above, below))
        return np.ascontiguousarray(above, dtype=np.int32), np.ascontiguousarray(below, dtype=np.int32)

    def sampled(self, count: int, emphasis: Floats | float = 1.0) -> Spots:
        """About so many points, evenly along the logs, or closer by each segment's `emphasis`."""
        claims = self.weights * emphasis
        # From the middle outward, which is the same order however the data are turned.
        order = np.argsort(lengths(self.middles - self.middles.mean(axis=0))[self.holes], kind="stable")
        bounds = np.r_[0.0, np.cumsum(claims[order])]
        marks = (np.arange(count) + _OFF_CENTRE) / count * bounds[-1]
        places = np.searchsorted(bounds, marks) - 1
        segments = order[places]
        along = np.where(self.lengths[segments] > 0, (marks - bounds[places]) / claims[segments], 0.0)
        # A lone point is taken once, however many marks fall on it.
        first = np.flatnonzero(np.r_[True, (np.diff(segments) != 0) | (np.diff(along) != 0)])
        shares = np.add.reduceat((self.weights / claims)[segments], first)
        segments, along = segments[first], along[first, None]
        points = (1 - along) * self.starts[segments] + along * self.stops[segments]
        return Spots(points, segments, shares / shares.sum())
