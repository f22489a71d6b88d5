"""Finding the table in a file: its comments, its header, and its columns."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from ...support.errors import InputError, counted, listing
from ...support.messages import Messages, Rows
from .cells import looks_numeric
from .geo_eas import GridTitle, geo_eas_names
from .headers import holds_names, is_known_header
from .other_formats import refuse_many_columns
from .splitting import SAMPLE, SEPARATORS, Record, SplitLines, likeliest_separator, rows_of, split_lines
from .vendor_tables import vendor_heading

# The value of Header Row which says that the first line is data.
NO_HEADER = -1
_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|//|%|!)+ *")
_UNIT = re.compile(r"[(\[].*[)\]]|m|km|ft|feet|met(?:er|re)s?|deg|degrees?|°|%|ppm|ppb|g/t|mg/kg|pct|rad|-|", re.I)
_RULE = re.compile(r"[-=_+|\s]{3,}")


@dataclass(frozen=True)
class Cells:
    """Each column is one text, with a NUL between its cells: a tenth of the memory of separate ones."""

    header: list[str]
    columns: list[str]
    rows: int
    title: GridTitle | None = None


def text_cells(text: str, separator: str, header_row: int, comments: bool, source: str, messages: Messages) -> Cells:
    """Find a text table's separator, comments and header, and split it into cells."""
    lines = text.split("\n")
    if not text.strip():
        raise InputError(f"{source} is empty.")
    names = geo_eas_names(lines) if separator == "automatic" and not header_row else None
    if names:
        messages.note("The file is read as Geo-EAS.")
        cells = _body(names, split_lines(lines, " ", len(names) + 2, source), source, messages)
        return replace(cells, title=GridTitle.read(*lines[:2]))
    if not header_row and (heading := vendor_heading(lines, source, messages)):
        return _body(heading.names, split_lines(heading.lines, " ", 0, source), source, messages)
    hint = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.I)
    if hint:
        named = {mark: name for name, mark in SEPARATORS.items()}
        separator = named.get(hint[1], separator) if separator == "automatic" else separator
        lines[0] = ""
    whole_lines = lines.copy()
    hidden = (
        _hide_comments(lines, header_row) if comments and any(mark in text for mark in ("#", "//", "%", "!")) else {}
    )
    if separator == "automatic":
        sample = list(islice(filter(str.strip, lines[max(header_row - 1, 0) :]), SAMPLE))
        refuse_many_columns(1 + max((line.count(mark) for line in sample[:5] for mark in ",;\t|"), default=0), source)
        separator = likeliest_separator(sample)
        messages.note(f"Separator: {separator}.")
    mark = SEPARATORS[separator]
    first = next((number for number, line in enumerate(lines) if line.strip()), 0)
    last_comment = max((number for number in hidden if number < first), default=None)
    if last_comment is not None and not header_row:
        _, below = next(split_lines(lines, mark, first, source), (0, []))
        above = hidden[last_comment]
        if any(map(looks_numeric, below)) and len(
            next(split_lines([above], mark, 0, source, False), (0, []))[1]
        ) == len(below):
            lines[last_comment] = hidden.pop(last_comment)
    _restore_named_rows(lines, hidden, whole_lines, mark, source, messages)
    if hidden:
        messages.note(f"Skipped as comments: line {listing([number + 1 for number in hidden])}. See Skip Comments.")
    return find_cells(split_lines(lines, mark, max(header_row - 1, 0), source), header_row, source, messages)


def _hide_comments(lines: list[str], header_row: int) -> dict[int, str]:
    """Blank the comment lines, and give their text by index."""
    hidden = {}
    for index, line in enumerate(lines):
        # Most lines are ruled out by their first letter, which is far quicker than the pattern.
        comment = line[:1] in "#/%! \t" and _COMMENT.match(line)
        if comment:
            hidden[index] = line[comment.end() :]
            lines[index] = ""
    if header_row - 1 in hidden:
        lines[header_row - 1] = hidden.pop(header_row - 1)
    return hidden


def _restore_named_rows(
    lines: list[str], hidden: dict[int, str], whole_lines: list[str], mark: str, source: str, messages: Messages
) -> None:
    """A row may start with a name such as "#2 Seam". One that was commented out starts as the other rows do."""
    if not hidden:
        return

    def cells_of(line: str) -> list[str]:
        return next(split_lines([line], mark, 0, source, False), (0, [""]))[1]

    shown = list(islice((index for index, line in enumerate(lines) if line.strip()), SAMPLE))
    rows = [cells_of(lines[index]) for index in shown]
    if not rows or (len(rows) > 1 and looks_numeric(rows[-1][0])):
        return
    names = {cells[0].strip() for cells in rows}
    doubtful = []
    for index in [index for index in hidden if index > shown[0]]:
        cells = cells_of(whole_lines[index])
        is_a_row = len(cells) == len(rows[-1]) and (
            len(cells) == 1 or any(map(looks_numeric, cells[1:])) or len(cells) < 4
        )
        if not is_a_row or cells_of(hidden[index])[0].strip() in names:
            continue
        if re.match(r"\s*#\d", cells[0]):
            lines[index] = whole_lines[index]
            del hidden[index]
        elif any(map(looks_numeric, cells[1:])):
            doubtful.append(index + 1)
    if doubtful:
        messages.warn(
            f"line {listing(doubtful)} of {source} is skipped as a comment, but looks like a row. See Skip Comments."
        )


