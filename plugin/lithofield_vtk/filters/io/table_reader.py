"""The filter Geology Table Reader."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from lithofield import InputError, Messages
from lithofield.host import GridTitle, Meanings, choices, locate_table, parse_table
from lithofield.io import ReadOptions, Table, read_table

from ...conversion.datasets import add_arrays, cells_of_sizes, make_cloud, make_table
from ...conversion.inputs.grids import image_of
from ...conversion.inputs.tables import SOURCE_ROW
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
                choice("Separator", choices(ReadOptions, "separator"), "What separates the cells of a row."),
                Property(
                    "SkipIncompleteRows", False, "Leave out rows that lack a coordinate, and list them in Messages."
                ),
            ),
        ),
        Group(
            "Format",
            (
                choice(
                    "DecimalMark",
                    choices(ReadOptions, "decimal_mark"),
                    "The mark before decimals. The other may separate thousands.",
                ),
                Property(
                    "MissingValues",
                    " ".join(f"{code:g}" for code in ReadOptions().missing_values),
                    "Numbers that mean no value.",
                ),
                choice(
                    "BelowDetection", choices(ReadOptions, "below_detection"), "What a value such as <0.01 becomes."
                ),
                Property("Sheet", "", "A workbook's sheet. Empty takes the first that holds a table."),
                Property("HeaderRow", 0, "The line that names the columns. 0 finds it, and -1 is none.", advanced=True),
                Property("SkipComments", True, "Skip lines that start with #, //, % or !.", advanced=True),
                choice(
                    "Encoding",
                    choices(ReadOptions, "encoding"),
                    "Automatic reads UTF-8 and UTF-16, and else Windows-1252.",
                    advanced=True,
                ),
            ),
        ),
        Group(
            "Coordinates",
            (
                *coordinate_arrays(""),
                choice(
                    "ZDirection", choices(read_table, "z_direction"), "Where z grows. Automatic is down for a depth."
                ),
                *PROJECTION_PROPERTIES,
            ),
        ),
        Group("Rows", KEEP_PROPERTIES),
    )
    hints = f'<ReaderFactory extensions="{_EXTENSIONS}" file_description="Geology Table"/>'

    def output_type(self, port: int) -> str:
        with suppress(Exception):
            table = self._table(Messages())
            if table.points is None:
                return "vtkImageData" if _grid_title(table) else "vtkTable"
        return "vtkPolyData"

    def describe_outputs(self, outputs: list[Any]) -> None:
        table = self._table(Messages())
        if table.points is None and (title := _grid_title(table)):
            announce_image(outputs[0], image_of(title))

    def compute(self, messages: Messages) -> list[Any]:
        table = self._table(messages)
        columns = dict(table.columns)
        if table.rows[-1] != len(table):
            columns[SOURCE_ROW] = table.rows
        if table.points is not None:
            output = make_cloud(table.points, columns)
            _add_lines(output, table)
        else:
            output = image_of(title, table) if (title := _grid_title(table)) else make_table(columns)
        names = table.title.names if table.title else {}
        add_arrays(output.GetFieldData(), {f"{column}Names": texts for column, texts in names.items() if texts})
        self.mark(output, table.units, table.epsg)
        if table.points is not None:
            suggest_look(output, Meanings(replace(table, points=None), self._chosen()))
        return [output]

    def _options(self) -> ReadOptions:
        try:
            codes = [float(word) for word in re.split(r"[\s,;]+", self.settings["MissingValues"]) if word]
        except ValueError:
            raise InputError("Missing Values must be numbers, separated by spaces.") from None
        return ReadOptions(
            separator=self.choice("Separator"),
            encoding=self.choice("Encoding"),
            decimal_mark=self.choice("DecimalMark"),
            header_row=self.settings["HeaderRow"],
            skip_comments=self.settings["SkipComments"],
            missing_values=tuple(code for code in codes if not math.isnan(code)),
            below_detection=self.choice("BelowDetection"),
            sheet=self.settings["Sheet"],
        )

    def _chosen(self) -> dict[str, str]:
        return {**self.chosen_arrays(""), "z direction": self.choice("ZDirection")}

    def _table(self, messages: Messages) -> Table:
        """Its columns fill the drop-downs even if its rows cannot be placed."""
        options = self._options()
        path = self.settings["FileName"]
        key = (self.file_version(), options)
        table = self.cache.get("table", key, messages, lambda own: parse_table(path, own, options))
        self.known_arrays[""] = list(table.columns)
        return locate_table(
            table,
            self._chosen(),
            messages,
            projection=self.projection,
            skip_incomplete_rows=self.settings["SkipIncompleteRows"],
            keep_array=self.settings["KeepArray"],
            keep_values=self.settings["KeepValues"],
        )


def _grid_title(table: Table) -> GridTitle | None:
    return table.title if table.title and table.title.is_filled_by(len(table)) else None


def _add_lines(cloud: Any, table: Table) -> None:
    if lines := [line for line in table.lines if len(line) > 1]:
        cloud.SetLines(cells_of_sizes(list(map(len, lines)), np.concatenate(lines)))
