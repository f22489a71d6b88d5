"""Where a view looks from, and by how much it stretches heights."""

from typing import Any

import numpy as np

from ...conversion.looks import OBLIQUE
from ...framework.declaration import SECTION_VIEW, STEREONET_VIEW
from ...framework.gridded import EXAGGERATION
from .proxies import Port, change, displays_in, value_of, values_of

_OBLIQUE = np.array(OBLIQUE)
_FROM_ABOVE = np.array([0.0, 0.0, 1.0])
_2D, _3D = 1, 0
# The annotation in which a display keeps the exaggeration that it was given here.
_STRETCH = "lithofield.exaggeration"
_ROOM = 1.25
# For each view of a flat figure: the output that it shows, and the room that leaves for any scales.
FIGURES = {SECTION_VIEW: ("CrossSection.Flat", 1.5), STEREONET_VIEW: ("Stereonet.Net", 1.1)}


class Camera:
    """For one view. Once the user has turned it, it is theirs."""

    def __init__(self, is_loaded: bool) -> None:
        self._direction = None if is_loaded else _FROM_ABOVE
        # For a flat section: what it was last fitted to, and the camera's place and scale then.
        self._fitted_to: Any = None
        self._fitted_as: Any = "as saved" if is_loaded else None

    def release(self) -> None:
        """After Reset Camera, a flat section is or a stereonet is fitted again."""
        self._fitted_to = self._fitted_as = None

    def follow_figure(self, view: Any) -> None:
        """Keep a flat section or a stereonet filling its view as either changes size, until the user pans or zooms."""
        output, room = FIGURES[view.GetXMLName()]
        shown = [(each, port) for each, port in displays_in(view) if port.name == output and not port.is_empty]
        camera = view.GetActiveCamera()
        if not shown:
            return
        display, port = shown[-1]
        box = np.reshape(port.data.GetBounds(), (3, 2)) * np.array(values_of(display, "Scale"))[:, None]
        width, height = values_of(view, "ViewSize")
        target = (box.tolist(), width, height)
        is_free = self._fitted_as in (None, (camera.GetFocalPoint(), camera.GetParallelScale()))
        if is_free and self._fitted_to != target:
            length, depth, _ = np.ptp(box, axis=1)
            camera.SetFocalPoint(box.mean(axis=1))
            camera.SetPosition(box.mean(axis=1) + length * _FROM_ABOVE)
            camera.SetParallelScale(room * max(depth, length * height / max(width, 1)) / 2)
            view.SynchronizeCameraProperties()
            self._fitted_to = target
            self._fitted_as = (camera.GetFocalPoint(), camera.GetParallelScale())

    def frame(self, view: Any) -> None:
        """Look at all that is shown: obliquely, or square on if it is flat."""
        present = _direction_of(view)
        if self._direction is None or not np.allclose(present, self._direction, atol=1e-3):
            return
        visible = [port for each, port in displays_in(view) if value_of(each, "Visibility") and not port.is_empty]
        boxes = np.array([port.data.GetBounds() for port in visible]).reshape(-1, 3, 2)
        if not len(boxes):
            return
        sides = boxes[:, :, 1].max(axis=0) - boxes[:, :, 0].min(axis=0)
        squarely = [_FROM_ABOVE, np.array([0.0, -1.0, 0.0]), np.array([1.0, 0.0, 0.0])]
        is_flat = sides[::-1] <= 1e-9 * sides.max()
        self._direction = squarely[is_flat.argmax()] if is_flat.any() else _OBLIQUE / np.linalg.norm(_OBLIQUE)
        up = (0.0, 1.0, 0.0) if is_flat[0] else (0.0, 0.0, 1.0)
        change(view, InteractionMode=_2D if is_flat.any() else _3D)
        camera = view.GetActiveCamera()
        camera.SetPosition(camera.GetFocalPoint() + (sides.max() or 1.0) * self._direction)
        camera.SetViewUp(up)
        fit(view)


def fit(view: Any) -> None:
    """With room for a legend."""
    view.ResetCamera(True)
    camera = view.GetActiveCamera()
    camera.Dolly(1 / _ROOM)
    camera.SetParallelScale(_ROOM * camera.GetParallelScale())
    view.SynchronizeCameraProperties()


def _direction_of(view: Any) -> np.ndarray:
    camera = view.GetActiveCamera()
    return -np.array(camera.GetDirectionOfProjection())


def prepare_section_view(view: Any) -> None:
    change(view, InteractionMode=_2D, OrientationAxesVisibility=0)
    change(value_of(view, "AxesGrid"), Visibility=1, XTitle="Distance", YTitle="Elevation")


def prepare_stereonet_view(view: Any) -> None:
    """As paper. Its lettering is made of triangles, which need smooth edges to be read."""
    change(view, InteractionMode=_2D, CameraParallelProjection=1, OrientationAxesVisibility=0, UseFXAA=1)
    change(view, UseColorPaletteForBackground=0, Background=(1.0, 1.0, 1.0))


def exaggerate(view: Any) -> None:
    """Follow the Vertical Exaggeration of the filters in a view. A scale that the user set stays until that changes."""
    is_section = view.GetXMLName() == SECTION_VIEW
    displays = [(each, port) for each, port in displays_in(view) if each.GetProperty("Scale")]
    asked = [_asked_by(port, is_section) for _, port in displays]
    factor = next((each for each in reversed(asked) if each != 1), 1.0)
    scale = (1.0, factor, 1.0) if is_section else (1.0, 1.0, factor)
    stale = [each for each, _ in displays if float(each.GetAnnotation(_STRETCH) or 1) != factor]
    for display in stale:
        _keep_stalks_short(display, factor / float(display.GetAnnotation(_STRETCH) or 1))
        display.SetAnnotation(_STRETCH, repr(factor))
        change(display, Scale=scale)
    if stale and values_of(value_of(view, "AxesGrid"), "DataScale") != list(scale):
        change(value_of(view, "AxesGrid"), DataScale=scale)
        fit(view)


def _asked_by(port: Port, in_section: bool) -> float:
    factor = value_of(port.source, EXAGGERATION.name) if port.name.startswith("CrossSection.") == in_section else None
    return float(factor) if port.name and factor and 0 < factor < np.inf else 1.0


def _keep_stalks_short(display: Any, growth: float) -> None:
    """Those of dips' discs, which stand nearly upright."""
    arrow = value_of(display, "GlyphType")
    if value_of(display, "Representation") == "3D Glyphs" and value_of(arrow, "Invert"):
        change(display, ScaleFactor=value_of(display, "ScaleFactor") / growth)
        change(arrow, **{name: value_of(arrow, name) * growth for name in ("TipRadius", "ShaftRadius")})
