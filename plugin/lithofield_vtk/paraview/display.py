"""Helpers for scripts that run in ParaView."""

import colorsys
from typing import Any

from paraview import simple

from ..conversion.inputs import array_names, field_texts
from ..conversion.variogram_outputs import DISTANCE, MODEL_SUFFIX

# Okabe and Ito's palette, which stays distinct with colour blindness, then lighter tones.
_COLOURS = "E69F00 56B4E9 009E73 F0E442 0072B2 D55E00 CC79A7 999999 B2DF8A FB9A99 CAB2D6 8C564B"
_NAMES_OF = {"Unit": "UnitNames", "SurfaceId": "SurfaceNames", "Kind": "KindNames"}


def _colour(index: int) -> tuple[float, ...]:
    listed = _COLOURS.split()
    if index < len(listed):
        return tuple(part / 255 for part in bytes.fromhex(listed[index]))
    return colorsys.hsv_to_rgb(index * 0.618034 % 1, 0.45 + 0.2 * (index % 3), 0.9 - 0.15 * (index % 2))


def show_chart(variogram: Any, view: Any = None) -> Any:
    """Draw a Variogram's Chart with labelled axes, each model curve in the colour of its points."""
    view = view or simple.CreateView("XYChartView")
    chart = simple.OutputPort(variogram, "Chart")
    chart.UpdatePipeline()
    table = variogram.GetClientSideObject().GetOutputDataObject(0)
    series = array_names(table)[1:]
    spans = [table.GetColumnByName(name).GetRange() for name in series]
    points = [name for name in series if not name.endswith(MODEL_SUFFIX)]
    display = simple.Show(chart, view, UseIndexForXAxis=0, XArrayName=DISTANCE, SeriesVisibility=series)
    colours = {name: _colour(points.index(name.removesuffix(MODEL_SUFFIX))) for name in series}
    display.SeriesColor = [text for name in series for text in (name, *map(str, colours[name]))]
    for setting, for_points, for_curves in [("LineStyle", 0, 1), ("MarkerStyle", 4, 0), ("MarkerSize", 9, 1)]:
        styles = [text for name in series for text in (name, str(for_points if name in points else for_curves))]
        setattr(display, f"Series{setting}", styles)
    display.SeriesLabel = [text for name in series for text in (name, name if name in points else "")]
    view.LeftAxisUseCustomRange = 1
    view.LeftAxisRangeMinimum = 1.08 * min(low for low, _ in [*spans, (0, 0)])
    view.LeftAxisRangeMaximum = 1.08 * max(high for _, high in spans)
    view.BottomAxisTitle = "Distance"
    view.LeftAxisTitle = "Semivariance"
    view.LegendLocation = "BottomRight"
    return display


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
    colours.Annotations = [text for index, name in enumerate(names) if name for text in (str(index), name)]
    colours.IndexedColors = [part for index in range(len(names)) for part in _colour(index)]
    colours.IndexedOpacities = [1.0] * len(names)
    display.SetScalarBarVisibility(view, True)
    legend = simple.GetScalarBar(colours, view)
    legend.Title = array.removesuffix("Id")
    legend.ComponentTitle = ""
    return display
