"""Splitting lines of text into cells."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat
from operator import contains

from ...support.errors import InputError
from .cells import looks_numeric
from .headers import holds_names, is_known_header

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "blank": " ", "bar": "|"}
# The lines that a guess looks at, and that are split at a time.
SAMPLE = 200
# A line's number in the file, and its cells.
Record = tuple[int, list[str]]


def split_lines(lines: Sequence[str], mark: str, start: int, source: str, strict: bool = True) -> Iterator[Record]:
    wanted = islice(lines, start, None)
    tidy = (line.replace("\t", " ").strip() for line in wanted) if mark == " " else (line + "\n" for line in wanted)
    if mark != " " and not any(map(contains, lines, repeat('"'))):
        yield from _split_plainly(lines, mark, start)
        return
    reader = csv.reader(tidy, delimiter=mark, skipinitialspace=True, strict=strict)
    last = 0
    try:
        for record in reader:
            last = reader.line_num
            if any(record):
                yield start + last, record
    except csv.Error:
        raise InputError(f"{source}: a quotation mark is not closed properly, from line {start + last + 1}.") from None


class SplitLines(list[str]):
    """The cells of many lines of one `width`, which are far quicker to split together."""

    width = 0


def _split_plainly(lines: Sequence[str], mark: str, start: int) -> Iterator[Record]:
    found = 0
    for first in range(start, len(lines), SAMPLE):
        some = lines[first : first + SAMPLE]
        # Well past the header, lines that all have the same number of cells are split in one go.
        counts = set(map(str.count, some, repeat(mark))) if found > 2 * SAMPLE else set()
        if len(counts) == 1:
            rows = SplitLines(mark.join(some).split(mark))
            rows.width = counts.pop() + 1
            yield first + 1, rows
            continue
        records = [(n, line.split(mark)) for n, line in enumerate(some, first + 1) if line.replace(mark, "").strip()]
        found += len(records)
        yield from records


def rows_of(records: Iterable[Record], header: list[str]) -> Iterator[list[str]]:
    """Single rows, and runs of them that need no further checks."""
    for _, cells in records:
        if not isinstance(cells, SplitLines):
            yield cells
            continue
        firsts = cells[:: cells.width]
        if cells.width == len(header) and header[0] not in firsts and all(map(str.strip, firsts)):
            yield cells
        else:
            yield from (cells[at : at + cells.width] for at in range(0, len(cells), cells.width))


def likeliest_separator(lines: Sequence[str]) -> str:
    """The one that splits most lines into equally many cells, a line of names among them."""

    def agreement(name: str) -> float:
        try:
            records = [cells for _, cells in split_lines(lines, SEPARATORS[name], 0, "", strict=False)]
        except InputError:
            return 0.0
        widths = Counter(len(cells) for cells in records if len(cells) > 1)
        if not widths:
            return 0.0
        width, count = max(widths.items(), key=lambda item: item[::-1])
        if len(records[0]) == 1 and name == "comma" and all(map(looks_numeric, lines[1:])):
            return 0.0
        known = max(sum(map(is_known_header, cells)) * (len(cells) > 1) for cells in records[:50])
        numeric = sum(map(looks_numeric, records[-1])) / max(width, len(records[-1]))
        return count / len(records) + 0.6 * (known > 1) + 0.3 * numeric - 0.4 * (name == "blank")

    scores = {name: agreement(name) for name in ("tab", "semicolon", "bar", "comma", "blank")}
    best = max(scores, key=lambda name: scores[name])
    is_one_column = not any(scores.values()) or (best == "blank" and _is_list_of_names(lines))
    return "semicolon" if is_one_column else best


def _is_list_of_names(lines: Sequence[str]) -> bool:
    """Whether one header stands over names that may have blanks in them, and is not the title of a wider table."""
    header = next((number for number, line in enumerate(lines[:10]) if holds_names(line[:80])), None)
    if header is None:
        return False
    rows = [line.split() for line in lines[header + 1 :]]
    return not any(sum(map(looks_numeric, words)) > 1 for words in rows) and not (
        rows and len(rows[0]) > 1 and all(map(is_known_header, rows[0]))
    )
