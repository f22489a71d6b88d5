"""Reading a text table: its encoding, its separator, its header, and the type of each column."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, counted, name_rows
from .cells import MISSING_CODES, parse_numbers, strip_missing_codes
from .meanings import holds_names
from .table import Table

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "blank": " "}

_MARKS = [(codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]
_DECIMAL_COMMA = re.compile(r"\s*[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?\s*")
# Any other name, such as 007 or 1.10, would change as a number.
_PLAIN_INTEGER = re.compile(r"\s*(?:0|-?[1-9][0-9]{0,14})?\s*")


def read_table(path: str | Path, messages: list[str], separator: str = "automatic") -> Table:
    source = Path(path).name
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"'{path}' cannot be read: {error.strerror}.") from None
    lines = [line for line in io.StringIO(_decode(content, source, messages), newline=None) if line.strip()]
    if not lines:
        raise InputError(f"{source} is empty.")
    if separator == "automatic":
        separator = _likeliest_separator(lines[:200])
        messages.append(f"Separator: {separator}.")
    header, *records = _split(lines, SEPARATORS[separator], source)
    if not parse_numbers(header)[1].any():
        raise InputError(f"{source} has no header. Add a first row that names the columns, such as x, y, z.")
    if not records:
        raise InputError(f"{source} has a header and no rows.")
    columns = {}
    for name, cells in _named_columns(header, records, source):
        columns[name] = _typed(name, cells, separator != "comma", messages)
    return Table(source, columns, np.arange(1, len(records) + 1))


def _decode(content: bytes, source: str, messages: list[str]) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        messages.append("The file is not UTF-8, so it was read as Windows-1252.")
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{source} is not a text table. Save it as CSV, in UTF-8.")
    return text


def _split(lines: Sequence[str], separator: str, source: str) -> list[list[str]]:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return [record for record in reader if any(record)]
    except csv.Error:
        raise InputError(
            f"{source}: a quotation mark is not closed properly, near row {reader.line_num - 1}."
        ) from None


def _likeliest_separator(lines: Sequence[str]) -> str:
    """The separator that splits the header, and most rows into as many cells."""

    def agreement(name: str) -> float:
        try:
            widths = [len(record) for record in _split(lines, SEPARATORS[name], "")]
        except InputError:
            widths = [line.count(SEPARATORS[name]) + 1 for line in lines]
        if not widths or widths[0] < 2:
            return 0.0
        return (1 + Counter(widths)[widths[0]] / len(widths)) * (0.4 if name == "blank" else 1.0)

    return max(("tab", "semicolon", "comma", "blank"), key=agreement)


def _named_columns(header: list[str], records: list[list[str]], source: str) -> list[tuple[str, list[str]]]:
    width = len(header)
    while not header[width - 1].strip():
        width -= 1
    ragged = [row for row, cells in enumerate(records, 1) if len(cells) < width or any(cells[len(header) :])]
    if ragged:
        raise InputError(
            f"{name_rows(source, ragged)}: {counted(len(records[ragged[0] - 1]), 'cell')} where the header "
            f"has {width}. Correct the row, or set Separator."
        )
    names = [name.strip() for name in header]
    repeated = [name for name, count in Counter(names).items() if name and count > 1]
    if repeated:
        raise InputError(f"{source} has two columns named '{repeated[0]}'. Rename one.")
    named = []
    for index, name in enumerate(names):
        cells = [record[index] if index < len(record) else "" for record in records]
        if name or any(cells):
            named.append((name or f"column {index + 1}", cells))
    return named


def _typed(name: str, cells: Sequence[str], decimal_commas: bool, messages: list[str]) -> NDArray:
    numbers, is_text = parse_numbers(cells)
    if (
        decimal_commas
        and is_text.any()
        and all(_DECIMAL_COMMA.fullmatch(cells[i]) for i in np.flatnonzero(is_text).tolist())
    ):
        numbers, is_text = parse_numbers([cell.replace(",", ".") for cell in cells])
        messages.append(f"'{name}' was read with decimal commas.")
    if is_text.any() or (holds_names(name) and not all(map(_PLAIN_INTEGER.fullmatch, set(cells)))):
        return np.array([cell.strip() for cell in cells], dtype=str)
    coded = int(np.isin(numbers, MISSING_CODES).sum())
    if coded:
        messages.append(f"'{name}': {counted(coded, 'cell')} of -99999 read as missing.")
    return strip_missing_codes(numbers)
