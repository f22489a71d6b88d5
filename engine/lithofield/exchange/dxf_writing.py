"""Writing a DXF drawing with a layer for each name.

ezdxf makes the header and the tables. The entities are written here, as they come: it would hold an object for each.
"""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf.colors import aci2rgb

from ..tables.export import one_line, replacing
from .dxf_reading import TRUE_NAME
from .parts import Part, as_bytes, distinct

_FORBIDDEN = re.compile(r'[<>/\\":;?*|=`,^]')
_LONGEST_NAME = 240
_ENTITIES = "  2\nENTITIES\n"
# ezdxf takes fewer handles than this for itself, besides one for each layer.
_FIRST_HANDLE = 0x1000
_ROWS_AT_ONCE = 20_000


def write_dxf(path: str | Path, parts: Sequence[Part]) -> None:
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


def _entities(part: Part, layer: str, owner: str, handles: Iterator[str]) -> Iterator[str]:
    def entity(kind: str, *classes: str) -> str:
        start = f"  0\n{kind}\n  5\n{next(handles)}\n330\n{owner}\n100\nAcDbEntity\n  8\n{layer}\n"
        return start + "".join(f"100\n{name}\n" for name in classes)

    def corners(*points: list[float]) -> str:
        return "".join(f" 1{k}\n{x:.6f}\n 2{k}\n{y:.6f}\n 3{k}\n{z:.6f}\n" for k, (x, y, z) in enumerate(points))

    if part.cells.shape[1] == 2:
        for line in part.polylines():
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
