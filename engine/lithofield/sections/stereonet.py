"""A stereonet as flat meshes and labels, which any viewer can draw. The net's radius is 1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..geometry.angles import normals_from_dips
from ..geometry.fabric import Fabric
from ..geometry.hemisphere import density, great_circle, projected, unprojected
from ..geometry.meshes import Mesh, clipped, joined
from ..meshing.contouring import zero_level
from ..support.arrays import Floats
from ..support.colours import as_fractions, from_fractions

_INK, _FAINT, _GIRDLE, _CONTOUR = "#1a1a1a", "#cfcfcf", "#c8372d", "#4f86b0"
# The palest and the darkest band of density. Black poles show on both.
_BANDS = ("#e3eef6", "#4a90c4")
# The density is worked out about every degree.
_RINGS, _SPOKES = 80, 360
_MOST_CONTOURS = 7
_INTERVALS = (0.25, 0.5, 1, 2, 4, 5, 10, 20, 25, 50, 100, 200)
# In degrees, between the net's own lines.
_NET_STEP = 10
# In radii of the net.
_POLE, _MARK, _RIM, _GIRDLE_WIDTH, _TICK, _TEXT = 0.014, 0.04, 0.007, 0.012, 0.035, 0.06
_DASHES = 18
_KEY_LEFT, _KEY_STEP = 1.18, 0.11
# Beyond this many, poles are drawn smaller, so that the contours still show.
_UNCROWDED = 150


@dataclass(frozen=True)
class Label:
    """It is centred on its height, and `align` says whether its "center" or its "left" is at x."""

    text: str
    x: float
    y: float
    height: float = _TEXT
    align: str = "center"
    colour: str = _INK


@dataclass(frozen=True, eq=False)
class NetPicture:
    """Each layer has a name and a colour, and holds lines or triangles."""

    layers: list[Mesh]
    labels: list[Label]

    def draw(self, figure: Any) -> None:
        """In a matplotlib figure."""
        from matplotlib.collections import LineCollection, PolyCollection

        figure.set_size_inches(6.4, 5.5)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(-1.15, 1.85), ylim=(-1.38, 1.2), aspect="equal")
        axes.set_axis_off()
        for order, layer in enumerate(self.layers):
            shapes = layer.points[layer.cells][:, :, :2]
            # An edge of the same colour hides the seams between triangles.
            kind, width = (LineCollection, 0.5) if layer.cells.shape[1] == 2 else (PolyCollection, 0.3)
            axes.add_collection(kind(shapes, color=layer.colour, linewidths=width, zorder=order))
        for label in self.labels:
            style = {"ha": label.align, "va": "center", "color": label.colour, "size": 180 * label.height}
            axes.text(label.x, label.y, label.text, **style)


def net_picture(fabric: Fabric, smoothing: float, captions: Sequence[str]) -> NetPicture:
    """The marked direction is the girdle's pole or, with no girdle, the mean."""
    disc = _disc()
    values = density(fabric.directions, unprojected(disc.points[:, :2]), smoothing)
    interval = next((each for each in _INTERVALS if values.max() < each * (_MOST_CONTOURS + 1)), _INTERVALS[-1])
    levels = np.arange(interval, values.max() * (1 - 1e-9), interval)
    shades = _shades(len(levels))

    layers = [_named("paper", "#ffffff", _dots(np.zeros((1, 2)), 1.0, _SPOKES))]
    layers += [_named("density", shade, clipped(disc, values - level)) for level, shade in zip(levels, shades)]
    layers.append(_named("net", _FAINT, joined([_line(projected(each)) for each in _net_circles()])))
    layers += [_named("contour", _CONTOUR, _contour(values - level)) for level in levels]
    layers.append(_named("rim", _INK, _rim()))
    if fabric.has_girdle:
        layers.append(_named("girdle", _GIRDLE, _girdle(fabric)))
    size = _POLE * min(1.0, (_UNCROWDED / len(fabric.directions)) ** 0.3)
    layers.append(_named("pole", _INK, _dots(projected(fabric.directions), size, 12)))
    marked = fabric.axis if fabric.has_girdle else fabric.mean
    layers.append(_named("axis" if fabric.has_girdle else "mean", _GIRDLE, _dots(projected(marked[None, :]), _MARK, 4)))

    labels = [
        Label("N", 0, 1.11, 1.4 * _TEXT),
        Label(captions[0], 0, -1.15, colour=_GIRDLE),
        Label(captions[1], 0, -1.28),
    ]
    labels.append(Label("Times an", _KEY_LEFT, 0.94, align="left"))
    labels.append(Label("even scatter", _KEY_LEFT, 0.83, align="left"))
    for row, (level, shade) in enumerate(zip(levels[::-1], shades[::-1])):
        height = 0.68 - row * _KEY_STEP
        swatch = _ribbon(np.array([[_KEY_LEFT, height], [_KEY_LEFT + 0.14, height]]), _KEY_STEP)
        layers.append(_named("key", shade, swatch))
        labels.append(Label(f"over {level:g}", _KEY_LEFT + 0.19, height, align="left"))
    return NetPicture(layers, labels)


