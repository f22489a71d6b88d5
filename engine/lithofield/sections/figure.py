"""A section as a figure for a report. matplotlib is slow to import, so that waits until one is drawn."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..geometry.meshes import Mesh, clipped
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.files import user_file
from .section import NO_UNIT, Section, SectionLayer

_FORMATS = ("pdf", "svg", "png")
_COMPASS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
_INK = "#1a1a1a"
# Inches: the most that the section itself takes up.
_WIDTH, _HEIGHT = 9.0, 6.0
# A section that is longer than this, for its height, is exaggerated unasked.
_LONGEST = 10
_LEGEND_ROWS = 24
# Bits: the entropy of odds of nine to one. Interpolated probabilities would put doubt along every sharp contact.
_DOUBTFUL = 0.469
_VEIL: dict[str, Any] = {
    "facecolor": "#ffffff80",
    "edgecolor": "#555555",
    "hatch": "....",
    "linewidth": 0,
    "snap": False,
}
# Of the coordinates of a bend, as a share of the section's length.
_LABEL_WIDTH = 0.12


@contextmanager
def plain_text() -> Iterator[None]:
    """Within it, matplotlib draws users' names as they are, whatever signs they hold, and keeps them as text.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> with host.plain_text():
    ...     title = Figure().suptitle("$5 to $6")
    """
    from matplotlib import rc_context

    settings = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none", "pdf.fonttype": 42}
    with rc_context({**settings, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save_figure(section: Section, path: str, title: str, exaggeration: float) -> None:
    from matplotlib.figure import Figure

    file_format = Path(path).suffix[1:].lower()
    if file_format not in _FORMATS:
        raise InputError(f"'{path}' must end in .pdf, .svg or .png.")
    figure = Figure()
    with plain_text(), user_file(path) as draft:
        draw_section(figure, section, title, exaggeration)
        figure.savefig(draft, format=file_format, dpi=200, bbox_inches="tight")


def readable_exaggeration(length: float, height: float) -> float:
    """1, or the least of 2, 5, 10, 20 and so on that makes a thin section readable.

    Parameters
    ----------
    length, height : float

    Examples
    --------
    >>> host.readable_exaggeration(10_000, 200)
    10.0
    """
    needed = max(length / height / _LONGEST, 1.0)
    if needed > 1:
        needed *= 2
    decade = 10.0 ** math.floor(math.log10(needed))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= needed)


def draw_section(figure: Any, section: Section, title: str, exaggeration: float) -> None:
    """Draw a section on a matplotlib figure.

    Parameters
    ----------
    figure : Figure
    section : Section
    title : str
    exaggeration : float
        0 is automatic.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> from matplotlib.figure import Figure
    >>> host.draw_section(Figure(), model.section(lattice=model.lattice(10)), "West to east", 0)
    """
    if not 0 <= exaggeration < np.inf:
        raise InputError(f"the exaggeration must be positive, or 0 for automatic, not {exaggeration:g}.")
    elevations = np.concatenate([layer.shapes.corners[:, :, 1].ravel() for layer in section.layers.values()])
    height = 1.06 * np.ptp(elevations)
    exaggeration = exaggeration or readable_exaggeration(section.line.length, height)
    shape = exaggeration * height / section.line.length
    figure.set_size_inches(min(_WIDTH, _HEIGHT / shape) + 2.5, min(_WIDTH * shape, _HEIGHT) + 1.6)
    figure.set_layout_engine("constrained")
    axes = figure.add_subplot(xlim=(0, section.line.length), ylim=(elevations.min(), elevations.min() + height))
    axes.set_aspect(exaggeration)

    draw = {"unit": _fill_units, "fault": _draw_faults, "hole": _draw_holes, "contact": _draw_contacts}
    for kind in draw:
        if kind in section.layers and len(section.layers[kind].shapes):
            draw[kind](axes, section.layers[kind], [*section.colours, "white"])
    _add_scales(axes, section, exaggeration)
    _add_legend(axes, section)
    axes.set_title(title, fontsize=12, pad=34)


def _fill_units(axes: Any, layer: SectionLayer, colours: list[str]) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    for unit in np.unique(layer.shapes.labels):
        triangles = layer.shapes.corners[layer.shapes.labels == unit]
        # One path for the whole unit leaves no seams between its triangles.
        outline = Outline.make_compound_path_from_polys(triangles)
        axes.add_artist(PathPatch(outline, facecolor=colours[unit], linewidth=0, snap=False))
        _add_lines(axes, _top_and_base(triangles), _INK, 0.5)
    if len(doubtful := _in_doubt(layer)):
        axes.add_artist(PathPatch(Outline.make_compound_path_from_polys(doubtful), **_VEIL))


def _in_doubt(layer: SectionLayer) -> Floats:
    """Triangles that cover where no unit is likely enough."""
    corners = layer.shapes.corners
    if layer.entropy is None:
        return corners[:0]
    mesh = Mesh(corners.reshape(-1, 2), np.arange(3 * len(corners)).reshape(-1, 3))
    doubtful = clipped(mesh, np.nan_to_num(layer.entropy.ravel()) - _DOUBTFUL)
    return doubtful.points[doubtful.cells]


def _top_and_base(triangles: Floats) -> Floats:
    """The edges that are not upright, and that no two triangles share."""
    edges = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    edges = edges[edges[:, 0, 0] != edges[:, 1, 0]]
    rightward = np.where(edges[:, :1, :1] < edges[:, 1:, :1], edges, edges[:, ::-1])
    distinct, counts = np.unique(rightward, axis=0, return_counts=True)
    return np.asarray(distinct[counts == 1])


def _add_lines(axes: Any, segments: Floats, colours: Any, width: float, ends: str = "round") -> None:
    from matplotlib.collections import LineCollection

    axes.add_collection(LineCollection(segments, colors=colours, linewidths=width, capstyle=ends), autolim=False)


def _label_tops(axes: Any, layer: SectionLayer, **style: Any) -> None:
    for name in filter(None, dict.fromkeys(layer.names.tolist())):
        corners = layer.shapes.corners[layer.names == name].reshape(-1, 2)
        top = corners[corners[:, 1].argmax()]
        axes.annotate(name, top, (0, 3), textcoords="offset points", ha="center", va="bottom", fontsize=7, **style)


def _draw_faults(axes: Any, layer: SectionLayer, colours: list[str]) -> None:
    _add_lines(axes, layer.shapes.corners, _INK, 1.8)
    _label_tops(axes, layer, style="italic")


def _draw_holes(axes: Any, layer: SectionLayer, colours: list[str]) -> None:
    """A dark casing shows a hole even where it agrees with the model."""
    _add_lines(axes, layer.shapes.corners, _INK, 4.6, "butt")
    _add_lines(axes, layer.shapes.corners, [colours[unit] for unit in layer.shapes.labels], 3.2, "butt")
    _label_tops(axes, layer, rotation=90)


def _draw_contacts(axes: Any, layer: SectionLayer, colours: list[str]) -> None:
    faces = [colours[unit] for unit in layer.shapes.labels]
    axes.scatter(*layer.shapes.corners[:, 0].T, s=18, c=faces, edgecolors=_INK, linewidths=0.7, zorder=3)


def _add_scales(axes: Any, section: Section, exaggeration: float) -> None:
    """Distances and elevations, and the place of each end and bend on the map."""
    line = section.line
    stretch = "no vertical exaggeration" if exaggeration == 1 else f"vertical exaggeration ×{exaggeration:g}"
    axes.set_xlabel(f"Distance along the section ({stretch})")
    axes.set_ylabel("Elevation")
    axes.ticklabel_format(style="plain", useOffset=False)
    decimals = max(0, 3 - math.floor(math.log10(line.length)))
    labels = [f"{x:.{decimals}f}, {y:.{decimals}f}" for x, y in line.bends]
    labels[0] = f"{_bearing(line.bends[0] - line.bends[1])}\n{labels[0]}"
    labels[-1] = f"{_bearing(line.bends[-1] - line.bends[-2])}\n{labels[-1]}"
    labelled = 0.0
    for bend, distance in enumerate(line.distances[1:-1], 1):
        if min(distance - labelled, line.length - distance) < _LABEL_WIDTH * line.length:
            labels[bend] = ""
        else:
            labelled = distance
    top = axes.secondary_xaxis("top")
    top.set_xticks(line.distances, labels, fontsize=7)
    # A line along the top would strike through the names of holes and faults.
    for each in (axes, top):
        each.spines["top"].set_visible(False)
    top.tick_params(length=16, width=0.5)
    for distance in line.distances[1:-1]:
        axes.axvline(distance, color=_INK, linewidth=0.6, linestyle="--")


def _bearing(step: Floats) -> str:
    return _COMPASS[round(math.atan2(step[0], step[1]) / math.tau * len(_COMPASS)) % len(_COMPASS)]


def _add_legend(axes: Any, section: Section) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    labels = np.concatenate([layer.shapes.labels for layer in section.layers.values()])
    units = np.unique(labels[labels != NO_UNIT])
    keys = [Patch(facecolor=section.colours[unit], edgecolor=_INK, linewidth=0.5) for unit in units]
    names = [section.unit_names[unit] for unit in units]
    symbols = {
        "fault": Line2D([], [], color=_INK, linewidth=1.8),
        "contact": Line2D([], [], color=_INK, marker="o", markerfacecolor="white", markersize=4, linestyle=""),
    }
    for kind, symbol in symbols.items():
        if kind in section.layers and len(section.layers[kind].shapes):
            keys.append(symbol)
            names.append(kind)
    if len(_in_doubt(section.layers["unit"])):
        keys.append(Patch(**_VEIL))
        names.append("under 90% sure")
    add_legend(
        axes,
        keys,
        names,
        frameon=False,
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        ncols=math.ceil(len(keys) / _LEGEND_ROWS),
    )


def add_legend(axes: Any, keys: list[Any], names: list[str], **placing: Any) -> None:
    """Give matplotlib axes a legend that shows every name, even one that starts with an underscore.

    Parameters
    ----------
    axes : Axes
    keys : list
        An artist for each name.
    names : list of str
    placing
        Keywords of `Axes.legend`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> axes = Figure().add_subplot()
    >>> host.add_legend(axes, axes.plot([0, 1]), ["_ore"], loc="best")
    """
    legend = axes.legend(keys, ["name"] * len(keys), **placing)
    for text, name in zip(legend.get_texts(), names):
        text.set_text(name)
