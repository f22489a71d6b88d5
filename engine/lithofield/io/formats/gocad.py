"""GOCAD's ASCII surfaces, lines and points."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...geometry.meshes import Mesh, renumbered
from ...support.colours import from_fractions
from ...support.errors import InputError, listing
from ...support.files import plain_name, replacing
from ...support.lengths import Units, length_unit, ratio
from ...support.messages import Messages

_CORNERS = {"vset": 1, "pline": 2, "tsurf": 3}
_GROUPS = ("homogeneousgroup", "heterogeneousgroup")
_COLOUR = re.compile(r"\*(?:solid|line|atoms|points)\*color|color")
_TIMES = ("ms", "s")


@dataclass(eq=False)
class _Object:
    """One object, as its lines are read."""

    kind: str
    header: dict[str, str] = field(default_factory=dict)
    # The words after keywords such as ZPOSITIVE and PROPERTIES.
    settings: dict[str, list[str]] = field(default_factory=dict)
    numbers: dict[str, int] = field(default_factory=dict)
    points: list[list[float]] = field(default_factory=list)
    values: list[list[str]] = field(default_factory=list)
    cells: list[list[int]] = field(default_factory=list)
    line_starts: list[int] = field(default_factory=lambda: [0])

    def read(self, keyword: str, words: list[str]) -> None:
        if keyword in ("VRTX", "PVRTX"):
            x, y, z = map(float, words[1:4])
            self._add(words[0], [x, y, z], words[4:] if keyword == "PVRTX" else [])
        elif keyword in ("ATOM", "PATOM"):
            same = self.numbers[words[1]]
            self._add(words[0], self.points[same], words[2:] if keyword == "PATOM" else self.values[same])
        elif keyword in ("TRGL", "SEG") and self.kind in _CORNERS:
            self.cells.append([self.numbers[words[corner]] for corner in range(_CORNERS[self.kind])])
        elif keyword == "ILINE":
            self.line_starts.append(len(self.points))
        else:
            self.settings.setdefault(keyword, words)

    def _add(self, number: str, point: list[float], values: list[str]) -> None:
        self.numbers[number] = len(self.points)
        self.points.append(point)
        self.values.append(values)

    @property
    def axis_units(self) -> list[str]:
        return [word.strip("\"'") for word in [*self.settings.get("AXIS_UNIT", []), "", "", ""][:3]]

    @property
    def is_in_depth(self) -> bool:
        return "depth" in " ".join(self.settings.get("ZPOSITIVE", [])).lower()

    def part(self, fallback: str, unit: str) -> Mesh:
        """With z up, and all lengths in `unit`."""
        cells = self.cells
        if self.kind == "vset":
            cells = [[index] for index in range(len(self.points))]
        elif self.kind == "pline" and not cells:
            runs = pairwise([*self.line_starts, len(self.points)])
            cells = [list(pair) for first, end in runs for pair in pairwise(range(first, end))]
        used, corners = renumbered(np.array(cells, dtype=np.int64).reshape(-1, _CORNERS[self.kind]))
        scales = np.array([ratio(length_unit(own), unit) for own in self.axis_units])
        points = np.reshape(self.points, (-1, 3))[used] * scales * [1, 1, -1 if self.is_in_depth else 1]
        properties = {name: values[used] for name, values in self._properties()}
        return Mesh(points, corners, self.header.get("name", "").strip('"') or fallback, self._colour(), properties)

    def _properties(self) -> Iterator[tuple[str, NDArray]]:
        names = re.findall(r'"[^"]*"|\S+', " ".join(self.settings.get("PROPERTIES", [])))
        sizes = list(map(int, self.settings.get("ESIZES", []))) or [1] * len(names)
        if sum(sizes) > max(map(len, self.values), default=0):
            return
        table = np.array([(row + ["nan"] * sum(sizes))[: sum(sizes)] for row in self.values], dtype=np.float64)
        missing = [*map(float, self.settings.get("NO_DATA_VALUES", [])), *[np.nan] * len(names)]
        for name, values, code in zip(names, np.split(table, np.cumsum(sizes)[:-1], axis=1), missing):
            values = np.where(values == code, np.nan, values)
            yield name.strip('"'), values[:, 0] if values.shape[1] == 1 else values

    def _colour(self) -> str:
        text = next((value for key, value in self.header.items() if _COLOUR.fullmatch(key)), "")
        if re.fullmatch("#[0-9a-fA-F]{6}", text):
            return text.lower()
        parts = text.split()[:3]
        are_fractions = len(parts) == 3 and all(re.fullmatch(r"0(?:\.\d*)?|1(?:\.0*)?", part) for part in parts)
        return from_fractions(list(map(float, parts))) if are_fractions else ""


def _objects(text: str, source: str) -> Iterator[_Object]:
    current: _Object | None = None
    block = ""
    for number, line in enumerate(text.split("\n"), 1):
        keyword, *words = line.split() or ["#"]
        if block:
            key, colon, value = line.partition(":")
            if current and colon and block == "HEADER":
                current.header.setdefault(key.strip().lower(), value.strip().removesuffix("}").strip())
            block = "" if line.rstrip().endswith("}") else block
        elif keyword == "GOCAD":
            if current is not None:
                break
            kind = "".join(words[:1]).lower()
            current = None if kind in _GROUPS else _Object(kind)
        elif keyword.startswith("#"):
            continue
        elif "{" in line:
            block = keyword.partition("{")[0] if "}" not in line else ""
            if current and keyword.startswith("HEADER") and (name := re.search(r"\bname\s*:([^}]*)", line)):
                current.header["name"] = name[1].strip()
        elif current is not None and keyword == "END":
            yield current
            current = None
        elif current is not None and keyword == "HDR":
            key, _, value = " ".join(words).partition(":")
            current.header[key.strip().lower()] = value.strip()
        elif current is not None and current.kind in _CORNERS:
            try:
                current.read(keyword, words)
            except (ValueError, IndexError):
                raise InputError(
                    f"{source} line {number}: this {keyword} is not whole. Export the file again."
                ) from None
            except KeyError as error:
                raise InputError(
                    f"{source} line {number}: there is no vertex {error}. Export the file again."
                ) from None
    if current is not None:
        raise InputError(f"{source} is cut short: an object has no END. Copy or export it again.")


def read_gocad(text: str, source: str, fallback: str, messages: Messages) -> tuple[list[Mesh], Units]:
    """`fallback` names an object that has no name. Lengths are in the unit of the first object's x."""
    objects = list(_objects(text, source))
    known = [each for each in objects if each.kind in _CORNERS]
    if others := sorted({each.kind for each in objects} - set(_CORNERS)):
        said = f"{source} has objects that are not read: {listing(others)}. Export them as TSurf, PLine or VSet."
        if not known:
            raise InputError(said)
        messages.warn(said)
    if any(each.is_in_depth for each in known):
        messages.note("ZPOSITIVE is Depth, so z is turned into an elevation.")
    if any(each.axis_units[2] in _TIMES for each in known):
        messages.warn(f"z of {source} is a time. Convert it to depth before modelling.")
    unit = length_unit(known[0].axis_units[0]) if known else ""
    return [each.part(fallback, unit) for each in known], Units(unit, unit)


def write_tsurf(path: str | Path, surfaces: Sequence[Mesh]) -> None:
    with replacing(path) as file:
        for mesh in surfaces:
            file.write(f"GOCAD TSurf 1\nHEADER {{\nname: {plain_name(mesh.name)}\n}}\n")
            file.write("GOCAD_ORIGINAL_COORDINATE_SYSTEM\nNAME Default\nAXIS_NAME X Y Z\n")
            if all(mesh.units):
                file.write(f'AXIS_UNIT "{mesh.units.plan}" "{mesh.units.plan}" "{mesh.units.height}"\n')
            file.write("ZPOSITIVE Elevation\nEND_ORIGINAL_COORDINATE_SYSTEM\nTFACE\n")
            file.writelines(f"VRTX {k} {x!r} {y!r} {z!r}\n" for k, (x, y, z) in enumerate(mesh.points.tolist(), 1))
            file.writelines(f"TRGL {a} {b} {c}\n" for a, b, c in (mesh.cells + 1).tolist())
            file.write("END\n")
