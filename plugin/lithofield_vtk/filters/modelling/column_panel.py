"""The three ways to give a model its column: a table, text, or rows in the panel."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lithofield import ColumnRow, InputError, fit_model
from lithofield.host import CONFORMABLE, Meanings, Units, choices, column_table
from lithofield.io import Table

from ...framework.declaration import Group, Input, Property, choice, keyword_of

COLUMN = Input(
    "Column",
    "A table, youngest first: `surface`, `series`, `relation`, `thickness`, `color`, for faults `stops_on`, "
    "`length`, `height` and `displacement`, and for intrusions and veins `reach`.",
)

_RELATIONS = (CONFORMABLE, *choices(ColumnRow, "relation"))
_FOR_FAULTS = ("Relation", ("fault",))
_FOR_UNITS = ("Relation", tuple(relation for relation in _RELATIONS if relation != "fault"))
_CELLS = {
    "ColumnSurfaces": Property("Surface", "", "A surface of the contacts."),
    "ColumnRelations": Property("Relation", CONFORMABLE, "How it meets the older rock.", choices=_RELATIONS),
    "ColumnThicknesses": Property(
        "Thickness", "", "The usual true thickness. Blank is inferred.", shown_when=_FOR_UNITS
    ),
    "ColumnColors": Property("Color", "", "A name such as tan, or #rrggbb. Blank is automatic.", shown_when=_FOR_UNITS),
    "ColumnStopsOn": Property("StopsOn", "", "The faults that this one ends at.", shown_when=_FOR_FAULTS),
    "ColumnDisplacements": Property(
        "Displacement", "", "The slip down the dip; negative is reverse. Blank is inferred.", shown_when=_FOR_FAULTS
    ),
}

ROWS_GROUP = Group(
    "Rows, youngest first",
    tuple(
        Property(
            name, (), f"For each row: {cell.help}", list_of=str, shown_when=("EditColumn", (True,)), for_panel=True
        )
        for name, cell in _CELLS.items()
    ),
    cells=tuple(_CELLS.values()),
)

COLUMN_GROUPS = (
    Group(
        "Column",
        (
            choice(
                "ContactsAre",
                choices(fit_model, "contacts_are"),
                "Whether a contact is the base or the top of the unit that it names.",
            ),
            Property(
                "ColumnText",
                "",
                "The column, youngest first, if there is no Column input. One line for each surface: its name, series, "
                "relation (erode, onlap, fault, intrusion or vein), and for a fault what it stops on, its length and "
                "height. A first line of headers, such as 'surface, thickness, color', gives the cells another order.",
                multi_line=True,
                advanced=True,
            ),
            Property(
                "EditColumn",
                False,
                "Give the column as rows in the panel, which start from the surfaces of the contacts.",
                for_panel=True,
            ),
        ),
    ),
    ROWS_GROUP,
)


def column_tables(tables: list[Table], settings: Mapping[str, Any], units: Units | None) -> list[Meanings]:
    """The column, whichever way it was given. `tables` are those of the Column input."""
    ways = {
        "a Column input": tables,
        "a Column Text": [column_table(settings["ColumnText"])] if settings["ColumnText"].strip() else [],
        "a column under Edit Column": [_rows_table(settings)] if settings["EditColumn"] else [],
    }
    used = [way for way, own in ways.items() if own]
    if len(used) > 1:
        raise InputError(f"there is both {used[0]} and {used[1]}. Clear one.")
    return [Meanings(table, units=units) for way in used for table in ways[way]]


def _rows_table(settings: Mapping[str, Any]) -> Table:
    count = max(len(settings[name]) for name in _CELLS)
    relations = np.array([*settings["ColumnRelations"], *[""] * count][:count], dtype=str)
    columns = {}
    for name, cell in _CELLS.items():
        texts = np.array([*(text.strip() for text in settings[name]), *[""] * count][:count], dtype=str)
        if cell.shown_when:
            # A cell that the row's relation hides keeps what was typed in it, but has no effect.
            texts[(relations == "fault") != (cell.shown_when == _FOR_FAULTS)] = ""
        columns[keyword_of(cell.name)] = texts
    return Table("Edit Column", columns, np.arange(1, count + 1))
