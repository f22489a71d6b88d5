"""Writing the Open Mining Format, version 1: compressed arrays, and then JSON that describes them."""

import json
import struct
import uuid
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...geometry.parts import Part, as_bytes
from ...support.arrays import Floats
from ...support.files import user_file

_HEADER = struct.Struct("<4s32s16sQ")
_MAGIC, _VERSION = b"\x84\x83\x82\x81", b"OMF-v0.9.0"
# By the corners of a cell: the kind of element, what its cells are called, their array, and the place of their data.
_KINDS = {
    1: ("PointSet", "", "", "vertices"),
    2: ("LineSet", "segments", "Int2Array", "segments"),
    3: ("Surface", "triangles", "Int3Array", "faces"),
}


@dataclass(frozen=True, eq=False)
class Volume:
    """A grid of cells from a `corner`. Each row of `steps` is a side of a cell, and arrays are (x, y, z)."""

    name: str
    corner: Floats
    steps: Floats
    counts: tuple[int, ...]
    arrays: Mapping[str, NDArray]
    are_on_cells: bool


def write_omf(path: str | Path, elements: Sequence[Part | Volume], colours: Mapping[str, str], unit: str) -> None:
    """Text arrays become categories, and take their `colours` by name."""
    with user_file(path) as draft, draft.open("xb") as file:
        file.seek(_HEADER.size)
        writer = _Writer(file, colours)
        added = [writer.volume(each) if isinstance(each, Volume) else writer.part(each) for each in elements]
        texts = {"name": Path(path).stem, "description": "", "author": "", "revision": "", "units": unit}
        project = writer.add("Project", **texts, elements=added, origin=[0.0] * 3)
        start = file.tell()
        file.write(json.dumps(writer.objects).encode())
        file.seek(0)
        file.write(_HEADER.pack(_MAGIC, _VERSION, uuid.UUID(project).bytes, start))


class _Writer:
    """Objects refer to one another by the identifiers that `add` gives."""

    def __init__(self, file: BinaryIO, colours: Mapping[str, str]) -> None:
        self._file, self._colours = file, colours
        self._now = datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")
        self.objects: dict[str, Any] = {}

    def add(self, kind: str, **properties: Any) -> str:
        identifier = str(uuid.uuid4())
        self.objects[identifier] = {
            "__class__": kind,
            "date_created": self._now,
            "date_modified": self._now,
            **properties,
        }
        return identifier

    def _numbers(self, kind: str, values: NDArray) -> str:
        stored = "<f8" if values.dtype.kind == "f" else "<i8"
        start = self._file.tell()
        length = self._file.write(zlib.compress(np.ascontiguousarray(values, dtype=stored).tobytes(), 1))
        return self.add(kind, array={"start": start, "dtype": stored, "length": length})

    def _data(self, arrays: Mapping[str, NDArray], location: str) -> list[str]:
        found = []
        for name, values in arrays.items():
            if values.dtype.kind == "U":
                found += self._categories(name, values, location)
                continue
            components = values.reshape(len(values), -1).T.astype(np.float64)
            for number, component in enumerate(components):
                label = name if len(components) == 1 else f"{name} {number}"
                array = self._numbers("ScalarArray", component)
                found.append(self.add("ScalarData", name=label, description="", location=location, array=array))
        return found

    def _categories(self, name: str, values: NDArray, location: str) -> list[str]:
        """In the order of the colours, which is that of the column. A blank has the index -1."""
        texts, indices = np.unique(values, return_inverse=True)
        present = set(texts.tolist()) - {""}
        names = [*(each for each in self._colours if each in present), *sorted(present - set(self._colours))]
        if not names:
            return []
        places = {each: place for place, each in enumerate(names)}
        tables = [self.add("StringArray", array=names)]
        if present & set(self._colours):
            tables.append(self.add("ColorArray", array=[as_bytes(self._colours.get(each, "")) for each in names]))
        legends = [self.add("Legend", name=name, description="", values=table) for table in tables]
        array = self._numbers("ScalarArray", np.array([places.get(each, -1) for each in texts.tolist()])[indices])
        return [self.add("MappedData", name=name, description="", location=location, array=array, legends=legends)]

    def _element(self, kind: str, name: str, colour: str, subtype: str, geometry: str, data: list[str]) -> str:
        textures: dict[str, Any] = {"textures": []} if kind in ("PointSet", "Surface") else {}
        look = {"name": name, "description": "", "color": as_bytes(colour), "subtype": subtype}
        return self.add(f"{kind}Element", **look, **textures, geometry=geometry, data=data)

    def part(self, part: Part) -> str:
        kind, cells, of_cells, location = _KINDS[part.cells.shape[1]]
        chosen = slice(None) if cells else part.cells[:, 0]
        arrays = {"vertices": self._numbers("Vector3Array", part.points[chosen])}
        arrays |= {cells: self._numbers(of_cells, part.cells)} if cells else {}
        geometry = self.add(f"{kind}Geometry", origin=[0.0] * 3, **arrays)
        on_points = {name: values[chosen] for name, values in part.on_points.items()}
        data = self._data(on_points, "vertices") + self._data(part.on_cells, location)
        subtypes = {"PointSet": "point", "LineSet": "borehole" if "hole" in part.on_cells else "line"}
        return self._element(kind, part.name, part.colour, subtypes.get(kind, "surface"), geometry, data)

    def volume(self, volume: Volume) -> str:
        sides = np.linalg.norm(volume.steps, axis=1)
        tensors = {f"tensor_{axis}": [side] * count for axis, side, count in zip("uvw", sides.tolist(), volume.counts)}
        axes = {f"axis_{axis}": step for axis, step in zip("uvw", (volume.steps / sides[:, None]).tolist())}
        geometry = self.add("VolumeGridGeometry", origin=volume.corner.tolist(), **tensors, **axes)
        # In this version of the format, z runs fastest.
        arrays = {name: values.reshape(-1, *values.shape[3:]) for name, values in volume.arrays.items()}
        data = self._data(arrays, "cells" if volume.are_on_cells else "vertices")
        return self._element("Volume", volume.name, "", "volume", geometry, data)
