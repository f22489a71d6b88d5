"""Geo-EAS files. Their title is the only place for a grid's layout and for the names of its units."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...geometry.lattice import turned
from ...support.arrays import Floats
from ...support.files import ROWS_AT_ONCE, plain_name, replacing
from .cells import looks_numeric

_NUMBER = r"([-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)"
_AXIS = r"n{0} = ([0-9]{{1,9}}) {0}mn = " + _NUMBER + " {0}siz = " + _NUMBER
_NAMES = re.compile(r"; (\w+)Names = (?=\[)")
# Geo-EAS has no blank, so this stands for a missing value.
_MISSING = -99999.0


@dataclass(frozen=True, eq=False)
class GridTitle:
    """The layout of a grid, as the title of a Geo-EAS file gives it.

    `first` is the first point, or the middle of the first block. `rotation` is clockwise about it.

    `counts` is empty if the rows are no grid. `names` gives, for some columns, the name of each code.

    Examples
    --------
    >>> host.GridTitle((2, 1, 1), (0.0, 0.0, 0.0), (5.0, 1.0, 1.0)).points().tolist()
    [[0.0, 0.0, 0.0], [5.0, 0.0, 0.0]]
    """

    counts: tuple[int, ...] = ()
    first: tuple[float, ...] = ()
    steps: tuple[float, ...] = ()
    rotation: float = 0.0
    are_blocks: bool = False
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def text(self, rows: int) -> str:
        layout = zip("xyz", self.counts, self.first, self.steps)
        parts = [", ".join(f"n{a} = {count} {a}mn = {first!r} {a}siz = {step!r}" for a, count, first, step in layout)]
        parts = parts if self.counts else [f"{rows} points"]
        parts += [f"rotation = {self.rotation!r}"] * bool(self.rotation) + ["blocks"] * self.are_blocks
        return "; ".join([*parts, *(f"{column}Names = {_escaped(names)}" for column, names in self.names.items())])

    @classmethod
    def read(cls, title: str, second_line: str) -> "GridTitle":
        """GSLIB's own programs put the counts, the first point and the steps after the number of columns."""
        names = {}
        for found in _NAMES.finditer(title):
            with suppress(ValueError, RecursionError):
                names[found[1]] = [str(name) for name in json.JSONDecoder().raw_decode(title, found.end())[0]]
        layout = _NAMES.split(title)[0]
        if found_axes := re.match(", ".join(map(_AXIS.format, "xyz")), layout):
            numbers = np.array(found_axes.groups(), dtype=float).reshape(3, 3).T
        elif found_axes := re.match(r"\s*[0-9]+" + r"\s+([0-9]{1,9})" * 3 + rf"\s+{_NUMBER}" * 6, second_line):
            numbers = np.array(found_axes.groups(), dtype=float).reshape(3, 3)
        else:
            return cls(names=names)
        if not (np.isfinite(numbers).all() and (numbers[2] > 0).all()):
            return cls(names=names)
        rotation = re.search(f"; rotation = {_NUMBER}", layout)
        counts, first, steps = numbers.tolist()
        turn = float(rotation[1]) if rotation else 0.0
        return cls(tuple(map(int, counts)), tuple(first), tuple(steps), turn, "; blocks" in layout, names)

    def is_filled_by(self, rows: int) -> bool:
        return bool(self.counts) and math.prod(self.counts) == rows

    def points(self) -> Floats:
        offsets = np.indices(self.counts[::-1]).reshape(3, -1)[::-1].T * np.array(self.steps)
        return turned(offsets, self.rotation, np.zeros(3)) + self.first


def _escaped(names: Sequence[str]) -> str:
    """JSON, without the marks that a title may not hold, and without runs of blanks, which it would close up."""
    return re.sub(r"[{}#;]|(?<= ) ", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(list(names)))


def geo_eas_names(lines: Sequence[str]) -> list[str]:
    """A title, the number of columns, a line for each name, then rows of numbers."""
    count = (
        re.fullmatch(r"\s*([1-9][0-9]{0,3})(?:\s[-+.0-9eE\s]*)?(?:[#!\\].*|(?<=\s)[a-zA-Z][a-zA-Z ]*)?", lines[1][:200])
        if len(lines) > 3
        else None
    )
    size = int(count[1]) if count else 0
    names = lines[2 : 2 + size]
    first = " ".join(lines[2 + size : 3 + size]).split()
    named = all(name.strip() and not all(map(looks_numeric, name.split())) for name in names[:1])
    return list(names) if size and named and len(first) == size and all(map(looks_numeric, first)) else []


def write_geo_eas(path: str | Path, title: str, columns: Mapping[str, Floats]) -> None:
    names: list[str] = []
    for name in map(plain_name, columns):
        while name in names:
            name += "_"
        names.append(name)
    with replacing(path) as file:
        file.write("\n".join([f"{plain_name(title)}; missing is {_MISSING:g}", str(len(names)), *names, ""]))
        for start in range(0, len(next(iter(columns.values()))), ROWS_AT_ONCE):
            rows = np.column_stack([values[start : start + ROWS_AT_ONCE] for values in columns.values()])
            file.writelines(
                " ".join(map(repr, row)) + "\n" for row in np.where(np.isfinite(rows), rows, _MISSING).tolist()
            )
