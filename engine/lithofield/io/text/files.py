"""Reading a table from a text file or a workbook, and writing one as CSV."""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Columns
from ...support.errors import InputError, require_choice
from ...support.files import ROWS_AT_ONCE, replacing
from ...support.messages import Messages
from ...support.work import report, require_memory
from .cells import BELOW_DETECTION, MISSING_CODES
from .decoding import ENCODINGS, decode
from .layout import NO_HEADER, Cells, find_cells, text_cells
from .number_formats import DECIMAL_MARKS, decimal_marks, typed_column
from .other_formats import refuse_long_lines, refuse_other_formats
from .sheets import sheet_records
from .splitting import SEPARATORS
from .stray_rows import drop_bare_total, drop_line_ends, summary_rows
from .table import Table

# In bytes. A file is read whole, and at the peak takes `_MEMORY_PER_BYTE` times its size.
LARGEST_FILE = 500e6
_MEMORY_PER_BYTE = 20
_WORKBOOK = b"PK\x03\x04"

# A spreadsheet runs a cell that starts with one of these as a formula.
_STARTS_OF_FORMULAS = ("=", "+", "-", "@", "\t", "\r", "\n")


@dataclass(frozen=True)
class ReadOptions:
    """How a table's file is laid out. By default all of it is found from the file.

    Parameters
    ----------
    separator : {"automatic", "comma", "semicolon", "tab", "blank", "bar"}, optional
    encoding : str, optional
        Automatic reads UTF-8 and UTF-16, and else Windows-1252.
    decimal_mark : {"automatic", "point", "comma"}, optional
    header_row : int, optional
        The line that names the columns. 0 finds it, and -1 is none.
    skip_comments : bool, optional
        Whether lines that start with #, //, % or ! are skipped.
    missing_values : tuple of float, optional
        Numbers that mean no value.
    below_detection : {"half", "limit", "zero", "missing"}, optional
        What a value such as <0.01 becomes.
    sheet : str, optional
        Of a workbook. Blank takes the first that holds a table.

    Examples
    --------
    >>> options = lf.io.ReadOptions(separator="comma", missing_values=(-1.0,))
    >>> len(lf.io.read_table(lf.examples.path("samples.csv"), options))
    100
    """

    separator: str = "automatic"
    encoding: str = "automatic"
    decimal_mark: str = "automatic"
    header_row: int = 0
    skip_comments: bool = True
    missing_values: tuple[float, ...] = MISSING_CODES
    below_detection: str = "half"
    sheet: str = ""

    def __post_init__(self) -> None:
        require_choice(self.separator, ["automatic", *SEPARATORS], "The separator")
        require_choice(self.encoding, ENCODINGS, "The encoding")
        require_choice(self.decimal_mark, list(DECIMAL_MARKS), "The decimal mark")
        require_choice(self.below_detection, list(BELOW_DETECTION), "Below Detection")
        if self.header_row < NO_HEADER:
            raise InputError("Header Row must be a line number, 0 for automatic, or -1 for none.")


def require_small_file(path: Path) -> None:
    size = path.stat().st_size
    if size > LARGEST_FILE:
        raise InputError(f"{path.name} has {size / 1e6:,.0f} MB, and the limit is {LARGEST_FILE / 1e6:.0f}. Split it.")


def read_bytes(path: Path, most: int = -1) -> bytes:
    """A whole file, if it is not too large, or else its start."""
    try:
        path.stat()
        if most < 0:
            require_small_file(path)
        if not (path.is_file() or path.is_dir()):
            raise InputError(f"'{path}' is not an ordinary file.")
        with path.open("rb") as file:
            return file.read(most)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"'{path}' cannot be read: {getattr(error, 'strerror', error)}.") from None


