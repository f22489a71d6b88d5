"""A model's check of itself. Honouring the data proves nothing, so it looks between and below them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...fields.base.field import Field
from ...fields.potential.surroundings import AGREED, Surroundings, WayUp
from ...geometry.lattice import Lattice
from ...support.arrays import Floats, dot_rows, unit_vectors
from ...support.errors import counted, place, quoted
from ...support.messages import Messages, as_texts
from ..model.assembled import AssembledModel
from ..model.fitted import FittedModel
from .collapse import collapsed_units
from .stray_layers import BoxScan, middle_of

# The way up is taken from this many contacts, and as many dips. More would only take longer.
_MOST_SITES = 300
# In degrees: how far the layers may usually be from their dips, and how far if they are mostly off to one side.
_SCATTER_OF_DIPS = 25.0
_BIAS_OF_DIPS = 10.0
# Misses are a bias if their mean is this share of their usual size.
_MOSTLY = 0.8
# As a share of the data's diameter: the deviation of a trace's heights that can give a dip.
_LEAST_RELIEF = 0.003
_INVERTED = "upside down, against the nearest data"
_ISLANDS = "that no datum supports"


def check_model(model: AssembledModel, messages: Messages) -> None:
    """Warn of what is wrong with the rock among the data and around them."""
    frame = model.frame
    points = model.data_points
    # With no ground given, what is above all the data is probably air.
    ceiling = points[:, 2].max() if model.topography is None and frame.across is None else np.inf
    boxes = (Surroundings.close_to(points, frame), Surroundings.of(points, frame))
    scans = [BoxScan(model, box, ceiling) for box in boxes]
    for check in _checks(model, messages):
        check.facing()
        check.overruled()
        check.without_a_dip()
        check.collapsed()
        check.inverted(scans)
        check.islands(scans)


def check_grid(model: FittedModel, lattice: Lattice, messages: Messages) -> None:
    """The same for a grid that reaches further, leaving out the kinds of warning that the model has given."""
    box = Surroundings.of_lattice(lattice)
    if model.forms or len(box.half_sides) == 0 or Surroundings.of(model.data_points, model.frame).holds(box):
        return
    said = " ".join(as_texts(model.messages))
    scans = [BoxScan(model, box)]
    for check in _checks(model, messages):
        if _INVERTED not in said:
            check.inverted(scans)
        if _ISLANDS not in said:
            check.islands(scans)


def _checks(model: AssembledModel, messages: Messages) -> list["_SeriesCheck"]:
    """A body has no way up, and bare potentials have no layers."""
    return [
        _SeriesCheck(model, index, messages)
        for index, series in enumerate(model.series)
        if not series.is_body and series.field.has_named_surfaces
    ]


@dataclass(frozen=True, eq=False)
class _SeriesCheck:
    """Each public method adds at most one warning."""

    model: AssembledModel
    series: int
    messages: Messages

    @property
    def _field(self) -> Field:
        return self.model.fields[self.series]

    @cached_property
    def _surfaces(self) -> dict[int, str]:
        """The series' surfaces, by their number in the model."""
        return {number: each.name for number, each in enumerate(self.model.surfaces) if each.field == self.series}

    @cached_property
    def _by_contacts(self) -> WayUp:
        """The way up that the smooth field has at the contacts."""
        some = self._field.data.contacts.thinned(_MOST_SITES)
        slopes = self._field.without_patches().slopes(some.points, some.surface_names)
        return WayUp(some.points, unit_vectors(slopes), self._field.frame)

    @cached_property
    def _by_dips(self) -> WayUp:
        some = self._field.data.orientations.thinned(_MOST_SITES)
        return WayUp(some.points, unit_vectors(some.vectors), self._field.frame)

    @property
    def _advice(self) -> str:
        if self._field.is_inferred:
            return "Check the data there, or add a dip."
        return "Set Inference to On, or add data there."

    def facing(self) -> None:
        """Dips that face against the layers around them, or a pile that only the column turns over."""
        if not self._field.is_inferred:
            return
        dips = self._field.data.orientations
        if len(dips) == 0 and self._by_contacts.normals[:, 2].mean() <= -AGREED:
            self.messages.warn(
                f"in the order given, {quoted(self._field.surfaces)} lie upside down. "
                "If they are not overturned, list them youngest first."
            )
        opposed = dot_rows(self._by_contacts.at(dips.points), unit_vectors(dips.vectors)) < -AGREED
        if opposed.any():
            self.messages.warn(dips.rows_at(opposed), ": facing against the layers nearby. Check the polarity.")

    def overruled(self) -> None:
        """Dips that are honoured only at their own points, since the contacts have the layers lie otherwise."""
        dips = self._field.data.orientations.thinned(_MOST_SITES)
        if not self._field.is_inferred or len(dips) == 0:
            return
        measured = unit_vectors(self._field.frame.flatten(dips.vectors))
        modelled = unit_vectors(self._field.without_patches().gradient(dips.points, with_steps=True))
        angles = np.degrees(np.arccos(dot_rows(measured, modelled).clip(-1, 1)))
        # Minor folds scatter the dips to both sides, but a wrong model is off to one.
        bias = np.degrees(np.linalg.norm((measured - modelled).mean(axis=0)))
        usual = np.median(angles)
        is_biased = bias > _BIAS_OF_DIPS and bias > _MOSTLY * usual
        if (usual > _SCATTER_OF_DIPS or is_biased) and usual < 90:
            self.messages.warn(
                f"the contacts overrule the dips, which the layers follow only close by. They differ by {usual:.0f} "
                "degrees on the whole. Check the dips' directions, the elevations and the column's thicknesses."
            )

    def without_a_dip(self) -> None:
        """On a map with no dips, only the hills show how the layers lie."""
        data, misses = self._field.data, self.model.series[self.series].misses
        if len(data.orientations) or not (misses and misses.hiding.is_of_a_map) or self.model.frame.is_map:
            return
        names = data.contacts.surface_names
        relief = np.mean([data.contacts.points[names == name, 2].std() for name in np.unique(names)])
        if relief < _LEAST_RELIEF * self.model.frame.diameter:
            self.messages.warn(
                "there are no dips, and the traces cross little relief, so the layers' dip and thicknesses may be "
                "far off. Add a dip, or a thickness."
            )

    def collapsed(self) -> None:
        bases, where = collapsed_units(self._field)
        if len(where):
            names = [self.model.unit_names[min(self._surfaces) + base] for base in np.unique(bases)]
            self.messages.warn(
                f"the layers have collapsed. {quoted(names)} came out far thinner than the contacts and dips "
                f"imply, as at {_place(where)}. {self._advice}"
            )

    def inverted(self, scans: Sequence[BoxScan]) -> None:
        if not self._field.may_overturn:
            return
        way_up = self._by_contacts.with_more(self._by_dips)
        for scan in scans:
            names, where = _gathered({name: scan.inverted(number, way_up) for number, name in self._surfaces.items()})
            if names:
                self.messages.warn(f"{quoted(names)} turned {_INVERTED}, near {_place(where)}. {self._advice}")
                return

    def islands(self, scans: Sequence[BoxScan]) -> None:
        support = {name: self._field.support_of(name) for name in self._surfaces.values()}
        for scan in scans:
            found = {name: scan.islands(number, support[name]) for number, name in self._surfaces.items()}
            names, where = _gathered(found)
            if names:
                islands = counted(len(where), "island")
                self.messages.warn(f"{quoted(names)} made {islands} {_ISLANDS}, as at {_place(where)}. {self._advice}")
                return


def _gathered(found: dict[str, Floats]) -> tuple[list[str], Floats]:
    """The names that have points, and all those points."""
    return [name for name, points in found.items() if len(points)], np.vstack([np.empty((0, 3)), *found.values()])


def _place(points: Floats) -> str:
    return place(middle_of(points))
