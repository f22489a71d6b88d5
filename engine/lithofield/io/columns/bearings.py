"""Angles as field notebooks have them: N45E, SSW, 30SE, 045/30."""

import re

import numpy as np

from ...support.arrays import Floats
from ..text.cells import parse_numbers
from ..text.headers import unit_of
from ..text.table import Table

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {name: 22.5 * index for index, name in enumerate(_POINTS.split())}
_QUADRANT = re.compile(r"([NS])([0-9][0-9.]*)([EW]?)")
_SIDED = re.compile(r"([0-9.]*)([NSEW]{1,3})")
_DEGREES_IN = {"rad": 180 / np.pi, "radians": 180 / np.pi, "gon": 0.9, "grad": 0.9, "grades": 0.9}


def _tidy(cell: str) -> str:
    # O is the French for west.
    return re.sub(r"[\s°º]|DEG(?:REES)?", "", cell.upper()).replace("O", "W").replace(",", ".")


def _number(text: str) -> float:
    numbers, is_text = parse_numbers([text])
    return np.inf if is_text[0] else float(numbers[0])


def _bearing(cell: str) -> tuple[float, float]:
    text = _tidy(cell)
    parts = _QUADRANT.fullmatch(text)
    if not parts:
        return _COMPASS.get(text, min(_number(cell), _number(text)) if text else np.nan), np.nan
    turn = -1 if parts[1] + parts[3] in ("NW", "SE") else 1
    return np.inf if parts[1] + parts[3] == "S" else _COMPASS[parts[1]] + turn * _number(parts[2]), np.nan


def _slope(cell: str) -> tuple[float, float]:
    text = _tidy(cell)
    parts = _SIDED.fullmatch(text)
    if parts and parts[2] in _COMPASS:
        return _number(parts[1]), _COMPASS[parts[2]]
    return min(_number(cell), _number(text)), np.nan


def read_angles(table: Table, name: str, is_bearing: bool) -> tuple[Floats, Floats]:
    """A column in degrees and, for dips such as 30SE, the azimuth of the side that each names."""
    if table.column(name).dtype.kind != "U":
        return table.scalars(name) * _DEGREES_IN.get(unit_of(name), 1.0), np.full(len(table), np.nan)
    cells, index = np.unique(table.texts(name), return_inverse=True)
    angles, sides = (
        np.array([(_bearing if is_bearing else _slope)(cell) for cell in cells.tolist()]).reshape(-1, 2)[index].T
    )
    bad = np.isinf(angles)
    if bad.any():
        table.refuse(bad, f"'{cells[index][bad][0]}' in the column '{name}' is not an angle. Correct it.")
    return angles * _DEGREES_IN.get(unit_of(name), 1.0), sides


def split_attitudes(table: Table, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The two halves of cells such as 045/30 or N45E 30SE."""
    halves = [
        re.split(r"\s*[/;]\s*|(?<=[EW]),?\s+(?=[0-9])", cell) if cell else ["", ""]
        for cell in table.texts(name).tolist()
    ]
    table.refuse(np.array([len(pair) != 2 for pair in halves]), f"'{name}' must hold two angles, as in 045/30.")
    first, second = np.array(halves, dtype=str).reshape(-1, 2).T
    return first, second