def _cells(path: Path, options: ReadOptions, messages: Messages) -> Cells:
    content = read_bytes(path)
    refuse_other_formats(content, path.name)
    if not content.startswith(_WORKBOOK):
        refuse_long_lines(content, path.name)
    require_memory(_MEMORY_PER_BYTE * len(content), f"Reading {path.name}", "Split it.")
    if content.startswith(_WORKBOOK):
        records = sheet_records(content, options.sheet, LARGEST_FILE, path.name, messages)
        return find_cells(iter(records), options.header_row, path.name, messages)
    text = decode(content, options.encoding, path.name, messages)
    return text_cells(text, options.separator, options.header_row, options.skip_comments, path.name, messages)


def parse_table(path: str | Path, messages: Messages, options: ReadOptions | None = None) -> Table:
    """The first step of `read_table`: a file's columns, before anything is made of them.

    Parameters
    ----------
    path : str or path
    messages : Messages
    options : ReadOptions, optional

    Examples
    --------
    >>> host.parse_table(lf.examples.path("samples.csv"), lf.Messages()).points is None
    True
    """
    options = options or ReadOptions()
    source = Path(path).name
    found = _cells(Path(path), options, messages)
    if found.title and found.title.counts and found.rows % (size := math.prod(found.title.counts) or 1):
        messages.warn(f"{source} has {found.rows:,} rows, but its title gives a grid of {size:,}. Is it cut short?")
    texts: dict[str, str] = {}
    for number, (name, text) in enumerate(zip(found.header, found.columns), 1):
        if (name or text.replace("\0", "").strip()) and texts.setdefault(name or f"column {number}", text) != text:
            raise InputError(f"{source} has two columns named '{name}'. Rename one.")
    summaries = summary_rows(texts, found.rows, source, messages)
    rows = np.delete(np.arange(1, found.rows + 1), summaries)
    if summaries:
        texts = {
            name: "\0".join(np.delete(np.array(text.split("\0"), dtype=object), summaries))
            for name, text in texts.items()
        }
    marks = decimal_marks(texts, options.decimal_mark, source, messages)
    columns = dict[str, NDArray]()
    for name, own in texts.items():
        report("Reading", len(columns) / len(texts))
        columns[name] = typed_column(
            name, own, marks[name], options.missing_values, options.below_detection, source, messages
        )
    table = Table(source, columns, rows, has_codes=False, title=found.title)
    return drop_bare_total(drop_line_ends(table, messages), messages)


def plain_columns(columns: Mapping[str, NDArray], first: Mapping[str, NDArray]) -> Columns:
    """The `first`, and then a column for each component of the others. One that only repeats a first is left out."""
    plain = dict(first)
    for name, values in columns.items():
        for index, component in enumerate(values.reshape(len(values), math.prod(values.shape[1:])).T):
            label = name + (f" {index}" if values.ndim > 1 else "")
            if not (label.lower() in first and np.array_equal(first[label.lower()], component)):
                plain[label + " array" * (label in plain)] = component
    return plain


def write_csv(path: str | Path, columns: Mapping[str, NDArray]) -> None:
    """Numbers keep all their digits, and a missing one is blank."""
    with replacing(path) as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text_cell, columns))
        for start in range(0, len(next(iter(columns.values()))), ROWS_AT_ONCE):
            writer.writerows(zip(*(_as_cells(values[start : start + ROWS_AT_ONCE]) for values in columns.values())))


def _as_text_cell(text: str) -> str:
    is_formula = text.startswith(_STARTS_OF_FORMULAS) or text.lstrip().startswith(_STARTS_OF_FORMULAS)
    return "'" + text if is_formula else text


def _as_cells(values: NDArray) -> list[str]:
    distinct, index = np.unique(values, return_inverse=True)
    if values.dtype.kind == "U":
        texts = list(map(_as_text_cell, distinct.tolist()))
    else:
        texts = ["" if value != value else repr(value).removesuffix(".0") for value in distinct.tolist()]
    return list(np.array(texts, dtype=object)[index])
