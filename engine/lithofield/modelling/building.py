"""Fitting a whole model: the faults first, then each series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..anisotropy.sources import ConvolutionOptions
from ..potential.data import Contacts, Directed, Orientations, StructuralData, Tangents
from ..potential.field import PotentialField
from ..potential.fit import FieldFitter
from ..potential.frame import Frame, find_frame
from ..potential.options import PotentialOptions
from ..potential.pile import Pile
from ..solver.functionals import Functionals
from ..support.arrays import Bools, Floats, Texts
from ..support.errors import InputError, quoted, require_choice
from ..support.records import spread_subset
from .column import Entry, check_column, default_column, faults_in_order, split_at_faults
from .faults import Extent, Fault, FaultSteps, steps_at
from .inequalities import bounds_of_series
from .methods import fit_field
from .model import AIR, GeologicalModel, Series, Surface
from .names import with_one_spelling
from .self_check import check_model
from .topography import Topography

CONTACTS_ARE = ("bases", "tops")


def fit_model(
    data: StructuralData,
    options: PotentialOptions | ConvolutionOptions | None = None,
    column: Sequence[Entry] = (),
    topography: Topography | None = None,
    contacts_are: str = "bases",
) -> GeologicalModel:
    """Fit a field to each fault and each series of a column. `options` applies to the series."""
    require_choice(contacts_are, CONTACTS_ARE, "Contacts Are")
    options, messages = options or PotentialOptions(), list[str]()
    data, column = with_one_spelling(data, column, messages)
    inside, contacts = data.contacts.take(data.contacts.inside), data.contacts.take(~data.contacts.inside)
    if len(contacts) == 0:
        raise InputError("There are no contacts. Give at least one point on a surface.")
    names = [name for name in dict.fromkeys(contacts.surface_names.tolist()) if name]
    frame, data = find_frame(data, options.dimensions), replace(data, contacts=contacts)
    # The oldest unit has no base, so it is known only from points inside it.
    baseless = set(inside.surface.tolist()) - set(names)
    end = baseless.pop() if len(baseless) == 1 else "basement" if contacts_are == "bases" else "cover"
    if column and column[-1 if contacts_are == "bases" else 0].surface == end and end not in names:
        column = [entry for entry in column if entry.surface != end]
    if column:
        check_column(column, names)
    parts, wholes = split_at_faults(column or default_column(names, messages))
    builder = _Builder(data, frame, options, parts, wholes, bool(column), contacts_are, messages)
    faults = builder.fit_faults()
    fitters = builder.series_fitters(faults)
    series = [builder.fit_series(name, fitter) for name, fitter in fitters.items()]
    surfaces = builder.arrange(series, faults)
    layering = [surface.name for surface in surfaces[: len(surfaces) - len(faults)]]
    units = _unit_names(
        layering, [entry.surface for entry in parts if entry.relation == "intrusion"], contacts_are, end
    )
    if column and column[-1].is_fault and layering:
        messages.append(f"'{column[-1].surface}' is the column's last row, so it offsets nothing. Move it up.")
    if len(inside):
        for layer, each in enumerate(series):
            bounds = bounds_of_series(inside, units, surfaces[: len(layering)], layer)
            if len(bounds.signs) and not bounds.are_met(each.field._problem, each.field._solution):
                series[layer] = builder.fit_series(each.name, replace(fitters[each.name], bounds=bounds))
        surfaces = builder.arrange(series, faults)
    for name, field in [*((f.name, f.field) for f in faults), *((s.name, s.field) for s in series)]:
        several = len(faults) + len(series) > 1
        messages += [f"{name}: {text}" if several else text for text in field.messages]
    units += [AIR] * (topography is not None)
    model = GeologicalModel(tuple(units), (), frame, tuple(series), tuple(faults), surfaces, topography)
    if len(inside) and (missed := np.array(units)[model.units(inside.points)] != inside.surface).any():
        messages.append(f"{inside.name(missed)}: not inside the unit named, which the other data do not allow.")
    messages += _hidden_contacts(model, contacts)
    messages += _unused_thicknesses(parts, series, fitters)
    if frame.is_map and any(entry.thickness for entry in parts):
        messages.append("Warning: a 2D map takes a thickness as the width of an outcrop. Set Dimensions to 3D.")
    messages += check_model(model)
    return replace(model, messages=tuple(dict.fromkeys(messages)))


def _unit_names(layering: list[str], intrusions: list[str], contacts_are: str, end: str) -> list[str]:
    """An intrusion's margin is neither a top nor a base."""
    if contacts_are == "bases":
        return [*layering, end]
    above = iter([end, *(name for name in layering if name not in intrusions)])
    return [*(name if name in intrusions else next(above) for name in layering), next(above)]


