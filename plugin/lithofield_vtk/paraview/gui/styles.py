"""How each kind of output is drawn when it first appears."""

from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper, vtkSMProxyListDomain
from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionPresets, vtkSMTransferFunctionProxy

from lithofield.host import GRADES, as_fractions, prefixed

from ...conversion.inputs.tables import YOUNGER_SIDE
from ...conversion.looks import COLOR_BY, DIP_COLOUR, LEGEND_NAMES, NAMES_OF, OWN_COLOURS, disc_radius
from .proxies import CELLS, Port, change, colour_array, colouring, users_of, value_of, values_of

_MODELS = ("PotentialField", "ConvolutionAnisotropy", "RockTypes")
_DIP_COLOUR = as_fractions(DIP_COLOUR)
_PLAIN_COLOUR = (0.2, 0.2, 0.2)
# Pixels.
_BEAD = 10.0
_UNCROWDED = 300
_MOST_BEADS = 20_000
# A grade whose greatest value is this many times its least would be all one colour on an even scale.
_SKEWED = 30.0


def give_first_look(display: Any, port: Port, view: Any) -> None:
    if display.GetProperty("ColorArrayName") is None:
        return
    source, _, output = port.name.partition(".")
    if source == "GeologyTableReader":
        _draw_table(display, port)
    elif source == "GeologyMapReader":
        _draw_map(display, port)
    elif source == "GeologyRasterReader":
        # It lies at z = 0, where it would hide whatever is below.
        change(display, Representation="Surface", Opacity=0.5)
        _colour_by_value(display, port, "Elevation")
    elif source in _MODELS and output == "Grid" and not _has_own_locations(port):
        _draw_grid(display, port)
    elif source in ("Kriging", "Simulation", "RandomField") and output == "Grid":
        _draw_estimate(display, port, view)
    elif source == "Stereonet":
        draw_in_own_colours(display, view)
    elif output in ("Residuals", "Samples", "Validation", "Contacts"):
        _draw_beads(display, port)
    elif source or not _follows_its_input(display, port, view):
        _colour_by_name(display, port)

    if output in ("Traces", "Section", "Flat", "Map") and source != "Variogram":
        width = {"Traces": 6.0, "Map": 3.0}.get(output, 5.0)
        change(display, LineWidth=width, RenderLinesAsTubes=1, PointSize=10.0, RenderPointsAsSpheres=1)
    if output == "Shells" and len(port.texts("SurfaceNames")) > 1:
        # The outer shells would hide the inner ones.
        change(display, Opacity=0.5)
    if output == "Surfaces":
        change(display, LineWidth=3.0)


def draw_in_own_colours(display: Any, view: Any) -> None:
    """Unlit, and with no scale of colours."""
    colouring.SetScalarColoring(display, OWN_COLOURS, CELLS)
    colouring.SetScalarBarVisibility(display, view, False)
    change(display, Representation="Surface", MapScalars=0, Ambient=1.0, Diffuse=0.0)


def _has_own_locations(port: Port) -> bool:
    return Port.feeding(port.source, "Locations") is not None


def _follows_its_input(display: Any, port: Port, view: Any) -> bool:
    """A slice takes over the colours of what it cuts, which the user may have chosen."""
    upstream = Port.feeding(port.source)
    cut = upstream.shown_in(view) if upstream else None
    return cut is not None and colour_array(cut) == colour_array(display) != ""


def _colour_by_name(display: Any, port: Port) -> bool:
    named = (array for array, names in NAMES_OF.items() if port.texts(names) and port.place_of(array) is not None)
    array = next(named, None)
    if array:
        _colour_by(display, port, array)
        # Steep walls would otherwise be too dark to match the legend.
        change(display, Ambient=0.35, Diffuse=0.75)
    return array is not None


def _colour_by(display: Any, port: Port, array: str) -> None:
    colouring.SetScalarColoring(display, array, port.place_of(array))


def _colour_by_value(display: Any, port: Port, array: str) -> None:
    _colour_by(display, port, array)
    colours = value_of(display, "LookupTable")
    # A colour map that another display has used may hold the user's choices.
    if len(users_of(colours)) == 1:
        low, high = _range_of(port, array)
        # 6.0 gave this preset a shorter name.
        presets = vtkSMTransferFunctionPresets.GetInstance()
        preset = next(filter(presets.HasPreset, ["Viridis", "Viridis (matplotlib)"]))
        vtkSMTransferFunctionProxy.ApplyPreset(colours, preset, True)
        if low < high:
            vtkSMTransferFunctionProxy.RescaleTransferFunction(colours, low, high, False)
        if 0 < _SKEWED * low < high:
            vtkSMTransferFunctionProxy.MapControlPointsToLogSpace(colours, False)
            change(colours, UseLogScale=1)


