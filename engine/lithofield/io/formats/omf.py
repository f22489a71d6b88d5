"""Writing the Open Mining Format, version 1: compressed arrays, and then JSON that describes them."""

import json
import math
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

from ...geometry.blocks import Block
from ...geometry.lattice import turned
from ...geometry.meshes import Mesh
from ...support.arrays import Columns, Floats
from ...support.colours import as_bytes
from ...support.errors import InputError
from ...support.files import user_file
from ...support.messages import Messages
from ...support.work import require_memory

_HEADER = struct.Struct("<4s32s16sQ")
_MAGIC, _VERSION = b"\x84\x83\x82\x81", b"OMF-v0.9.0"
# By the corners of a cell: the kind of element, what its cells are called, their array, and the place of their data.
_KINDS = {
    1: ("PointSet", "", "", "vertices"),
    2: ("LineSet", "segments", "Int2Array", "segments"),
    3: ("Surface", "triangles", "Int3Array", "faces"),
}
# Of a block's side.
_OFF_THE_GRID = 0.25


@dataclass(frozen=True, eq=False)
class Volume:
    """A grid of cells from a `corner`. Each row of `steps` is a side of a cell, and arrays are (x, y, z).

    Examples
    --------
    >>> centres = np.array([[5.0, 5, 5], [25, 5, 5]])
    >>> host.Volume.of_blocks("ore", centres, lf.Block((10, 10, 10)), {"copper": np.ones(2)}, lf.Messages()).counts
    (3, 1, 1)
    """

    name: str
    corner: Floats
    steps: Floats
    counts: tuple[int, ...]
    arrays: Mapping[str, NDArray]
    are_on_cells: bool

    @classmethod
    def of_blocks(cls, name: str, centres: Floats, block: Block, columns: Columns, messages: Messages) -> "Volume":
        """The box around some blocks of one grid. Those that are missing are blank."""
        size = np.array(block.size)
        if not size.all():
            messages.note("The blocks are flat, so they are given a thickness of 1.")
        steps = turned(np.diag(np.where(size > 0, size, 1.0)), block.rotation, np.zeros(3))
        places = (centres - centres[0]) @ np.linalg.inv(steps)
        indices = np.rint(places).astype(int)
        if np.abs(places - indices)[:, size > 0].max(initial=0) > _OFF_THE_GRID:
            raise InputError("the blocks are not those of one grid. Save them as CSV.")
        corner = centres[0] + (indices.min(axis=0) - 0.5) @ steps
        indices -= indices.min(axis=0)
        counts = tuple((indices.max(axis=0) + 1).tolist())
        bytes_each = sum(values[:1].nbytes for values in columns.values())
        require_memory(math.prod(counts) * bytes_each, "This volume", "Use fewer blocks.")

        def filled(values: NDArray) -> NDArray:
            is_text = values.dtype.kind == "U"
            whole = np.full((*counts, *values.shape[1:]), "" if is_text else np.nan, values.dtype if is_text else float)
            whole[tuple(indices.T)] = values
            return whole

        return cls(name, corner, steps, counts, {key: filled(values) for key, values in columns.items()}, True)


def write_omf(path: str | Path, elements: Sequence[Mesh | Volume], colours: Mapping[str, str], unit: str) -> None:
    """Write meshes and volumes in the Open Mining Format.

    Parameters
    ----------
    path : str or path
    elements : sequence of Mesh or Volume
    colours : mapping of str to str
        Text arrays become categories, which take these by name.
    unit : str
        Of length, or blank.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> host.write_omf("surfaces.omf", model.surfaces(), model.colours, "m")
    """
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

    def part(self, part: Mesh) -> str:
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
