"""Reading the points, lines and faces of a DXF drawing, by layer."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.path import make_path
from ezdxf.render import MeshBuilder

from ..support.errors import InputError, listing
from ..support.messages import Messages
from ..support.work import require_memory
from .parts import Part

# In bytes. The whole drawing is held as objects.
LARGEST_DRAWING = 200e6
_MEMORY_PER_BYTE = 15
# Blocks within blocks can multiply without end.
_MOST_FROM_BLOCKS = 1_000_000
_DEEPEST_BLOCK = 16
_CURVES = ("LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
# An arc is followed to within this share of its size.
_SAGGING = 1e-3
# The start of a layer's description, where that holds a name which DXF would not allow for the layer.
TRUE_NAME = "name: "


def read_dxf(path: Path, messages: Messages) -> list[Part]:
    size = path.stat().st_size
    if size > LARGEST_DRAWING:
        raise InputError(
            f"{path.name} has {size / 1e6:,.0f} MB, and the limit is {LARGEST_DRAWING / 1e6:.0f}. Split it."
        )
    require_memory(_MEMORY_PER_BYTE * size, f"Reading {path.name}", "Split it.")
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    drawing = ezdxf.readfile(path, errors="replace")
    _require_small_blocks(drawing, path.name)

    corners: dict[tuple[str, int], list[Any]] = defaultdict(list)
    skipped = Counter[str]()
    for entity, layer in _exploded(drawing.modelspace(), "0"):
        cells = _cells_of(entity)
        skipped[entity.dxftype()] += not cells
        for cell in cells:
            corners[layer, len(cell)].append([tuple(point) for point in cell])
    if others := [f"{count:,} {kind}" for kind, count in sorted(skipped.items()) if count]:
        has_bodies = any(skipped[kind] for kind in ("3DSOLID", "REGION", "BODY", "SURFACE", "ACAD_PROXY_ENTITY"))
        (messages.warn if has_bodies else messages.note)(f"Not read from {path.name}: {listing(others, 12)}.")
    return [Part.of_corners(*_look_of(drawing, layer), np.array(cells)) for (layer, _), cells in corners.items()]


def _require_small_blocks(drawing: Any, source: str) -> None:
    sizes: dict[str, int] = {}

    def size_of(insert: Any, depth: int) -> int:
        if depth > _DEEPEST_BLOCK:
            raise InputError(f"{source} has blocks over {_DEEPEST_BLOCK} deep, or one within itself. Explode them.")
        name = insert.dxf.name
        if name not in sizes:
            sizes[name] = sum(
                size_of(each, depth + 1) if each.dxftype() == "INSERT" else 1 for each in insert.block() or ()
            )
        return max(sizes[name], 1) * int(insert.mcount)

    if sum(size_of(insert, 0) for insert in drawing.modelspace().query("INSERT")) > _MOST_FROM_BLOCKS:
        raise InputError(f"the blocks of {source} hold over {_MOST_FROM_BLOCKS:,} entities, the limit. Remove some.")


def _exploded(entities: Iterable[Any], outer: str) -> Iterator[tuple[Any, str]]:
    """Each with its layer. Within a block, layer 0 stands for that of the block."""
    for entity in entities:
        own = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        layer = outer if own == "0" else own
        if entity.dxftype() != "INSERT":
            yield entity, layer
            continue
        for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from _exploded(insert.virtual_entities(), layer)


def _cells_of(entity: Any) -> list[Any]:
    """Each is one, two or three points."""
    kind = entity.dxftype()
    if kind == "POINT":
        return [[entity.dxf.location]]
    if kind == "LINE":
        return [[entity.dxf.start, entity.dxf.end]]
    if kind == "3DFACE":
        first, *others = entity.wcs_vertices()
        return [[first, *pair] for pair in pairwise(others) if len({first, *pair}) == 3]
    if kind == "MESH" or (kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)):
        mesh = MeshBuilder.from_mesh(entity) if kind == "MESH" else MeshBuilder.from_polyface(entity)
        return [face for face in mesh.tessellation(3) if len(face) == 3]
    if kind in _CURVES:
        curve = make_path(entity)
        size = np.ptp(np.array([tuple(point) for point in curve.control_vertices()] or [(0, 0, 0)]), axis=0).max()
        return list(pairwise(curve.flattening(_SAGGING * size))) if size else []
    return []


def _look_of(drawing: Any, name: str) -> tuple[str, str]:
    """A layer's name, and its colour if that is an exact one."""
    readable = ezdxf.decode_dxf_unicode(name)
    if not drawing.layers.has_entry(name):
        return readable, ""
    layer = drawing.layers.get(name)
    described = layer.description
    colour = "" if layer.rgb is None else "#" + bytes(layer.rgb).hex()
    return described.removeprefix(TRUE_NAME) if described.startswith(TRUE_NAME) else readable, colour
