"""A geological map as points, lines and triangles, each labelled with what it is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...stratigraphy.column import require_few_surfaces
from ...support.arrays import Bools, Floats, Ints, Texts
from ...support.errors import InputError, counted, listing, quoted
from ...support.messages import Messages
from ...support.names import Spellings, name_key
from ...support.work import report
from ..columns.evidence import holds_numbers
from ..columns.gems import is_gems
from ..columns.meanings import AUTOMATIC, NONE, Meanings
from ..formats.map_files import MapLayer, shapely
from ..text.cells import MISSING_CODES
from ..text.number_formats import blank_null_codes
from ..text.table import Table
from .attributes import (
    Choices,
    are_concealed,
    is_no_name,
    kind_of_points,
    kinds_of_lines,
    names_of_lines,
    unit_attribute,
)
from .lines import first_of_each_run, simplify_line
from .outcrops import Outcrops, tidy_polygons
from .parts import BOUNDARY, CONTACT, FAULT, GROUND, HINGE, POLYGON

# As shares of the map's diagonal: the automatic tolerance, the longest step along a line, and that over the ground.
_TOLERANCE = 5e-4
_FINEST_LOOK = 2e-5
_LONGEST_STEP = 1 / 50
_GROUND_SPACING = 1 / 40
# The automatic tolerance grows until the contacts of polygons have no more vertices than this.
_MOST_VERTICES = 3000
_MOST_DOUBLINGS = 4
_POINTS, _LINES, _AREAS = range(3)


class MapShape(NamedTuple):
    """One point, one line or one triangle. `feature` counts through all the file's layers, from 0."""

    kind: str
    points: Floats
    feature: int
    name: str
    other_side: str = ""


class _Group(NamedTuple):
    """The single points, lines or polygons of one layer, and a table with a row for each."""

    layer: str
    shapes: NDArray
    table: Table

    @property
    def features(self) -> Ints:
        return self.table.rows - 1