def _named(name: str, colour: str, mesh: Mesh) -> Mesh:
    return replace(mesh, name=name, colour=colour)


def _shades(count: int) -> list[str]:
    palest, darkest = (np.array(as_fractions(colour)) for colour in _BANDS)
    return [from_fractions((palest + share * (darkest - palest)).tolist()) for share in np.linspace(0, 1, count)]


def _in_plane(places: Floats) -> Floats:
    return np.column_stack([places, np.zeros(len(places))])


def _round_the_rim(turns: Floats) -> Floats:
    return np.column_stack([np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns)])


def _strips(places: Floats) -> Mesh:
    """The triangles between the rows of a (rows, columns, 2) array."""
    numbers = np.arange(places.size // 2).reshape(places.shape[:2])
    a, b, c, d = (each.ravel() for each in (numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]))
    return Mesh(_in_plane(places.reshape(-1, 2)), np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])]))


def _disc() -> Mesh:
    radii = np.linspace(0, 1, _RINGS + 1)
    return _strips(radii[:, None, None] * _round_the_rim(np.linspace(0, 1, _SPOKES + 1)))


def _contour(on_disc: Floats) -> Mesh:
    indices, segments = zero_level(on_disc.reshape(1, _RINGS + 1, _SPOKES + 1))
    return Mesh(_in_plane(indices[:, 1:2] / _RINGS * _round_the_rim(indices[:, 0] / _SPOKES)), segments)


def _line(places: Floats) -> Mesh:
    return Mesh(_in_plane(places), np.arange(len(places) - 1)[:, None] + np.arange(2))


def _ribbon(places: Floats, width: float) -> Mesh:
    """A line that keeps its width in any viewer."""
    along = np.gradient(places, axis=0)
    across = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
    return _strips(np.array([places - width / 2 * across, places + width / 2 * across]))


def _dots(centres: Floats, radius: float, sides: int) -> Mesh:
    corners = centres[:, None, :] + radius * _round_the_rim(np.arange(sides) / sides)
    fan = np.column_stack([np.zeros(sides - 2, dtype=int), np.arange(1, sides - 1), np.arange(2, sides)])
    triangles = sides * np.arange(len(centres))[:, None, None] + fan
    return Mesh(_in_plane(corners.reshape(-1, 2)), triangles.reshape(-1, 3))


def _girdle(fabric: Fabric) -> Mesh:
    """It is dashed if it is weak."""
    places = projected(great_circle(fabric.axis))
    stretches = [places] if fabric.has_clear_girdle else np.array_split(places, 2 * _DASHES - 1)[::2]
    return joined([_ribbon(stretch, _GIRDLE_WIDTH) for stretch in stretches])


def _rim() -> Mesh:
    ticks = [_ribbon(np.outer([1, 1 + _TICK], side), _RIM) for side in _round_the_rim(np.arange(4) / 4)]
    return joined([_ribbon(_round_the_rim(np.linspace(0, 1, _SPOKES + 1)), _RIM), *ticks])


def _net_circles() -> list[Floats]:
    """The planes that strike north, and the cones about north."""
    angles = np.arange(_NET_STEP, 180.0, _NET_STEP)
    planes = [great_circle(pole, 61) for pole in normals_from_dips(angles, np.full(len(angles), 90.0))]
    across = great_circle(np.array([0.0, 1.0, 0.0]), 61)
    return planes + [np.sin(angle) * across + [0, np.cos(angle), 0] for angle in np.radians(angles)]
