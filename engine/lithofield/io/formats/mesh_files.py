"""Reading a file of named meshes, whichever its format."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...geometry.meshes import Mesh
from ...support.errors import InputError, listing, quoted
from ...support.lengths import Units
from ...support.messages import Messages
from ...support.names import name_key
from ...support.work import require_memory
from ..text.decoding import decode
from ..text.files import read_bytes
from ..text.other_formats import DXF, GOCAD, refuse_other_formats
from .gocad import read_gocad
from .read_errors import naming_read_errors

_MEMORY_PER_BYTE = 20


def read_named_meshes(path: Path, wanted: Sequence[str], messages: Messages) -> list[Mesh]:
    """Those with one of the `wanted` names, or all if there are none."""
    parts, units = _every_part(path, messages)
    parts = [part for part in parts if len(part.cells)]
    if not parts:
        raise InputError(f"{path.name} has no points, lines or faces.")
    if not all(np.isfinite(part.points).all() for part in parts):
        raise InputError(f"{path.name} has coordinates that are not numbers. Export it again.")
    names = list(dict.fromkeys(part.name for part in parts))
    keys = {name_key(name) for name in wanted if name.strip()}
    if absent := [name for name in wanted if name.strip() and name_key(name) not in map(name_key, names)]:
        raise InputError(f"{path.name} has no {quoted(absent)}. It has: {listing(names, 20)}.")
    return [replace(part, units=units) for part in parts if not keys or name_key(part.name) in keys]


def _every_part(path: Path, messages: Messages) -> tuple[list[Mesh], Units]:
    start = read_bytes(path, 8192).removeprefix(b"\xef\xbb\xbf")
    if re.match(GOCAD, start):
        content = read_bytes(path)
        require_memory(_MEMORY_PER_BYTE * len(content), f"Reading {path.name}", "Split it.")
        with naming_read_errors(path.name, "a GOCAD object"):
            return read_gocad(decode(content, "automatic", path.name, messages), path.name, path.stem, messages)
    if re.match(DXF, start):
        from .dxf import read_dxf  # ezdxf is slow to load.

        with naming_read_errors(path.name, "a DXF drawing"):
            return read_dxf(path, messages), Units()
    refuse_other_formats(start, path.name, "a mesh")
    raise InputError(f"{path.name} is neither DXF nor a GOCAD object in ASCII. Export it as one of those.")
