"""The filter Drillholes."""

from dataclasses import replace
from typing import Any

import numpy as np

from lithofield.drilling.composites import composites
from lithofield.drilling.contacts import hole_contacts
from lithofield.drilling.logs import Log, Pieces, overlay
from lithofield.drilling.paths import Paths, holes_of
from lithofield.drilling.traces import trace_pieces
from lithofield.modelling.column import Entry, require_few_surfaces
from lithofield.modelling.names import Spellings
from lithofield.potential.data import Contacts
from lithofield.support.arrays import Texts
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages
from lithofield.tables.columns import read_column
from lithofield.tables.drillholes import DIP_CONVENTIONS, Collars, read_collars, read_log, read_paths
from lithofield.tables.meanings import Meanings

from ..conversion.datasets import Arrays, add_arrays, make_cloud, make_mesh
from ..conversion.looks import add_colours
from ..framework.declaration import (
    NOT_SHOWN,
    RENDER_VIEW,
    Group,
    Input,
    Output,
    Property,
    array,
    choice,
    coordinate_arrays,
)
from ..framework.filter import Filter


class Drillholes(Filter):
    """Turns collars, surveys and intervals into traces, composite samples and contacts.

    Holes are desurveyed by minimum curvature.
    """

    inputs = (
        Input("Collars", "A row for each hole: its name, x, y and z, and perhaps its depth, azimuth and dip."),
        Input("Surveys", "The hole, the depth along it, the azimuth and the dip."),
        Input(
            "Intervals",
            "The hole, from, to, and any units or assays. Several tables are laid over one another.",
            many=True,
        ),
        Input("Column", "The stratigraphic column, which says which unit is the younger at each contact."),
    )
    outputs = (
        Output(
            "Traces",
            "Line segments with the intervals' values, and `Unit`, an index into `UnitNames`.",
            view=RENDER_VIEW,
        ),
        Output(
            "Samples",
            "A point for each composite, with its `assayed_length`, for Variogram, Kriging and Simulation.",
            view=NOT_SHOWN,
        ),
        Output(
            "Contacts",
            "For Potential Field: the bases of units, then ends of holes and intervals marked `inside`.",
            view=NOT_SHOWN,
        ),
    )
    groups = (
        Group(
            "Holes",
            (
                choice(
                    "DipConvention", DIP_CONVENTIONS, "How dips are measured. Automatic takes most holes to go down."
                ),
                array("UnitArray", "Intervals", "logged unit", "the logged unit", advanced=False),
            ),
        ),
        Group(
            "Composites",
            (
                Property("CompositeLength", 0.0, "The length of each sample. 0 takes the intervals' median."),
                Property("MinimumCoverage", 0.5, "The share of that length which must have a value."),
                Property("BreakAtUnits", False, "Start composites anew at each change of unit."),
                Property(
                    "UnassayedAsZero", False, "Give a grade of 0 to blanks, and to gaps between a hole's intervals."
                ),
            ),
        ),
        Group(
            "Arrays",
            (
                array("CollarHoleArray", "Collars", "hole", "the hole's name"),
                *coordinate_arrays("Collars"),
                array("SurveyHoleArray", "Surveys", "hole", "the hole's name"),
                array("DepthArray", "Surveys", "station", "the depth of each station"),
                array("AzimuthArray", "Surveys", "hole azimuth", "the azimuth"),
                array("DipArray", "Surveys", "hole dip", "the dip"),
                array("IntervalHoleArray", "Intervals", "hole", "the hole's name"),
                array("FromArray", "Intervals", "from", "the top of each interval"),
                array("ToArray", "Intervals", "to", "its bottom"),
            ),
        ),
    )

    def compute(self, messages: Messages) -> list[Any]:
        table = self._one_table("Collars")
        if table is None:
            raise InputError("there are no collars. Connect them to Collars.")
        collars = read_collars(table, messages)
        surveys = self._one_table("Surveys")
        paths = read_paths(collars, table, surveys, self.choice("DipConvention"), messages)
        logs, unit, column = self._logs(collars, messages)
        traces = _traces(collars, paths, logs, unit, column)
        if traces.GetNumberOfCells() == 0:
            messages.note("No hole has a length. Connect Intervals, or give the collars a max_depth.")
        if not logs:
            return [traces]
        length, coverage = self.settings["CompositeLength"], self.settings["MinimumCoverage"]
        if self.settings["BreakAtUnits"] and unit is None:
            messages.warn("Break At Units is on, but no column of units was recognised. Set Unit Array.")
        breaks = unit if self.settings["BreakAtUnits"] else None
        samples = composites(logs, length, coverage, breaks, messages, self.settings["UnassayedAsZero"])
        cloud = make_cloud(paths.at((samples.tops + samples.bottoms) / 2), _arrays(samples, collars.names))
        if unit is None:
            messages.note("No column of logged units was recognised, so there are no contacts. See Unit Array.")
            return [traces, cloud]
        contacts = hole_contacts(overlay(logs), unit, column, paths, collars.names, messages)
        return [traces, cloud, _contact_cloud(contacts)]

    def _one_table(self, name: str) -> Meanings | None:
        tables = self.tables(name)
        if len(tables) > 1:
            raise InputError(f"{name} must be one table, not {len(tables)} blocks. Apply Merge Blocks.")
        return next(iter(tables), None)

    def _logs(self, collars: Collars, messages: Messages) -> tuple[list[Log], str | None, list[Entry]]:
        tables = self.tables("Intervals")
        chosen = self.settings["UnitArray"]
        spellings = Spellings()
        entries = [entry for each in self.tables("Column") for entry in read_column(each.table)]
        column = [replace(entry, surface=spellings.of(entry.surface)) for entry in entries]
        having = [each for each in tables if chosen in each.table.columns] or tables
        unit = next(filter(None, (each.find("logged unit") for each in having)), None)
        if unit:
            messages.note(f"Units come from '{unit}'. See Unit Array.")
        logs = [read_log(each, collars, unit, messages) for each in tables]
        for index, log in enumerate(logs):
            if unit and unit in log.columns:
                require_few_surfaces(len(set(log.columns[unit].tolist())), f"'{unit}' of {log.source}")
                logs[index] = replace(log, columns={**log.columns, unit: spellings.of_all(log.columns[unit])})
        return logs, unit, column


