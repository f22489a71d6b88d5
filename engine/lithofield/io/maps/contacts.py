"""The contacts that a map's polygons give: each boundary on its right surface, and the ground in its units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...data.structural import Contacts, Orientations
from ...data.topography import Ground
from ...stratigraphy.column import Entry, named_as_fault
from ...stratigraphy.succession import surface_between
from ...support.arrays import Bools, Floats, Texts, unit_vectors
from ...support.errors import InputError, listing, quoted
from ...support.messages import Messages
from ...support.names import name_apart, name_key
from ...support.records import first_at_same_place
from ..columns.coordinates import require_points
from ..columns.meanings import Meanings
from .order import Touching, check_pile, order_by_dips
from .parts import ALONG_A_FAULT, BOUNDARY, GROUND, NAME, OTHER_SIDE, are_of, diagonal_of, distances_from_traces

# As a share of the map's diagonal: how far the ground must be from a fault to say anything. A fault's pick is part of
# its trace if it is that near to the ground.
_BESIDE_A_FAULT = 1e-2


class _Meeting(NamedTuple):
    """The surface on which two units meet, and the older of them. Both are blank if that is no contact."""

    surface: str
    older: str


@dataclass(frozen=True, eq=False)
class MapContacts:
    """`picks` are the model's other contacts, among which are its faults."""

    meanings: Meanings
    column: Sequence[Entry]
    picks: Contacts
    dips: Orientations
    topography: Ground | None
    are_tops: bool
    messages: Messages

    def read(self) -> Contacts:
        table = self.meanings.table
        is_boundary = are_of(self.meanings, BOUNDARY)
        # Its outline is all that bounds an intrusion, so that counts along a fault too.
        intrusions = [entry.surface for entry in self.column if entry.relation == "intrusion"]
        is_margin = np.isin(self._units, intrusions) | np.isin(self._other_sides, intrusions)
        along_fault = is_boundary & ~is_margin & (self._from_faults < ALONG_A_FAULT * self._diagonal)
        if along_fault.any():
            self.messages.note(
                f"{int(along_fault.sum()):,} vertices of boundaries lie along faults, and are not contacts."
            )
        is_boundary &= ~along_fault
        pairs = list(zip(self._units[is_boundary].tolist(), self._other_sides[is_boundary].tolist()))
        column = self.column or self._column_by_dips(is_boundary)
        strays, basement = self._unlisted(column, Counter(pairs))
        self._check_column(column, is_boundary, basement)

        # The model knows several units of the basement by one name.
        floor = name_apart("basement", [entry.surface for entry in column], "below")
        known_as = dict.fromkeys(basement, floor) if len(basement) > 1 else {}
        meetings = {pair: self._meeting(column, pair, strays) for pair in set(pairs)}
        names = np.array([known_as.get(unit, unit) for unit in self._units.tolist()], dtype=object)
        names[is_boundary] = [meetings[pair].surface for pair in pairs]
        below = np.full(len(table), "", dtype=object)
        below[is_boundary] = [known_as.get(meetings[pair].older, meetings[pair].older) for pair in pairs]
        is_older = np.zeros(len(table), dtype=bool)
        is_older[is_boundary] = [meetings[pair].older == pair[0] for pair in pairs]
        is_ground = are_of(self.meanings, GROUND) & (self._from_faults > _BESIDE_A_FAULT * self._diagonal)
        contacts = Contacts(
            self._points,
            surface=names.astype(str),
            top_of=below.astype(str),
            younger_side=np.where(is_boundary, (self._leftward + 180 * is_older) % 360, np.nan),
            inside=is_ground,
            source=np.array(table.source),
            row=table.rows,
        )
        is_used = (is_boundary & (names != "")) | (is_ground & ~np.isin(self._units, strays))
        return _each_vertex_once(contacts.take(is_used), column)

    @cached_property
    def _points(self) -> Floats:
        points = require_points(self.meanings, self.messages)
        if self.topography is None:
            self.messages.note(
                "There is no Topography, so the polygons lie at z = 0, and Map shows the top of the box."
            )
            return points
        self.messages.note(f"The polygons of {self.meanings.table.source} are draped on the topography.")
        return np.column_stack([points[:, :2], self.topography(points)])

    @cached_property
    def _diagonal(self) -> float:
        return diagonal_of(self._points)

    @cached_property
    def _leftward(self) -> Floats:
        """At each vertex of a line, the bearing across it to the left."""
        along = np.zeros_like(self._points)
        for line in self.meanings.table.lines:
            legs = unit_vectors(np.diff(self._points[line], axis=0) * [1, 1, 0])
            along[line[:-1]] += legs
            along[line[1:]] += legs
        return np.degrees(np.arctan2(along[:, 0], along[:, 1])) - 90

    def _as_in_column(self, names: Texts) -> Texts:
        spelled = {name_key(entry.surface): entry.surface for entry in self.column}
        distinct, index = np.unique(names, return_inverse=True)
        return np.array([spelled.get(name_key(name), name) for name in distinct.tolist()])[index]

    @cached_property
    def _units(self) -> Texts:
        return self._as_in_column(self.meanings.table.texts(NAME))

    @cached_property
    def _other_sides(self) -> Texts:
        return self._as_in_column(self.meanings.table.texts(OTHER_SIDE))

    @cached_property
    def _from_faults(self) -> Floats:
        """How far each row is from the nearest fault's trace, on the map."""
        picks = self.picks.take(~self.picks.inside)
        depths = np.abs(picks.points[:, 2] - (self.topography(picks.points) if self.topography and len(picks) else 0))
        faults = {name_key(entry.surface) for entry in self.column if entry.is_fault}
        names = np.unique(picks.surface).tolist()
        names = [name for name in names if (name_key(name) in faults if self.column else named_as_fault(name))]
        traces = (picks.points[(picks.surface == name) & (depths < _BESIDE_A_FAULT * self._diagonal)] for name in names)
        return distances_from_traces(self._points, traces, self._diagonal)

    def _column_by_dips(self, is_boundary: np.ndarray) -> list[Entry]:
        source = self.meanings.table.source
        if not is_boundary.any():
            return []
        if len(self.dips) == 0 and self.topography is None:
            raise InputError(f"nothing says which units of {source} are the younger. Give a Column, or dips.")
        order = order_by_dips(self._touching(is_boundary), self.dips, self.topography)
        clue = "the dips" if len(self.dips) else "which lies uphill"
        self.messages.warn(
            f"there is no Column, so by {clue} the units of {source} run {listing(order, 30)}, youngest first."
        )
        return [Entry(name, "series") for name in order]

    def _unlisted(self, column: Sequence[Entry], touches: Counter[tuple[str, str]]) -> tuple[list[str], list[str]]:
        """The units that the column lacks: strays, and the basement, which lies mostly against the bases of series."""
        listed = {entry.surface for entry in column}
        mapped = set(self._units[are_of(self.meanings, BOUNDARY, GROUND)].tolist()).union(*touches)
        if column and not mapped & listed:
            raise InputError(
                f"the column has none of the units of {self.meanings.table.source}, such as "
                f"{quoted(sorted(mapped)[:3])}. See Unit Array in its reader."
            )
        bases = set({entry.field_name: entry.surface for entry in column}.values())
        against_bases, against_beds = Counter[str](), Counter[str]()
        for pair, count in touches.items():
            for unit, other in (pair, pair[::-1]):
                if unit not in listed and other in listed:
                    (against_bases if other in bases else against_beds)[unit] += count
        strays = sorted(unit for unit in against_beds if against_beds[unit] > against_bases[unit])
        if strays:
            self.messages.warn(f"{quoted(strays)} are not in the column, so they are left out, as cover. See Cover.")
        basement = sorted(mapped - listed - set(strays))
        if column and basement:
            self.messages.note(
                f"{quoted(basement)} are not in the column, so they are the basement. If not, see Cover."
            )
        return strays, basement

    def _touching(self, is_boundary: Bools) -> Touching:
        return Touching.of(self._points, self.meanings.table.lines, is_boundary, self._units, self._other_sides)

    def _check_column(self, column: Sequence[Entry], is_boundary: Bools, basement: Sequence[str]) -> None:
        """Beds that onlap are meant to be missing where they touch their floor."""
        touches = Touching.shared_lengths([self._touching(is_boundary)] if is_boundary.any() else [])
        layers = [entry for entry in column if entry.is_layer]
        for series in dict.fromkeys(entry.field_name for entry in layers):
            own = [entry for entry in layers if entry.field_name == series]
            older = [entry.surface for entry in layers[layers.index(own[-1]) + 1 :]]
            floor = [] if own[-1].relation == "onlap" else [*older, *basement]
            check_pile([entry.surface for entry in own], floor, touches, self.messages)

    def _meeting(self, column: Sequence[Entry], pair: tuple[str, str], strays: list[str]) -> _Meeting:
        rows = {entry.surface: row for row, entry in enumerate(column)}
        younger, older = sorted(pair, key=lambda name: rows.get(name, len(rows)))
        if younger not in rows or older in strays:
            return _Meeting("", "")
        is_a_top = self.are_tops and column[rows[younger]].is_layer
        return _Meeting(older if is_a_top else surface_between(column, younger, older), older)


def _each_vertex_once(contacts: Contacts, column: Sequence[Entry]) -> Contacts:
    """A closed boundary ends where it starts. At a wedge's tip, a base has two units below, and keeps the older."""
    rows = {entry.surface: row for row, entry in enumerate(column)}
    oldest_first = np.argsort([-rows.get(unit, len(rows)) for unit in contacts.top_of.tolist()], kind="stable")
    places = first_at_same_place(contacts.points, 0.0)
    surfaces = np.unique(contacts.surface, return_inverse=True)[1]
    firsts = np.unique(np.column_stack([places, surfaces])[oldest_first], axis=0, return_index=True)[1]
    return contacts.take(np.sort(oldest_first[firsts]))
