"""Stratigraphic columns from tables and from text."""

import csv
import re
from dataclasses import replace

import numpy as np

from ..modelling.column import RELATIONS, Entry, named_as_fault
from ..support.errors import InputError
from ..support.messages import Messages
from .cells import missing_codes_in, parse_numbers
from .meanings import Meanings, simplified
from .table import Table

_TYPED_ORDER = [
    *("surface", "series", "relation", "stops_on", "length", "height"),
    *("center_x", "center_y", "center_z", "thickness"),
]
_THICKNESS_HEADERS = ("thickness", "truethickness", "epaisseur")
_RELATIONS = {"erosion": "erode", "erodes": "erode", "erosive": "erode", "onlaps": "onlap", "intrusive": "intrusion"}


def column_table(text: str) -> Table:
    """Comma-separated lines, with a header or in the usual order. Trailing cells may be left off."""
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(text.splitlines(), skipinitialspace=True)]
    except csv.Error as error:
        raise InputError(f"Column Text cannot be read: {error}.") from None
    rows = [row for row in rows if any(row)]
    header = rows.pop(0) if rows and _is_header(rows[0]) else _TYPED_ORDER
    table = Table("Column Text", {}, np.arange(1, len(rows) + 1))
    table.refuse(np.array([len(row) > len(header) for row in rows]), f"too many cells. They are {', '.join(header)}.")
    cells = np.array([row + [""] * (len(header) - len(row)) for row in rows], dtype=str).reshape(-1, len(header))
    return replace(table, columns=dict(zip(header, cells.T)))


def _is_header(cells: list[str]) -> bool:
    names_surfaces = cells[0].lower() in ("surface", "formation", "unit", "name")
    return names_surfaces and any(simplified(cell) in ("series", "relation", *_THICKNESS_HEADERS) for cell in cells)


def _thicknesses(table: Table, headers: dict[str, str], messages: Messages) -> list[float | None]:
    """None where a cell gives none. Published columns often have remarks there, such as "100-300"."""
    header = next((headers[spelling] for spelling in _THICKNESS_HEADERS if spelling in headers), None)
    if header is None:
        return [None] * len(table)
    numbers, is_text = parse_numbers(table.texts(header).tolist())
    numbers[missing_codes_in(numbers)] = np.nan
    unusable = is_text | (numbers == 0)
    if unusable.any():
        messages.warn(table.rows_at(unusable), f": '{header}' is not a positive number, so it is not used.")
    numbers[unusable] = np.nan
    return [None if np.isnan(number) else number for number in numbers.tolist()]


def _is_relation(text: str) -> bool:
    return text.strip().lower() in (*RELATIONS, *_RELATIONS)


def read_column(table: Table, messages: Messages | None = None) -> list[Entry]:
    """With no series named, the layers between one relation and the next form a series."""
    surface = Meanings(table).find("surface")
    if surface is None:
        raise InputError(f"{table.source} is not a column: it needs 'surface', and may have 'series' and 'relation'.")
    headers = {simplified(name).replace("centre", "center"): name for name in table.columns}
    for name, values in table.columns.items():
        # Whatever its header, a column that holds only relations gives them.
        if values.dtype.kind == "U" and name != surface and any(values) and all(_is_relation(v) for v in values if v):
            headers.setdefault("relation", name)
    texts = {
        k: table.texts(headers[k]).tolist() if k in headers else [""] * len(table)
        for k in ("series", "relation", "stopson")
    }
    sizes, centres = (
        np.column_stack([table.scalars(headers[k]) if k in headers else np.full(len(table), np.nan) for k in keys])
        for keys in (("length", "height"), ("centerx", "centery", "centerz"))
    )
    names = table.texts(surface)
    table.refuse(names == "", "the surface is blank.")
    table.refuse(np.isnan(centres).any(axis=1) != np.isnan(centres).all(axis=1), "the centre needs x, y and z.")
    for row, text in enumerate(texts["series"]):
        if _is_relation(text) and not texts["relation"][row]:
            texts["series"][row], texts["relation"][row] = "", text
    relations = [_RELATIONS.get(text.lower(), text.lower()) for text in texts["relation"]]
    relations = [given or ("fault" if named_as_fault(name) else "") for given, name in zip(relations, names)]
    series, current = texts["series"], ""
    for row, relation in enumerate(relations):
        if relation != "fault" and not series[row]:
            series[row] = str(names[row]) if relation == "intrusion" else (current := current or str(names[row]))
        # A relation is that of a series' base, so it ends an unnamed series.
        current = current if relation in ("", "fault") else ""
    stated = {name: relation for name, relation in zip(series, relations) if relation not in ("", "fault")}
    entries, thicknesses = [], _thicknesses(table, headers, messages or Messages())
    for row, name in enumerate(names.tolist()):
        stops = tuple(filter(None, (part.strip() for part in re.split(r"[;|,]", texts["stopson"][row]))))
        centre = None if np.isnan(centres[row, 0]) else tuple(centres[row].tolist())
        length, height = np.where(np.isnan(sizes[row]), np.inf, sizes[row]).tolist()
        relation = relations[row] or stated.get(series[row], "erode")
        try:
            entries.append(Entry(name, series[row], relation, stops, length, height, centre, thicknesses[row]))
        except InputError as error:
            raise InputError(f"{table.rows_at(np.array([row]))}: {error}") from None
    return entries
