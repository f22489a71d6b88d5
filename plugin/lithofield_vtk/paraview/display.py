"""Helpers for scripts that run in pvbatch or pvpython. The GUI does the same unasked."""

from typing import Any

from paraview import simple

from lithofield.host import as_fractions

from ..conversion.looks import NO_UNIT_COLOUR, colours_of
from .gui import charts
from .gui.camera import fit, prepare_stereonet_view
from .gui.palette import Legend, title_of
from .gui.proxies import CELLS, Port
from .gui.styles import draw_in_own_colours


def show_chart(variogram: Any, view: Any = None) -> Any:
    """Draw the chart of a Variogram, a Grade Tonnage or a Swath Plot, or a model's Volumes, with labelled axes."""
    view = view or simple.CreateView("XYChartView")
    is_charted = Port(variogram.SMProxy, variogram.Port).name in charts.CHARTED
    chart = variogram if is_charted else simple.OutputPort(variogram, 0)
    chart.UpdatePipeline()
    display = simple.Show(chart, view)
    port = Port(chart.SMProxy, chart.Port)
    charts.draw_series(display.SMProxy, view.SMProxy, port)
    if port.name == charts.VARIOGRAM:
        charts.fit_axes(view.SMProxy, port)
    return display


def show_stereonet(stereonet: Any, view: Any = None) -> Any:
    """Show a Stereonet on white, filling its view."""
    view = view or simple.CreateView("RenderView")
    display = simple.Show(simple.OutputPort(stereonet, "Net"), view)
    draw_in_own_colours(display.SMProxy, view.SMProxy)
    prepare_stereonet_view(view.SMProxy)
    simple.Render(view)
    fit(view.SMProxy)
    return display


def show_named(source: Any, array: str = "Unit", view: Any = None) -> Any:
    """Show a source, or one of its ports, with a colour and a name in the legend for each unit or surface."""
    view = view or simple.GetActiveViewOrCreate("RenderView")
    source.UpdatePipeline()
    port = Port(source.SMProxy, source.Port)
    legend = Legend.of_data(port, array)
    if legend is None:
        raise ValueError(f"This source has no names for the array '{array}'.")
    display = simple.Show(source, view)
    display.SetRepresentationType("Surface")
    simple.ColorBy(display, ("CELLS" if port.place_of(array) == CELLS else "POINTS", array), separate=True)
    colours = simple.GetColorTransferFunction(array, display, separate=True)
    colours.InterpretValuesAsCategories = 1
    colours.Annotations = legend.annotations
    colours.IndexedColors = [part for colour in colours_of(legend.names, port.texts) for part in as_fractions(colour)]
    colours.IndexedOpacities = [1.0] * len(legend.names)
    colours.NanColor = as_fractions(NO_UNIT_COLOUR)
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.Title = title_of(array)
    bar.ComponentTitle = ""
    return display