def _arrays(pieces: Pieces, holes: Texts) -> Arrays:
    where = {"hole": holes[holes_of(pieces.tops)], "from": pieces.tops.imag, "to": pieces.bottoms.imag}
    return {**pieces.columns, **where, "length": pieces.sizes}


def _contact_cloud(contacts: Contacts) -> Any:
    arrays = {"surface": contacts.surface, "inside": contacts.inside.astype(np.int32), "hole": contacts.hole}
    depths = {"at": contacts.depth, "from": contacts.from_depth, "to": contacts.to_depth}
    return make_cloud(contacts.points, {**arrays, **depths})


def _traces(collars: Collars, paths: Paths, logs: list[Log], unit: str | None, column: list[Entry]) -> Any:
    """The holes as line segments, with what was logged on each."""
    pieces = trace_pieces(collars.depths, paths, logs)
    vertices, cells = np.unique(np.r_[pieces.tops, pieces.bottoms], return_inverse=True)
    mesh = make_mesh(paths.at(vertices), cells.reshape(2, -1).T)
    arrays = dict(_arrays(pieces, collars.names))
    active = next((name for name, values in pieces.columns.items() if values.dtype.kind != "U"), None)
    if unit is not None:
        logged = pieces.columns[unit].tolist()
        # Down each hole in the order of their names, so that the order of the collars does not matter.
        as_met = pieces.columns[unit][np.argsort(arrays["hole"], kind="stable")].tolist()
        names = [name for name in dict.fromkeys([*(e.surface for e in column if not e.is_fault), *as_met]) if name]
        numbers = {name: number for number, name in enumerate(names)}
        arrays["Unit"] = np.array([numbers.get(name, -1) for name in logged], dtype=np.int32)
        active = "Unit"
        add_arrays(mesh.GetFieldData(), {"UnitNames": names})
        add_colours(mesh, column)
    add_arrays(mesh.GetCellData(), arrays, active)
    return mesh
