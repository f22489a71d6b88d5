"""Writing GOCAD TSurf, Geo-EAS and CSV files."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from ..meshing.meshes import Mesh
from ..support.arrays import Floats
from ..support.files import user_file

# Geo-EAS has no blank, so this stands for a missing value.
_MISSING = -99999.0
_ROWS_AT_ONCE = 50_000
# A spreadsheet runs a cell that starts with one of these as a formula.
_STARTS_OF_FORMULAS = ("=", "+", "-", "@", "\t", "\r", "\n")


@contextmanager
def replacing(path: str | Path) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is whole."""
    with user_file(path) as draft, draft.open("x", encoding="utf-8", newline="\n") as file:
        yield file


def one_line(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _plain_name(name: str) -> str:
    """Line breaks, braces and comment marks would be read as the file's own structure."""
    return re.sub(r"[{}#]", "_", one_line(name)) or "unnamed"


def write_tsurf(path: str | Path, surfaces: Sequence[tuple[str, Mesh]]) -> None:
    with replacing(path) as file:
        for name, mesh in surfaces:
            file.write(f"GOCAD TSurf 1\nHEADER {{\nname: {_plain_name(name)}\n}}\n")
            file.write("GOCAD_ORIGINAL_COORDINATE_SYSTEM\nNAME Default\nAXIS_NAME X Y Z\nZPOSITIVE Elevation\n")
            file.write("END_ORIGINAL_COORDINATE_SYSTEM\nTFACE\n")
            file.writelines(f"VRTX {k} {x!r} {y!r} {z!r}\n" for k, (x, y, z) in enumerate(mesh.points.tolist(), 1))
            file.writelines(f"TRGL {a} {b} {c}\n" for a, b, c in (mesh.cells + 1).tolist())
            file.write("END\n")


def write_geo_eas(path: str | Path, title: str, columns: Mapping[str, Floats]) -> None:
    names: list[str] = []
    for name in map(_plain_name, columns):
        while name in names:
            name += "_"
        names.append(name)
    with replacing(path) as file:
        file.write("\n".join([f"{_plain_name(title)}; missing is {_MISSING:g}", str(len(names)), *names, ""]))
        for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
            rows = np.column_stack([values[start : start + _ROWS_AT_ONCE] for values in columns.values()])
            file.writelines(
                " ".join(map(repr, row)) + "\n" for row in np.where(np.isfinite(rows), rows, _MISSING).tolist()
            )


def write_csv(path: str | Path, columns: Mapping[str, NDArray]) -> None:
    """Numbers keep all their digits, and a missing one is blank."""
    with replacing(path) as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text_cell, columns))
        for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
            writer.writerows(zip(*(_cells(values[start : start + _ROWS_AT_ONCE]) for values in columns.values())))


def _as_text_cell(text: str) -> str:
    is_formula = text.startswith(_STARTS_OF_FORMULAS) or text.lstrip().startswith(_STARTS_OF_FORMULAS)
    return "'" + text if is_formula else text


def _cells(values: NDArray) -> list[str]:
    distinct, index = np.unique(values, return_inverse=True)
    if values.dtype.kind == "U":
        texts = list(map(_as_text_cell, distinct.tolist()))
    else:
        texts = ["" if value != value else repr(value).removesuffix(".0") for value in distinct.tolist()]
    return list(np.array(texts, dtype=object)[index])
