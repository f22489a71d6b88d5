"""A whole section: the units that it cuts, and the faults, holes and contacts drawn on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..data.structural import Contacts
from ..geometry.meshes import Mesh
from ..support.arrays import Floats, Ints, Texts
from ..support.errors import InputError, counted, rounded
from ..support.messages import Messages
from ..support.names import name_key
from .cutting import Shapes, cut_areas, cut_lines, project_shapes
from .line import SectionLine

NO_UNIT = -1
_AUTOMATIC_REACH = 0.05


@dataclass(frozen=True, eq=False)
class SectionLayer:
    """Shapes of one kind, labelled with their units. `names` says whose each is, and `offsets` how far it has moved."""

    shapes: Shapes
    names: Texts
    offsets: Floats
    # At each corner, in bits.
    entropy: Floats | None = None


@dataclass(frozen=True, eq=False)
class Section:
    """A vertical cut through a model. `layers` has those of the KINDS that were drawn.

    `colours`, if known, has one for each unit. Save it with `lithofield.io.write_section`.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> section = model.section([[0, 500], [1000, 500]])
    >>> section.line.length, list(section.flat_meshes())
    (1000.0, ['unit'])
    """

    # What may be drawn, each with the number of its corners.
    KINDS: ClassVar[dict[str, int]] = {"contact": 1, "hole": 2, "fault": 2, "unit": 3}

    line: SectionLine
    unit_names: tuple[str, ...]
    layers: dict[str, SectionLayer] = field(default_factory=dict)
    colours: Sequence[str] = ()

    @classmethod
    def of_solids(
        cls, shells: Mesh, units: Ints, unit_names: Sequence[str], points: ArrayLike, tallest: float = np.inf
    ) -> "Section":
        """Along a line through `points`. `units` has that of each triangle, and no piece is over `tallest`."""
        line = SectionLine.through(points)
        areas = cut_areas(shells, units, line, tallest)
        if len(areas) == 0:
            low, high = shells.points.min(axis=0), shells.points.max(axis=0)
            raise InputError(
                f"the line misses the model, which lies at x {low[0]:.8g} to {high[0]:.8g} and "
                f"y {low[1]:.8g} to {high[1]:.8g}. Move Points."
            )
        layer = SectionLayer(areas, np.array(unit_names)[areas.labels], np.zeros(len(areas)))
        return cls(line, tuple(unit_names), {"unit": layer})

    def draw_faults(self, faults: Mesh, names: Texts) -> "Section":
        """A copy with the cuts of some triangles, each of which has a name."""
        cut = cut_lines(faults, np.arange(len(names)), self.line)
        cut = cut.take((cut.corners[:, 0] != cut.corners[:, 1]).any(axis=1))
        layer = SectionLayer(Shapes(cut.corners, np.full(len(cut), NO_UNIT)), names[cut.labels], np.zeros(len(cut)))
        return replace(self, layers={**self.layers, "fault": layer})

    def draw_holes(self, segments: Floats, units: Texts, holes: Texts, reach: float, messages: Messages) -> "Section":
        """A copy with those of some (n, 2, 3) segments that are within `reach`, or 0 for automatic."""
        return self._project("hole", segments, units, holes, reach, messages)

    def draw_contacts(self, contacts: Contacts, faults: Sequence[str], reach: float, messages: Messages) -> "Section":
        """A copy with the contacts that are within `reach`. Those on `faults` have no unit."""
        picks = contacts.take(~contacts.inside)
        if len(picks) and not picks.points[:, 2].any():
            messages.warn("The contacts have no elevations, so they are drawn at z = 0.")
        units = np.where(np.isin(picks.surface, faults), "", picks.surface)
        return self._project("contact", picks.points[:, None], units, picks.surface, reach, messages)

    def _project(
        self, kind: str, corners: Floats, units: Texts, names: Texts, reach: float, messages: Messages
    ) -> "Section":
        """Units that the model lacks join its legend."""
        if not 0 <= reach < np.inf:
            raise InputError(f"Projection Distance must be a length, or 0 for automatic, not {reach:g}.")
        reach = reach or _AUTOMATIC_REACH * self.line.length
        near, offsets = project_shapes(corners, self.line, reach)
        near_units = units[near.labels].tolist()
        names = names[near.labels]
        count = len(set(names.tolist())) if kind == "hole" else len(near)
        messages.note(f"Projected {counted(count, kind)} from within {rounded(reach)}. See Projection Distance.")

        unit_names = list(self.unit_names)
        numbers = {}
        for name in filter(None, dict.fromkeys(near_units)):
            keys = list(map(name_key, unit_names))
            if name_key(name) not in keys:
                unit_names.append(name)
            numbers[name] = [*keys, name_key(name)].index(name_key(name))
        labels = np.array([numbers.get(name, NO_UNIT) for name in near_units], dtype=np.int64)
        layer = SectionLayer(Shapes(near.corners, labels), names, offsets)
        return replace(self, unit_names=tuple(unit_names), layers={**self.layers, kind: layer})

    def flat_meshes(self) -> dict[str, Mesh]:
        """A mesh for each kind that was drawn, with the distance along the line as x and the elevation as y.

        Its cells have `Unit`, `Name` and `Offset`.
        """
        return {kind: _flat_mesh(self.layers[kind]) for kind in self.KINDS if kind in self.layers}

    def meshes(self) -> list[Mesh]:
        """In place in 3D: a named mesh for each unit and fault, and for the holes and the contacts in each unit."""
        meshes = []
        for kind, flat in self.flat_meshes().items():
            whole = replace(flat, points=self.line.in_place(flat.points))
            units = flat.on_cells["Unit"]
            names = np.where(units == NO_UNIT, flat.on_cells["Name"], np.array(self.unit_names)[units])
            colours = dict(zip(self.unit_names, self.colours))
            for name in dict.fromkeys(names.tolist()):
                label = f"{name} {kind}s" if kind in ("hole", "contact") else name
                meshes.append(replace(whole.take(names == name), name=label, colour=colours.get(name, "")))
        return meshes

    @classmethod
    def of_flat_meshes(
        cls, bends: Floats, unit_names: Sequence[str], meshes: Mapping[str, Mesh], colours: Sequence[str]
    ) -> "Section":
        """The reverse. Their points may have an `Entropy`."""
        layers = {kind: _layer_of(mesh) for kind, mesh in meshes.items()}
        return cls(SectionLine(bends), tuple(unit_names), layers, colours)


def _flat_mesh(layer: SectionLayer) -> Mesh:
    corners = layer.shapes.corners
    places, cells = np.unique(corners @ [1, 1j], return_inverse=True)
    points = np.column_stack([places.real, places.imag, np.zeros(len(places))])
    arrays = {"Unit": layer.shapes.labels.astype(np.int32), "Name": layer.names, "Offset": layer.offsets}
    return Mesh(points, cells.reshape(corners.shape[:2]), on_cells=arrays)


def _layer_of(mesh: Mesh) -> SectionLayer:
    shapes = Shapes(mesh.points[:, :2][mesh.cells], mesh.on_cells["Unit"])
    entropy = mesh.on_points.get("Entropy", np.zeros(len(mesh.points)))
    return SectionLayer(shapes, mesh.on_cells["Name"], mesh.on_cells["Offset"], entropy[mesh.cells])
