"""Stratigraphic columns from tables and from text."""

import csv
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...stratigraphy.column import BODIES, RELATIONS, Entry, is_plainly_a_fault, named_as_fault, require_few_surfaces
from ...support.arrays import Bools, Floats
from ...support.colours import read_colour
from ...support.errors import InputError, quoted
from ...support.lengths import Units, conversion, length_unit
from ...support.messages import Messages
from ..columns.meanings import Meanings
from ..text.cells import missing_codes_in, parse_numbers
from ..text.headers import simplified, unit_of
from ..text.table import Table
from .loop_tables import is_order_file

_CENTRE = ["center_x", "center_y", "center_z"]
_OPTIONAL = ["thickness", "displacement", "color", "reach"]
_TYPED_ORDER = ["surface", "series", "relation", "stops_on", "length", "height", *_CENTRE, *_OPTIONAL]
_COLOUR_HEADERS = ("color", "colour", "couleur")
_THICKNESS_HEADERS = ("thickness", "truethickness", "epaisseur")
_RELATIONS = {"erosion": "erode", "erodes": "erode", "erosive": "erode", "onlaps": "onlap", "intrusive": "intrusion"}
# The same as a blank, but for a name such as "Fault Hill Shale".
CONFORMABLE = "conformable"
_VEINS = ("vein", "dyke", "dike", "lode", "sill")


def column_table(text: str) -> Table:
    """A column that was typed, as a table for `read_column`.

    Parameters
    ----------
    text : str
        Comma-separated lines, with a header or in the usual order. Trailing cells may be left off.

    Examples
    --------
    >>> [row.series for row in lf.io.read_column(host.column_table("sand, Cover\\nshale, Basin"))]
    ['Cover', 'Basin']
    """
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
    return names_surfaces and any(
        simplified(cell) in ("series", "relation", "displacement", "reach", *_THICKNESS_HEADERS, *_COLOUR_HEADERS)
        for cell in cells
    )


def _optional_numbers(
    table: Table, header: str | None, is_usable: Callable[[Floats], Bools], problem: str, messages: Messages
) -> list[float | None]:
    """None where a cell gives none. Published columns often have remarks there, such as "100-300"."""
    if header is None:
        return [None] * len(table)
    numbers, is_text = parse_numbers(table.texts(header).tolist())
    unusable = is_text | (~np.isnan(numbers) & ~is_usable(numbers))
    if unusable.any():
        messages.warn(table.rows_at(unusable), f": '{header}' {problem}, so it is not used.")
    numbers[unusable | missing_codes_in(numbers)] = np.nan
    return [None if np.isnan(number) else number for number in numbers.tolist()]


def _thickness_header(headers: dict[str, str]) -> str | None:
    return next((headers[spelling] for spelling in _THICKNESS_HEADERS if spelling in headers), None)


def _thicknesses(table: Table, headers: dict[str, str], messages: Messages) -> list[float | None]:
    header = _thickness_header(headers)
    return _optional_numbers(table, header, lambda numbers: numbers != 0, "is not a positive number", messages)


def _displacements(
    table: Table, headers: dict[str, str], relations: list[str], messages: Messages
) -> list[float | None]:
    is_fault = np.array([relation == "fault" for relation in relations], dtype=bool)

    def is_usable(numbers: Floats) -> Bools:
        return is_fault & ~missing_codes_in(numbers)

    problem = "is not a number, is a code for no value, or is not on a fault's row"
    return _optional_numbers(table, headers.get("displacement"), is_usable, problem, messages)


def _reaches(table: Table, headers: dict[str, str], relations: list[str], messages: Messages) -> list[float | None]:
    is_body = np.isin(relations, BODIES)
    problem = "is not a positive number, or is not on the row of an intrusion or a vein"
    return _optional_numbers(table, headers.get("reach"), lambda numbers: is_body & (numbers > 0), problem, messages)


def _colours(table: Table, headers: dict[str, str], messages: Messages) -> list[str]:
    if "color" not in headers:
        return [""] * len(table)
    colours = [read_colour(text) if text else "" for text in table.texts(headers["color"]).tolist()]
    unknown = np.array([colour is None for colour in colours], dtype=bool)
    if unknown.any():
        problem = "is neither a colour's name, such as tan, nor #rrggbb, so it is not used."
        messages.warn(table.rows_at(unknown), f": '{headers['color']}' {problem}")
    return [colour or "" for colour in colours]


def _name_unused(table: Table, headers: dict[str, str], surface: str, messages: Messages) -> None:
    known = [simplified(name) for name in _TYPED_ORDER if name not in ("surface", "thickness")]
    used = {surface, _thickness_header(headers), *(headers.get(name) for name in known)}
    unused = [name for name in table.columns if name not in used]
    if unused:
        messages.note(f"{quoted(unused)} {'is' if len(unused) == 1 else 'are'} not used.", subject=table.source)


def _is_relation(text: str) -> bool:
    return text.strip().lower() in (*RELATIONS, *_RELATIONS)


