"""DXF drawings: points, lines and faces, with a layer for each name.

ezdxf makes the header and the tables. The entities are written here, as they come: it would hold an object for each.
"""

import io
import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.colors import aci2rgb
from ezdxf.path import make_path
from ezdxf.render import MeshBuilder

from ...geometry.meshes import Mesh, mesh_of_corners, polylines
from ...support.colours import as_bytes
from ...support.errors import InputError, listing
from ...support.files import one_line, replacing
from ...support.messages import Messages
from ...support.names import distinct
from ...support.work import require_memory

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

_FORBIDDEN = re.compile(r'[<>/\\":;?*|=`,^]')
_LONGEST_NAME = 240
_ENTITIES = "  2\nENTITIES\n"
# ezdxf takes fewer handles than this for itself, besides one for each layer.
_FIRST_HANDLE = 0x1000
_ROWS_AT_ONCE = 20_000


def read_dxf(path: Path, messages: Messages) -> list[Mesh]:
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
    return [mesh_of_corners(np.array(cells), *_look_of(drawing, layer)) for (layer, _), cells in corners.items()]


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


def write_dxf(path: str | Path, parts: Sequence[Mesh]) -> None:
    colours = {part.name: part.colour for part in parts}
    layers = dict(
        zip(colours, distinct([_FORBIDDEN.sub("_", one_line(name))[:_LONGEST_NAME] or "unnamed" for name in colours]))
    )
    # The first version whose text is UTF-8. Its unit is left unstated.
    drawing = ezdxf.new("R2007", units=0)
    for name, layer in layers.items():
        entry = drawing.layers.get(layer) if drawing.layers.has_entry(layer) else drawing.layers.add(layer)
        entry.rgb, entry.color = tuple(as_bytes(colours[name])), _nearest_index(colours[name])
        if layer != name:
            entry.description = TRUE_NAME + one_line(name)[:_LONGEST_NAME]
    points = np.vstack([part.points for part in parts])
    drawing.modelspace().reset_extents(points.min(axis=0).tolist(), points.max(axis=0).tolist())

    first = _FIRST_HANDLE + len(layers)
    drawing.entitydb.handles.reset(f"{first + 4 * sum(len(part.cells) for part in parts):X}")
    frame = io.StringIO()
    drawing.write(frame)
    before, _, after = frame.getvalue().rpartition("  0\nSECTION\n" + _ENTITIES)
    handles = (f"{number:X}" for number in count(first))
    with replacing(path) as file:
        file.write(f"{before}  0\nSECTION\n{_ENTITIES}")
        for part in parts:
            file.writelines(_entities(part, layers[part.name], drawing.modelspace().layout_key, handles))
        file.write(after)


def _nearest_index(colour: str) -> int:
    """Many packages read only AutoCAD's 255 numbered colours."""
    palette = np.array([tuple(aci2rgb(index)) for index in range(1, 256)])
    return 1 + int(((palette - as_bytes(colour)) ** 2).sum(axis=1).argmin())


def _entities(part: Mesh, layer: str, owner: str, handles: Iterator[str]) -> Iterator[str]:
    def entity(kind: str, *classes: str) -> str:
        start = f"  0\n{kind}\n  5\n{next(handles)}\n330\n{owner}\n100\nAcDbEntity\n  8\n{layer}\n"
        return start + "".join(f"100\n{name}\n" for name in classes)

    def corners(*points: list[float]) -> str:
        return "".join(f" 1{k}\n{x:.6f}\n 2{k}\n{y:.6f}\n 3{k}\n{z:.6f}\n" for k, (x, y, z) in enumerate(points))

    if part.cells.shape[1] == 2:
        for line in polylines(part):
            yield entity("POLYLINE", "AcDb3dPolyline") + " 66\n1\n" + corners([0, 0, 0]) + " 70\n8\n"
            for point in line.tolist():
                yield entity("VERTEX", "AcDbVertex", "AcDb3dPolylineVertex") + corners(point) + " 70\n32\n"
            yield entity("SEQEND")
        return
    for start in range(0, len(part.cells), _ROWS_AT_ONCE):
        for cell in part.points[part.cells[start : start + _ROWS_AT_ONCE]].tolist():
            if len(cell) == 1:
                yield entity("POINT", "AcDbPoint") + corners(*cell)
            else:
                yield entity("3DFACE", "AcDbFace") + corners(*cell, cell[-1])