def _unused_thicknesses(column: Sequence[Entry], series: list[Series], fitters: dict[str, FieldFitter]) -> list[str]:
    used = []
    for each in series:
        has_potentials = len(each.field._data.contacts.known_potentials) > 1
        if each.field._problem.inferred and not has_potentials:
            used += fitters[each.name].pile.units_between(each.field.surfaces)
    unused = [entry.surface for entry in column if entry.thickness is not None and entry.surface not in used]
    if not unused:
        return []
    return [
        f"The thickness of {quoted(unused)} is not used. That needs Inference, a unit whose top and base are "
        "in one series, and contacts with no potentials."
    ]


def _hidden_contacts(model: GeologicalModel, contacts: Contacts) -> list[str]:
    """Contacts that their own field honours, but that something younger has removed."""
    if not any(surface.above or surface.below for surface in model._surfaces):
        return []
    said, layers = [], model._layers(contacts.points)
    sides, slack = model._sides(layers), 1e-3 * model._frame.diameter
    levels = np.array([model._level(index, layers, sides) for index in range(len(model._surfaces))])
    for surface in model._surfaces[: model._layering_count]:
        hiding = [(other, levels[other] < -slack) for other in surface.above]
        hiding += [(group[0], levels[list(group)].min(axis=0) > slack) for group in surface.below]
        remaining = contacts.surface_names == surface.name
        # The oldest surface that hides a contact is the one that cut it off.
        for other, hidden in sorted(hiding, key=lambda pair: -pair[0]):
            if (hidden := hidden & remaining).any():
                remaining = remaining & ~hidden
                said.append(
                    f"Conflict: {contacts.name(hidden)} put '{surface.name}' beyond '{model._surfaces[other].name}', "
                    "where it is cut off. Check these contacts and the column."
                )
    return said


