"""What tops, or bases, say of the holes: picks of surfaces, and the stretches whose unit is certain.

A top that a hole does not list is unknown, and not absent. So a stretch has a unit only if both its ends agree on it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..data.structural import Contacts
from ..stratigraphy.column import Entry, named_as_fault
from ..support.arrays import Floats, Texts
from ..support.messages import Messages
from .logs import Log, name_holes, overlay
from .marker_order import units_above, units_below
from .markers import Marker, by_hole, name_wells
from .paths import Paths, Places, holes_of

# On Traces, this says what is known of a stretch that has no unit.
BETWEEN = "between"


class LoggedBoundary(NamedTuple):
    """A marker, with the units on each side of it and the surface that it picks. Each is blank if there is none."""

    marker: Marker
    above: str
    below: str
    surface: str


class Stretch(NamedTuple):
    """The part of a hole between two depths along it."""

    hole: int
    top: float
    bottom: float
    unit: str


def relation_of(name: str, column: Sequence[Entry]) -> str:
    """Whether a marker is of a "layer", a "fault" or a "body"."""
    entry = next((entry for entry in column if entry.surface == name), None)
    if entry is None:
        return "fault" if not column and named_as_fault(name) else "layer"
    return "layer" if entry.is_layer else "fault" if entry.is_fault else "body"


@dataclass(frozen=True, eq=False)
class Tops:
    """Tidy `markers`, and the `order` of their layers, youngest first. `hole_ends` has the depth of each hole."""

    markers: Sequence[Marker]
    order: Sequence[str]
    column: Sequence[Entry]
    hole_ends: Floats
    are_bases: bool

    @cached_property
    def _relations(self) -> dict[str, str]:
        return {name: relation_of(name, self.column) for name in {marker.name for marker in self.markers}}

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {name: rank for rank, name in enumerate(self.order)}

    @cached_property
    def _neighbours(self) -> dict[str, str]:
        """For each layer, the one on the other side of its marker."""
        return (units_below if self.are_bases else units_above)(self.order, self.column)

    @cached_property
    def _holes(self) -> list[list[LoggedBoundary]]:
        found = []
        for down_hole in by_hole(self.markers):
            # Markers at one depth are in the order of their units.
            down_hole.sort(key=lambda marker: (marker.depth, self._ranks.get(marker.name, -1)))
            names = [marker.name for marker in down_hole]
            across = [*names[1:], ""] if self.are_bases else ["", *names]
            found.append([self._boundary(marker, other) for marker, other in zip(down_hole, across)])
        return found

    def _boundary(self, marker: Marker, listed_across: str) -> LoggedBoundary:
        """`listed_across` is the hole's next name above a top, or below a base."""
        relation = self._relations[marker.name]
        if relation == "fault":
            return LoggedBoundary(marker, "", "", marker.name)
        if relation == "body":
            across, surface = "", marker.name
        elif self._relations.get(listed_across) == "body":
            across = surface = listed_across
        else:
            across = self._neighbours[marker.name]
            surface = marker.name if self.are_bases else across
        # A unit is cut short by the ground, and by the end of the hole. Neither is a surface of it.
        is_cut = marker.depth == 0 or (self.are_bases and marker.depth >= self.hole_ends[marker.hole])
        above, below = (marker.name, across) if self.are_bases else (across, marker.name)
        return LoggedBoundary(marker, above, below, "" if is_cut else surface)

    @cached_property
    def _picks(self) -> list[LoggedBoundary]:
        return [boundary for down_hole in self._holes for boundary in down_hole if boundary.surface]

    @cached_property
    def _oldest(self) -> str:
        """The unit that has no base, and so goes on to the end of any hole."""
        if not self.order:
            return ""
        has_a_base = any(pick.surface == self.order[-1] for pick in self._picks)
        return self._neighbours[self.order[-1]] if self.are_bases and has_a_base else self.order[-1]

    @cached_property
    def _stretches(self) -> tuple[list[Stretch], list[Stretch]]:
        """Those whose unit is known. Then the others, each with the names of its ends in place of a unit."""
        # Only a table of bases says what its youngest unit reaches up to.
        youngest = self.order[0] if self.are_bases and self.order else ""
        known, unknown = [], []
        for down_hole in self._holes:
            hole = down_hole[0].marker.hole
            collar = LoggedBoundary(Marker(hole, 0.0, "collar"), "", youngest, "")
            end = LoggedBoundary(Marker(hole, float(self.hole_ends[hole]), "end"), self._oldest, "", "")
            for upper, lower in pairwise([collar, *down_hole, end]):
                top, bottom = upper.marker.depth, lower.marker.depth
                if top < bottom and upper.below == lower.above != "":
                    known.append(Stretch(hole, top, bottom, upper.below))
                elif top < bottom:
                    unknown.append(Stretch(hole, top, bottom, f"{upper.marker.name} and {lower.marker.name}"))
        return known, unknown

    def log(self, unit: str) -> Log:
        """The stretches whose unit is known, with that in the column `unit`."""
        return _as_log(self._stretches[0], unit)

    def unknown_log(self) -> Log:
        return _as_log(self._stretches[1], BETWEEN)

    def contacts(self, paths: Paths, holes: Texts) -> Contacts:
        """The picks. Then, marked `inside`, the ends of holes and the middles of stretches whose unit is known."""

        def at(where: Places, names: Sequence[str] | Texts, inside: bool) -> Contacts:
            surfaces, in_holes = np.array(names, dtype=str), holes[holes_of(where)]
            return Contacts(paths.at(where), surface=surfaces, inside=inside, hole=in_holes, depth=where.imag)

        picked = np.array([complex(pick.marker.hole, pick.marker.depth) for pick in self._picks], dtype=complex)
        log = self.log("unit")
        is_last = log.bottoms.imag >= self.hole_ends[holes_of(log.bottoms)]
        pieces = overlay([log], paths.turns())
        pieces = pieces.take(pieces.filled())
        middles = at((pieces.tops + pieces.bottoms) / 2, pieces.columns["unit"], inside=True)
        picks = at(picked, [pick.surface for pick in self._picks], inside=False)
        tops_of = [pick.below if self._is_top_of_layer(pick) else "" for pick in self._picks]
        return Contacts.join(
            [
                replace(picks, top_of=np.array(tops_of, dtype=str)),
                at(log.bottoms[is_last], log.columns["unit"][is_last], inside=True),
                replace(middles, from_depth=pieces.tops.imag, to_depth=pieces.bottoms.imag),
            ]
        )

    def _is_top_of_layer(self, pick: LoggedBoundary) -> bool:
        return not self.are_bases and pick.surface == self._neighbours.get(pick.marker.name)

    def describe(self, holes: Texts, messages: Messages) -> None:
        noun = "base" if self.are_bases else "top"
        cut = [boundary.marker for down_hole in self._holes for boundary in down_hole if not boundary.surface]
        if cut:
            where = "a collar or the end of a hole" if self.are_bases else "a collar"
            messages.note(f"{len(cut):,} {noun}s at {where} give no contact: {name_wells(holes, cut)}.")
        unknown = np.array([each.hole for each in self._stretches[1]], dtype=int)
        if len(unknown):
            messages.note(
                f"{len(unknown):,} stretches have no known unit, since their hole does not list the {noun} that "
                f"should bound them: {name_holes(holes, unknown)}."
            )

        pairs = [(upper.marker, lower.marker) for each in self._holes for upper, lower in pairwise(each)]
        of_layers = [
            (upper, lower) for upper, lower in pairs if upper.name in self._ranks and lower.name in self._ranks
        ]
        misplaced = [lower for upper, lower in of_layers if self._ranks[lower.name] < self._ranks[upper.name]]
        if misplaced:
            messages.warn(
                f"{len(misplaced):,} {noun}s lie below that of an older unit, and are used as they are: "
                f"{name_wells(holes, misplaced)}."
            )
        eroded = [lower for upper, lower in of_layers if self._may_be_eroded(upper.name, lower.name)]
        if eroded:
            messages.warn(
                f"{len(eroded):,} tops are taken as their unit's own, but may be an unconformity: "
                f"{name_wells(holes, eroded)}. If so, list the eroded units too, at the same depth."
            )

    def _may_be_eroded(self, upper: str, lower: str) -> bool:
        """Whether a hole goes from an eroding series to a top that is not the first one beneath that."""
        if self.are_bases or not self.column or self._ranks[lower] <= self._ranks[upper] + 1:
            return False
        cover, missing = self._entries[upper], self._entries[self._neighbours[lower]]
        return cover.relation == "erode" and cover.field_name != missing.field_name

    @cached_property
    def _entries(self) -> dict[str, Entry]:
        return {entry.surface: entry for entry in self.column}


def _as_log(stretches: Sequence[Stretch], header: str) -> Log:
    tops = np.array([complex(each.hole, each.top) for each in stretches], dtype=complex)
    bottoms = np.array([complex(each.hole, each.bottom) for each in stretches], dtype=complex)
    return Log("the tops", tops, bottoms, {header: np.array([each.unit for each in stretches], dtype=str)})
