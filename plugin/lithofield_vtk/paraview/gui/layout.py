"""Which view a new result goes to, when it was asked for by a click."""

from typing import Any

from paraview.modules.vtkRemotingViews import vtkSMViewLayoutProxy

from ...framework.declaration import CHART_VIEW, RENDER_VIEW, SECTION_VIEW, STEREONET_VIEW
from .proxies import is_ours, registered, values_of

# Where each kind of view goes, and the share that the scene keeps. Sections and charts are long and low.
_SPLITS = {
    SECTION_VIEW: (vtkSMViewLayoutProxy.VERTICAL, 0.58),
    CHART_VIEW: (vtkSMViewLayoutProxy.VERTICAL, 0.58),
    STEREONET_VIEW: (vtkSMViewLayoutProxy.HORIZONTAL, 0.5),
    "SpreadSheetView": (vtkSMViewLayoutProxy.VERTICAL, 0.78),
}


def _scene(manager: Any) -> Any:
    """The active view if it is an ordinary 3D one, or else the first that is."""
    scenes = [view for view in registered(manager, "views") if view.GetXMLName() == RENDER_VIEW]
    active = manager.GetSelectionModel("ActiveView").GetCurrentProxy()
    return active if active in scenes else next(iter(scenes), None)


def _activate_scene(manager: Any) -> None:
    if scene := _scene(manager):
        views = manager.GetSelectionModel("ActiveView")
        views.SetCurrentProxy(scene, views.CLEAR_AND_SELECT)


def choose_view_for(source: Any) -> None:
    """A table or a chart leaves its own view active, but the next result belongs with the other geology."""
    if source.GetXMLName() not in ("Variogram", "GradeTonnage", "SwathPlot"):
        _activate_scene(source.GetSessionProxyManager())


def make_room_for(view: Any) -> None:
    """For a view that Apply has just opened. ParaView would halve the scene, but prefers a frame that is empty."""
    manager = view.GetSessionProxyManager()
    scene = manager.GetSelectionModel("ActiveView").GetCurrentProxy()
    applied = manager.GetSelectionModel("ActiveSources").GetCurrentProxy()
    if applied and applied.IsA("vtkSMOutputPort"):
        applied = applied.GetSourceProxy()
    if not (scene and scene.GetXMLName() == RENDER_VIEW and applied and is_ours(applied)):
        return
    frames = vtkSMViewLayoutProxy.FindLayout(scene)
    if frames and view.GetXMLName() in _SPLITS:
        frames.Split(frames.GetViewLocation(scene), *_SPLITS[view.GetXMLName()])
    if view.GetXMLName() != SECTION_VIEW:
        return

    def return_to_scene(own: Any, _: str) -> None:
        """The section's line is drawn in the active view, and can be dragged only in the scene."""
        own.RemoveObserver(observer)
        _activate_scene(own.GetSessionProxyManager())

    observer = view.AddObserver("EndEvent", return_to_scene)


def keep_out_lines(view: Any) -> None:
    """A section's line has map coordinates, so in the flat view it would lie far off and spoil the scales."""
    for widget in values_of(view, "HiddenRepresentations") if view.GetXMLName() == SECTION_VIEW else ():
        if widget.GetXMLName() == "PolyLineWidgetRepresentation":
            view.GetProperty("HiddenRepresentations").RemoveProxy(widget)
            view.UpdateVTKObjects()
