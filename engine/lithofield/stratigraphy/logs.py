"""Logged intervals, put together again from the rows of Contacts that stand for them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.structural import Contacts
from ..support.arrays import Bools, Floats, Ints, Texts, steps_within
from .runs import Run

# Depths that differ by this share are one depth: a table may have been saved with fewer digits.
_SAME_DEPTH = 1e-6
# A run is looked at in three places at least, and about this often, as a share of the model's size.
_SPACING = 0.002
_MOST_SAMPLES = 40_000
# The first and last of those places are this share of the run, or of the spacing, from its ends.
_INSET = 0.05


@dataclass(frozen=True, eq=False)
class LogSamples:
    """Points down the logs, in order. Each stands for a stretch of its run, from `from_depth` to `to_depth`."""

    rows: Contacts
    runs: Ints
    # The distance along the hole to the nearer end of the run.
    room: Floats


@dataclass(frozen=True, eq=False)
class Logs:
    """A hole runs straight between the rows that give a depth along it, and on beyond the first and last."""

    # Every such row, in order down each hole in turn, and the number of its hole.
    stations: Contacts
    station_holes: Ints

    @classmethod
    def of(cls, contacts: Contacts) -> "Logs":
        """Holes with no intervals are left out, and so are those with one station, whose direction is not known."""
        rows = contacts.take((contacts.hole != "") & np.isfinite(contacts.depth))
        # Two tables may each have a hole of the same name.
        holes = np.unique(np.rec.fromarrays([rows.source, rows.hole]), return_inverse=True)[1].ravel()
        deepest = np.full(len(rows), -np.inf)
        np.maximum.at(deepest, holes, rows.depth)
        usable = np.isin(holes, holes[rows.is_interval]) & np.isin(holes, holes[rows.depth < deepest[holes]])
        order = np.flatnonzero(usable)[np.lexsort((rows.depth[usable], holes[usable]))]
        return cls(rows.take(order), np.unique(holes[order], return_inverse=True)[1])

    def __len__(self) -> int:
        return len(self.runs)

    @cached_property
    def hole_names(self) -> list[str]:
        return list(self.stations.hole[np.unique(self.station_holes, return_index=True)[1]].tolist())

    def holes_of(self, rows: Contacts) -> Ints:
        """The number of each row's hole, or -1 if that has no log."""
        numbers = dict(zip(zip(self.stations.source.tolist(), self.stations.hole.tolist()), self.station_holes))
        found = [numbers.get(key, -1) for key in zip(rows.source.tolist(), rows.hole.tolist())]
        return np.where(np.isfinite(rows.depth), np.array(found, dtype=int), -1)

    @cached_property
    def _runs(self) -> tuple[Contacts, Ints]:
        """A row for each run, and its hole."""
        pieces = self.stations.take(self.stations.is_interval)
        holes = self.station_holes[self.stations.is_interval]
        touches = (holes[1:] == holes[:-1]) & (pieces.from_depth[1:] <= pieces.to_depth[:-1] * (1 + _SAME_DEPTH))
        continues = touches & (pieces.surface[1:] == pieces.surface[:-1])
        bottoms = pieces.to_depth.copy()
        bottoms[:-1][touches] = pieces.from_depth[1:][touches]
        first = np.r_[True, ~continues][: len(pieces)]
        last = np.r_[~continues, True][: len(pieces)]
        return replace(pieces.take(first), to_depth=bottoms[last]), holes[first]

    @property
    def rows(self) -> Contacts:
        """A row for each run: its unit as `surface`, its hole, its depths, and where it came from."""
        return self._runs[0]

    @property
    def holes(self) -> Ints:
        return self._runs[1]

    @property
    def units(self) -> Texts:
        return self.rows.surface

    @cached_property
    def runs(self) -> list[Run]:
        columns = (self.holes, self.rows.from_depth, self.rows.to_depth, self.units)
        return [Run(*run) for run in zip(*(column.tolist() for column in columns))]

    @cached_property
    def touches_next(self) -> Bools:
        """Whether each run ends where another begins."""
        touches = (self.holes[1:] == self.holes[:-1]) & (self.rows.from_depth[1:] <= self.rows.to_depth[:-1])
        return np.r_[touches, False][: len(self)]

    @property
    def starts_hole(self) -> Bools:
        return np.diff(self.holes, prepend=-1) != 0

    @property
    def tops(self) -> Floats:
        return self.at(self.holes, self.rows.from_depth)

    @property
    def bottoms(self) -> Floats:
        return self.at(self.holes, self.rows.to_depth)

    @property
    def rising_holes(self) -> set[int]:
        """Those that were drilled upward."""
        rises = np.bincount(self.holes, (self.bottoms - self.tops)[:, 2])
        return set(np.flatnonzero(rises > 0).tolist())

    def changes_at(self, contacts: Contacts) -> Ints:
        """For each contact that is where one run passes into another: the upper run. -1 for the others."""
        upper = np.flatnonzero(self.touches_next)
        if len(upper) == 0:
            return np.full(len(contacts), -1)
        holes = self.holes_of(contacts)
        depths = np.nan_to_num(contacts.depth)
        changes = self.holes[upper] + 1j * self.rows.to_depth[upper]
        found = np.searchsorted(changes, holes + 1j * depths * (1 - _SAME_DEPTH)).clip(max=len(upper) - 1)
        is_there = (changes[found].real == holes) & (np.abs(changes[found].imag - depths) <= _SAME_DEPTH * depths)
        return np.where(is_there, upper[found], -1)

    def units_at(self, rows: Contacts) -> Texts:
        """What was logged at each row's depth, or nothing."""
        holes, depths = self.holes_of(rows), np.nan_to_num(rows.depth)
        runs = np.searchsorted(self.holes + 1j * self.rows.from_depth, holes + 1j * depths) - 1
        within = (np.r_[self.holes, -2][runs] == holes) & (depths < np.r_[self.rows.to_depth, 0.0][runs])
        return np.where(within, np.r_[self.units, [""]][runs], "")

    def units_above(self, rows: Contacts) -> Texts:
        """What was logged just short of each row's depth, so that the end of a hole is in its last run."""
        return self.units_at(replace(rows, depth=rows.depth * (1 - _SAME_DEPTH)))

    def renamed(self, units: Mapping[Run, str]) -> "Logs":
        """With other units for some runs."""
        if not units:
            return self
        stations = self.stations
        of_runs = np.array([units.get(run, run.unit) for run in self.runs])
        tops = self.station_holes + 1j * np.nan_to_num(stations.from_depth)
        runs = np.searchsorted(self.holes + 1j * self.rows.from_depth, tops, side="right") - 1
        names = np.where(stations.is_interval, of_runs[runs], stations.surface)
        return replace(self, stations=replace(stations, surface=names))

    def without(self, units: list[str]) -> "Logs":
        """Their rows stay as stations, since they still show where the holes go."""
        if not units:
            return self
        dropped = np.isin(self.stations.surface, units)
        tops = np.where(dropped, np.nan, self.stations.from_depth)
        bottoms = np.where(dropped, np.nan, self.stations.to_depth)
        return replace(self, stations=replace(self.stations, from_depth=tops, to_depth=bottoms))

    def at(self, holes: Ints, depths: Floats) -> Floats:
        """The points at depths along holes."""
        # numpy sorts and searches complex numbers by their real part first, and so hole by hole.
        places, distinct = np.unique(self.station_holes + 1j * self.stations.depth, return_index=True)
        points = self.stations.points[distinct]
        first, beyond = np.searchsorted(places.real, [holes, holes + 1])
        above = (np.searchsorted(places, holes + 1j * depths, side="right") - 1).clip(first, beyond - 2)
        share = (depths - places[above].imag) / (places[above + 1] - places[above]).imag
        return points[above] + share[:, None] * (points[above + 1] - points[above])

    def samples(self, diameter: float, fineness: int = 1) -> LogSamples:
        """`diameter` is the size of the model. A `fineness` of 2 adds a sample between every two."""
        sizes = self.rows.to_depth - self.rows.from_depth
        spacing = max(_SPACING * diameter, sizes.sum() / _MOST_SAMPLES)
        counts = np.maximum(np.ceil(sizes / spacing - 1e-6).astype(int), 2) * fineness + 1
        runs = np.repeat(np.arange(len(sizes)), counts)
        size = sizes[runs]
        step = size / (counts[runs] - 1)
        even = steps_within(counts) * step
        inset = _INSET * np.minimum(size, spacing)
        along = even.clip(inset, size - inset)

        rows = self.rows.take(runs)
        top = rows.from_depth
        rows = replace(
            rows,
            points=self.at(self.holes[runs], top + along),
            depth=top + along,
            from_depth=top + np.maximum(even - step / 2, 0),
            to_depth=top + np.minimum(even + step / 2, size),
        )
        return LogSamples(rows, runs, np.minimum(along, size - along))
