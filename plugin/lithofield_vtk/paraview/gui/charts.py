"""The look of the charts."""

from collections.abc import Callable, Iterable
from typing import Any

from lithofield.host import SERIES_COLOURS, as_fractions

from ...conversion.looks import as_plain_text
from ...conversion.outputs.probabilities import chart_of_volumes
from ...conversion.outputs.resources import Chart, Series, chart_of_swaths, chart_of_tonnage
from ...conversion.outputs.variograms import DISTANCE, HEIGHT_OF_PAIRS, MODEL_SUFFIX, PAIRS_PREFIX, points_of_series
from .proxies import Port, change, value_of

_NO_LINE, _SOLID, _DOTTED = 0, 1, 3
_NO_MARKER, _PLUS, _CIRCLE = 0, 2, 4
_LEFT_AXIS, _RIGHT_AXIS = 0, 1
_TOP_LEFT, _TOP = 0, 5
VARIOGRAM = "Variogram.Chart"
_CHARTS = {"GradeTonnage.Table": chart_of_tonnage, "SwathPlot.Chart": chart_of_swaths}
_VOLUMES = ("PotentialField.Volumes", "ConvolutionAnisotropy.Volumes", "RockTypes.Volumes")
CHARTED = (VARIOGRAM, *_CHARTS, *_VOLUMES)
_MARGIN = 1.08
_AXES = ("Bottom", "Left")
# The annotation in which a view keeps the ranges that it was given here.
_FITTED = "lithofield.axes"


def series_of(port: Port) -> dict[str, tuple[float, float]]:
    """The range of each column."""
    rows = port.data.GetRowDataInformation()
    arrays = (rows.GetArrayInformation(index) for index in range(rows.GetNumberOfArrays()))
    return {array.GetName(): tuple(array.GetComponentFiniteRange(0)) for array in arrays}


def draw_series(display: Any, view: Any, port: Port) -> None:
    if port.name == VARIOGRAM:
        _draw_variogram(display, view, port)
    elif port.name in _VOLUMES:
        _draw_chart(display, view, port, chart_of_volumes(port.texts("UnitNames")))
    else:
        _draw_chart(display, view, port, _CHARTS[port.name](series_of(port)))


def _draw_chart(display: Any, view: Any, port: Port, chart: Chart) -> None:
    def each(values_of: Callable[[Series], Iterable[Any]]) -> list[str]:
        return [text for line in chart.series for text in (line.column, *map(str, values_of(line)))]

    change(
        display,
        UseIndexForXAxis=0,
        XArrayName=chart.across,
        SeriesColor=each(lambda line: as_fractions(SERIES_COLOURS[line.colour])),
        SeriesLabel=each(lambda line: [line.label]),
        SeriesLineStyle=each(lambda line: [_DOTTED if line.is_dotted else _SOLID]),
        SeriesLineThickness=each(lambda line: [1 if line.is_dotted else 2]),
        SeriesMarkerStyle=each(lambda line: [_CIRCLE if line.has_markers else _NO_MARKER]),
        SeriesMarkerSize=each(lambda _: [6]),
        SeriesPlotCorner=each(lambda line: [_RIGHT_AXIS if line.is_on_right else _LEFT_AXIS]),
    )
    shown = {line.column for line in chart.series}
    change(display, SeriesVisibility=[text for name in series_of(port) for text in (name, str(int(name in shown)))])
    change(view, **dict(zip(("BottomAxisTitle", "LeftAxisTitle", "RightAxisTitle"), chart.titles)))
    change(view, LegendLocation=_TOP if chart.titles[2] else _TOP_LEFT)
    if view.GetAnnotation(_FITTED) and axes_are_free(view):
        # A variogram was here before.
        change(view, BottomAxisUseCustomRange=0, LeftAxisUseCustomRange=0, RightAxisUseCustomRange=0)


def _draw_variogram(display: Any, view: Any, port: Port) -> None:
    """Points for the data, a curve of their colour for the model, and a dotted line for the counts of pairs."""
    series = [name for name in series_of(port) if name != DISTANCE]
    points = [name for name in series if points_of_series(name) == name]

    def each(for_points: Any, for_curves: Any, for_pairs: Any) -> list[str]:
        kinds = (0 if name in points else 2 if name.startswith(PAIRS_PREFIX) else 1 for name in series)
        values = ((for_points, for_curves, for_pairs)[kind] for kind in kinds)
        return [text for name, value in zip(series, values) for text in (name, str(value))]

    colours = [SERIES_COLOURS[points.index(points_of_series(name)) % len(SERIES_COLOURS)] for name in series]
    labels = {name: name if name in points else "" for name in series}
    labels |= {points[0] + MODEL_SUFFIX: "model", PAIRS_PREFIX + points[0]: "pairs"}
    change(
        display,
        UseIndexForXAxis=0,
        XArrayName=DISTANCE,
        SeriesColor=[text for name, colour in zip(series, colours) for text in (name, *map(str, as_fractions(colour)))],
        SeriesLabel=[text for name in series for text in (name, as_plain_text(labels[name]))],
        SeriesLineStyle=each(_NO_LINE, _SOLID, _DOTTED),
        SeriesLineThickness=each(1, 2, 1),
        SeriesMarkerStyle=each(_CIRCLE, _NO_MARKER, _PLUS),
        SeriesMarkerSize=each(9, 1, 5),
        SeriesPlotCorner=each(_LEFT_AXIS, _LEFT_AXIS, _RIGHT_AXIS),
    )
    # Last, since the panel's list of series unticks them all when it is given new colours.
    change(display, SeriesVisibility=each(1, 1, 1))
    change(view, BottomAxisTitle="Distance", LeftAxisTitle="Semivariance", RightAxisTitle="Pairs")
    change(view, LegendLocation=_TOP_LEFT)


def axes_are_free(view: Any) -> bool:
    """Whether their ranges are ParaView's own or were fitted here, and not the user's."""
    fitted = view.GetAnnotation(_FITTED) or ""
    return not any(value_of(view, f"{axis}AxisUseCustomRange") for axis in _AXES) or fitted == _ranges_of(view)


def _ranges_of(view: Any) -> str:
    return " ".join(f"{value_of(view, f'{axis}AxisRangeMaximum'):.6g}" for axis in _AXES)


def fit_axes(view: Any, port: Port) -> None:
    """A variogram is read against zero, which ParaView's own range would leave out."""
    ranges = series_of(port)
    furthest = ranges.pop(DISTANCE)[1]
    most_pairs = max(high for name, (_, high) in ranges.items() if name.startswith(PAIRS_PREFIX))
    values = [0.0, *(end for name, ends in ranges.items() if not name.startswith(PAIRS_PREFIX) for end in ends)]
    limits = {
        "Bottom": (0.0, furthest),
        "Left": (_MARGIN * min(values), _MARGIN * max(values)),
        "Right": (0.0, most_pairs / HEIGHT_OF_PAIRS),
    }
    for axis, (low, high) in limits.items():
        change(
            view, **{f"{axis}AxisUseCustomRange": 1, f"{axis}AxisRangeMinimum": low, f"{axis}AxisRangeMaximum": high}
        )
    view.SetAnnotation(_FITTED, _ranges_of(view))
