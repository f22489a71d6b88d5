"""Holes and picks that the data around them cannot explain, and what the user is told of them."""

from dataclasses import dataclass, replace

import numpy as np

from ...data.structural import Contacts
from ...support.arrays import Bools, Floats, Ints
from ...support.errors import counted, listing, rounded
from ...support.messages import Messages

# A longer list would bury the advice that follows it.
_MOST_NAMED = 20


@dataclass(frozen=True, eq=False)
class Suspects:
    """Each array has an entry for each of the contacts."""

    contacts: Contacts
    # How much too high a suspect is, as a length. It is 0 for the others.
    offsets: Floats
    # The number of its hole if that is off as a whole, and otherwise -1.
    holes: Ints
    are_left_out: bool
    # Whether `holes` number the lines of a map.
    are_lines: bool = False

    @classmethod
    def none_of(cls, contacts: Contacts) -> "Suspects":
        return cls(contacts, np.zeros(len(contacts)), np.full(len(contacts), -1), False)

    @property
    def mask(self) -> Bools:
        return self.offsets != 0

    def confirmed_by(self, misses: Floats) -> "Suspects":
        """Those that another fit, which has not seen them, misses by at least half as much."""
        is_missed = self.mask & (np.abs(misses) > np.abs(self.offsets) / 2)
        holes = np.where(np.isin(self.holes, self.holes[is_missed]), self.holes, -1)
        return replace(self, offsets=self.offsets * (is_missed | (holes >= 0)), holes=holes)

    def apply_to(self, surface: str, points: Contacts) -> Bools:
        """Which points of logs say as doubtful a thing of a surface as the suspects in their holes do."""
        own = self.mask & ((self.holes >= 0) | (self.contacts.surface_names == surface))
        return (points.hole != "") & np.isin(points.hole, self.contacts.hole[own])

    def describe(self, messages: Messages) -> None:
        if self.are_left_out:
            outcome = "They are left out."
        else:
            outcome = "They are honoured only close by. Correct them, or set Suspects to Leave Out."
        worst_first = np.argsort(-np.abs(self.offsets), kind="stable")[: self.mask.sum()].tolist()

        one_of_each_hole = {self.holes[row]: row for row in worst_first if self.holes[row] >= 0}
        holes = [self._named(row) for row in one_of_each_hole.values()]
        surfaces = self.contacts.surface_names
        if holes and self.are_lines:
            lines = [f"'{surfaces[row]}' in {name}" for row, name in zip(one_of_each_hole.values(), holes)]
            messages.warn(
                f"the rest of the map cannot explain {counted(len(lines), 'line')}: {listing(lines, _MOST_NAMED)}. "
                f"Check its unit's name, and that of the surface's other lines. {outcome}"
            )
        elif holes:
            messages.warn(
                f"all the picks of {counted(len(holes), 'hole')} are off by one amount, as with a wrong datum: "
                f"{listing(holes, _MOST_NAMED)}. {outcome}"
            )
        if picks := [f"'{surfaces[row]}' in {self._named(row)}" for row in worst_first if self.holes[row] < 0]:
            messages.warn(
                f"the data around them cannot explain {counted(len(picks), 'pick')}: "
                f"{listing(picks, _MOST_NAMED)}. {outcome}"
            )

    def _named(self, row: int) -> str:
        """Such as "BH7 (150 too high)"."""
        rows = np.flatnonzero(self.holes == self.holes[row]) if self.holes[row] >= 0 else np.array([row])
        name = self.contacts.hole[row] or self.contacts.rows_at(rows)
        offset = self.offsets[row]
        return f"{name} ({rounded(abs(offset))} too {'high' if offset > 0 else 'low'})"
