import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from lithofield.arrays import Floats
from lithofield.errors import InputError, counted
from lithofield.tables.geometry import find_points
from lithofield.tables.meanings import Meanings
from lithofield.tables.table import Table
from lithofield.tables.text import SEPARATORS, read_table

from ..datasets import add_arrays, make_cloud, make_table
from ..declaration import Group, Output, Property, choice, coordinate_arrays
from ..inputs import SOURCE, SOURCE_ROW
from .base import Filter

_EXTENSIONS = "csv tsv txt dat xyz"


class GeologyTableReader(Filter):
    """Reads a text table of contacts, dips, fold axes or samples.

    It finds the separator and the coordinate columns, and keeps blank cells as missing values.
    """

    outputs = (Output("Output", "Points with every column as an array, or a table if there are no coordinates."),)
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
        Group("Coordinates", coordinate_arrays("")),
    )
    hints = f'<ReaderFactory extensions="{_EXTENSIONS}" file_description="Geology Table"/>'

    def CanReadFile(self, name: str) -> int:
        return 1

    def output_type(self, port: int) -> str:
        with suppress(Exception):
            if self._located([])[1] is None:
                return "vtkTable"
        return "vtkPolyData"

    def compute(self, messages: list[str]) -> list[Any]:
        table, points = self._located(messages)
        columns = dict(table.columns)
        if table.rows[-1] != len(table):
            columns[SOURCE_ROW] = table.rows
        output = make_table(columns) if points is None else make_cloud(points, columns)
        add_arrays(output.GetFieldData(), {SOURCE: [table.source]})
        return [output]

    def _table(self, messages: list[str]) -> Table:
        path, separator = self.settings["FileName"], self.choice("Separator")
        if not path:
            raise InputError("File Name is empty. Choose a file.")
        version = (os.stat(path).st_mtime_ns, os.stat(path).st_size) if Path(path).exists() else None
        key = (path, version, separator)
        table = self.remembered("table", key, messages, lambda own: read_table(path, own, separator))
        self.known_arrays[""] = list(table.columns)
        return table

    def _located(self, messages: list[str]) -> tuple[Table, Floats | None]:
        table = self._table(messages)
        points = find_points(Meanings(table, self.chosen_arrays("")), messages)
        if points is None:
            messages.append("No coordinate columns were recognised, so this is a plain table. See X Array.")
            return table, None
        incomplete = np.isnan(points).any(axis=1)
        if not self.settings["SkipIncompleteRows"] or incomplete.all():
            table.refuse(incomplete, "a coordinate is missing. Fill it in, or turn on Skip Incomplete Rows.")
        elif incomplete.any():
            count = counted(int(incomplete.sum()), "row")
            messages.append(f"Left out {count} with a missing coordinate: {table.name(incomplete)}.")
            return table.take(~incomplete), points[~incomplete]
        return table, points
