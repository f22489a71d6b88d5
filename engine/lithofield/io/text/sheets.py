"""The cells of an xlsx sheet, as text."""

import io
import warnings
import zipfile
from itertools import islice
from typing import Any

from ...support.errors import InputError, listing, quoted
from ...support.messages import Messages
from .cells import looks_numeric
from .headers import is_known_header
from .splitting import Record

_ROWS_LOOKED_AT = 60


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int) and not isinstance(value, bool) and set(cell.number_format or "") == {"0"}:
        return str(value).zfill(len(cell.number_format))
    # A fourth decimal keeps 1.234 from ever being read as a thousand.
    return (
        ""
        if value is None
        else str(value) + "0" * (isinstance(value, float) and str(value)[-4:-3] == "." and "e" not in str(value))
    )


def sheet_records(content: bytes, sheet: str, largest: float, source: str, messages: Messages) -> list[Record]:
    """`largest` limits the workbook's unpacked size. With no `sheet`, the first that is most like a table is read."""
    import openpyxl  # It takes a quarter of a second to load.

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > largest:
            raise InputError(f"{source} unpacks to more than {largest / 1e6:,.0f} MB. Save the sheet as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), True, data_only=only) for only in (True, False)
            )
            names = [each.title for each in values.worksheets]
            if sheet and sheet not in names:
                raise InputError(f"{source} has no sheet '{sheet}'. It has: {listing(names, 20)}.")
            tables = [] if sheet else _likeliest_sheets(values)
            name = sheet or tables[0]
            records = _records(values[name], formulas[name], source)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{source} is not a readable xlsx workbook ({type(error).__name__}). Save it again.") from None
    messages.note(f"Sheet: '{name}', of {listing(names, 20)}. See Sheet.")
    if len(tables) > 1:
        messages.warn(f"{source} has tables in {quoted(tables)}, and only the first is read. See Sheet.")
    width = max((len(cells) for _, cells in records), default=0)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in records]


def _likeliest_sheets(book: Any) -> list[str]:
    """Notes have few numbers, and no row of the usual headers."""

    def likeness(sheet: Any) -> int:
        sheet.reset_dimensions()
        rows = [[str(cell) for cell in row if cell is not None] for row in islice(sheet.values, _ROWS_LOOKED_AT)]
        rows = [row for row in rows if row]
        known = max((sum(map(is_known_header, row)) for row in rows[:-1]), default=0)
        numeric = sum(sum(map(looks_numeric, row)) > 1 for row in rows)
        return 0 if len(rows) < 2 else 1 + (known > 0) + 2 * (known > 1) + 2 * (numeric > 0)

    scores = {sheet.title: likeness(sheet) for sheet in book.worksheets}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    return best if max(scores.values()) > 1 else best[:1]


def _records(values: Any, formulas: Any, source: str) -> list[Record]:
    records = []
    # The size that a sheet declares is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    for line, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows()), 1):
        for cell, formula in zip(row, written):
            if cell.value is None and formula.data_type == "f" and cell.data_type == "n":
                raise InputError(f"{source}: {formula.coordinate} is a formula with no saved result. Open and save it.")
        cells = list(map(_text, row))
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            records.append((line, cells))
    return records
