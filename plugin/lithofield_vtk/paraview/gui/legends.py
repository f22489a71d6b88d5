"""As few legends as name everything in a view."""

from itertools import cycle
from typing import Any

from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionManager

from lithofield.host import name_key

from .palette import Legend, title_of
from .proxies import change, colour_array, colouring, displays_in, value_of, values_of

# Shares of the view's height.
_ROW = 0.04
_TALLEST = 0.9
# ParaView's numbers for upper right, upper left, lower left and upper centre.
# It puts scales of values at the lower right.
_CORNERS = (5, 4, 1)
_CORNERS_IF_TALL = (4, 5, 6)
_DRAGGED = 0


class Legends:
    """For one view. They are arranged only when what it shows changes, so that the user may hide or show any."""

    def __init__(self, is_loaded: bool) -> None:
        self._shown: Any = None
        self._keeps_first = is_loaded
        self._sizes: dict[int, int] = {}

    def arrange(self, view: Any) -> None:
        named = self._named_displays(view)
        shown = [(display.GetGlobalID(), _is_drawn(display), legend) for display, legend in named]
        is_as_saved = self._keeps_first and self._shown is None
        if shown == self._shown or is_as_saved:
            self._shown = shown
            return
        self._shown = shown

        # Of two that name the same things, the later is the model's, and has them in order.
        covered: set[str] = set()
        needed = {}
        for display, legend in sorted(named, key=lambda pair: len(pair[1].names))[::-1]:
            keys = set(map(name_key, legend.names))
            if _is_drawn(display) and not keys <= covered:
                needed[value_of(display, "LookupTable").GetGlobalID()] = display, legend
                covered |= keys
        for display, _ in named:
            if value_of(display, "LookupTable").GetGlobalID() not in needed:
                colouring.SetScalarBarVisibility(display, view, False)
        is_tall = any(_ROW * len(legend.names) > 0.5 for _, legend in needed.values())
        for (display, legend), corner in zip(needed.values(), cycle(_CORNERS_IF_TALL if is_tall else _CORNERS)):
            self._show(display, legend, view, corner)

    @staticmethod
    def _named_displays(view: Any) -> list[tuple[Any, Legend]]:
        maps = [(each, value_of(each, "LookupTable")) for each, _ in displays_in(view) if colour_array(each)]
        legends = [(display, Legend.of_map(colour_map)) for display, colour_map in maps if colour_map]
        return [(display, legend) for display, legend in legends if legend]

    def _show(self, display: Any, legend: Legend, view: Any, corner: int) -> None:
        colouring.SetScalarBarVisibility(display, view, True)
        bar = vtkSMTransferFunctionManager().GetScalarBarRepresentation(value_of(display, "LookupTable"), view)
        if self._sizes.get(bar.GetGlobalID()) != len(legend.names):
            self._sizes[bar.GetGlobalID()] = len(legend.names)
            length = min(_ROW * len(legend.names) + 0.02, _TALLEST)
            size = max(5, min(14, int(0.6 * length * values_of(view, "ViewSize")[1] / len(legend.names))))
            change(bar, ScalarBarLength=length, LabelFontSize=size, TitleFontSize=14, HorizontalTitle=1)
        if value_of(bar, "WindowLocation") != _DRAGGED:
            change(bar, WindowLocation=corner)
        if value_of(bar, "Title") == colour_array(display):
            change(bar, Title=title_of(colour_array(display)), ComponentTitle="")


def _is_drawn(display: Any) -> bool:
    """In colour: an outline has none."""
    return bool(value_of(display, "Visibility")) and value_of(display, "Representation") != "Outline"
