"""One view of the GUI: what has appeared in it, and what is done about that."""

from typing import Any

from ...conversion.looks import OWN_COLOURS
from ...framework.declaration import SECTION_VIEW, STEREONET_VIEW
from ...framework.gridded import EXAGGERATION
from . import charts
from .camera import FIGURES, Camera, exaggerate, prepare_section_view, prepare_stereonet_view
from .legends import Legends
from .palette import Palette
from .probabilities import ProbabilityLooks
from .proxies import Port, colour_array, colouring, displays_in, registered, value_of, values_of
from .styles import give_first_look

# The annotation that says that a chart's series were drawn here, in saved states too.
_CHART = "lithofield.chart"


class WatchedView:
    """A display gets its look once, when it first has something to show. After that it is the user's."""

    def __init__(self, palette: Palette, is_loaded: bool) -> None:
        self._palette = palette
        self.camera = Camera(is_loaded)
        self._legends = Legends(is_loaded)
        self._probabilities = ProbabilityLooks()
        self._styled: set[int] = set()
        # The displays that came with a state or before Lithofield, each with the array that coloured it then.
        self._as_found: dict[int, str] = {}
        self._series: dict[int, Any] = {}
        self._last_state: Any = None

    def leave_alone(self, view: Any) -> None:
        for display, _ in displays_in(view):
            if display.GetGlobalID() not in self._styled:
                self._as_found[display.GetGlobalID()] = colour_array(display)

    def refresh(self, view: Any, is_rendering: bool) -> None:
        """It is called for every frame, so it first sees whether anything has changed."""
        state = (is_rendering, self._state(view))
        if state != self._last_state:
            (self._refresh_scene if view.IsA("vtkSMRenderViewProxy") else self._refresh_charts)(view, is_rendering)
            self._last_state = (is_rendering, self._state(view))
        if is_rendering and view.GetXMLName() in FIGURES:
            self.camera.follow_figure(view)

    @staticmethod
    def _state(view: Any) -> list[Any]:
        """A proxy keeps no time of its last change, so these are the values that matter here."""
        maps = registered(view.GetSessionProxyManager(), "lookup_tables")
        state: list[Any] = [values_of(each, "IndexedColors") for each in maps]
        for display, port in displays_in(view):
            state += [value_of(display, name) for name in ("Visibility", "Representation", "UseSeparateColorMap")]
            state += [display.GetGlobalID(), colour_array(display), port.data.GetMTime()]
            state += values_of(port.source, EXAGGERATION.name)
        return state

    def _refresh_scene(self, view: Any, is_rendering: bool) -> None:
        maps = list(registered(view.GetSessionProxyManager(), "lookup_tables"))
        for colour_map in maps:
            self._palette.read_users_colours(colour_map)
        appeared = []
        for display, port in displays_in(view):
            if port.is_empty:
                self._wait_for(display, port, view, is_rendering)
                continue
            number = display.GetGlobalID()
            if number not in self._styled and number not in self._as_found:
                give_first_look(display, port, view)
                appeared.append((display, port))
            self._styled.add(number)
            self._probabilities.follow(display, port, view, is_users=number in self._as_found)
            self._palette.name_colours(display, port, may_take_over=self._as_found.get(number) != colour_array(display))
        for colour_map in maps:
            self._palette.repaint(colour_map)

        if view.GetXMLName() == SECTION_VIEW and appeared:
            prepare_section_view(view)
        if view.GetXMLName() == STEREONET_VIEW:
            _keep_as_paper(view, is_new=bool(appeared))
            return
        exaggerate(view)
        for display, port in appeared:
            if port.name and colour_array(display) and value_of(display, "Visibility"):
                colouring.SetScalarBarVisibility(display, view, True)
        if any(port.name for _, port in appeared):
            self.camera.frame(view)
        if is_rendering or appeared:
            self._legends.arrange(view)

    def _wait_for(self, display: Any, port: Port, view: Any, is_rendering: bool) -> None:
        """An output that is empty now, as after an error, gets its look when it is filled."""
        number = display.GetGlobalID()
        if number in self._styled or not port.name:
            return
        if is_rendering and value_of(display, "Visibility") and not self._as_found.get(number):
            self._as_found.pop(number, None)
        if number not in self._as_found and colour_array(display):
            # With no other array to colour by, ParaView takes the one that holds the error.
            colouring.SetScalarBarVisibility(display, view, False)
            colouring.SetScalarColoring(display, "", 0)

    def _refresh_charts(self, view: Any, is_rendering: bool) -> None:
        for display, port in displays_in(view):
            number = display.GetGlobalID()
            is_users = number in self._as_found and not display.HasAnnotation(_CHART)
            if (
                port.name not in charts.CHARTED
                or port.is_empty
                or is_users
                or not display.GetProperty("SeriesLineStyle")
            ):
                continue
            series = [*charts.series_of(port), *port.texts("UnitNames")]
            is_drawn = display.HasAnnotation(_CHART)
            if not is_drawn or series != self._series.get(number, series):
                charts.draw_series(display, view, port)
                display.SetAnnotation(_CHART, "1")
            self._series[number] = series
            is_variogram = port.name == charts.VARIOGRAM
            if is_variogram and is_rendering and value_of(display, "Visibility") and charts.axes_are_free(view):
                charts.fit_axes(view, port)


def _keep_as_paper(view: Any, is_new: bool) -> None:
    """Every Apply shows a scale of colours, which a figure in its own colours does not use."""
    if is_new:
        prepare_stereonet_view(view)
    for display, _ in displays_in(view):
        if colour_array(display) == OWN_COLOURS:
            colouring.SetScalarBarVisibility(display, view, False)
