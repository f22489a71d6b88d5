"""The features of a map, whichever format they came in."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.errors import InputError
from ..support.loading import import_with_own_libraries
from ..tables.formats import refuse_many_columns
from ..tables.number_formats import as_text

shapely = import_with_own_libraries("shapely")

MOST_VERTICES = 5_000_000


@dataclass(frozen=True, eq=False)
class MapLayer:
    """`shapes` holds a shapely geometry, or None, for each feature. `system` is WKT, or a name, or blank."""

    name: str
    shapes: NDArray
    attributes: dict[str, NDArray]
    system: str = ""

    @classmethod
    def of(cls, name: str, shapes: Sequence[Any], records: Sequence[Mapping[str, Any]], system: str) -> "MapLayer":
        fields = list(dict.fromkeys(field for record in records for field in record))
        refuse_many_columns(len(fields), name)
        attributes = {
            field: _typed(field, [record.get(field) for record in records], name) for field in fields if field
        }
        geometries = np.empty(len(shapes), dtype=object)
        geometries[:] = shapes
        return cls(name, geometries, attributes, system)


def _typed(field: str, values: Sequence[Any], source: str) -> NDArray:
    """Numbers with NaN for a blank, or else text."""
    if all(value in (None, "") or isinstance(value, int | float) for value in values):
        numbers = np.array([np.nan if value in (None, "") else value for value in values], dtype=np.float64)
        return np.where(np.isinf(numbers), np.nan, numbers)
    return as_text(field, list(map(_as_text, values)), source)


def _as_text(value: Any) -> str:
    if value is None or isinstance(value, bytes):
        return ""
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else str(value)
    # VTK ends a text at a NUL, and cannot take half of a surrogate pair.
    return text.replace("\0", " ").encode(errors="replace").decode()


def require_few_vertices(count: int, source: str) -> None:
    if count > MOST_VERTICES:
        raise InputError(f"{source} has over {MOST_VERTICES:,} vertices, the limit. Clip or simplify it.")
