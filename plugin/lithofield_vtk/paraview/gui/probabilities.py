"""The look of a model's probabilities and entropy."""

from typing import Any

from lithofield.host import as_fractions

from ...conversion.looks import ENTROPY, ENTROPY_COLOURS, PROBABILITY, PROBABILITY_COLOURS
from .proxies import Port, change, colour_array, colouring, value_of
from .styles import give_first_look

# The annotation that says that a colour map was set up here, in saved states too.
_SCALED = "lithofield.odds"
_NEVER_RESCALE = -1
_XZ_PLANE = 7
_FADED = 0.3


class ProbabilityLooks:
    """Realizations are usually asked for at a later Apply, when the display has long had its first look."""

    def __init__(self) -> None:
        self._has_entropy: dict[int, bool] = {}

    def follow(self, display: Any, port: Port, view: Any, is_users: bool) -> None:
        """`is_users` says that the display came with a state, and so is as the user wants it now."""
        has_entropy = port.name.endswith((".Grid", ".Flat")) and port.place_of(ENTROPY) is not None
        # Rock Types always has it, and is first seen by its units.
        has_entropy = has_entropy and port.name != "RockTypes.Grid"
        had_entropy = self._has_entropy.get(display.GetGlobalID(), has_entropy and is_users)
        self._has_entropy[display.GetGlobalID()] = has_entropy
        if has_entropy and not had_entropy:
            _show_entropy(display, port, view)
        elif had_entropy and not has_entropy and colour_array(display) == ENTROPY:
            colouring.SetScalarBarVisibility(display, view, False)
            give_first_look(display, port, view)
            _fade_surfaces(port, view, _FADED, 1.0)
        if port.texts("UnitNames") and not is_users:
            _fix_scale(display, port)


def _show_entropy(display: Any, port: Port, view: Any) -> None:
    colouring.SetScalarColoring(display, ENTROPY, port.place_of(ENTROPY))
    change(display, Ambient=0.6, Diffuse=0.45, LineWidth=8.0, PointSize=10.0)
    if value_of(display, "Representation") == "Outline":
        _show_within(display, port, view)
    if value_of(display, "Visibility"):
        colouring.SetScalarBarVisibility(display, view, True)


def _show_within(display: Any, port: Port, view: Any) -> None:
    """An upright slice through the middle. ParaView can slice only a grid that is not turned."""
    if not port.data.DataSetTypeIsA("vtkImageData"):
        change(display, Representation="Surface")
        return
    south, north = port.data.GetExtent()[2:4]
    change(display, Representation="Slice", SliceMode=_XZ_PLANE, Slice=(north - south) // 2)
    if value_of(display, "Visibility"):
        _fade_surfaces(port, view, 1.0, _FADED)


def _fade_surfaces(grid: Port, view: Any, before: float, after: float) -> None:
    """They would hide the slice. An opacity that the user has chosen is kept."""
    surfaces = Port(grid.source, 1).shown_in(view) if grid.name.endswith(".Grid") else None
    if surfaces is not None and value_of(surfaces, "Opacity") == before:
        change(surfaces, Opacity=after)


def _fix_scale(display: Any, port: Port) -> None:
    """From pale to dark, on a scale that means the same in every model."""
    array, colours = colour_array(display), value_of(display, "LookupTable")
    is_probability = array == ENTROPY or array.startswith(PROBABILITY)
    if not is_probability or colours is None or colours.HasAnnotation(_SCALED) or port.place_of(array) is None:
        return
    colours.SetAnnotation(_SCALED, "1")
    stops = ENTROPY_COLOURS if array == ENTROPY else PROBABILITY_COLOURS
    points = [part for value, colour in stops.items() for part in (value, *as_fractions(colour))]
    change(colours, RGBPoints=points, AutomaticRescaleRangeMode=_NEVER_RESCALE, ColorSpace=0, NanColor=(0.5, 0.5, 0.5))
