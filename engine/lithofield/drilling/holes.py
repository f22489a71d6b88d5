"""Holes as a whole: their collars, all that was logged down them, and the straight pieces that they are drawn as."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data.structural import Contacts
from ..stratigraphy.column import Entry
from ..support.arrays import Floats, Texts
from ..support.messages import Messages
from .contacts import hole_contacts
from .logs import Log, Pieces, overlay
from .paths import Paths, holes_of, places
from .tops import Tops


@dataclass(frozen=True, eq=False)
class Collars:
    """`depths` is NaN where a hole's length is not given."""

    names: Texts
    points: Floats
    depths: Floats


@dataclass(frozen=True, eq=False)
class HoleLogs:
    """`unit` is the header of the logged units, if there are any. `column` has their spelling."""

    intervals: list[Log]
    tops: Tops | None
    unit: str | None
    column: list[Entry]

    @property
    def known(self) -> list[Log]:
        return self.intervals + ([self.tops.log(self.unit)] if self.tops and self.unit else [])

    @property
    def drawn(self) -> list[Log]:
        """With the stretches between tops whose unit is not known."""
        return self.known + ([self.tops.unknown_log()] if self.tops else [])

    def contacts(
        self, paths: Paths, holes: Texts, messages: Messages, stated_lengths: Floats | None = None
    ) -> Contacts:
        parts = [self.tops.contacts(paths, holes)] if self.tops else []
        if self.unit and any(self.unit in log.columns for log in self.intervals):
            pieces = overlay(self.intervals)
            parts.append(hole_contacts(pieces, self.unit, self.column, paths, holes, messages, stated_lengths))
        return Contacts.join(parts)


def trace_pieces(stated_lengths: Floats, paths: Paths, logs: Sequence[Log]) -> Pieces:
    """Each hole, broken at every bend and at every end of an interval. `stated_lengths` is NaN where none is given."""
    ends = np.nan_to_num(stated_lengths).clip(min=0)
    for log in logs:
        np.maximum.at(ends, holes_of(log.bottoms), log.bottoms.imag)
    # A hole of no known length ends at its last station.
    surveyed = paths.stations[ends[holes_of(paths.stations)] == 0]
    np.maximum.at(ends, holes_of(surveyed), surveyed.imag)

    bends = paths.bends()
    drilled_bends = bends[bends.imag <= ends[holes_of(bends)]]
    return overlay(logs, drilled_bends, places(np.arange(len(ends)), ends))
