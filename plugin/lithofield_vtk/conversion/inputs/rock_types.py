"""Datasets whose lines or points have rock types."""

from dataclasses import replace
from typing import Any

from lithofield import InputError, Mesh
from lithofield.host import PIECE_ARRAYS, table_of_segments
from lithofield.io import Table

from .parts import named_columns, simple_cells
from .tables import corners_of, leaves, points_of, read_tables, units_of


def read_logged_tables(data: Any, name: str) -> list[Table]:
    """Lines with arrays on their cells give a row for each segment, and anything else a row for each point."""
    return [table for part in leaves(data) for table in _tables_of(part, name)]


def _tables_of(data: Any, name: str) -> list[Table]:
    if data.IsA("vtkTable"):
        return read_tables(data, name)
    has_lines = data.IsA("vtkPointSet") and data.GetNumberOfCells() and data.GetCellData().GetNumberOfArrays()
    if has_lines and data.GetCell(0).GetCellDimension() == 1:
        lines = simple_cells(data)
        if lines.GetNumberOfLines() == lines.GetNumberOfCells():
            columns = named_columns(data, lines.GetCellData())
            mesh = Mesh(points_of(lines), corners_of(lines.GetLines(), 2), on_cells=columns, units=units_of(data))
            return [table_of_segments(mesh, name)]
    if all(map(data.GetCellData().HasArray, PIECE_ARRAYS[1:])):
        raise InputError(
            f"{name} has holes from Drillholes, but a filter has changed their shape. Connect their Traces."
        )
    # A model's points have numbers that stand for names.
    has_names = data.GetPointData().HasArray("Unit") and data.GetFieldData().HasArray("UnitNames")
    texts = {"Unit": named_columns(data, data.GetPointData())["Unit"]} if has_names else {}
    return [replace(table, columns={**table.columns, **texts}) for table in read_tables(data, name)]
