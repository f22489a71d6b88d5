"""A model's check of itself. Honouring the data proves nothing, so it looks between and below them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..potential.field import PotentialField
from ..potential.reading import read_slopes
from ..potential.surroundings import AGREED, Surroundings, WayUp
from ..support.arrays import Floats, dot_rows, unit_vectors
from ..support.errors import counted, quoted
from ..support.lattice import Lattice
from .collapse import collapsed_units
from .model import GeologicalModel
from .stray_layers import BoxScan, middle_of

_MOST_SITES = 300
_INVERTED, _ISLANDS = "upside down, against the nearest data", "that no datum supports"


def check_model(model: GeologicalModel) -> list[str]:
    """Warnings about the rock among the data and around them."""
    frame, scans = model._frame, []
    points = _data_points(model)
    # With no ground given, what is above all the data is probably air.
    ceiling = points[:, 2].max() if model._topography is None and frame.across is None else np.inf
    for box in (Surroundings.close_to(points, frame), Surroundings.of(points, frame)):
        scans.append(BoxScan(model, box, ceiling))
    warnings = []
    for check in _checks(model):
        warnings += [*check.facing(), *check.collapsed(), *check.inverted(scans), *check.islands(scans)]
    return warnings


def check_grid(model: GeologicalModel, lattice: Lattice) -> list[str]:
    """Warnings about a grid that reaches further, of the kinds that the model has not given already."""
    box, warnings, said = Surroundings.of_lattice(lattice), [], " ".join(model.messages)
    if len(box.half_sides) == 0 or Surroundings.of(_data_points(model), model._frame).holds(box):
        return []
    scans = [BoxScan(model, box)]
    for check in _checks(model):
        if _INVERTED not in said:
            warnings += check.inverted(scans)
        if _ISLANDS not in said:
            warnings += check.islands(scans)
    return warnings


def _data_points(model: GeologicalModel) -> Floats:
    return np.vstack([field._data.points for field in model._fields])


def _checks(model: GeologicalModel) -> list["_SeriesCheck"]:
    """An intrusion has no way up, and bare potentials have no layers."""
    layered = [layer for layer, series in enumerate(model._series) if series.relation != "intrusion"]
    return [_SeriesCheck(model, layer) for layer in layered if model._fields[layer]._problem.equations.surfaces]


@dataclass(frozen=True, eq=False)
class _SeriesCheck:
    model: GeologicalModel
    layer: int

    @property
    def _field(self) -> PotentialField:
        return self.model._fields[self.layer]

    @cached_property
    def _surfaces(self) -> dict[int, str]:
        """The series' surfaces, by their number in the model."""
        return {number: each.name for number, each in enumerate(self.model._surfaces) if each.layer == self.layer}

    @cached_property
    def _by_contacts(self) -> WayUp:
        """The way up that the smooth field has at the contacts."""
        field, contacts = self._field, self._field._data.contacts
        some = contacts.take(np.lexsort(contacts.points.T)[:: 1 + len(contacts) // _MOST_SITES])
        slopes = read_slopes(field._problem, replace(field._solution, patches=None), some.points, some.surface_names)
        return WayUp(some.points, unit_vectors(slopes), field._problem.frame)

    @cached_property
    def _by_dips(self) -> WayUp:
        dips = self._field._data.orientations
        some = dips.take(np.lexsort(dips.points.T)[:: 1 + len(dips) // _MOST_SITES])
        return WayUp(some.points, unit_vectors(some.vectors), self._field._problem.frame)

    @property
    def _advice(self) -> str:
        if self._field._problem.inferred:
            return "Check the data there, or add a dip."
        return "Set Inference to On, or add data there."

    def facing(self) -> list[str]:
        """Dips that face against the layers around them, or a pile that only the column turns over."""
        dips, by_contacts = self._field._data.orientations, self._by_contacts
        if not self._field._problem.inferred:
            return []
        if len(dips) == 0:
            if by_contacts.normals[:, 2].mean() > -AGREED:
                return []
            return [
                f"Warning: in the order given, {quoted(self._field.surfaces)} lie upside down. "
                "If they are not overturned, list them youngest first."
            ]
        opposed = dot_rows(by_contacts.at(dips.points), unit_vectors(dips.vectors)) < -AGREED
        if not opposed.any():
            return []
        return [f"Warning: {dips.name(opposed)}: facing against the layers nearby. Check the polarity."]

    def collapsed(self) -> list[str]:
        bases, where = collapsed_units(self._field)
        if len(where) == 0:
            return []
        names = [self.model.unit_names[min(self._surfaces) + base] for base in np.unique(bases)]
        return [
            f"Warning: the layers have collapsed. {quoted(names)} came out far thinner than the contacts and dips "
            f"imply, as at {_place(where)}. {self._advice}"
        ]

    def inverted(self, scans: Sequence[BoxScan]) -> list[str]:
        way_up = self._by_contacts.with_more(self._by_dips)
        for scan in scans:
            names, where = _gathered({name: scan.inverted(number, way_up) for number, name in self._surfaces.items()})
            if names:
                return [f"Warning: {quoted(names)} turned {_INVERTED}, near {_place(where)}. {self._advice}"]
        return []

    def islands(self, scans: Sequence[BoxScan]) -> list[str]:
        contacts, equations = self._field._data.contacts, self._field._problem.equations
        # The rows include the points inside units that have moved a surface.
        own = {
            name: np.vstack([contacts.points[contacts.surface_names == name], equations.value_points_of(name)])
            for name in self._surfaces.values()
        }
        for scan in scans:
            names, where = _gathered({name: scan.islands(number, own[name]) for number, name in self._surfaces.items()})
            if names:
                islands = counted(len(where), "island")
                return [f"Warning: {quoted(names)} made {islands} {_ISLANDS}, as at {_place(where)}. {self._advice}"]
        return []


def _gathered(found: dict[str, Floats]) -> tuple[list[str], Floats]:
    """The names that have points, and all those points."""
    return [name for name, points in found.items() if len(points)], np.vstack([np.empty((0, 3)), *found.values()])


def _place(points: Floats) -> str:
    return f"({', '.join(f'{coordinate:.7g}' for coordinate in middle_of(points).round(2) + 0.0)})"
