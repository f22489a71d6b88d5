"""Helpers for scripts that run in ParaView."""

import colorsys
from typing import Any

from paraview import simple

from ..inputs import field_texts

# Okabe and Ito's palette, which stays distinct with colour blindness, then lighter tones.
_COLOURS = "E69F00 56B4E9 009E73 F0E442 0072B2 D55E00 CC79A7 999999 B2DF8A FB9A99 CAB2D6 8C564B"
_NAMES_OF = {"Unit": "UnitNames", "SurfaceId": "SurfaceNames", "Kind": "KindNames"}


def _colour(index: int) -> tuple[float, ...]:
    listed = _COLOURS.split()
    if index < len(listed):
        return tuple(part / 255 for part in bytes.fromhex(listed[index]))
    return colorsys.hsv_to_rgb(index * 0.618034 % 1, 0.45 + 0.2 * (index % 3), 0.9 - 0.15 * (index % 2))


def show_named(source: Any, array: str = "Unit", view: Any = None) -> Any:
    """Show a source, or one of its ports, with a colour and a name in the legend for each unit or surface."""
    view = view or simple.GetActiveViewOrCreate("RenderView")
    source.UpdatePipeline()
    data = source.GetClientSideObject().GetOutputDataObject(source.Port)
    names = field_texts(data, _NAMES_OF.get(array, f"{array}Names"))
    if not names:
        raise ValueError(f"This source has no names for the array '{array}'.")
    display = simple.Show(source, view)
    display.SetRepresentationType("Surface")
    on_cells = array in source.CellData.keys()  # noqa: SIM118
    simple.ColorBy(display, ("CELLS" if on_cells else "POINTS", array), separate=True)
    colours = simple.GetColorTransferFunction(array, display, separate=True)
    colours.InterpretValuesAsCategories = 1
    colours.Annotations = [text for index, name in enumerate(names) for text in (str(index), name)]
    colours.IndexedColors = [part for index in range(len(names)) for part in _colour(index)]
    colours.IndexedOpacities = [1.0] * len(names)
    display.SetScalarBarVisibility(view, True)
    legend = simple.GetScalarBar(colours, view)
    legend.Title, legend.ComponentTitle = array.removesuffix("Id"), ""
    return display
