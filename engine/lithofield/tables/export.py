"""Writing GOCAD TSurf and Geo-EAS files."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from ..meshing.meshes import Mesh
from ..support.arrays import Floats
from ..support.files import user_file

# Geo-EAS has no blank, so this stands for a missing value.
_MISSING = -99999.0


@contextmanager
def replacing(path: str | Path) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is whole."""
    with user_file(path) as draft, draft.open("x", encoding="utf-8", newline="\n") as file:
        yield file


def _one_line(name: str) -> str:
    """Line breaks, braces and comment marks would be read as the file's own structure."""
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return re.sub(r"[{}#]", "_", " ".join(printable.split())) or "unnamed"


def write_tsurf(path: str | Path, surfaces: Sequence[tuple[str, Mesh]]) -> None:
    with replacing(path) as file:
        for name, mesh in surfaces:
            file.write(f"GOCAD TSurf 1\nHEADER {{\nname: {_one_line(name)}\n}}\n")
            file.write("GOCAD_ORIGINAL_COORDINATE_SYSTEM\nNAME Default\nAXIS_NAME X Y Z\nZPOSITIVE Elevation\n")
            file.write("END_ORIGINAL_COORDINATE_SYSTEM\nTFACE\n")
            file.writelines(f"VRTX {k} {x!r} {y!r} {z!r}\n" for k, (x, y, z) in enumerate(mesh.points.tolist(), 1))
            file.writelines(f"TRGL {a} {b} {c}\n" for a, b, c in (mesh.cells + 1).tolist())
            file.write("END\n")


def write_geo_eas(path: str | Path, title: str, columns: Mapping[str, Floats]) -> None:
    names: list[str] = []
    for name in map(_one_line, columns):
        while name in names:
            name += "_"
        names.append(name)
    with replacing(path) as file:
        file.write("\n".join([f"{_one_line(title)}; missing is {_MISSING:g}", str(len(names)), *names, ""]))
        for start in range(0, len(next(iter(columns.values()))), 50_000):
            rows = np.column_stack([values[start : start + 50_000] for values in columns.values()])
            file.writelines(
                " ".join(map(repr, row)) + "\n" for row in np.where(np.isfinite(rows), rows, _MISSING).tolist()
            )
