"""The filter Geology Table Reader."""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from lithofield.io.columns.coordinates import Z_DIRECTIONS, coordinate_names, find_points, stated_units
from lithofield.io.columns.keeping import keep_rows
from lithofield.io.columns.meanings import Meanings
from lithofield.io.columns.projection import Projection
from lithofield.io.holes.collars import are_collars_without_heights
from lithofield.io.text.cells import MISSING_CODES, parse_numbers
from lithofield.io.text.decoding import ENCODINGS
from lithofield.io.text.files import ReadOptions, read_table
from lithofield.io.text.geo_eas import GridTitle
from lithofield.io.text.headers import unit_of
from lithofield.io.text.lengths import Units, conversion, length_unit
from lithofield.io.text.number_formats import BELOW_DETECTION, DECIMAL_MARKS
from lithofield.io.text.splitting import SEPARATORS
from lithofield.io.text.table import Table
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError, counted
from lithofield.support.messages import Messages

from ...conversion.datasets import add_arrays, cells_of_sizes, make_cloud, make_table
from ...conversion.inputs.grids import image_of
from ...conversion.inputs.tables import SOURCE, SOURCE_ROW
from ...conversion.looks import suggest_look
from ...framework.declaration import Group, Output, Property, choice, coordinate_arrays
from .file_reader import KEEP_PROPERTIES, PROJECTION_PROPERTIES, FileReader, announce_image

_EXTENSIONS = "csv tsv txt dat xyz poi pol xlsx xlsm gslib geoeas out"


