"""The filter Drillholes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import lithofield
from lithofield import ColumnRow, Mesh, Messages
from lithofield.host import AUTOMATIC, NONE, PIECE_ARRAYS, Record, choices, contact_columns
from lithofield.io import read_column, read_drillholes

from ...conversion.datasets import add_arrays, cloud_of_rows, make_cloud, make_mesh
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
            "For Potential Field: the bases of units, then ends of holes and intervals marked `inside`. "
            "Where only ore is logged, the rest of each hole is `(unlogged)`.",
            view=NOT_SHOWN,
        ),
    )
    groups = (
        Group(
            "Holes",
            (
                choice(
                    "DipConvention",
                    choices(read_drillholes, "dip_convention"),
                    "How dips are measured. Automatic takes most holes to go down, except in fans drilled underground.",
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
                Property("MinimumCoverage", 0.5, "A composite is short if less than this share of it is assayed."),
                Property("BreakAtUnits", False, "Start composites anew at each change of unit."),
                Property(
                    "UnassayedAsZero", False, "Give a grade of 0 to blanks, and to gaps between a hole's intervals."
                ),
                Property(
                    "ZerosToEnds",
                    False,
                    "Also give 0 above each hole's first interval, below its last, and to holes that have none.",
                    shown_when=("UnassayedAsZero", (True,)),
                ),
                choice(
                    "ShortComposites",
                    choices(lithofield.Drillholes.composites, "short_composites"),
                    "Merge joins each to a neighbour that it touches, or else keeps it. Only Drop loses metal.",
                    advanced=True,
                ),
                Property(
                    "DensityArray",
                    NONE,
                    "The intervals' density, which then weights the grades along with their lengths.",
                    arrays_of="Intervals",
                    advanced=True,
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
        holes = read_drillholes(
            self.tables("Collars"),
            self.tables("Surveys"),
            self.tables("Intervals"),
            column=self._column(),
            codes=self.tables("Codes"),
            topography=ground_of(self, messages),
            dip_convention=self.choice("DipConvention"),
            minimum_thickness=self.settings["MinimumThickness"],
            messages=messages,
        )
        segments = holes.traces()
        traces = self._traces(segments, holes.unit_names)
        if not self.tables("Intervals"):
            return [traces]

        composites = holes.composites(
            self.settings["CompositeLength"],
            minimum_coverage=self.settings["MinimumCoverage"],
            break_at_units=self.settings["BreakAtUnits"],
            unassayed_as_zero=self.settings["UnassayedAsZero"],
            zeros_to_ends=self.settings["ZerosToEnds"],
            short_composites=self.choice("ShortComposites"),
            density=None if self.settings["DensityArray"] == NONE else self.settings["DensityArray"],
            messages=messages,
        )
        samples = cloud_of_rows(composites)
        if holes.unit_array is None:
            messages.note("No column of logged units was recognised, so there are no contacts. See Unit Array.")
            return [traces, samples]

        contacts = holes.contacts(messages=messages)
        # With this record, either of the other outputs makes the same model as Contacts.
        record = partial(Record.of, contacts, holes.names, holes.unit_array)
        add_record(traces, record(segments.on_cells, *segments.points[segments.cells.T]))
        add_record(samples, record(composites, composites["points"], composites["points"]))
        return [traces, samples, make_cloud(contacts.points, contact_columns(contacts))]

    def _column(self) -> list[ColumnRow]:
        return read_column([each.table for each in self.tables("Column")], messages=Messages())

    def _traces(self, segments: Mesh, unit_names: Sequence[str]) -> Any:
        mesh = make_mesh(segments.points, segments.cells)
        arrays = segments.on_cells
        logged = (name for name, values in arrays.items() if values.dtype.kind != "U" and name not in PIECE_ARRAYS)
        active = "Unit" if unit_names else next(logged, None)
        add_arrays(mesh.GetCellData(), arrays, active)
        if unit_names:
            add_arrays(mesh.GetFieldData(), {"UnitNames": unit_names})
            add_colours(mesh, self._column())
        return mesh