def _header_index(sample: list[Record]) -> int | None:
    rows = [[cell for cell in cells if cell.strip()] for _, cells in sample]
    typical = sorted(map(len, rows))[len(rows) // 2]
    numeric = [sum(map(looks_numeric, cells)) for cells in rows]
    data = next((k for k, cells in enumerate(rows) if len(cells) >= typical and 2 * numeric[k] >= len(cells)), 50)
    wide = [k for k in range(min(data + 1, len(rows))) if 2 * len(rows[k]) > typical and 2 * numeric[k] <= len(rows[k])]
    known = {k: sum(map(is_known_header, rows[k])) for k in wide}
    if any(count > 1 for count in known.values()):
        return max(known, key=lambda k: known[k])
    # In a list of names, a title is as wide as the header.
    over_names = [k for k in wide[:10] if holds_names(rows[k][0][:80])] if max(map(len, rows)) == 1 else []
    if over_names:
        return over_names[0]
    return max((k for k in wide if not numeric[k]), key=lambda k: min(len(rows[k]), typical), default=None)


def find_cells(records: Iterator[Record], header_row: int, source: str, messages: Messages) -> Cells:
    """`header_row` is a line number, 0 to find it, or NO_HEADER."""
    sample = list(islice(((n, cells) for n, cells in records if n >= header_row and "".join(cells).strip()), SAMPLE))
    if not sample:
        raise InputError(f"{source} is empty{' from Header Row on' * (header_row > 0)}.")
    refuse_many_columns(max(len(cells) for _, cells in sample), source)
    at = None if header_row == NO_HEADER else 0 if header_row else _header_index(sample)
    width = len(sample[0][1])
    if at is None:
        if width == 3 and all(map(looks_numeric, sample[0][1])):
            messages.note("There is no header, so the three columns are taken as x, y and z.")
        elif header_row != NO_HEADER:
            raise InputError(f"{source} has no header. Add a row that names the columns, or set Header Row to -1.")
        return _body(["x", "y", "z"] if width == 3 else [""] * width, chain(sample, records), source, messages)
    line, header = sample[at]
    below = [record for record in sample[at + 1 :] if not _is_rule(record[1])]
    if at:
        messages.note(f"The header is on line {line}, and the text above it is skipped. See Header Row.")
    if len(below) > 1 and all(_UNIT.fullmatch(cell.strip()) for cell in below[0][1]):
        units = [cell.strip(" ()[]-") for cell in below.pop(0)[1]] + [""] * len(header)
        header = [f"{name.strip()} ({unit})" if unit else name for name, unit in zip(header, units)]
        messages.note("The row below the header is read as units.")
    counts = [cells[0] for _, cells in below]
    if len(below) > 1 and counts in [[str(k + first) for k in range(len(below))] for first in (0, 1)]:
        header = [""] * all(len(cells) == len(header) + 1 and cells[-1] for _, cells in below) + header
    return _body(header, chain(below, records), source, messages)


def _is_rule(cells: list[str]) -> bool:
    return all(_RULE.fullmatch(cell) for cell in cells)


def _body(header: list[str], records: Iterable[Record], source: str, messages: Messages) -> Cells:
    width = len(header)
    cells = list[str]()
    ragged = dict[int, int]()
    repeats = 0
    named = max((index + 1 for index, name in enumerate(header) if name.strip()), default=width)
    runs = list[list[str]]()
    rows = 0
    has_numbers = False

    def store() -> None:
        nonlocal rows, has_numbers
        has_numbers |= not rows and any(map(looks_numeric, cells))
        runs.extend([["\0".join(cells[index::width]) for index in range(width)]] * bool(cells))
        rows += len(cells) // width
        cells.clear()

    for record in rows_of(records, header):
        if len(cells) > SAMPLE * width:
            store()
        if isinstance(record, SplitLines):
            cells += record
        elif record == header:
            repeats += 1
        elif len(record) == width and (record[0].strip() or any(map(str.strip, record))):
            cells += record
        elif any(cell.strip() for cell in record):
            if len(record) < named or any(cell.strip() for cell in record[width:]):
                ragged[rows + len(cells) // width + 1] = len(record)
            cells += (record + [""] * width)[:width]
    store()
    # In a table of names alone, such as a column, trailing cells are often left off.
    if ragged and (max(ragged.values()) > width or has_numbers):
        raise InputError(
            f"{Rows.of(source, list(ragged))}: {counted(next(iter(ragged.values())), 'cell')} where the header "
            f"has {named}. Correct the row, or set Separator or Header Row."
        )
    if not rows:
        raise InputError(f"{source} has a header and no rows.")
    if repeats:
        messages.note(f"Skipped {counted(repeats, 'repeat')} of the header.")
    return Cells([" ".join(name.split()) for name in header], list(map("\0".join, zip(*runs))), rows)