@dataclass(frozen=True, eq=False)
class MapReading:
    """`unit_array` names an attribute, or is automatic, as is a `tolerance` of 0. `cover` are units to leave out."""

    layers: Sequence[MapLayer]
    source: str
    unit_array: str
    cover: Sequence[str]
    given_tolerance: float
    messages: Messages
    choices: Choices = field(default_factory=Choices)
    _cover_met: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if not 0 <= self.given_tolerance < np.inf:
            raise InputError(f"Tolerance must be a length, or 0 for automatic, not {self.given_tolerance:g}.")
        if self.unit_array not in (AUTOMATIC, NONE, "", *self.attributes):
            raise InputError(
                f"{self.source} has no attribute '{self.unit_array}'. It has: {listing(list(self.attributes), 20)}."
            )

    @cached_property
    def attributes(self) -> dict[str, NDArray]:
        """Of every feature. One whose layer lacks an attribute has a blank."""
        columns = {}
        for name in dict.fromkeys(name for layer in self.layers for name in layer.attributes):
            parts = [layer.attributes.get(name, np.full(len(layer.shapes), np.nan)) for layer in self.layers]
            if any(part.dtype.kind == "U" for part in parts):
                columns[name] = np.concatenate(
                    [Table("", {name: part}, np.empty(0, int)).texts(name) for part in parts]
                )
            else:
                columns[name] = blank_null_codes(name, np.concatenate(parts), MISSING_CODES, self.messages)
        return columns

    def shapes(self) -> list[MapShape]:
        areas = list(self._of_areas())
        lines = list(self._groups(_LINES))
        is_fault = self._coded_as_faults(lines)
        others = [
            *(shape for group in lines for shape in self._of_lines(group, is_fault[group.features], bool(areas))),
            *(shape for group in self._groups(_POINTS) for shape in self._of_points(group)),
        ]
        if unmet := [name for name in self.cover if name.strip() and name_key(name) not in self._cover_met]:
            self.messages.warn(f"Cover names {quoted(unmet)}, which {self.source} does not have. Check the spelling.")
        if not areas and not others:
            raise InputError(f"nothing is left of {self.source}. See Unit Array, Cover, Keep Values and Tolerance.")
        without_shape = sum(int((shapely.get_num_coordinates(layer.shapes) == 0).sum()) for layer in self.layers)
        if without_shape:
            self.messages.note(f"Left out {counted(without_shape, 'feature')} with no geometry.")
        return [*others, *areas]

    @cached_property
    def _diagonal(self) -> float:
        west, south, east, north = shapely.total_bounds(np.concatenate([layer.shapes for layer in self.layers]))
        return float(np.hypot(east - west, north - south)) or 1.0

    @property
    def _tolerance(self) -> float:
        return self.given_tolerance or _TOLERANCE * self._diagonal

    @cached_property
    def _features(self) -> Table:
        count = sum(len(layer.shapes) for layer in self.layers)
        return Table(self.source, self.attributes, np.arange(1, count + 1), has_codes=False)

    @cached_property
    def _is_kept(self) -> Bools:
        groups = (group.features for dimension in range(3) for group in self._whole_groups(dimension))
        return self.choices.kept(self._features, groups, self.messages)

    def _coded_as_faults(self, lines: Sequence[_Group]) -> Bools:
        is_line = np.zeros(len(self._features), dtype=bool)
        for group in lines:
            is_line[group.features] = True
        return self.choices.faults(self._features, is_line, self.messages)

    def _groups(self, dimension: int) -> Iterator[_Group]:
        for group in self._whole_groups(dimension):
            kept = self._is_kept[group.features]
            if kept.any():
                yield _Group(group.layer, group.shapes[kept], group.table.take(kept))

    def _whole_groups(self, dimension: int) -> Iterator[_Group]:
        first = 0
        for layer in self.layers:
            parts, owners = shapely.get_parts(layer.shapes, return_index=True)
            # A collection may hold multiple shapes.
            parts, within = shapely.get_parts(parts, return_index=True)
            chosen = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
            features = first + owners[within][chosen]
            first += len(layer.shapes)
            if len(features):
                columns = {name: self.attributes[name][features] for name in layer.attributes}
                yield _Group(layer.name, parts[chosen], Table(self.source, columns, features + 1, has_codes=False))

    def _attribute(self, group: _Group, dimension: int) -> str | None:
        """The user's choice, in the layers that have it."""
        table = group.table
        if self.unit_array == NONE:
            return None
        if self.unit_array in table.columns and (table.texts(self.unit_array) != "").any():
            return self.unit_array
        found = unit_attribute(table, dimension == _LINES, dimension == _AREAS, self.messages)
        if found and dimension != _POINTS:
            kind = "polygons" if dimension == _AREAS else "lines"
            self.messages.note(f"The {kind} of '{group.layer}' are named by '{found}'. See Unit Array.")
        return found

    def _is_cover(self, names: Texts) -> NDArray:
        keys = np.array(list(map(name_key, names.tolist())))
        is_cover = np.isin(keys, [name_key(name) for name in self.cover if name.strip()])
        self._cover_met.update(keys[is_cover].tolist())
        return is_cover

    def _heights(self, group: _Group) -> Floats:
        """For shapes that have none of their own: from an attribute, as on contours, or else 0."""
        meanings = Meanings(group.table)
        names = [*meanings.candidates("z"), *meanings.candidates("like z")[:1]]
        name = next((name for name in names if holds_numbers(group.table, name)), None)
        if name is None or shapely.has_z(group.shapes).all() or np.isnan(group.table.scalars(name)).all():
            return np.zeros(len(group.shapes))
        self.messages.note(f"Elevations in '{group.layer}' come from '{name}'. Where it is blank they are draped.")
        return np.nan_to_num(group.table.scalars(name))

    def _of_points(self, group: _Group) -> Iterator[MapShape]:
        attribute, kind = self._attribute(group, _POINTS), kind_of_points(group.table)
        names = group.table.texts(attribute) if attribute else np.full(len(group.shapes), "")
        points = shapely.get_coordinates(shapely.force_3d(group.shapes, self._heights(group)), include_z=True)
        for row in np.flatnonzero(~self._is_cover(names)):
            yield MapShape(kind, np.nan_to_num(points[row : row + 1]), group.features[row], str(names[row]))

    def _of_lines(self, group: _Group, is_fault: Bools, has_polygons: bool) -> Iterator[MapShape]:
        # In GeMS a contact never names its units: the polygons do, even if they are in another file.
        has_polygons = has_polygons or is_gems(group.table, group.layer)
        names = names_of_lines(group.table, self._attribute(group, _LINES))
        kinds = np.where(is_fault, FAULT, kinds_of_lines(group.table, names, group.layer))
        names = self._with_names_made_up(names, kinds, group, has_polygons)
        is_nameless = names == ""
        if is_nameless.any():
            tell = self.messages.note if has_polygons else self.messages.warn
            tell(group.table.rows_at(is_nameless), ": lines that name no unit, so they are left out.")
        is_buried = are_concealed(group.table) & (kinds == CONTACT) & ~is_nameless
        if is_buried.any():
            self.messages.note(group.table.rows_at(is_buried), ": concealed contacts, left out as not on the ground.")
        longest = _LONGEST_STEP * self._diagonal
        lines = shapely.force_3d(group.shapes, self._heights(group))
        for row in np.flatnonzero(~is_nameless & ~is_buried & ~self._is_cover(names)):
            points = np.nan_to_num(shapely.get_coordinates(lines[row], include_z=True))
            if not points[:, 2].any():
                # It will be draped at its vertices, so a straight stretch needs some too.
                points = _flat(shapely.get_coordinates(shapely.segmentize(group.shapes[row], longest)))
            # A boundary is known to run along a fault by how near it is, so faults stay fine.
            tolerance = min(self._tolerance, _TOLERANCE * self._diagonal) if kinds[row] == FAULT else self._tolerance
            yield MapShape(
                str(kinds[row]), simplify_line(points, tolerance, longest), group.features[row], str(names[row])
            )

    def _with_names_made_up(self, names: Texts, kinds: Texts, group: _Group, has_polygons: bool) -> Texts:
        """Faults and hinges with no name of their own are numbered. Contacts that all have none are one surface."""
        made_up = names.astype(object)
        for kind in (FAULT, HINGE):
            rows = np.flatnonzero((kinds == kind) & np.array(list(map(is_no_name, names.tolist()))))
            lines = [shapely.get_coordinates(group.shapes[row]) for row in rows]
            firsts = group.features[rows][first_of_each_run(lines, group.features[rows], self._tolerance)]
            made_up[rows] = [f"{group.layer} {kind} {feature + 1}" for feature in firsts]
        names = made_up.astype(str)
        is_contact = kinds == CONTACT
        return (
            np.where(is_contact, group.layer, names) if not has_polygons and (names[is_contact] == "").all() else names
        )

    def _named_areas(self) -> tuple[NDArray, Texts, Ints]:
        """The polygons that are of a unit, their units, and their features."""
        found = [(np.empty(0, dtype=object), np.empty(0, dtype=str), np.empty(0, dtype=int))]
        spellings = Spellings()
        for group in self._groups(_AREAS):
            attribute = self._attribute(group, _AREAS)
            if attribute is None:
                self.messages.warn(
                    f"no attribute names the units of '{group.layer}', so it is left out. See Unit Array."
                )
                continue
            names = spellings.of_all(group.table.texts(attribute))
            if (names == "").any():
                self.messages.note(
                    group.table.rows_at(names == ""), f": '{attribute}' is blank, so that ground is unmapped."
                )
            kept = (names != "") & ~self._is_cover(names)
            found.append((group.shapes[kept], names[kept], group.features[kept]))
        shapes, names, features = map(np.concatenate, zip(*found))
        require_few_surfaces(len(set(names.tolist())), self.source)
        return shapes, names, features

    def _of_areas(self) -> Iterator[MapShape]:
        shapes, names, features = self._named_areas()
        if len(shapes) == 0:
            return
        report("Finding contacts", 0.0)
        polygons, owners = tidy_polygons(shapes, names, self._tolerance, self.messages)
        if len(polygons) == 0:
            return
        units, features = names[owners].tolist(), features[owners]
        outcrops = Outcrops(polygons, names[owners], max(self._tolerance, _FINEST_LOOK * self._diagonal))
        boundaries = list(outcrops.boundaries())
        report("Finding contacts", 0.6)
        for each, line in zip(boundaries, self._thinned([_flat(each.line) for each in boundaries])):
            yield MapShape(BOUNDARY, line, features[each.left], units[each.left], units[each.right])
        for kind, (corners, own) in {
            GROUND: outcrops.ground(_GROUND_SPACING * self._diagonal),
            POLYGON: outcrops.triangles(),
        }.items():
            for points, polygon in zip(_flat(corners).reshape(len(own), 1 if kind == GROUND else 3, 3), own):
                yield MapShape(kind, points, features[polygon], units[polygon])

    def _thinned(self, lines: list[Floats]) -> list[Floats]:
        for doublings in range(_MOST_DOUBLINGS + 1):
            tolerance = self._tolerance * 2**doublings
            kept = [simplify_line(line, tolerance, _LONGEST_STEP * self._diagonal * 2**doublings) for line in lines]
            if self.given_tolerance or sum(map(len, kept)) <= _MOST_VERTICES:
                break
        count, vertices = counted(len(kept), "contact"), sum(map(len, kept))
        self.messages.note(
            f"Found {count} between polygons, with {vertices:,} vertices at a Tolerance of {tolerance:.3g}."
        )
        return kept


def _flat(places: Floats) -> Floats:
    return np.concatenate([places, np.zeros((*places.shape[:-1], 1))], axis=-1)
