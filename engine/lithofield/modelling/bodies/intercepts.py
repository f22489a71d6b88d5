"""A body as the logs show it: where holes find it, where they miss it, and how far it carries between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...stratigraphy.logs import Logs
from ...support.arrays import Bools, Floats, Ints, steps_within
from ..plan.planning import Plan

# An intercept's neighbours are among so many of the nearest. That is enough to get from one fence of holes to the next.
_CANDIDATES = 40
# Two intercepts are neighbours if no other hole comes nearer to the point between them than this share of their own
# distance from it. It is under 1, so that the corners of a square are neighbours, however exactly they were set out.
_CLEAR = 0.9
# The reach spans the widest gap beside this share of the intercepts. The others are outliers.
_SHARE_SPANNED = 0.9
# Longer reaches go up by this factor, so that there are few different ones.
_LONGER = 1.3
# A limit on the work.
_MOST_POINTS = 50_000


@dataclass(frozen=True, eq=False)
class Intercepts:
    """A body in the logs. `older` marks the runs that it would have cut, had it been there."""

    name: str
    logs: Logs
    older: Bools

    @classmethod
    def of(cls, name: str, plan: Plan) -> "Intercepts":
        return cls(name, plan.logs, plan.is_older(plan.logs.units, name))

    @cached_property
    def own(self) -> Bools:
        return self.logs.units == self.name

    @cached_property
    def barren(self) -> Bools:
        """The older runs of the holes that never find it."""
        return self.older & ~np.isin(self.logs.holes, self.logs.holes[self.own])

    @cached_property
    def sizes(self) -> Floats:
        """The length of every run."""
        return self.logs.rows.to_depth - self.logs.rows.from_depth

    @cached_property
    def usual_length(self) -> float:
        return float(self.sizes[self.own].mean())

    @cached_property
    def middles(self) -> Floats:
        rows = self.logs.rows
        return self.logs.at(self.logs.holes[self.own], (rows.from_depth + rows.to_depth)[self.own] / 2)

    @property
    def hole_count(self) -> int:
        """Of the holes that find the body."""
        return len(np.unique(self.logs.holes[self.own]))

    @property
    def are_passed_through(self) -> bool:
        """Whether most holes that find the body both enter and leave it. If they start or stop in it, it is open."""
        is_at_an_end = self.logs.starts_hole | np.roll(self.logs.starts_hole, -1)
        return 2 * len(np.unique(self.logs.holes[self.own & is_at_an_end])) < self.hole_count

    def along(self, which: Bools, step: float) -> tuple[Floats, Ints]:
        """The middles of equal pieces of some runs, about `step` long at most, and the run of each."""
        step = max(step, self.sizes[which].sum() / _MOST_POINTS)
        counts = np.ceil(self.sizes[which] / step - 1e-6).astype(int).clip(min=1)
        runs = np.repeat(np.flatnonzero(which), counts)
        shares = (steps_within(counts) + 0.5) / np.repeat(counts, counts)
        return self.logs.at(self.logs.holes[runs], self.logs.rows.from_depth[runs] + shares * self.sizes[runs]), runs

    @cached_property
    def _gaps(self) -> list[Floats]:
        """From each intercept to its neighbours. A barren hole between two intercepts parts them."""
        middles, holes = self.middles, self.logs.holes[self.own]
        barren = self.along(self.barren, self.usual_length)[0]
        apart, others = cKDTree(middles).query(middles, k=list(range(1, min(_CANDIDATES, len(middles)) + 1)))
        clearance = cKDTree(np.vstack([middles, barren])).query((middles[:, None] + middles[others]) / 2)[0]
        are_neighbours = (clearance >= _CLEAR * apart / 2) & (holes[others] != holes[:, None])
        if not are_neighbours.any():
            return list(cKDTree(barren).query(middles)[0][:, None])
        return [gaps[which] for gaps, which in zip(apart, are_neighbours)]

    @cached_property
    def reach(self) -> float:
        """How far the holes show that the body carries: to the farthest neighbour, or as far as it is thick."""
        widest = np.array([gaps.max(initial=size) for gaps, size in zip(self._gaps, self.sizes[self.own])])
        return float(np.quantile(widest, _SHARE_SPANNED)) if np.isfinite(widest).all() else np.inf

    def reaches_at(self, points: Floats) -> Floats:
        """That of the nearest intercept. It is longer where the holes step out, and most neighbours lie further off."""
        usual = np.array([np.median(gaps) if len(gaps) else 0.0 for gaps in self._gaps])
        steps = np.round(np.log(np.maximum(usual / self.reach, 1)) / np.log(_LONGER))
        return (self.reach * _LONGER**steps)[cKDTree(self.middles).query(points)[1]]
