"""Kriging from holes, in which each hole gives one datum: its point that is nearest to the target, called its foot.

So no log is composited or thinned, the work at a target does not grow with the data, and hiding a hole costs nothing.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Ints, lengths
from . import loops
from .logs import Logs
from .proportions import gains_of

# Enough to surround a target twice over. More gain nothing on real holes, and the cost grows as the cube.
HOLES = 12


class Feet(NamedTuple):
    """A row for each target: the segments that its feet are on, how far along each, and their squared distances."""

    segments: Ints
    alongs: Floats
    squares: Floats


class Weights(NamedTuple):
    of_feet: Floats
    # From 0 at a hole, to 1 far from them all.
    variances: Floats


@dataclass(frozen=True, eq=False)
class StretchedLogs:
    """Logs in the space where bodies are round. A point, as a row, is taken there by `metric`."""

    logs: Logs
    metric: Floats

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        return self.logs.starts @ self.metric, self.logs.stops @ self.metric

    @cached_property
    def _boxes(self) -> tuple[Floats, Ints]:
        return loops.nested_boxes(*self._ends, self.logs.holes)

    @cached_property
    def depths(self) -> Floats:
        """Of each segment's start, along all the holes in turn, and last of the very end."""
        starts, stops = self._ends
        return np.r_[0.0, np.cumsum(lengths(stops - starts))]

    @cached_property
    def usual_bed(self) -> float:
        """The median length of the runs that have a contact at each end, or failing those of them all."""
        logs = self.logs
        begins = np.flatnonzero(logs.begins_a_run)
        sizes = np.diff(self.depths[np.r_[begins, len(logs)]])
        follows_a_contact = np.r_[False, np.diff(logs.holes[begins]) == 0]
        is_whole = follows_a_contact & np.r_[follows_a_contact[1:], False]
        return float(np.median(sizes[is_whole] if is_whole.any() else sizes)) or float(sizes.max()) or 1.0

    def feet(
        self, targets: Floats, hidden: Ints | None = None, count: int = HOLES + 1, lines: Floats | None = None
    ) -> Feet:
        """Of so many holes. `hidden` has a hole for each target to pass over, and `lines` a row of holes or zeros."""
        shape = len(targets), count
        segments, alongs, squares = np.full(shape, -1), np.zeros(shape), np.full(shape, loops.FAR)
        hidden = np.full(len(targets), -1) if hidden is None else hidden
        starts, stops = self._ends
        boxes, owners = self._boxes
        placed = targets @ self.metric
        holes, middles = self.logs.holes, self.logs.middles
        lines = np.empty((0, 3)) if lines is None else lines
        loops.find_feet(starts, stops, holes, boxes, owners, placed, hidden, middles, lines, segments, alongs, squares)
        return Feet(segments, alongs, squares)

    def weights(self, feet: Feet, rough_share: float, rough_rate: float) -> Weights:
        found = Weights(np.zeros((len(feet.segments), HOLES)), np.empty(len(feet.segments)))
        starts, stops = self._ends
        loops.weigh_feet(starts, stops, feet.segments, feet.alongs, feet.squares, rough_share, rough_rate, *found)
        return found

    def sums(self, feet: Feet, weights: Weights, width: float) -> Floats:
        """For each target and type, from about -1 where the holes around it lack that type, to 1 where all have it.

        A contact fades over `width` usual beds.
        """
        width *= self.usual_bed
        logs = self.logs
        found = np.zeros((len(feet.segments), logs.type_count))
        contacts = logs.nearest_contacts
        loops.sum_feet(logs.types, self.depths, *contacts, feet.segments, feet.alongs, weights.of_feet, width, found)
        return found

    def local_gains(self, feet: Feet) -> Floats:
        """For each target and type: the logarithm of its proportion in the holes around, over that in them all."""
        logs = self.logs
        votes = np.zeros((len(feet.segments), logs.type_count))
        loops.add_votes(logs.holes, logs.proportions_by_hole, feet.segments, feet.squares, votes)
        return gains_of(votes, logs.proportions)
