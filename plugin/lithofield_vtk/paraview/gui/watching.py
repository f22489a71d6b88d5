"""Noticing the GUI's new views and filters."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from paraview.modules.vtkRemotingCore import vtkProcessModule
from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager

from . import layout, panels
from .palette import Palette
from .proxies import is_ours, registered
from .views import WatchedView


@cache
def watch() -> "Watcher":
    """It starts once, and lasts through Reset Session and new connections."""
    watcher = Watcher()
    vtkSMProxyManager.GetProxyManager().AddObserver("RegisterEvent", watcher.look_around)
    watcher.look_around(is_first=True)
    return watcher


def _unmarked(proxies: Iterable[Any]) -> list[Any]:
    """Those that have not been here before. VTK keeps a Python attribute for as long as its object lives."""
    found = [proxy for proxy in proxies if not vars(proxy).get("watched_by_lithofield")]
    for proxy in found:
        proxy.watched_by_lithofield = True
    return found


class Watcher:
    """It keeps no proxy, since that would keep a deleted one alive.

    Redo makes a proxy anew under its old number, without its observers. So the mark of being watched is on the object.
    """

    def __init__(self) -> None:
        self._session = 0
        self._palette = Palette()
        self._seen: set[int] = set()
        self._is_busy = False

    def look_around(self, *_: Any, is_first: bool = False) -> None:
        """Python is not told which proxy is new, so it goes through them all."""
        # With no caller in Python, this is the answer to a click.
        is_click = sys._getframe().f_back is None  # noqa: SLF001
        manager = vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()
        if manager is None or self._is_busy or manager.GetSession().IsA("vtkSMSessionClient"):
            return
        self._follow_session(manager)
        is_loading = manager.GetInLoadXMLState()
        for view in _unmarked(registered(manager, "views")):
            self._watch_view(view, is_loading, is_first)
            if self._is_new(view) and is_click and not is_loading:
                layout.make_room_for(view)
        for source in _unmarked(filter(is_ours, registered(manager, "sources"))):
            panels.follow(source)
            if self._is_new(source) and is_click and not is_loading:
                layout.choose_view_for(source)
                panels.prepare(source)

    def _is_new(self, proxy: Any) -> bool:
        is_new = proxy.GetGlobalID() not in self._seen
        self._seen.add(proxy.GetGlobalID())
        return is_new

    def _follow_session(self, manager: Any) -> None:
        """A new session numbers its proxies afresh."""
        session = vtkProcessModule.GetProcessModule().GetSessionID(manager.GetSession())
        if session != self._session:
            self._session = session
            self._palette = Palette()
            self._seen = set()

    def _watch_view(self, view: Any, is_loading: bool, is_first: bool) -> None:
        watched = WatchedView(self._palette, is_loading)
        if is_loading or is_first:
            watched.leave_alone(view)
        # The first comes when something is shown or its data change, and the second before each frame.
        view.AddObserver("UpdateEvent", partial(self._refresh, watched))
        view.AddObserver("StartEvent", partial(self._refresh, watched))
        view.AddObserver("ResetCameraEvent", lambda *_: watched.camera.release())

    def _refresh(self, watched: WatchedView, view: Any, event: str) -> None:
        if view.GetSessionProxyManager().GetInLoadXMLState():
            watched.leave_alone(view)
        elif not self._is_busy:
            with self._busy():
                layout.keep_out_lines(view)
                if event == "StartEvent" and view.GetNeedsUpdate():
                    view.Update()
                watched.refresh(view, is_rendering=event == "StartEvent")

    @contextmanager
    def _busy(self) -> Iterator[None]:
        """What is changed here raises the same events again."""
        self._is_busy = True
        try:
            yield
        finally:
            self._is_busy = False
