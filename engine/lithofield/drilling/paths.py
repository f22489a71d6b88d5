"""Desurveying by minimum curvature.

A place down a hole is the complex number hole + 1j * depth, which numpy sorts and searches hole by hole.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Ints, dot_rows, lengths, steps_within

Places = NDArray[np.complex128]
# Traces get a vertex for each turn of this many radians.
_TURN = np.radians(2.0)
_STRAIGHT = 1e-7


def places(hole: Ints, depth: Floats | float) -> Places:
    return np.asarray(hole + 1j * depth, dtype=np.complex128)


def holes_of(where: Places) -> Ints:
    return where.real.astype(int)


@dataclass(frozen=True, eq=False)
class Paths:
    """`stations` are sorted, and each hole has one at depth 0. `tangents` are their unit directions.

    Between two stations a hole is a circular arc, and past the last it runs straight.
    """

    collars: Floats
    stations: Places
    tangents: Floats

    @cached_property
    def _legs(self) -> tuple[Floats, Floats, Floats]:
        """For each station: the next one's tangent, the length to it, and the angle turned."""
        continues = np.r_[np.diff(self.stations.real) == 0, False]
        following = np.where(continues[:, None], np.roll(self.tangents, -1, axis=0), self.tangents)
        angles = np.arctan2(lengths(np.cross(self.tangents, following)), dot_rows(self.tangents, following))
        return following, np.where(continues, np.r_[np.diff(self.stations.imag), 0], 1.0), angles

    def _moves(self, station: Ints, along: Floats) -> Floats:
        following, length, angle = (part[station] for part in self._legs)
        share = along / length
        bent = angle > _STRAIGHT
        angle = np.where(bent, angle, 1.0)
        half = angle * share / 2
        scale = 2 * length * np.sin(half) / (angle * np.sin(angle))
        first = np.where(bent, scale * np.sin(angle - half), along)
        second = np.where(bent, scale * np.sin(half), 0.0)
        return first[:, None] * self.tangents[station] + second[:, None] * following

    @cached_property
    def _station_points(self) -> Floats:
        holes = holes_of(self.stations)
        moves = self._moves(np.arange(len(self.stations)), self._legs[1])
        travelled = np.cumsum(moves, axis=0) - moves
        return self.collars[holes] + (travelled - travelled[np.searchsorted(holes, holes)])

    def at(self, where: Places) -> Floats:
        station = np.searchsorted(self.stations, where, side="right") - 1
        return self._station_points[station] + self._moves(station, (where - self.stations[station]).imag)

    def bends(self) -> Places:
        """The stations, and enough places between them to draw the arcs."""
        _, length, angle = self._legs
        counts = np.maximum(np.ceil(angle / _TURN), 1).astype(int)
        return np.repeat(self.stations, counts) + 1j * steps_within(counts) * np.repeat(length / counts, counts)

    def turns(self) -> Places:
        """Those of the `bends` that are on an arc, or at its end."""
        bends = self.bends()
        is_arc = self._legs[2] > _STRAIGHT
        leaving = np.searchsorted(self.stations, bends, side="right") - 1
        arriving = np.searchsorted(self.stations, bends, side="left") - 1
        return bends[is_arc[leaving] | is_arc[arriving]]
