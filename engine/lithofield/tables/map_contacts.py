"""The contacts that a map's polygons give: each boundary on its right surface, and the ground in its units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..data.structural import Contacts, Orientations
from ..modelling.column import Entry, named_as_fault
from ..modelling.names import name_apart, name_key
from ..modelling.succession import surface_between
from ..modelling.topography import Topography
from ..support.arrays import Floats, Texts
from ..support.errors import InputError, listing, quoted
from ..support.messages import Messages
from ..support.records import first_at_same_place, spread_subset
from .coordinates import require_points
from .map_order import Touching, order_by_dips
from .map_tables import BOUNDARY, GROUND, NAME, OTHER_SIDE, are_of
from .meanings import Meanings

# As shares of the map's diagonal: how near to a fault a boundary is taken to run along it, and how far the ground
# must be from one to say anything. A fault's pick is part of its trace if it is that near to the ground.
_ALONG_A_FAULT = 5e-3
_BESIDE_A_FAULT = 1e-2
_MOST_OF_A_TRACE = 2000


@dataclass(frozen=True, eq=False)
class MapContacts:
    """`picks` are the model's other contacts, among which are its faults."""

    meanings: Meanings
    column: Sequence[Entry]
    picks: Contacts
    dips: Orientations
    topography: Topography | None
    are_tops: bool
    messages: Messages

    def read(self) -> Contacts:
        table = self.meanings.table
        is_boundary = are_of(self.meanings, BOUNDARY)
        along_fault = is_boundary & (self._from_faults < _ALONG_A_FAULT * self._diagonal)
        if along_fault.any():
            self.messages.note(
                f"{int(along_fault.sum()):,} vertices of boundaries lie along faults, and are not contacts."
            )
        is_boundary &= ~along_fault
        pairs = list(zip(self._units[is_boundary].tolist(), self._other_sides[is_boundary].tolist()))
        column = self.column or self._column_by_dips(is_boundary)
        strays, basement = self._unlisted(column, Counter(pairs))
        surfaces = self._surfaces(column, set(pairs), strays)

        names = np.array(self._units, dtype=object)
        if len(basement) > 1:
            names[np.isin(self._units, basement)] = name_apart("basement", [entry.surface for entry in column], "below")
        names[is_boundary] = [surfaces[pair] for pair in pairs]
        is_ground = are_of(self.meanings, GROUND) & (self._from_faults > _BESIDE_A_FAULT * self._diagonal)
        used = (is_boundary & (names != "")) | (is_ground & ~np.isin(self._units, strays))
        # A closed boundary ends where it starts.
        repeats = first_at_same_place(self._points[used], 0.0)
        is_repeat = (repeats != np.arange(len(repeats))) & (names[used][repeats] == names[used])
        used[np.flatnonzero(used)[is_repeat]] = False
        return Contacts(
            self._points[used],
            surface=names[used].astype(str),
            inside=is_ground[used],
            source=np.array(table.source),
            row=table.rows[used],
        )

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
        return float(np.linalg.norm(np.ptp(self._points[:, :2], axis=0)))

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
        traces: list[Floats] = [np.empty((0, 2))]
        for name in np.unique(picks.surface).tolist():
            own = picks.points[(picks.surface == name) & (depths < _BESIDE_A_FAULT * self._diagonal), :2]
            is_fault = name_key(name) in faults if self.column else named_as_fault(name)
            if is_fault and len(own):
                traces.append(_joined_up(own, _ALONG_A_FAULT * self._diagonal / 2))
        return cKDTree(np.vstack(traces)).query(self._points[:, :2])[0]

    def _column_by_dips(self, is_boundary: np.ndarray) -> list[Entry]:
        source = self.meanings.table.source
        if not is_boundary.any():
            return []
        if len(self.dips) == 0 and self.topography is None:
            raise InputError(f"nothing says which units of {source} are the younger. Give a Column, or dips.")
        touching = Touching.of(self._points, self.meanings.table.lines, is_boundary, self._units, self._other_sides)
        order = order_by_dips(touching, self.dips, self.topography)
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

    def _surfaces(
        self, column: Sequence[Entry], pairs: set[tuple[str, str]], strays: list[str]
    ) -> dict[tuple[str, str], str]:
        """The surface on which each pair of units meets, or blank if that is no contact."""
        rows = {entry.surface: row for row, entry in enumerate(column)}
        layers = [entry for entry in column if entry.is_layer]
        found, skipping = {}, set()
        for pair in pairs:
            younger, older = sorted(pair, key=lambda name: rows.get(name, len(rows)))
            if younger not in rows or older in strays:
                found[pair] = ""
                continue
            entry = column[rows[younger]]
            found[pair] = older if self.are_tops and entry.is_layer else surface_between(column, younger, older)
            between = [each for each in layers if rows[younger] < rows[each.surface] < rows.get(older, len(rows))]
            if (
                entry.is_layer
                and entry.relation != "onlap"
                and any(each.field_name == entry.field_name for each in between)
            ):
                skipping.add(f"'{younger}' touches '{older}'")
        if skipping:
            self.messages.warn(
                f"{listing(sorted(skipping))}, with beds missing between them. This is read as a contact. If it is a "
                "fault, add its trace, and if an unconformity, end the series there."
            )
        return found


def _joined_up(places: Floats, step: float) -> Floats:
    """Close points along the shortest links that join some others, in whatever order those came."""
    places = np.unique(places, axis=0)
    places = places[spread_subset(np.pad(places, [(0, 0), (0, 1)]), _MOST_OF_A_TRACE)]
    links = minimum_spanning_tree(cdist(places, places)).tocoo()
    between = [
        np.linspace(places[a], places[b], int(length / step) + 2)
        for a, b, length in zip(links.row, links.col, links.data)
    ]
    return np.vstack([places, *between])
