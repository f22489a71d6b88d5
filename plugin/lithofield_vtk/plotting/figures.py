"""Pictures that matplotlib draws."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyvista

from lithofield.host import SERIES_COLOURS, add_legend, plain_text

from ..conversion.outputs.resources import Chart
from ..conversion.outputs.variograms import DISTANCE, HEIGHT_OF_PAIRS, MODEL_SUFFIX, PAIRS_PREFIX, points_of_series
from ..framework.standalone import FilePath


@contextmanager
def showing_figure(screenshot: FilePath | None, off_screen: bool | None) -> Iterator[Any]:
    """A figure to draw in, which is then saved or shown as pyvista would a scene."""
    from matplotlib import pyplot
    from matplotlib.figure import Figure

    is_hidden = pyvista.OFF_SCREEN if off_screen is None else off_screen
    figure = Figure() if is_hidden else pyplot.figure()
    with plain_text():
        yield figure
        if screenshot:
            figure.savefig(screenshot, dpi=150, bbox_inches="tight")
        if not is_hidden and figure.canvas.required_interactive_framework:
            pyplot.show()


def draw_variogram(figure: Any, chart: Any) -> None:
    axes = figure.add_subplot(xlabel="Distance", ylabel="Semivariance")
    counts = axes.twinx()
    names = [name for name in chart.keys() if name != DISTANCE and points_of_series(name) == name]  # noqa: SIM118
    distances = chart[DISTANCE]
    keys = []
    for number, name in enumerate(names):
        colour = SERIES_COLOURS[number % len(SERIES_COLOURS)]
        own = np.isfinite(chart[name])
        keys += axes.plot(distances[own], chart[name][own], "o", color=colour)
        counts.plot(distances[own], chart[PAIRS_PREFIX + name][own], "+:", color=colour, linewidth=0.8)
        if name + MODEL_SUFFIX in chart.keys():  # noqa: SIM118
            axes.plot(distances, chart[name + MODEL_SUFFIX], color=colour)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    counts.set(ylabel="Pairs (dotted)", ylim=(0, counts.get_ylim()[1] / HEIGHT_OF_PAIRS))
    add_legend(axes, keys, names, loc="center right")


def draw_chart(figure: Any, table: Any, chart: Chart) -> None:
    bottom, left, right = chart.titles
    axes = figure.add_subplot(xlabel=bottom, ylabel=left)
    other = axes.twinx() if right else axes
    other.set_ylabel(right or left)
    keys = {}
    for each in chart.series:
        style = "o" * each.has_markers + (":" if each.is_dotted else "-")
        drawn = (other if each.is_on_right else axes).plot(
            table[chart.across], table[each.column], style, color=SERIES_COLOURS[each.colour], markersize=4
        )
        keys[each.label] = drawn[0]
    keys.pop("", None)
    add_legend(other, list(keys.values()), list(keys), loc="upper center" if right else "best")
