"""Units that have no contacts: the basement or the cover, and the rows of a column that nothing has reached."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property

from ..support.errors import InputError, quoted
from ..support.messages import Messages
from ..support.names import name_apart, name_key
from .column import Entry

# Two names that have this share of their letters in common are taken for one, misspelt.
_ALIKE = 0.8


@dataclass(frozen=True, eq=False)
class EmptyRows:
    """`surfaces` are the names that have contacts, and `seen_inside` those that have intervals or points inside."""

    column: Sequence[Entry]
    surfaces: Sequence[str]
    seen_inside: Collection[str]
    are_tops: bool

    @cached_property
    def names(self) -> list[str]:
        return [entry.surface for entry in self.column if entry.surface not in self.surfaces]

    @cached_property
    def _outer(self) -> list[Entry]:
        """Those below the last base, or above the first top, from the pile outward."""
        outward = self.column[::-1] if self.are_tops else self.column
        picked = [row for row, entry in enumerate(outward) if entry.is_layer and entry.surface in self.surfaces]
        beyond = outward[max(picked, default=-1) + 1 :]
        return [entry for entry in beyond if entry.surface in self.names and not entry.is_fault]

    @cached_property
    def unbounded(self) -> list[str]:
        """Units within the pile that are known only from inside, so that the model cannot hold them."""
        outer = [entry.surface for entry in self._outer]
        return [name for name in self.names if name in self.seen_inside and name not in outer]

    @cached_property
    def end_units(self) -> list[str]:
        """The units that together are the basement or, if contacts are tops, the cover."""
        seen = sorted(set(self.seen_inside) - set(self.surfaces) - set(self.unbounded))
        return seen or [entry.surface for entry in self._outer if entry.is_layer][:1]

    @property
    def end_unit(self) -> str:
        if len(self.end_units) == 1:
            return self.end_units[0]
        return (
            name_apart("cover", self.surfaces, "above")
            if self.are_tops
            else name_apart("basement", self.surfaces, "below")
        )

    def dropped_from(self, column: Sequence[Entry]) -> list[Entry]:
        return [
            replace(entry, stops_on=tuple(name for name in entry.stops_on if name not in self.names))
            for entry in column
            if entry.surface not in self.names
        ]

    @property
    def stand_ins(self) -> dict[str, str]:
        """For the dips that were measured in such a unit: another of its series, or else the end unit."""
        picked = {entry.field_name: entry.surface for entry in self.column if entry.surface in self.surfaces}
        empty = [entry for entry in self.column if entry.surface in self.names and entry.field_name in picked]
        of_series = {entry.surface: picked[entry.field_name] for entry in empty}
        return of_series | dict.fromkeys(self.end_units, self.end_unit)

    def refuse_misspelt(self, strays: Collection[str]) -> None:
        """`strays` are the logged units that have no row, and are not the basement."""
        rows = [entry.surface for entry in self.column]
        pairs = [(name, row) for name in sorted(strays) for row in self.names if row not in self.seen_inside]
        if len(self.end_units) > 1:
            pairs += [(name, row) for name in self.end_units if name not in rows for row in rows]
        for name, row in pairs:
            if _is_misspelling(name, row):
                raise InputError(f"'{name}' has no place in the column, which names '{row}'. Correct the spelling.")

    def describe(self, unremarked: Collection[str], messages: Messages) -> None:
        """`unremarked` are rows whose lack of contacts needs no word."""
        side = "top" if self.are_tops else "base"
        if len(self.end_units) > 1:
            messages.note(f"{quoted(self.end_units)} have no {side}, and are all taken as '{self.end_unit}'.")
        if self.unbounded:
            messages.warn(f"nothing shows the {side} of {quoted(self.unbounded)}, so what lies in them is left out.")
        told = {*unremarked, *self.end_units, self.end_unit, *self.unbounded}
        absent = [entry for entry in self.column if entry.surface in self.names and entry.surface not in told]
        units = [entry.surface for entry in absent if not entry.is_fault]
        faults = [entry.surface for entry in absent if entry.is_fault]
        if units:
            messages.note(f"No hole or contact has {quoted(units)} of the column, so the model goes without.")
        if faults:
            messages.warn(f"there are no contacts on {quoted(faults)}, so the model goes without these faults.")


def _is_misspelling(first: str, second: str) -> bool:
    """Not if they are numbered apart, as Seam 1 and Seam 2 are."""
    first, second = name_key(first), name_key(second)
    if [*filter(str.isdigit, first)] != [*filter(str.isdigit, second)]:
        return False
    # So are Seam A and Seam B.
    if [word for word in first.split() if len(word) <= 2] != [word for word in second.split() if len(word) <= 2]:
        return False
    return len(first) > 3 and (
        sorted(first) == sorted(second) or SequenceMatcher(None, first, second).ratio() >= _ALIKE
    )