def entries_of(table: Table, messages: Messages | None = None, units: Units | None = None) -> list[Entry]:
    """A row of the table gives an entry. Blank series and relations are filled in from the rows around them."""
    messages = messages or Messages()
    require_few_surfaces(len(table), table.source)
    table = _in_units(_in_order(table), units or Units(), messages)
    surface = Meanings(table).find("surface") or next(
        (name for name in table.columns if simplified(name) == "code"), None
    )
    if surface is None:
        raise InputError(f"{table.source} is not a column: it needs 'surface', and may have 'series' and 'relation'.")
    headers = _headers(table, surface)

    def texts(key: str) -> list[str]:
        return list(table.texts(headers[key]).tolist()) if key in headers else [""] * len(table)

    def numbers(*keys: str) -> Floats:
        blank = np.full(len(table), np.nan)
        return np.column_stack([table.scalars(headers[key]) if key in headers else blank for key in keys])

    sizes = numbers("length", "height")
    centres = numbers("centerx", "centery", "centerz")
    names = table.texts(surface)
    table.refuse(names == "", "the surface is blank.")
    table.refuse(np.isnan(centres).any(axis=1) != np.isnan(centres).all(axis=1), "the centre needs x, y and z.")
    series, relations = _series_and_relations(names.tolist(), texts("series"), texts("relation"), messages)
    thicknesses = _thicknesses(table, headers, messages)
    displacements = _displacements(table, headers, relations, messages)
    reaches = _reaches(table, headers, relations, messages)
    colours = _colours(table, headers, messages)
    _name_unused(table, headers, surface, messages)

    entries = []
    for row, (name, stops_on) in enumerate(zip(names.tolist(), texts("stopson"))):
        stops = tuple(filter(None, (part.strip() for part in re.split(r"[;|,]", stops_on))))
        centre = None if np.isnan(centres[row, 0]) else tuple(centres[row].tolist())
        length, height = np.where(np.isnan(sizes[row]), np.inf, sizes[row]).tolist()
        try:
            entries.append(
                Entry(
                    name,
                    series[row],
                    relations[row],
                    stops,
                    length,
                    height,
                    centre,
                    thicknesses[row],
                    displacements[row],
                    colours[row],
                    reaches[row],
                )
            )
        except InputError as error:
            raise InputError(f"{table.rows_at(np.array([row]))}: {error}") from None
    return entries


def _headers(table: Table, surface: str) -> dict[str, str]:
    """The table's own header for each simplified one."""
    headers = {simplified(name).replace("centre", "center"): name for name in table.columns}
    for spelling in _COLOUR_HEADERS:
        if spelling in headers:
            headers.setdefault("color", headers[spelling])
    # map2loop gives every unit the type erode.
    for name, values in () if is_order_file(table) else table.columns.items():
        # Whatever its header, a column that holds only relations gives them.
        filled = [value for value in values if value] if values.dtype.kind == "U" else []
        if name not in (surface, headers.get("series")) and filled and all(map(_is_relation, filled)):
            headers.setdefault("relation", name)
    return headers


def _in_order(table: Table) -> Table:
    """A column `order` numbers the rows from the youngest."""
    header = next((name for name in table.columns if simplified(name) == "order"), None)
    if header is None or table.columns[header].dtype.kind == "U" or not is_order_file(table):
        return table
    order = np.argsort(table.scalars(header), kind="stable")
    return replace(
        table, columns={name: values[order] for name, values in table.columns.items()}, rows=table.rows[order]
    )


def _in_units(table: Table, units: Units, messages: Messages) -> Table:
    columns = dict(table.columns)
    for name in table.columns:
        own = length_unit(unit_of(name))
        factor = conversion(f"'{name}'", own, units.height, table.source, messages) if own else 1.0
        if factor != 1:
            numbers, is_text = parse_numbers(table.texts(name).tolist())
            scaled = np.where(missing_codes_in(numbers), numbers, numbers * factor)
            columns[name] = np.where(is_text, table.texts(name), scaled.astype(str)) if is_text.any() else scaled
    return replace(table, columns=columns)


def _is_fault_by_name(name: str, series: str, typed: list[str], messages: Messages) -> bool:
    """For a row with no relation. Whatever else the column says comes before the name."""
    if not named_as_fault(name) or (series and not named_as_fault(series)):
        return False
    if is_plainly_a_fault(name) or series:
        return True
    if "fault" in map(str.lower, typed):
        return False
    messages.warn(f"by its name, '{name}' is taken as a fault. Give it the relation fault, or else {CONFORMABLE}.")
    return True


def _series_and_relations(
    names: list[str], series: list[str], typed: list[str], messages: Messages
) -> tuple[list[str], list[str]]:
    """With no series named, the layers between one relation and the next form a series."""
    relations = []
    for row, name in enumerate(names):
        # Rows that share a series called Vein are its surfaces, such as its two walls.
        names_series = series[row].lower() == "vein" and series.count(series[row]) > 1
        if _is_relation(series[row]) and not typed[row] and not names_series:
            # The relation was typed one cell early.
            series[row], typed[row] = "", series[row]
        word = typed[row].lower()
        if word == CONFORMABLE:
            relations.append("")
            continue
        relation = "vein" if word in _VEINS else _RELATIONS.get(word, word)
        relations.append(relation or ("fault" if _is_fault_by_name(name, series[row], typed, messages) else ""))

    current = ""
    for row, relation in enumerate(relations):
        if relation == "vein" or (relation == "intrusion" and not series[row]):
            series[row] = names[row]
        elif relation != "fault" and not series[row]:
            current = current or names[row]
            series[row] = current
        # A relation is that of a series' base, so it ends an unnamed series.
        if relation not in ("", "fault"):
            current = ""

    stated = {name: relation for name, relation in zip(series, relations) if relation not in ("", "fault")}
    return series, [relation or stated.get(name, "erode") for name, relation in zip(series, relations)]