class GeologyTableReader(FileReader):
    """Reads contacts, dips, samples or drillholes from a text table, an xlsx sheet, Geo-EAS, Petrel or Irap.

    It finds the layout and the coordinate columns, keeps blank cells as missing, and lists its guesses in Messages.
    """

    outputs = (Output("Output", "Points with every column as an array, or else a Geo-EAS grid, or a table."),)
    groups = (
        Group(
            "File",
            (
                Property("FileName", "", "The table to read.", file_extensions=_EXTENSIONS),
                choice("Separator", ["automatic", *SEPARATORS], "What separates the cells of a row."),
                Property(
                    "SkipIncompleteRows", False, "Leave out rows that lack a coordinate, and list them in Messages."
                ),
            ),
        ),
        Group(
            "Format",
            (
                choice("DecimalMark", DECIMAL_MARKS, "The mark before decimals. The other may separate thousands."),
                Property(
                    "MissingValues", " ".join(f"{code:g}" for code in MISSING_CODES), "Numbers that mean no value."
                ),
                choice("BelowDetection", BELOW_DETECTION, "What a value such as <0.01 becomes."),
                Property("Sheet", "", "A workbook's sheet. Empty takes the first that holds a table."),
                Property("HeaderRow", 0, "The line that names the columns. 0 finds it, and -1 is none.", advanced=True),
                Property("SkipComments", True, "Skip lines that start with #, //, % or !.", advanced=True),
                choice(
                    "Encoding", ENCODINGS, "Automatic reads UTF-8 and UTF-16, and else Windows-1252.", advanced=True
                ),
            ),
        ),
        Group(
            "Coordinates",
            (
                *coordinate_arrays(""),
                choice("ZDirection", Z_DIRECTIONS, "Where z grows. Automatic is down for a depth."),
                *PROJECTION_PROPERTIES,
            ),
        ),
        Group("Rows", KEEP_PROPERTIES),
    )
    hints = f'<ReaderFactory extensions="{_EXTENSIONS}" file_description="Geology Table"/>'

    def output_type(self, port: int) -> str:
        with suppress(Exception):
            table, points, _ = self._located(Messages())
            if points is None:
                return "vtkImageData" if _grid_title(table) else "vtkTable"
        return "vtkPolyData"

    def describe_outputs(self, outputs: list[Any]) -> None:
        table, points, _ = self._located(Messages())
        if points is None and (title := _grid_title(table)):
            announce_image(outputs[0], image_of(title))

    def compute(self, messages: Messages) -> list[Any]:
        table, points, projection = self._located(messages)
        columns = dict(table.columns)
        if table.rows[-1] != len(table):
            columns[SOURCE_ROW] = table.rows
        if points is not None:
            output = make_cloud(points, columns)
            _add_lines(output, table)
        else:
            output = image_of(title, table) if (title := _grid_title(table)) else make_table(columns)
        names = table.title.names if table.title else {}
        add_arrays(output.GetFieldData(), {f"{column}Names": texts for column, texts in names.items() if texts})
        add_arrays(output.GetFieldData(), {SOURCE: [table.source]})
        if points is not None:
            meanings = self._meanings(table)
            suggest_look(output, meanings)
            units = Units(projection.unit, projection.unit) if projection else stated_units(meanings)
            self.mark(output, units, projection)
        return [output]

    def _options(self) -> ReadOptions:
        codes, is_text = parse_numbers(re.split(r"[\s,;]+", self.settings["MissingValues"]))
        if is_text.any():
            raise InputError("Missing Values must be numbers, separated by spaces.")
        return ReadOptions(
            separator=self.choice("Separator"),
            encoding=self.choice("Encoding"),
            decimal_mark=self.choice("DecimalMark"),
            header_row=self.settings["HeaderRow"],
            skip_comments=self.settings["SkipComments"],
            missing_values=tuple(codes[~np.isnan(codes)].tolist()),
            below_detection=self.choice("BelowDetection"),
            sheet=self.settings["Sheet"],
        )

    def _table(self, messages: Messages) -> Table:
        options = self._options()
        path = self.settings["FileName"]
        key = (self.file_version(), options)
        table = self.cache.get("table", key, messages, lambda own: read_table(path, own, options))
        self.known_arrays[""] = list(table.columns)
        return keep_rows(table, self.settings["KeepArray"], self.settings["KeepValues"], messages)

    def _meanings(self, table: Table) -> Meanings:
        chosen = {**self.chosen_arrays(""), "z direction": self.choice("ZDirection")}
        if not self.projects:
            return Meanings(table, chosen)
        given = Meanings(table, chosen)
        degrees = {axis: given.find(name) for axis, name in [("x", "longitude"), ("y", "latitude")]}
        found = {axis: name for axis, name in degrees.items() if name and not given.is_chosen(axis)}
        return Meanings(table, {**chosen, **found, "in degrees": "yes"})

    def _located(self, messages: Messages) -> tuple[Table, Floats | None, Projection | None]:
        table = self._table(messages)
        meanings = self._meanings(table)
        points = find_points(meanings, messages)
        title = _grid_title(table)
        if points is None and title:
            messages.note(f"The title gives a grid of {' x '.join(map(str, title.counts))}.")
            return table, title.points() if title.rotation else None, None
        if points is None:
            messages.note("No coordinate columns were recognised, so this is a plain table. See X Array.")
            return table, None, None
        projection = self.projection(points[:, :2], table.source, messages)
        if projection:
            points[:, :2] = projection.forward(points[:, :2])
            if z_name := coordinate_names(meanings)[2]:
                own = length_unit(unit_of(z_name))
                points[:, 2] *= conversion(f"'{z_name}'", own, projection.unit, table.source, messages)
        incomplete = np.isnan(points).any(axis=1)
        if not (self.settings["SkipIncompleteRows"] or projection) and are_collars_without_heights(meanings, points):
            messages.warn(
                table.rows_at(incomplete),
                ": the elevation is missing, so this is a plain table. Drillholes can take it from Topography.",
            )
            return table, None, None
        if not self.settings["SkipIncompleteRows"] or incomplete.all():
            table.refuse(incomplete, "a coordinate is missing. Fill it in, or turn on Skip Incomplete Rows.")
        elif incomplete.any():
            count = counted(int(incomplete.sum()), "row")
            messages.note(f"Left out {count} with a missing coordinate: ", table.rows_at(incomplete), ".")
            return table.take(~incomplete), points[~incomplete], projection
        return table, points, projection


def _grid_title(table: Table) -> GridTitle | None:
    """If the title gives a grid that the rows fill."""
    title = table.title
    return title if title and title.counts and math.prod(title.counts) == len(table) else None


def _add_lines(cloud: Any, table: Table) -> None:
    if lines := [line for line in table.lines if len(line) > 1]:
        cloud.SetLines(cells_of_sizes(list(map(len, lines)), np.concatenate(lines)))