@dataclass(frozen=True, eq=False)
class _Builder:
    data: StructuralData
    frame: Frame
    options: PotentialOptions | ConvolutionOptions
    column: Sequence[Entry]
    # For each field, the series that it is a part of.
    wholes: dict[str, str]
    column_given: bool
    contacts_are: str
    messages: list[str]

    def _younger_faults(self, surface: str) -> frozenset[str]:
        position = [entry.surface for entry in self.column].index(surface)
        return frozenset(entry.surface for entry in self.column[:position] if entry.is_fault)

    def _fit(self, name: str, data: StructuralData, fitter: FieldFitter) -> PotentialField:
        try:
            return fit_field(data, fitter)
        except InputError as error:
            if len({entry.field_name for entry in self.column}) < 2:
                raise
            raise InputError(f"In '{name}': {error}") from None

    def _data_of(self, names: Sequence[str], with_unnamed: bool) -> StructuralData:
        """The data that name one of `names` and, if asked, those that name nothing in the column."""
        known = [name for entry in self.column for name in (entry.surface, entry.field_name)]

        def chosen(surfaces: Texts) -> Bools:
            return np.isin(surfaces, names) | (with_unnamed & ~np.isin(surfaces, known))

        for kind in self.data.directed if self.column_given else ():
            strays = ~np.isin(kind.surface, [*known, "", "basement"])
            kind.refuse(strays, f"{quoted(np.unique(kind.surface[strays]).tolist())} has no place in the column.")
        contacts = self.data.contacts.take(chosen(self.data.contacts.surface_names))
        directed: list[Directed] = [kind.take(chosen(kind.surface)) for kind in self.data.directed]
        return StructuralData(contacts, *directed)  # type: ignore[arg-type]

    def fit_faults(self) -> list[Fault]:
        faults: list[Fault] = []
        errors = {
            name: getattr(self.options, name)
            for name in ("contact_error", "orientation_error", "tolerance", "orientation_tolerance")
        }
        for entry in faults_in_order(self.column):
            name, data = entry.surface, self._upright_if_a_trace(self._data_of([entry.surface], False))
            moving = self._younger_faults(name) - set(entry.stops_on) if self.column_given else frozenset()
            sides = steps_at(faults, Functionals.values(data.contacts.points))[1]
            # A fault picked on one side of another is not known to cross it.
            steps = FaultSteps(tuple(faults), moving & {f.name for f, on in zip(faults, sides) if on.any() != on.all()})
            try:
                field = self._fit(
                    name, data, FieldFitter(self.frame, PotentialOptions(**errors, inference="off"), steps)
                )
            except InputError as error:
                if self.column_given or len(self.column) == 1:
                    raise
                self.messages.append(f"Warning: '{name}' is left out. {error}")
                continue
            stops = {k: bool(sides[k].mean() >= 0.5) for k, other in enumerate(faults) if other.name in entry.stops_on}
            faults.append(Fault(name, field, Extent.of(entry, field) if entry.is_finite else None, stops))
        return faults

    def _upright_if_a_trace(self, data: StructuralData) -> StructuralData:
        """A fault known only as a line on the map is taken to be vertical."""
        points = data.contacts.points
        _, spread, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
        if len(data.orientations) or len(points) < 2 or self.frame.across is not None or abs(axes[0, 2]) > 0.7:
            return data
        if len(points) > 2 and np.ptp(points[:, 2]) > 0.02 * np.ptp(points @ axes[0]) and spread[1] > 0.04 * spread[0]:
            return data
        self.messages.append(f"'{data.contacts.surface[0]}' is only a trace with no dip, so it is taken as vertical.")
        some = data.contacts.take(spread_subset(points, 20))
        middle = np.argmin(np.abs((some.points - points.mean(axis=0)) @ axes[0]))
        ends, centre = some.take(np.arange(len(some)) != middle), some.take(np.array([middle]))
        pole = Orientations(centre.points, np.cross(axes[:1], [0, 0, 1]), **centre.shared_columns)
        upright = Tangents(ends.points, np.tile([0.0, 0.0, 1.0], (len(ends), 1)), **ends.shared_columns)
        return replace(data, orientations=pole).with_tangents(upright)

    def _entries(self, series: str) -> list[Entry]:
        return [entry for entry in self.column if not entry.is_fault and entry.field_name == series]

    def _pile(self, entries: list[Entry]) -> Pile:
        order = tuple(entry.surface for entry in entries) if self.column_given else ()
        thicknesses = {entry.surface: entry.thickness for entry in entries if entry.thickness is not None}
        return Pile(order, thicknesses, tops=self.contacts_are == "tops")

    def series_fitters(self, faults: list[Fault]) -> dict[str, FieldFitter]:
        fitters = {}
        for name in dict.fromkeys(entry.field_name for entry in self.column if not entry.is_fault):
            entries = self._entries(name)
            steps = FaultSteps(faults, self._younger_faults(entries[0].surface))
            closed = entries[0].relation == "intrusion"
            fitters[name] = FieldFitter(self.frame, self.options, steps, closed, pile=self._pile(entries))
        if not fitters and (self.data.contacts.surface_names == "").any():
            everything = frozenset(fault.name for fault in faults)
            fitters["series"] = FieldFitter(self.frame, self.options, FaultSteps(faults, everything))
        return fitters

    def fit_series(self, name: str, fitter: FieldFitter) -> Series:
        entries = self._entries(name)
        listed = [entry.surface for entry in entries]
        whole = self.wholes.get(name, name)
        own = listed if whole in [entry.surface for entry in self.column] else [whole, *listed]
        data = self._data_of(own, with_unnamed=not fitter.closed)
        if len(self.wholes) > 1 and not np.isin(data.orientations.surface, own).any():
            kin = [entry.surface for entry in self.column if self.wholes.get(entry.series) == whole]
            data = replace(data, orientations=self._data_of(kin, with_unnamed=not fitter.closed).orientations)
            fitter = replace(fitter, borrowed_orientations=True)
        spans = np.ptp(data.contacts.points, axis=0) if fitter.closed else np.zeros(3)
        if spans[2] < 0.04 * spans[:2].min() and not len(data.orientations) and self.frame.across is None:
            self.messages.append(f"'{name}' is only an outline with no dip, so its walls are taken as vertical.")
            fitter = replace(fitter, frame=replace(self.frame, across=np.array([0.0, 0.0, 1.0])))
        field = self._fit(name, data, fitter)
        if self.column_given and list(field.surfaces) != listed:
            self.messages.append(
                f"Conflict: the data order '{name}' as {quoted(field.surfaces)}, youngest first, and not as the column "
                "does. The data's order is used. Check the column, and the polarity of the orientations."
            )
        return Series(name, entries[0].relation if entries else "erode", field)

    def arrange(self, series: list[Series], faults: list[Fault]) -> tuple[Surface, ...]:
        """All surfaces, with what each is cut by."""
        surfaces: list[Surface] = []
        tops = np.cumsum([0, *(len(each.field.surfaces) for each in series)]).tolist()
        for layer, each in enumerate(series):
            # An onlapping series lies on the top of each older one, down to the first that erodes.
            eroding = next((k for k in range(layer, len(series)) if series[k].relation != "onlap"), len(series) - 1)
            floor = tuple(tops[layer + 1 : eroding + 1])
            cutting = tuple((k,) for k, other in enumerate(surfaces) if series[other.layer].relation != "onlap")
            throws = _throws(each.field, len(faults))
            for number, (name, isovalue) in enumerate(zip(each.field.surfaces, each.field.isovalues)):
                surfaces.append(Surface(name, layer, number, float(isovalue), throws, floor, cutting))
        layering, rows = list(surfaces), [entry.surface for entry in self.column]
        for layer, fault in enumerate(faults, len(series)):
            younger = rows[: rows.index(fault.name)]
            cutting_all = tuple((index, *other.above) for index, other in enumerate(layering) if other.name in younger)
            throws = _throws(fault.field, len(faults))
            surfaces.append(Surface(fault.name, layer, 0, float(fault.field.isovalues[0]), throws, (), cutting_all))
        return tuple(surfaces)


def _throws(field: PotentialField, count: int) -> Floats:
    """A fault's own field knows only the faults before it."""
    return np.pad(field._solution.throws, (0, count - len(field._solution.throws)))
