"""The dips that are written on faults' lines. Each is given at every vertex, since it holds along the whole line."""

import re
from typing import Any

import numpy as np

from ...data.structural import Orientations
from ...geometry.angles import normals_from_dips
from ...modelling.faults.traces import eastward
from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.messages import Messages
from ..columns.attitudes import find_normals
from ..columns.bearings import read_angles
from ..columns.coordinates import require_points
from ..columns.meanings import Meanings
from ..text.cells import MISSING_CODES
from ..text.headers import means
from ..text.table import Table

_ANGLES = ("dip", "dip direction", "strike", "direction", "dip side")
_ATTITUDES = (*_ANGLES, "strike and dip", "direction and dip", "dip and direction", "normal x", "normal y", "normal z")
_BLANK = re.compile(r"none|null|nan|n/?a|unknown|unspecified|[-?]", re.I)
_WORDS = {"north": "N", "south": "S", "east": "E", "west": "W", "vertical": "90"}
# The errors of directions, in degrees: of a compass point such as NE, and of one that a vertical fault does without.
_COMPASS_ERROR = 22.5
_ANY_DIRECTION = 90.0
_NO_DIRECTION = "have a dip with no direction, so it is not used. Add dip_direction."
_LEVEL = "have a dip of 0, which is taken as unknown."
_UNREADABLE = "have a dip or a direction that is not an angle from 0 to 90 or a bearing, so it is not used."


class _UnusableError(Exception):
    """It says what such faults have."""


def read_fault_dips(faults: Meanings, messages: Messages) -> Orientations:
    """From the vertices of faults. A map is worth modelling without some dips, so bad ones are only warned of."""
    table = faults.table
    chosen = [faults.chosen[meaning] for meaning in _ATTITUDES if faults.is_chosen(meaning)]
    headers = [name for name in table.columns if name in chosen or means(name, *_ATTITUDES)]
    surface = faults.find("surface")
    if not (headers and surface and len(table)):
        return Orientations.join([])
    faults.used.update(headers)
    points, names = require_points(faults, Messages()), table.texts(surface)
    cells, kinds = np.unique(np.column_stack([names, *map(table.texts, headers)]), axis=0, return_inverse=True)

    poles, errors = np.full((len(table), 3), np.nan), np.full(len(table), np.nan)
    problems = np.full(len(table), "", dtype=object)
    for kind, texts in enumerate(cells[:, 1:].tolist()):
        rows = kinds.ravel() == kind
        columns = {name: np.array([cell]) for name, cell in zip(headers, map(_plain, texts)) if cell}
        own = {meaning: name for meaning, name in faults.chosen.items() if name in columns}
        try:
            poles[rows], errors[rows] = _attitude(Meanings(Table("", columns, np.ones(1, int)), own), points[rows])
        except _UnusableError as problem:
            problems[rows] = str(problem)
        except InputError:
            problems[rows] = _UNREADABLE
    for text in sorted(set(problems) - {""}):
        messages.warn("the faults in ", table.rows_at(problems == text), f" {text}")

    has_dip = np.isfinite(poles).all(axis=1)
    origin: dict[str, Any] = {"source": np.full(has_dip.sum(), table.source), "row": table.rows[has_dip]}
    dips = Orientations(points[has_dip], poles[has_dip], surface=names[has_dip], error=errors[has_dip], **origin)
    # Pieces of one fault share their ends, and may differ there.
    order = dips.in_standard_order()
    places = np.column_stack([dips.points, np.unique(dips.surface, return_inverse=True)[1]])[order]
    return dips.take(np.sort(order[np.unique(places, axis=0, return_index=True)[1]]))


def _plain(cell: str) -> str:
    """Blank if it stands for no value, and with N for north."""
    if _BLANK.fullmatch(cell) or cell.removesuffix(".0") in {f"{code:.15g}" for code in MISSING_CODES}:
        return ""
    return re.sub(f"({'|'.join(_WORDS)})[- ]?", lambda word: _WORDS[word[1].lower()], cell, flags=re.I)


def _attitude(cells: Meanings, points: Floats) -> tuple[Floats, float]:
    """The pole that one row gives, or NaN, and the error of its direction."""
    table = cells.table
    dip = cells.find("dip")
    angle, side = np.concatenate(read_angles(table, dip, False)) if dip else (np.nan, np.nan)
    if angle == 0:
        raise _UnusableError(_LEVEL)
    if angle < 0 or angle > 90:
        raise _UnusableError(_UNREADABLE)
    poles = find_normals(cells, Messages())
    if poles is not None:
        is_compass_point = any(re.fullmatch("[NSEWO]+", values[0], re.I) for values in table.columns.values())
        return poles[0], _COMPASS_ERROR if is_compass_point else np.nan
    if dip is None:
        return np.full(3, np.nan), np.nan
    if np.isnan(side) and (name := cells.find("dip side")):
        side = read_angles(table, name, True)[0][0]
    if np.isfinite(side):
        return normals_from_dips(np.array([angle]), np.array([side]))[0], _COMPASS_ERROR
    if angle != 90:
        raise _UnusableError(_NO_DIRECTION)
    offsets = points[:, :2] - points[:, :2].mean(axis=0)
    pole = np.r_[np.linalg.eigh(offsets.T @ offsets)[1][:, 0], 0.0]
    return pole * eastward(pole), _ANY_DIRECTION
