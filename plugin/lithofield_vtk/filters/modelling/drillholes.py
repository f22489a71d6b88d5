"""The filter Drillholes."""

from typing import Any

import numpy as np

from lithofield.drilling.composites import composites
from lithofield.drilling.ground import warn_of_collars_off_ground
from lithofield.drilling.logs import Pieces
from lithofield.drilling.paths import Paths, holes_of
from lithofield.drilling.remains import Record
from lithofield.drilling.traces import trace_pieces
from lithofield.io.columns.meanings import AUTOMATIC, Meanings
from lithofield.io.datasets.stratigraphy import read_column
from lithofield.io.holes.codes import read_codes
from lithofield.io.holes.collars import DIP_CONVENTIONS, Collars, read_collars, read_paths
from lithofield.io.holes.drilled import contact_columns
from lithofield.io.holes.logs import HoleLogs, read_hole_logs
from lithofield.support.arrays import Texts
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages

from ...conversion.datasets import Arrays, add_arrays, make_cloud, make_mesh
from ...conversion.inputs.drilled import add_record
from ...conversion.looks import add_colours
from ...framework.declaration import (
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
from ...framework.filter import Filter
from .ground import ground_of


class Drillholes(Filter):
    """Turns collars, surveys and intervals into traces, composite samples and contacts.

    Holes are desurveyed by minimum curvature.
    """

    inputs = (
        Input("Collars", "A row for each hole: its name, x, y and z, and perhaps its depth, azimuth and dip."),
        Input("Surveys", "The hole, the depth along it, the azimuth and the dip."),
        Input(
            "Intervals",
            "The hole, from, to, and any units or assays. Or tops or bases, by depth or elevation. Several tables are "
            "laid over one another.",
            many=True,
        ),
        Input("Column", "The stratigraphic column, which says which unit is the younger at each contact."),
        Input("Codes", "A table of `code` and `unit`, which groups the logged codes into units."),
        Input("Topography", "The ground. It gives collars that lack a height one, and checks the others."),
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
                Property(
                    "MinimumThickness", 0.0, "Layers that are thinner along the hole are absorbed by their neighbours."
                ),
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
                Property(
                    "ElevationArray",
                    AUTOMATIC,
                    "The elevations of Topography. Automatic takes a raster's first array, or else the points' z.",
                    arrays_of="Topography",
                    advanced=True,
                ),
            ),
        ),
    )

    def compute(self, messages: Messages) -> list[Any]:
        table = self._one_table("Collars")
        if table is None:
            raise InputError("there are no collars. Connect them to Collars.")
        ground = ground_of(self, messages)
        intervals = self.tables("Intervals")
        collars = read_collars(table, messages, ground, intervals)
        paths = read_paths(collars, table, self._one_table("Surveys"), self.choice("DipConvention"), messages)
        logs = self._logs(intervals, collars, paths, messages)

        pieces = trace_pieces(collars.depths, paths, logs.drawn)
        traces = _traces(pieces, collars.names, paths, logs)
        if traces.GetNumberOfCells() == 0:
            messages.note("No hole has a length. Connect Intervals, or give the collars a max_depth.")
        if ground:
            lengths = np.bincount(holes_of(pieces.tops), pieces.sizes, len(collars.names)).astype(float)
            warn_of_collars_off_ground(collars.names, collars.points, lengths, ground, messages)
        if not intervals:
            return [traces]

        samples = self._samples(logs, messages)
        middles = paths.at((samples.tops + samples.bottoms) / 2)
        cloud = make_cloud(middles, _arrays(samples, collars.names))
        if logs.unit is None:
            messages.note("No column of logged units was recognised, so there are no contacts. See Unit Array.")
            return [traces, cloud]

        contacts = logs.contacts(paths, collars.names, messages)
        # With this record, either of the other outputs makes the same model as Contacts.
        segments = paths.at(pieces.tops), paths.at(pieces.bottoms)
        for dataset, own, ends in ((traces, pieces, segments), (cloud, samples, (middles, middles))):
            units = own.columns[logs.unit]
            add_record(dataset, Record(contacts, collars.names, own.tops, own.bottoms, logs.unit, units, *ends))
        return [traces, cloud, make_cloud(contacts.points, contact_columns(contacts))]

    def _one_table(self, name: str) -> Meanings | None:
        tables = self.tables(name)
        if len(tables) > 1:
            raise InputError(f"{name} must be one table, not {len(tables)} blocks. Apply Merge Blocks.")
        return next(iter(tables), None)

    def _logs(self, intervals: list[Meanings], collars: Collars, paths: Paths, messages: Messages) -> HoleLogs:
        column = [entry for each in self.tables("Column") for entry in read_column(each.table)]
        code_table = self._one_table("Codes")
        codes = read_codes(code_table.table) if code_table else None
        return read_hole_logs(intervals, collars, paths, column, messages, codes, self.settings["MinimumThickness"])

    def _samples(self, logs: HoleLogs, messages: Messages) -> Pieces:
        length, coverage = self.settings["CompositeLength"], self.settings["MinimumCoverage"]
        if self.settings["BreakAtUnits"] and logs.unit is None:
            messages.warn("Break At Units is on, but no column of units was recognised. Set Unit Array.")
        breaks = logs.unit if self.settings["BreakAtUnits"] else None
        return composites(logs.known, length, coverage, breaks, messages, self.settings["UnassayedAsZero"])


def _arrays(pieces: Pieces, holes: Texts) -> Arrays:
    where = {"hole": holes[holes_of(pieces.tops)], "from": pieces.tops.imag, "to": pieces.bottoms.imag}
    return {**pieces.columns, **where, "length": pieces.sizes}


def _traces(pieces: Pieces, holes: Texts, paths: Paths, logs: HoleLogs) -> Any:
    """The holes as line segments, with what was logged on each."""
    unit, column = logs.unit, logs.column
    vertices, cells = np.unique(np.r_[pieces.tops, pieces.bottoms], return_inverse=True)
    mesh = make_mesh(paths.at(vertices), cells.reshape(2, -1).T)
    arrays = dict(_arrays(pieces, holes))
    active = next((name for name, values in pieces.columns.items() if values.dtype.kind != "U"), None)
    if unit is not None:
        logged = pieces.columns[unit].tolist()
        # Down each hole in the order of their names, so that the order of the collars does not matter.
        as_met = pieces.columns[unit][np.argsort(arrays["hole"], kind="stable")].tolist()
        in_order = [entry.surface for entry in column if not entry.is_fault] + list(
            logs.tops.order if logs.tops else ()
        )
        names = [name for name in dict.fromkeys([*in_order, *as_met]) if name]
        numbers = {name: number for number, name in enumerate(names)}
        arrays["Unit"] = np.array([numbers.get(name, -1) for name in logged], dtype=np.int32)
        active = "Unit"
        add_arrays(mesh.GetFieldData(), {"UnitNames": names})
        add_colours(mesh, column)
    add_arrays(mesh.GetCellData(), arrays, active)
    return mesh