def _draw_grid(display: Any, port: Port) -> None:
    """A block would hide the surfaces, so it is an outline until the user asks. A flat grid is the map itself."""
    _colour_by_name(display, port)
    change(display, Representation="Surface" if _is_flat(port) else "Outline")


def _is_flat(port: Port) -> bool:
    extent = port.data.GetExtent()
    return any(first == last for first, last in zip(extent[::2], extent[1::2]))


def _draw_estimate(display: Any, port: Port, view: Any) -> None:
    change(display, Representation="Surface", Ambient=0.35, Diffuse=0.75, PointSize=_BEAD, RenderPointsAsSpheres=1)
    result = value_of(port.source, "ResultName") or ""
    facies = prefixed(result, "Facies")
    if port.place_of(facies) is not None and port.texts(f"{facies}Names"):
        _colour_by(display, port, facies)
        return
    # Locations may hold the estimates of other filters.
    own = [prefixed(result, name) for name in GRADES if (name == "Value") != port.name.startswith("Kriging")]
    array = next(array for array in own if port.place_of(array) is not None)
    _colour_by_value(display, port, array)
    samples = Port.feeding(port.source)
    beads = samples.shown_in(view) if samples else None
    if samples and beads and [colour_array(beads)] == samples.texts(COLOR_BY) and not samples.texts(LEGEND_NAMES):
        _take_scale(value_of(display, "LookupTable"), value_of(beads, "LookupTable"), _range_of(port, array))


def _take_scale(colours: Any, of_samples: Any, values: tuple[float, float]) -> None:
    """An estimate in the samples' own unit is read against them, so one colour should mean one value."""
    stops = values_of(of_samples, "RGBPoints")
    low, high = stops[0], stops[-4]
    leeway = 0.1 * (high - low)
    is_alike = low - leeway <= values[0] and values[0] + leeway <= values[1] <= high + leeway
    is_log = value_of(of_samples, "UseLogScale")
    if is_alike and (values[0] > 0 or not is_log) and len(users_of(colours)) == 1:
        change(colours, RGBPoints=stops, UseLogScale=is_log)


def _range_of(port: Port, array: str) -> tuple[float, float]:
    low, high = port.data.GetArrayInformation(array, port.place_of(array)).GetComponentRange(0)
    return low, high


def _draw_beads(display: Any, port: Port) -> None:
    count = port.data.GetNumberOfPoints()
    size = max(3.0, _BEAD * min(1.0, (_UNCROWDED / count) ** 0.3))
    change(display, PointSize=size, RenderPointsAsSpheres=int(count <= _MOST_BEADS), Ambient=0.3, Specular=0.4)
    for array in port.texts(COLOR_BY):
        if port.place_of(array) is not None:
            (_colour_by if port.texts(LEGEND_NAMES) else _colour_by_value)(display, port, array)


def _draw_map(display: Any, port: Port) -> None:
    change(display, LineWidth=3.0, RenderLinesAsTubes=1, PointSize=5.0, Ambient=0.35, Diffuse=0.75)
    for array in port.texts(COLOR_BY):
        _colour_by(display, port, array)


def _draw_table(display: Any, port: Port) -> None:
    if port.data.DataSetTypeIsA("vtkImageData"):
        change(display, Representation="Surface")
        _colour_by_name(display, port)
        return
    if port.place_of(YOUNGER_SIDE) is not None and port.data.GetNumberOfPoints() <= _MOST_BEADS:
        _draw_discs(display, port)
        return
    _draw_beads(display, port)
    if not port.texts(COLOR_BY):
        # Such as the ground, which should not hide the geology.
        is_few = port.data.GetNumberOfPoints() <= _UNCROWDED
        change(display, DiffuseColor=_PLAIN_COLOUR, AmbientColor=_PLAIN_COLOUR, PointSize=_BEAD if is_few else 2.0)


def _draw_discs(display: Any, port: Port) -> None:
    """An arrow turned round, with a wide flat head, is a disc with a stalk on its younger side."""
    shapes = display.GetProperty("GlyphType").FindDomain(vtkSMProxyListDomain.__name__)
    arrow = shapes.FindProxy("sources", "ArrowSource")
    change(arrow, Invert=1, TipLength=0.04, TipRadius=1.0, TipResolution=24, ShaftRadius=0.09, ShaftResolution=8)
    vtkSMPropertyHelper(display, "GlyphType").Set(arrow)
    change(
        display,
        Representation="3D Glyphs",
        Orient=1,
        SelectOrientationVectors=YOUNGER_SIDE,
        Scaling=1,
        ScaleMode=0,
        Ambient=0.3,
        ScaleFactor=disc_radius(port.data.GetBounds(), port.data.GetNumberOfPoints()),
        DiffuseColor=_DIP_COLOUR,
        AmbientColor=_DIP_COLOUR,
    )
