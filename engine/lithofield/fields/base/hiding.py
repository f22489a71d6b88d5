"""Which contacts are hidden together to test a fit, and how far the fit then misses them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import Frame, perpendiculars
from ...data.merging import SAME_PLACE
from ...data.structural import Contacts
from ...selection.choosing import advantage
from ...selection.splits import blocks_of, lie_along_lines, middles_of, steady_places
from ...support.arrays import Bools, Floats, Ints
from ...support.records import spread_subset
from .traces import are_drilled

# A trial on part of the data has clusters of this many holes or picks, so that each still has its neighbours.
_IN_A_CLUSTER = 12
_LEAST_OF_A_SURFACE = 6


@dataclass(frozen=True, eq=False)
class Hiding:
    """Contacts with the same number in `groups` are hidden together. `kind` says what a group is.

    It is a "hole", a lone "pick", or a "block" of a map or section. One vertex of a line would be no test at all.
    """

    contacts: Contacts
    groups: Ints
    kind: str
    is_traced: Bools

    @classmethod
    def of(cls, contacts: Contacts, frame: Frame, is_traced: Bools) -> "Hiding":
        holes = contacts.hole_numbers(SAME_PLACE * frame.diameter)
        is_drilled = are_drilled(contacts, frame)
        surfaces = np.unique(contacts.surface_names, return_inverse=True)[1]
        loose = contacts.points[~is_drilled]
        if not (is_traced.any() or lie_along_lines(loose, surfaces[~is_drilled])):
            return cls(contacts, holes, "hole" if is_drilled.mean() >= 0.5 else "pick", is_traced)
        holes[~is_drilled] = len(holes) + blocks_of(loose)
        groups = np.unique(holes, return_inverse=True)[1]
        return cls(contacts, groups, "hole" if is_drilled.mean() >= 0.5 else "block", is_traced)

    @property
    def is_of_a_map(self) -> bool:
        return bool(self.is_traced.mean() >= 0.5)

    def __len__(self) -> int:
        return int(self.groups.max()) + 1

    def take(self, which: Bools) -> "Hiding":
        groups = np.unique(self.groups[which], return_inverse=True)[1]
        return replace(self, contacts=self.contacts.take(which), groups=groups, is_traced=self.is_traced[which])

    def trial(self, most: int) -> Bools:
        """About so many of the contacts, which stand for them all."""
        points, names = self.contacts.points, self.contacts.surface_names
        if self.kind == "block":
            chosen = np.isin(np.arange(len(points)), np.lexsort(points.T)[:: 1 + len(points) // most])
        else:
            middles = steady_places(middles_of(points, self.groups))
            clusters = max(most * len(middles) // len(points) // _IN_A_CLUSTER, 3)
            near = cKDTree(middles).query(middles[spread_subset(middles, clusters)], k=_IN_A_CLUSTER)[1]
            chosen = np.isin(self.groups, near)
        for name in np.unique(names):
            own = np.flatnonzero(names == name)
            if chosen[own].sum() < _LEAST_OF_A_SURFACE:
                chosen[own[spread_subset(steady_places(points[own]), _LEAST_OF_A_SURFACE)]] = True
        return chosen

    def nearest(self, axis: Floats) -> Ints:
        """For each contact, the nearest of its surface in another group, seen along an axis. -1 if there is none."""
        places = steady_places(self.contacts.points) @ perpendiculars(axis[None, :]).T
        names = self.contacts.surface_names
        found = np.full(len(names), -1)
        for name in np.unique(names):
            own = np.flatnonzero(names == name)
            second = own[cKDTree(places[own]).query(places[own], k=2)[1][:, 1].clip(max=len(own) - 1)]
            found[own] = np.where(self.groups[second] != self.groups[own], second, -1)
            for group in np.unique(self.groups[own[found[own] < 0]]):
                asking, others = own[self.groups[own] == group], own[self.groups[own] != group]
                if len(others):
                    found[asking] = others[cKDTree(places[others]).query(places[asking])[1]]
        return found


@dataclass(frozen=True, eq=False)
class HiddenMisses:
    """`errors` say how far each contact is on the younger side of the surface that was fitted without its group.

    They are lengths along `axis`, and NaN where nothing could be predicted. `turns` are the same for dips, in radians.
    """

    hiding: Hiding
    axis: Floats
    errors: Floats
    turns: Floats
    # Whether they decided between ways to fit. The winner's are then a little flattering.
    took_part: bool = False
    # How many times wider than thick the units crop out. The errors of traces are measured across the ground.
    widening: float = 1.0

    def on_the_map(self, across_layers: Floats, widening: float) -> "HiddenMisses":
        """With the errors of traces as distances on the map. A pile that has collapsed is near to every trace."""
        errors = np.where(self.hiding.is_traced, widening * across_layers, self.errors)
        return replace(self, errors=errors, widening=widening)

    def blended(self, other: "HiddenMisses", share: float) -> "HiddenMisses":
        """Those of a weighted mean of two fits, in which the other has this share."""
        errors = (1 - share) * self.errors + share * other.errors
        return replace(self, errors=errors, turns=(1 - share) * self.turns + share * other.turns)

    def lead_of(self, rival: "HiddenMisses", diameter: float) -> float:
        """By how many standard errors a rival misses less.

        A dip's miss counts as the height that it would be off by, halfway to the nearest contact.
        """
        reach = self._usual_distance / 2 * min(self.widening, rival.widening) if self.is_scored.any() else 0.0
        own, theirs = (np.r_[each.errors, reach * each.turns] for each in (self, rival))
        groups = np.r_[self.hiding.groups, len(self.hiding) + np.arange(len(self.turns))]
        return advantage(own, theirs, groups, SAME_PLACE * diameter)

    @cached_property
    def _offsets_from_nearest(self) -> Floats:
        points, nearest = self.hiding.contacts.points, self.hiding.nearest(self.axis)
        return np.where(nearest[:, None] >= 0, points - points[nearest], np.nan)

    @property
    def nearest_errors(self) -> Floats:
        """The errors of a model that copies each surface's height from the nearest hole.

        On a map that would only copy the ground, so there they are the distances from the nearest contact.
        """
        offsets = self._offsets_from_nearest
        return np.where(self.hiding.is_traced, np.linalg.norm(offsets, axis=1), offsets @ self.axis)

    @property
    def is_scored(self) -> Bools:
        return np.isfinite(self.errors) & np.isfinite(self.nearest_errors)

    @property
    def _usual_distance(self) -> float:
        """From a hidden contact to the nearest that is shown."""
        return float(np.median(np.linalg.norm(self._offsets_from_nearest[self.is_scored], axis=1)))
